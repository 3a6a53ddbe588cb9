"""The data that the stages pass on. Nothing here computes much, or touches Blender."""
