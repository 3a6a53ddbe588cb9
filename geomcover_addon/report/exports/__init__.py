"""The layout for other tools."""
