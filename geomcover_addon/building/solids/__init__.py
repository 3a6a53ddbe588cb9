"""Which parts of a model are solid, and which points are inside them."""
