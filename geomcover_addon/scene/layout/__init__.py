"""The chosen sensors as the user has them: their numbers, and how they were edited."""
