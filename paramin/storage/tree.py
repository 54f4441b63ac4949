"""Nested mappings as HDF5: mappings are groups, arrays are datasets, the rest are attributes."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import quote, unquote

import h5py
import numpy as np

#: The order of an array in memory decides the order of sums over it, and so their last digits.
_COLUMN_MAJOR = "column_major"


def link_name(key: str) -> str:
    """A key as HDF5 allows it, where "/" and "." have meanings of their own."""
    return "%2E" if key == "." else quote(key, safe=" +=,:@()[]", errors="surrogateescape")


def key_of(name: str) -> str:
    return unquote(name, errors="surrogateescape")


def write_tree(group: h5py.Group, tree: Mapping[str, Any]) -> None:
    for key, value in tree.items():
        name = link_name(key)
        if isinstance(value, Mapping):
            write_tree(group.create_group(name, track_order=True), value)
        elif isinstance(value, np.ndarray):
            _write_array(group, name, value)
        elif isinstance(value, str):
            group.attrs[name] = as_stored(value)
        elif isinstance(value, int | float | np.number | np.bool_):
            group.attrs[name] = value
        else:
            raise TypeError(f"{group.name}/{name}: cannot store a {type(value).__name__}")


def read_tree(group: h5py.Group, *, skip: tuple[str, ...] = ()) -> dict[str, Any]:
    tree = {
        key_of(name): value.item() if isinstance(value, np.generic) else value
        for name, value in group.attrs.items()
    }
    for name in group:
        if name not in skip:
            item = group[name]
            tree[key_of(name)] = read_tree(item) if isinstance(item, h5py.Group) else _array(item)
    return tree


def strings(values: Any) -> np.ndarray:
    return np.array(list(values), dtype=np.str_)


def as_stored(text: str) -> str:
    """HDF5 takes only UTF-8 without NULs, and a file's name may be any bytes."""
    return text.encode(errors="backslashreplace").decode().replace("\0", "\\0")


def _write_array(group: h5py.Group, name: str, array: np.ndarray) -> None:
    if array.dtype.kind == "U":
        texts = np.array([as_stored(text) for text in array.ravel().tolist()], dtype=object)
        group.create_dataset(name, data=texts.reshape(array.shape), dtype=h5py.string_dtype())
        return
    dataset = group.create_dataset(name, data=array)
    if array.flags.f_contiguous and not array.flags.c_contiguous:
        dataset.attrs[_COLUMN_MAJOR] = 1


def _array(dataset: h5py.Dataset) -> np.ndarray:
    if h5py.check_string_dtype(dataset.dtype):
        return np.array(dataset.asstr()[...], dtype=np.str_)
    return np.asarray(dataset[...], order="F" if _COLUMN_MAJOR in dataset.attrs else "C")
