"""Brings a model file into a scene."""
