"""Measurements behind `paramin bench`."""
