"""Child processes: the one way to start, talk to and end them, and a crew that shares out work."""
