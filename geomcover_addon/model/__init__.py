"""What the stages pass on."""
