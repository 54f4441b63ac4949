"""Failures that are explained to the user in one message, without a traceback."""


class InputError(Exception):
    """A file or an option is wrong. The message says where and why; the exit status is 2."""
