"""Fits each example from its displaced start, and prints the table in docs/examples.md."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from paramin import examples
from paramin.examples.truth import compare
from paramin.fisheries.gadget_objective import load_gadget_objective

HEADINGS = (
    "example",
    "free",
    "score at the truth",
    "fitted score",
    "biomass error: mean",
    "largest",
    "against Gadget",
)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="all, if none is given")
    parser.add_argument("-n", "--ranks", type=int, default=2)
    parser.add_argument("--seed", type=int, default=examples.DEFAULT_SEED, help="of the data")
    parser.add_argument("--short", action="store_true", help="the versions that the tests fit")
    parser.add_argument("--gadget", type=Path, help="also compare scores with this program's")
    args = parser.parse_args()
    print("|", " | ".join(HEADINGS), "|\n| ---", "| ---: " * (len(HEADINGS) - 1) + "|")
    passed = [measure(name, args) for name in args.names or examples.EXAMPLES]
    return 0 if all(passed) else 1


def measure(name: str, args: argparse.Namespace) -> bool:
    """Prints a row. False if the fit is worse than the truth, or Gadget disagrees."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, run = Path(scratch, name), Path(scratch, "run")
        examples.write(name, folder, seed=args.seed, short=args.short)
        paramin("fit", folder, "--params", "params.start", "--out", run, "-n", args.ranks)
        recovery = compare(folder, run / "params.out")
        is_compared = args.gadget and (folder / "main").exists()
        difference = gadget_difference(args.gadget.absolute(), folder) if is_compared else 0.0
    errors, score = np.abs([pair.error for pair in recovery.biomass.values()]), recovery.score
    cells = (
        f"`{name}`",
        str(len(recovery.parameters)),
        f"{score.true:,.1f}",
        f"{score.estimate:,.1f}",
        f"{errors.mean():.1%}",
        f"{errors.max():.1%}",
        f"{difference:.0e}" if is_compared else "",
    )
    print("|", " | ".join(cells), "|", flush=True)
    return score.estimate <= score.true and difference < 1e-8


def paramin(*arguments: object) -> str:
    command = [sys.executable, "-m", "paramin", *map(str, arguments)]
    ended = subprocess.run(command, capture_output=True, text=True)
    if ended.returncode:
        sys.exit(ended.stderr)
    return ended.stdout


def gadget_difference(gadget: Path, folder: Path) -> float:
    """The largest relative difference of a component's score, at the truth and at the start."""
    differences = []
    for name in ("params.true", "params.start"):
        objective = load_gadget_objective(folder, folder / name, None, 0)
        ours = objective.evaluate(objective.parameters.values[np.newaxis]).scores[0]
        command = [gadget, "-s", "-i", name, "-o", f"{name}.scores", "-precision", "15"]
        subprocess.run(command, cwd=folder, capture_output=True, check=True)
        words = (folder / f"{name}.scores").read_text().split()
        theirs = np.array(words[-len(ours) - 1 : -1], dtype=float)
        differences.append(abs(ours - theirs) / np.maximum(abs(theirs), 1e-12))
    return float(np.max(differences))


if __name__ == "__main__":
    sys.exit(main())
