"""Spreads the measuring over more cores, or more machines."""
