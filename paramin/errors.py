"""Failures that are explained to the user in one message, without a traceback."""

import sysconfig
import traceback

_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


class InputError(Exception):
    """A file or an option is wrong. The message says where and why; the exit status is 2."""


class RunError(Exception):
    """The work cannot go on, though its input was accepted. The exit status is 1."""


def describe(error: BaseException) -> str:
    """One line for an exception: its type, its text and the line that raised it."""
    if isinstance(error, InputError | RunError):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)
    # The innermost line outside the installed libraries is the one its author can act on.
    own = [frame for frame in frames if not frame.filename.startswith((*_LIBRARIES, "<"))] or frames
    place = f"{own[-1].filename}:{own[-1].lineno}: " if own else ""
    return f"{place}{type(error).__name__}: {error}"
