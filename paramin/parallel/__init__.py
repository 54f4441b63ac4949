"""Evaluation in one process or over MPI ranks, behind one interface."""
