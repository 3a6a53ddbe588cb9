"""Spreads the work of an engine over helper processes."""
