"""The chosen sensors as the user has them: their numbers, their edits, and a set for each mode."""
