"""The GPU engine: the paper's two render passes, and the context that they need."""
