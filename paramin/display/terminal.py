"""Where messages go, and how numbers and tables look in them."""

import os
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from paramin.parallel import launcher

_LAUNCHER_NAMES = ("mpiexec", "mpirun", "prterun", "orterun", "srun")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(text: str = "") -> None:
    print(printable(text), flush=True)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        print(printable(f"paramin: warning: {message}"), file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """Names come from users' files, and must neither drive the terminal nor fail to encode."""
    encoding = sys.stdout.encoding or "utf-8"
    return _CONTROL.sub("?", text).encode(encoding, "backslashreplace").decode(encoding)


def score_text(score: float) -> str:
    return f"{score:.10g}"


def time_text(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02d}:{second:02d}"


def ranks_text(ranks: int, library: str) -> str:
    return f"{ranks} ranks ({library})" if ranks > 1 else "1 process"


def table_text(rows: Sequence[Sequence[str]], align: str) -> str:
    """Plain columns that no log wraps or cuts. `align` has a < or a > for each."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True)
        ).rstrip()
        for row in rows
    )


def terminal_size() -> os.terminal_size | None:
    """The size of the terminal that standard output ends up on, or None if it goes to a log."""
    if os.environ.get("TERM") == "dumb":
        return None
    with suppress(OSError, ValueError, psutil.Error):
        if os.environ.get(launcher.RANK_PROCESS) != str(os.getpid()):
            return _sized(os.get_terminal_size(sys.stdout.fileno()))
        device = os.environ.get(launcher.TERMINAL) or _launcher_output()
        if device.startswith(("/dev/pts/", "/dev/tty")):
            descriptor = os.open(device, os.O_WRONLY | os.O_NOCTTY)
            try:
                return _sized(os.get_terminal_size(descriptor))
            finally:
                os.close(descriptor)
    return None


def _sized(size: os.terminal_size) -> os.terminal_size:
    return size if size.columns and size.lines else os.terminal_size((80, 24))


def _launcher_output() -> str:
    """A rank's own output says nothing: some launchers always give a pipe, some a terminal."""
    for process in psutil.Process().parents():
        if process.name().startswith(_LAUNCHER_NAMES):
            return str(Path(f"/proc/{process.pid}/fd/1").readlink())
    return ""
