"""Reads tags, geometry and sensors from Blender, and writes results back."""
