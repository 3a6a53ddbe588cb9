"""Changes what a viewport shows, and what is selected in it, when the user clicks."""
