"""What is shown on a terminal or in a log."""
