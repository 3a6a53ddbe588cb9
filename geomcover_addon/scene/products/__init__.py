"""The scene's product list, and what its sensors are as products."""
