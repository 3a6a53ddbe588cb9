"""What each kind of sensor gives a point that it can reach."""
