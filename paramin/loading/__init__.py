"""From MODEL and the other files that a user names to an objective, whatever its kind."""

DEFAULT_SEED = 1
