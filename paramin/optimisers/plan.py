"""Which optimisers a fit runs, with their settings."""

import json
import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field

from paramin.errors import InputError
from paramin.optimisers.annealing import Annealing, AnnealingSettings
from paramin.optimisers.base import Optimiser, Problem
from paramin.optimisers.bfgs import Bfgs, BfgsSettings
from paramin.optimisers.hooke import HookeJeeves, HookeSettings
from paramin.optimisers.marquardt import Marquardt, MarquardtSettings
from paramin.optimisers.optinfo import Entry, Section, read_seed, read_settings, unexpected
from paramin.optimisers.search import Search
from paramin.optimisers.sequence import Repeat, Sequence
from paramin.optimisers.settings import Settings
from paramin.optimisers.starts import Starts, StartsSettings

#: By the name of their optinfo section.
OPTIMISERS: dict[str, tuple[type[Search], type[Settings]]] = {
    "simann": (Annealing, AnnealingSettings),
    "hooke": (HookeJeeves, HookeSettings),
    "bfgs": (Bfgs, BfgsSettings),
    "lm": (Marquardt, MarquardtSettings),
    "auto": (Starts, StartsSettings),
}


@dataclass(frozen=True)
class Plan:
    #: The name of each optimiser in `OPTIMISERS`, with its settings.
    steps: tuple[tuple[str, Settings], ...]
    repeat: Repeat | None = None
    #: The optinfo file's seed, if it gives one.
    seed: int | None = None
    #: What the user should be told of how their file was read. They are not stored.
    warnings: tuple[str, ...] = field(default=(), compare=False)

    def to_json(self) -> str:
        steps = [{"optimiser": name, **asdict(settings)} for name, settings in self.steps]
        repeat = asdict(self.repeat) if self.repeat else None
        return json.dumps({"steps": steps, "repeat": repeat, "seed": self.seed})

    @classmethod
    def from_json(cls, text: str) -> "Plan":
        stored = json.loads(text)
        steps = []
        for values in stored["steps"]:
            name = values.pop("optimiser")
            steps.append((name, OPTIMISERS[name][1](**values)))
        repeat = Repeat(**stored["repeat"]) if stored["repeat"] else None
        return cls(tuple(steps), repeat, stored["seed"])


def default_plan() -> Plan:
    return Plan((("auto", StartsSettings()),))


def plan_from_sections(sections: Iterable[Section]) -> Plan:
    """Read an optinfo file's sections. What comes before the first is a section with no name."""
    steps: list[tuple[str, Settings]] = []
    warnings: list[str] = []
    repeat = seed = None
    for heading, where, pairs in sections:
        name = heading.strip("[]").lower()
        entries = []
        for entry in map(Entry._make, pairs):
            if entry.key.lower() == "seed":
                seed = read_seed(entry)
            else:
                entries.append(entry)
        if name in OPTIMISERS:
            settings, conflict = read_settings(OPTIMISERS[name][1], entries, warnings).consistent()
            warnings += [f"{where}: {conflict}"] if conflict else []
            steps.append((name, settings))
        elif name == "repeat":
            if repeat:
                raise InputError(f"{where}: a second [repeat]; one repeats the whole sequence")
            repeat = read_settings(Repeat, entries, warnings)
        elif name:
            raise unexpected(where, f"[{name}]", [f"[{key}]" for key in (*OPTIMISERS, "repeat")])
        elif entries:
            raise unexpected(entries[0].where, entries[0].key, [f"[{key}]" for key in OPTIMISERS])
    if not steps:
        warnings.append("the optinfo file names no optimiser, so the default search is used")
    return Plan(tuple(steps) or default_plan().steps, repeat, seed, tuple(warnings))


def default_width(ranks: int, free_parameter_count: int) -> int:
    """A multiple of the ranks, with several points for each to hide the cost of a round."""
    share = free_parameter_count / ranks
    # The moves of one round conflict when they cover more than about a third of the parameters.
    safe = min(share / 3, 8)
    # A simulator shares more work within a longer chunk, which a large model can afford.
    ample = min(share / 8, 16)
    # Rank 0 serves each rank in turn, so a round of many costs more. It can hold two moves of
    # every parameter.
    needed = min(ranks / 16, 2 * share, 4)
    most = int(max(safe, ample, needed, 1))
    least = max(math.ceil(0.75 * most), int(needed))
    # A batch of differences is filled up to a multiple of the width, which should add little.
    rows = free_parameter_count + 1
    widths = range(ranks * most, ranks * least - 1, -ranks)
    return min(widths, key=lambda width: max(-rows % width, rows / 10))


def build(plan: Plan, problem: Problem) -> Optimiser:
    steps = tuple((OPTIMISERS[name][0], settings) for name, settings in plan.steps)
    return Sequence(steps, plan.repeat, problem)
