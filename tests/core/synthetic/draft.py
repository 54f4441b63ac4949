"""A model being written: its dice, calendar, files and switches."""

import hashlib
import random
from itertools import pairwise

import numpy as np

from paramin_core.gadget.read import read_model

#: Every grid has an edge at each multiple of this, so that any two line up.
LATTICE = 4

_YEARS = [[12], [6, 6], [5, 7], [4, 4, 4], [3, 3, 3, 3], [3, 3, 3, 3], [2, 4, 1, 5], [2, 3, 4]]


def line(*words):
    return " ".join(map(_word, words))


def _word(word):
    if isinstance(word, list | tuple | range):
        return line(*word)
    return f"{word:.5g}" if isinstance(word, float) else str(word)


class Dice:
    """Python promises the same sequence in every version only for `random()`."""

    def __init__(self, seed):
        self.random = random.Random(seed).random

    def chance(self, probability):
        return self.random() < probability

    def between(self, low, high):
        return low + (high - low) * self.random()

    def whole(self, low, high):
        return low + int((high - low + 1) * self.random())

    def pick(self, choices):
        return list(choices)[self.whole(0, len(choices) - 1)]

    def shuffled(self, items):
        return sorted(items, key=lambda _: self.random())

    def some(self, items, share=0.6):
        """At least one, in their order."""
        return [item for item in items if self.chance(share)] or [self.pick(items)]


class Draft(Dice):
    def __init__(self, seed, closed, careless, years):
        super().__init__(seed)
        self.closed, self.careless = closed, careless
        self.files, self.switches = {}, {}
        self.stocks, self.foods, self.fleets, self.tags = [], [], [], []
        self.areas = self.shuffled([1, 2, 3, 7])[: self.pick([1, 2, 2, 3, 3, 4])]
        self.months = self.pick(_YEARS)
        self.steps = range(1, len(self.months) + 1)
        self.years = range(2000, 2000 + (years or self.whole(3, 6)))
        dates = [(year, step) for year in self.years for step in self.steps]
        skipped = [self.pick(self.steps) - 1 if self.chance(0.3) else 0 for _ in range(2)]
        self.dates = dates[skipped[0] : len(dates) - skipped[1]]

    def file(self, kind, lines):
        name = f"{kind}.{len(self.files)}"
        self.files[name] = "\n".join([*lines, ""])
        return name

    def length_file(self, edges):
        return self.file("len", [line(f"len{i}", x) for i, x in enumerate(pairwise(edges))])

    def constant(self, typical, spread=0.1):
        return line(typical * self.between(1 - spread, 1 + spread))

    def formula(self, typical, spread=0.1, share=0.3):
        """A number or, by the given chance, something that depends on a switch."""
        constant = self.constant(typical, spread)
        if not typical or not self.chance(share):
            return constant
        shared = [name for name, known in self.switches.items() if known == spread]
        name = self.pick(shared) if shared and self.chance(0.15) else f"s{len(self.switches)}"
        self.switches[name] = spread
        form = self.pick(
            ["(* {} #{})", "(/ {} #{})", "(* {} (exp (- #{} 1)))", "(* {} (sqrt #{}))"]
        )
        return form.format(constant, name)

    def formulas(self, typicals, spread=0.1):
        return [self.formula(typical, spread) for typical in typicals]

    def variable(self, typical, spread=0.1, *, follows_stocks=False):
        if (follows_stocks or self.careless) and self.chance(0.1):
            return self._stock_variable(typical)
        if not self.chance(0.08):
            return self.formula(typical, spread)
        dates = [self.dates[0], *self.some(self.dates[1:], 0.3)]
        rows = [line(date, self.formula(typical, spread)) for date in dates]
        multiplier = [line("multiplier", self.formula(1.0, 0.01))] if self.chance(0.5) else []
        return self.file("var", ["varying", *multiplier, "timedata", *rows])

    def variables(self, typicals, spread=0.1):
        return [self.variable(typical, spread) for typical in typicals]

    def _stock_variable(self, typical):
        stocks = self.some(self.stocks)
        multiplier = self.formula(typical / sum(1e5 * len(stock.areas) for stock in stocks))
        head = ["counting", line("multiplier", multiplier), "stockdata"]
        return self.file("var", [*head, line("biomass", self.whole(0, 1)), line(names(stocks))])

    def values(self, number):
        """The switches at one of the model's points, by name. They are all near 1."""
        dice = Dice(number)
        return {
            name: round(dice.between(1 - spread, 1 + spread), 4)
            for name, spread in self.switches.items()
        }

    def spec(self):
        return read_model("model", saved={name: x.encode() for name, x in self.files.items()})

    def point(self, spec, number):
        values = self.values(number)
        return np.array([values[switch.name] for switch in spec.switches])

    def digest(self):
        return hashlib.sha256(repr(sorted(self.files.items())).encode()).hexdigest()[:8]


def names(things):
    return [thing.name for thing in things]
