"""What a model's numbers mean. Gadget's files do not say, so a `units.toml` beside them may."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np

from paramin_core.errors import ModelError
from paramin_core.text.toml import Section, read_toml

UNITS_FILE = "units.toml"
_LENGTHS, _USUAL_LENGTH = ("mm", "cm", "m"), "cm"
_RATES, _COUNTS = ("fishing_mortality", "harvest_rate"), ("recruitment",)
_MULTIPLES = ((1e9, "billion "), (1e6, "million "), (1e3, "thousand "))


@dataclass(frozen=True)
class Units:
    """What one of the model's units is worth. Unknown without the model."""

    tonnes: float | None = None
    fish: float | None = None
    #: By stock, where the user has said.
    lengths: Mapping[str, str] = field(default_factory=dict)

    def worth(self, quantity: str) -> float:
        if quantity in _RATES:
            return 1.0
        return (self.fish if quantity in _COUNTS else self.tonnes) or 1.0

    def of(self, quantity: str, values: Any) -> tuple[float, str]:
        """A factor that makes the values easy to read, and the name of the unit it gives."""
        if quantity in _RATES or self.tonnes is None:
            return 1.0, "Per year" if quantity in _RATES else "The model's units"
        worth, name = self.worth(quantity), "fish" if quantity in _COUNTS else "tonnes"
        largest = worth * np.nan_to_num(np.asarray(values, float), posinf=0).max(initial=0)
        size, prefix = next((each for each in _MULTIPLES if largest >= 3 * each[0]), (1.0, ""))
        return worth / size, f"{prefix}{name}".capitalize()

    def length(self, stocks: Iterable[str]) -> str:
        own = dict.fromkeys(self.lengths.get(stock, _USUAL_LENGTH) for stock in stocks)
        return " or ".join(own) or _USUAL_LENGTH

    def length_axis(self, stocks: Iterable[str], title: str = "Length") -> str:
        return f"{title} ({self.length(stocks)})"


#: Gadget's users and its own constants assume kilograms.
GADGET_UNITS = Units(tonnes=1e-3, fish=1.0)
AGE_MODEL_UNITS = Units(tonnes=1.0, fish=1e3)


def gadget_units(folder: Path, stocks: Sequence[str], warnings: list[str]) -> Units:
    """A file that cannot be used is added to the warnings."""
    if not (path := folder / UNITS_FILE).exists():
        return GADGET_UNITS
    try:
        return replace(GADGET_UNITS, lengths=_lengths(read_toml(path), stocks))
    except ModelError as error:
        warnings.append(f"lengths are taken to be in cm, since {error}")
        return GADGET_UNITS


def _lengths(file: Section, stocks: Sequence[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    if isinstance(file.get("length"), dict):
        by_pattern = file.section("length")
        for pattern, unit in by_pattern.values.items():
            if isinstance(unit, dict):
                raise file.error("length", f'a name with a dot needs quotes, as in "{pattern}.*"')
            if not (named := [x for x in stocks if fnmatchcase(x.lower(), pattern.lower())]):
                raise file.error("length", f"{pattern!r} matches no stock")
            found |= dict.fromkeys(named, by_pattern.choice(pattern, _LENGTHS))
    else:
        found = dict.fromkeys(stocks, file.choice("length", _LENGTHS))
    file.refuse_unknown_keys()
    return found
