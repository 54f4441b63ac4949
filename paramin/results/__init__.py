"""What a run has found, read back with its model."""
