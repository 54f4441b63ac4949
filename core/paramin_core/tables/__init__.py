"""From a model's description to the tables that kernels read, once per model."""
