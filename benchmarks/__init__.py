"""Speed, memory and accuracy, each against a baseline from the same run."""
