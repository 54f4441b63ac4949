"""The Python API: a thin layer over the commands. `paramin` itself exports its public names."""
