"""Turns Blender's data into plain arrays. It leaves the scene as it was."""
