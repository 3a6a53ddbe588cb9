"""The scene's product list, and the prices that sensors have from it."""
