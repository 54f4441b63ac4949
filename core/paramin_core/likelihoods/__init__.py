"""Scoring a simulation against data, one family per file."""
