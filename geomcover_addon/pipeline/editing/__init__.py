"""Scores a layout that the user has edited: in full, and at once while a sensor is dragged."""
