"""Renders a template of models/ to Gadget files, and notes what it declares on the way."""

import math
import textwrap
import zlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import product

import jinja2
import numpy as np

#: A fleet's name, the year, the step of the year and the area's number.
Haul = tuple[str, int, int, int]


@dataclass(frozen=True)
class Parameter:
    true: float
    start: float
    lower: float
    upper: float
    is_free: bool


@dataclass(frozen=True)
class Sampling:
    """When a likelihood component is observed, and how precisely."""

    dates: tuple[tuple[int, int], ...]
    size: float  # of a sample, for counts and shares
    cv: float  # for indices and means
    catchability: float


def random_for(label: str, seed: int = 0) -> np.random.Generator:
    """A stream of its own for each label, so that variants of an example share their noise."""
    return np.random.default_rng([seed, zlib.crc32(label.encode())])


class Recipe:
    """Templates call `file`, `estimated`, `fixed`, `sampled` and `landed`.

    Until `landings` is set, fleets fish at the template's rates. Until `weights` is, all are 1.
    """

    def __init__(self, template: str, settings: Mapping[str, object]) -> None:
        self.files: dict[str, str] = {}
        self.parameters: dict[str, Parameter] = {}
        self.samplings: dict[str, Sampling] = {}
        self.landings: Mapping[Haul, float] | None = None
        self.weights: Mapping[str, float] = {}
        environment = jinja2.Environment(
            loader=jinja2.PackageLoader("paramin.examples", "models"),
            undefined=jinja2.StrictUndefined,
            line_statement_prefix="%",
            finalize=lambda value: f"{value:.6g}" if isinstance(value, float) else value,
        )
        calls = (self.file, self.estimated, self.fixed, self.sampled, self.landed, vary, math.exp)
        environment.globals |= {call.__name__: call for call in calls}
        environment.globals |= {"recipe": self, "zip": zip, **settings}
        self._template = environment.get_template(f"{template}.jinja")

    def render(self) -> dict[str, str]:
        self.files = {}
        self._template.render()
        return self.files

    def file(self, name: str, caller: Callable[[], str], append: bool = False) -> str:
        text = textwrap.dedent(caller()).strip()
        if not name.endswith(".md"):
            text = "\n".join(" ".join(line.split()) for line in text.splitlines() if line.strip())
        before = self.files[name] + "\n" if append and name in self.files else ""
        self.files[name] = f"{before}{text}\n"
        return ""

    def estimated(self, name: str, true: float, start: float, lower: float, upper: float) -> str:
        self.parameters[name] = Parameter(true, start, lower, upper, is_free=True)
        return f"#{name}"

    def fixed(self, name: str, value: float) -> str:
        """Its bounds leave room for a user to estimate it."""
        lower, upper = sorted((value / 2, value * 2))
        self.parameters[name] = Parameter(value, value, lower, upper, is_free=False)
        return f"#{name}"

    def sampled(
        self,
        component: str,
        years: Iterable[int],
        steps: Iterable[int],
        size: float = 0,
        cv: float = 0,
        catchability: float = 1,
        weight: float | None = None,
    ) -> float:
        """Returns the component's weight. A template gives it where theory does."""
        self.samplings[component] = Sampling(tuple(product(years, steps)), size, cv, catchability)
        return weight or self.weights.get(component, 1)

    def landed(self, fleet: str, year: int, step: int, area: int, rate: float) -> float:
        return rate if self.landings is None else self.landings[fleet, year, step, area]


def vary(label: str, deviation: float) -> float:
    """A lognormal factor for a true value. It depends on the label alone, not on the seed."""
    return math.exp(deviation * float(np.clip(random_for(label).normal(), -2, 2)))
