"""Formulas, and the variables that may stand in a formula's place.

Formulas compare and hash by their meaning, not their place, so equal ones can share a slot.
"""

from dataclasses import dataclass, field

from paramin_core.errors import Where

# Canonical operator -> (fewest, most) arguments. `pi` and `rand` become constants when read.
OPERATORS: dict[str, tuple[int, int | None]] = {
    "+": (1, None),
    "-": (1, None),  # one argument negates
    "*": (1, None),
    "/": (1, None),  # one argument inverts
    "power": (2, 2),  # the one-argument form is read as (power 10 x)
    "exp": (1, 1),
    "log": (1, 1),
    "log10": (1, 1),
    "sqrt": (1, 1),
    "sin": (1, 1),
    "cos": (1, 1),
    "abs": (1, 1),
    "<": (2, None),
    ">": (2, None),
    "=": (2, None),
    "and": (1, None),
    "or": (1, None),
    "not": (1, 1),
    "if": (3, 3),
}


@dataclass(frozen=True, slots=True)
class Constant:
    value: float


@dataclass(frozen=True, slots=True)
class Switch:
    key: str  # the name in lower case; `ModelSpec.switch_index[key]` is its position
    name: str = field(compare=False)  # as the user spelt it
    initial: float = field(compare=False)  # the value in the model's files: 2.5#name, else 1
    where: Where = field(compare=False)


@dataclass(frozen=True, slots=True)
class Operation:
    operator: str  # a key of OPERATORS; the number of arguments has been checked
    arguments: tuple["Formula", ...]


Formula = Constant | Switch | Operation


@dataclass(frozen=True)
class TimeVariable:
    """value * multiplier, moving to `values[i]` when consulted on `steps[i]`."""

    multiplier: Formula
    steps: tuple[int, ...]  # increasing and starting at 0; rows outside the run are left out
    values: tuple[Formula, ...]
    where: Where = field(compare=False)


@dataclass(frozen=True)
class StockVariable:
    """The total of some stocks * multiplier. Gadget's bug over areas is not applied here."""

    multiplier: Formula
    biomass: bool  # else numbers
    stocks: tuple[int, ...]  # in the order of `ModelSpec.stocks`
    where: Where = field(compare=False)


Variable = Formula | TimeVariable | StockVariable


@dataclass(frozen=True)
class Function:
    """A named function with the right number of parameters; see `functions.py`."""

    name: str
    parameters: tuple[Variable, ...]
    where: Where = field(compare=False)
