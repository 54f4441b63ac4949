"""Users of the Python API catch one kind of error for bad input, whichever package finds it."""

from collections.abc import Iterator
from contextlib import contextmanager

from paramin.errors import InputError
from paramin_core.errors import ModelError


@contextmanager
def public_errors() -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise InputError(str(error)) from None
