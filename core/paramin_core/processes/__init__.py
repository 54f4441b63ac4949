"""What happens to fish, one process per file: its tables, then its kernels."""
