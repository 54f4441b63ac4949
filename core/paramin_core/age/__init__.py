"""Age-structured models, described by a TOML file and CSV tables."""

MAIN_FILE = "model.toml"
