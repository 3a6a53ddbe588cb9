"""The one way to start a child process, talk to it and end it."""
