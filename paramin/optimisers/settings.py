"""Settings are frozen dataclasses whose fields know their optinfo keys and valid ranges."""

import math
from dataclasses import dataclass, field
from typing import Any

#: The least value that Gadget takes as positive in an optinfo file.
TINY = 1e-10


@dataclass(frozen=True)
class Option:
    keys: tuple[str, ...]
    low: float
    high: float


def option(
    default: float | None, *keys: str, low: float = -math.inf, high: float = math.inf
) -> Any:
    """A field that an optinfo file can set. Only a float default allows fractions."""
    return field(default=default, metadata={"option": Option(keys, low, high)})


@dataclass(frozen=True)
class Settings:
    """What the settings of every optimiser have in common."""

    #: The most evaluations that the stage may use. None sets no limit.
    max_evaluations: int | None = None

    def consistent(self) -> tuple["Settings", str | None]:
        """These settings with any conflict between two of them resolved, and a warning of it."""
        return self, None
