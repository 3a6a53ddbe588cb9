"""Chooses sensors from a coverage matrix. Nothing here knows Blender or geometry."""
