"""The parameter files of an example."""

from collections.abc import Iterable
from pathlib import Path

from paramin_core.gadget.parameters import COLUMNS

START = "params.start"
TRUE = "params.true"


def rounded(value: float) -> float:
    """To the digits that an example's files give a parameter or a weight."""
    return float(f"{value:.4g}")


def write_parameters(path: Path, rows: Iterable[tuple[str, float, float, float, bool]]) -> None:
    """A row holds a name, a value, its two bounds, and whether it is free."""
    lines = ["{}\t{:g}\t{:g}\t{:g}\t{:d}".format(*row) for row in rows]
    path.write_text("\n".join(("\t".join(COLUMNS), *lines, "")), encoding="utf-8", newline="\n")
