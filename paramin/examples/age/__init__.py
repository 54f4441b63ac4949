"""The age-structured examples. Each has a folder of text files, and code for its tables."""
