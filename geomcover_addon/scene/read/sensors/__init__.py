"""Reads each kind of sensor."""
