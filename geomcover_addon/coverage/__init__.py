"""Fills the coverage matrix: the two render passes, and exact rays."""
