"""What several commands share: their options, and the steps of a launch."""
