"""Reconciles a model's IFC spaces with the floor that the survey found."""
