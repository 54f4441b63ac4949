"""Many related fits as one restartable job. Nothing here knows of fish."""
