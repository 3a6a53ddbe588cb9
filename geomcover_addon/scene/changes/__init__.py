"""Tells whether a scene has changed in a way that outdates its result."""
