"""Ask-and-tell optimisers. They do no I/O and know nothing of MPI."""
