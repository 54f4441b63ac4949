"""What ran a launch of a run, and whether that could change its digits."""

import platform
import socket
from contextlib import suppress
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path

from paramin import __version__

#: A different one of any of these may round differently.
_DECIDE_DIGITS = ("paramin", "numpy", "scipy", "numba", "processor")


def describe_launch(command_line: str, ranks: int, mpi: str) -> dict[str, str]:
    return {
        "time": datetime.now(UTC).isoformat(timespec="seconds"),
        "command_line": command_line,
        "host": socket.gethostname(),
        "ranks": str(ranks),
        "mpi": mpi,
        "processor": processor(),
        "python": platform.python_version(),
        "paramin": __version__,
        **{package: _version(package) for package in ("numpy", "scipy", "numba", "h5py")},
    }


def changes(before: dict[str, str], now: dict[str, str]) -> list[str]:
    return [
        f"{name} was {before.get(name)} and is now {now[name]}"
        for name in _DECIDE_DIGITS
        if before.get(name) != now[name]
    ]


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "unknown"


def processor() -> str:
    with suppress(OSError), Path("/proc/cpuinfo").open() as lines:
        for line in lines:
            key, _, value = line.partition(":")
            if key.strip() in ("model name", "CPU part"):
                return f"{platform.machine()} {value.strip()}"
    return f"{platform.machine()} {platform.processor()}".strip()
