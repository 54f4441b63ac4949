"""The best score against CPU time, for both programs from the same start."""

import csv
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from paramin.bench.search import trace_search
from paramin.objective import Floats, Objective
from paramin.optimisers.plan import Plan, default_width

#: CPU seconds, and the best score by then.
Curve = tuple[Floats, Floats]

_COLOURS = ("#0072B2", "#56B4E9", "#D55E00")  # Okabe and Ito's, which are safe for colour-blindness


def our_curve(objective: Objective, plan: Plan, seed: int, budget: int) -> Curve:
    width = default_width(1, int(objective.parameters.free.sum()))
    trace = trace_search(objective, plan, seed=seed, width=width, budget=budget)
    steps = (*trace.improvements, trace.end)
    return np.array([x.cpu_seconds for x in steps]), np.array([x.score for x in steps])


def write_race(curves: Mapping[str, Curve], title: str, folder: Path) -> None:
    """race.csv has each improvement, and race.png draws them."""
    from matplotlib.figure import Figure

    folder.mkdir(parents=True, exist_ok=True)
    figure = Figure(figsize=(5, 3.4), layout="constrained")
    axes = figure.subplots()
    with (folder / "race.csv").open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(("search", "cpu_seconds", "best_score"))
        for name, (seconds, scores) in curves.items():
            kept = np.append(True, scores[1:] != scores[:-1])
            kept[-1] = True
            table.writerows((name, *row) for row in zip(seconds[kept], scores[kept], strict=True))
            colour = _COLOURS[-1] if name.startswith("Gadget") else _COLOURS[len(axes.lines)]
            axes.step(seconds[kept], scores[kept], where="post", label=name, color=colour)
    best = min(scores[-1] for _, scores in curves.values())
    axes.set(xscale="log", xlabel="CPU time (s)", ylabel="best score")
    if best > 0:
        worst = max(scores[-1] for _, scores in curves.values())
        axes.set(yscale="log", ylim=(0.8 * best, max(30 * best, 3 * worst)))
    axes.set_title(title, parse_math=False)
    axes.legend(frameon=False, fontsize="small")
    figure.savefig(folder / "race.png", dpi=110)
