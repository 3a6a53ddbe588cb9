"""Puts results, rooms and candidates into a scene, and keeps them there."""
