"""Kills a run at random moments, and checks that it always ends with the undisturbed digits.

    python benchmarks/soak.py fit MODEL --params F --max-evals N --width W
    python benchmarks/soak.py --kills 20 reweight MODEL --params F --max-evals N --width W

Each launch has one or two ranks. A run that finishes is compared, and the next one begun.
"""

import argparse
import hashlib
import random
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from paramin.storage.checkpoint import read_checkpoint
from paramin.storage.segments import Segments


def digits(run: Path) -> dict[str, str]:
    """A hash of each result file, and of each fit's best point and whole history."""
    found = {
        name: hashlib.sha256((run / name).read_bytes()).hexdigest()
        for name in ("params.out", "weights.tsv", "likelihood.final")
        if (run / name).exists()
    }
    for name, fit in read_checkpoint(run).record.fits.items():
        columns = [fit.best.point, *fit.history.table(Segments(run)).values()]
        digest = hashlib.sha256(b"".join(column.tobytes() for column in columns)).hexdigest()
        found[f"fit {name}"] = f"{fit.evaluations} {digest}"
    return found


def start(command: list[str], run: Path, ranks: int) -> subprocess.Popen[str]:
    options = ["--out", str(run), "-n", str(ranks), "--checkpoint-every", "50ms"]
    return subprocess.Popen(
        [sys.executable, "-m", "paramin", *command, *options],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def await_checkpoint(job: subprocess.Popen[str], run: Path, since: float) -> None:
    path = run / "run.h5"
    while job.poll() is None and not (path.exists() and path.stat().st_mtime > since):
        time.sleep(0.05)


def kill(job: subprocess.Popen[str], generator: random.Random) -> None:
    """Kill one process of the job: the command, a part of the launcher, or a rank."""
    with suppress(psutil.NoSuchProcess):
        command = psutil.Process(job.pid)
        generator.choice([command, *command.children(recursive=True)]).kill()


def soak(command: list[str], kills: int, longest: float, seed: int, folder: Path) -> None:
    generator, run = random.Random(seed), folder / "run"
    reference = start(command, folder / "undisturbed", 1)
    output = reference.communicate()[0]
    if reference.returncode:
        sys.exit(output)
    expected = digits(folder / "undisturbed")
    killed = in_a_write = compared = 0
    while killed < kills or run.exists():
        began, job = time.time(), start(command, run, generator.choice([1, 2]))
        # One kill in five may fall in the start-up; the rest wait for the work to begin.
        if generator.random() > 0.2:
            await_checkpoint(job, run, began)
        try:
            life = generator.uniform(0, longest) if killed < kills else None
            output = job.communicate(timeout=life)[0]
        except subprocess.TimeoutExpired:
            kill(job, generator)
            output = job.communicate(timeout=120)[0]
            killed += 1
            in_a_write += any(path.stat().st_mtime > began for path in run.rglob("*.partial"))
            if "is used instead" in output or "damaged" in output:
                sys.exit(f"a kill damaged the run:\n{output}")
            continue
        if job.returncode:
            sys.exit(f"after {killed} kills a launch failed:\n{output}")
        if differing := {name for name, _ in digits(run).items() ^ expected.items()}:
            sys.exit(f"after {killed} kills a run differed in {', '.join(sorted(differing))}")
        compared += 1
        shutil.rmtree(run)
    print(
        f"{killed} kills, {in_a_write} of them with a file half written; "
        f"all {compared} runs ended with the undisturbed digits"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--longest", type=float, default=2.0, help="the most seconds before a kill")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("command", nargs=argparse.REMAINDER, help="for paramin, without --out")
    args = parser.parse_args()
    if "--width" not in args.command:
        parser.error("give the command a --width, since the default depends on the ranks")
    scratch = Path(tempfile.mkdtemp(prefix="paramin-soak-"))
    print(f"Working in {scratch}, which is kept if a run fails", flush=True)
    soak(args.command, args.kills, args.longest, args.seed, scratch)
    shutil.rmtree(scratch)
