"""Makes candidates, and improves on the chosen ones. Nothing here knows Blender."""
