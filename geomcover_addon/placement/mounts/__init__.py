"""The places where a sensor can go. Every planner finds them here."""
