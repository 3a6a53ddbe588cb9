"""Finds all walkable floor from the geometry alone, and parts it into enclosures and stairs."""
