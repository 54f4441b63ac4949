"""Readers for each part of a model, from a cursor to dataclasses."""

from paramin_core.gadget.read.main import UnreadableModel, read_model

__all__ = ["UnreadableModel", "read_model"]
