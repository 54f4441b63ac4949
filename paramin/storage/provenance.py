"""What ran a launch of a run, and whether that could change its digits."""

import platform
import socket
from contextlib import suppress
from datetime import UTC, datetime
from importlib import metadata
from itertools import takewhile
from pathlib import Path

from paramin import __version__

#: A different one of any of these may round differently.
_DECIDE_DIGITS = ("paramin", "numpy", "scipy", "numba", "processor")
_VECTORS = {"avx512f": "AVX-512", "avx2": "AVX2"}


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
        # Release 0.1.0 named a processor without its vectors.
        if before.get(name) not in (now[name], now[name].partition(", AVX")[0])
    ]


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "unknown"


def processor(cpuinfo: Path = Path("/proc/cpuinfo")) -> str:
    """Its vectors decide the order of sums, and virtual machines give many kinds one name."""
    facts: dict[str, str] = {}
    with suppress(OSError), cpuinfo.open() as lines:
        for line in takewhile(str.strip, lines):  # the first core will do
            key, _, value = line.partition(":")
            facts[key.strip()] = value.strip()
    name = facts.get("model name") or facts.get("CPU part") or platform.processor()
    vectors = [label for flag, label in _VECTORS.items() if flag in facts.get("flags", "").split()]
    return ", ".join([f"{platform.machine()} {name}".strip(), *vectors[:1]])
