"""Reads makers' photometry files."""
