"""The Rays engine: exact visibility with Embree."""
