"""Moves and turns the chosen sensors, so that fewer will do."""
