"""What GeomCover took for granted about a scene, and must own up to."""
