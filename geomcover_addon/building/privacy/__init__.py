"""Private rooms and areas: which they are, and which cameras intrude on them."""
