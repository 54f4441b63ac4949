"""The simulator: it knows fish, and nothing of optimisers, MPI or HDF5."""
