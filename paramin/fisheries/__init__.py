"""The parts of the platform that need to know about fish."""
