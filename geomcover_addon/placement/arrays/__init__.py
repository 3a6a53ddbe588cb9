"""Lamps in regular rows and columns."""
