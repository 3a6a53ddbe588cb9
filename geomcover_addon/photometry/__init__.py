"""Reads manufacturers' IES and EULUMDAT files."""
