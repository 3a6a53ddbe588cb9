"""Reads IFC files, with ifcopenshell. That is imported only once a file is opened."""
