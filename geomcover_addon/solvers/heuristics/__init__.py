"""The methods that find good answers quickly: greedy and local search."""
