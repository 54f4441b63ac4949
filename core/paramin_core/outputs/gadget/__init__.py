"""Gadget's output files: those of its printers, and the scores of its `-o` flag."""
