"""The run folder: checkpoints, history and the lock. See docs/run-file.md."""
