"""Gadget's text files, read into frozen dataclasses that remember file and line."""
