"""Finds the rooms of a building."""
