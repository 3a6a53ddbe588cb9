"""Gives targets their requirements: from standards, and from their names."""
