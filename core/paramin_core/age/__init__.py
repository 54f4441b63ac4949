"""Age-structured models, described by a TOML file and CSV tables."""
