"""From bytes to words: the one place that finds, decodes and splits the user's files."""
