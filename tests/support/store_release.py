"""Stores what the installed Paramin must stay true to: its public surface, and some small runs.

At a release: python -m tests.support.store_release tests/paramin/releases/VERSION
"""

import json
import os
import pprint
import shutil
import signal
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from unittest.mock import patch

import h5py

from paramin.cli.main import main
from paramin.fit import Fit
from tests.support import age_models, small_stock
from tests.support.processes import parameter_text
from tests.support.surface import surface

MODEL = '''import numpy as np

T = np.linspace(-1, 1, 12)


def valley(x):
    return {"floor": 10 * (x[1:] - x[:-1] ** 2), "slope": 1 - x[:-1]}


def lines(x):
    """Two synthetic data sets of one straight line."""
    misfit = 2 + T - x[0] - x[1] * T
    return {"fine": misfit + 0.1 * np.sin(9 * T), "rough": misfit + np.cos(7 * T)}
'''
FILES = {
    "model.py": MODEL,
    "three": parameter_text(3),
    "two": parameter_text(2),
    "direct": "[simann]\nsimanniter 600\nt 10\n[hooke]\nhookeiter 30000\nhookeeps 1e-7\n",
    "quasi-newton": "[bfgs]\nbfgsiter 5000\nbfgseps 1e-6\n",
}
VALLEY = "fit model.py:valley --params three"
#: By its folder: the command, and the share of its evaluations after which a signal stops it.
RUNS = {
    "finished": ("fit fish --params start", None),
    "first-start": ("fit fish --params start", 0.035),
    "later-start": ("fit fish --params start", 0.5),
    "by-age": ("fit cod", 0.03),
    "annealing": (f"{VALLEY} --opt direct", 0.15),
    "hooke-jeeves": (f"{VALLEY} --opt direct", 0.5),
    "bfgs": (f"{VALLEY} --opt quasi-newton", 0.1),
    "reweighting": ("reweight model.py:lines --params two", 0.5),
    "profile": ("study profile finished --parameter harvest --values 0.2,0.3", 0.5),
}


def run(command, out, stop_after=None):
    count, evaluations = Fit.count, 0

    def counted(fit, work):
        nonlocal evaluations
        rows = count(fit, work)
        before, evaluations = evaluations, evaluations + len(rows.totals)
        if stop_after and before < stop_after <= evaluations:
            os.kill(os.getpid(), signal.SIGTERM)
        return rows

    with patch.object(Fit, "count", counted):
        status = main([*command.split(), "--width", "4", "--out", out])
    assert status == (75 if stop_after else 0)
    Path(out, "previous.h5").unlink(missing_ok=True)
    with h5py.File(f"{out}/run.h5") as file:
        scores = {name: float(fit["best"].attrs["score"]) for name, fit in file["fits"].items()}
        return {"evaluations": int(file.attrs["evaluations"]), "scores": scores}


def store_runs():
    for name, text in FILES.items():
        Path(name).write_text(text)
    small_stock.write(Path("fish"), lambda year, age: 1 + 0.02 * ((3 * year + age) % 5 - 2))
    age_models.write_model(Path("cod"), age_models.CATCH_AT_AGE)
    facts = {}
    for name, (command, share) in RUNS.items():
        stored = whole = run(command, name)
        if share:
            shutil.rmtree(name)
            stored = run(command, name, share * whole["evaluations"])
        facts[name] = {"command": command, "stored": stored, "undisturbed": whole}
    assert main(["uncertainty", "finished"]) == 0
    Path("runs.json").write_text(json.dumps(facts, indent=1) + "\n")


if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        text = pprint.pformat(surface(Path(scratch)), width=100, compact=True, sort_dicts=False)
        (folder / "surface.txt").write_text(text + "\n")
    # The runs then name no machine, and resume wherever the folder is copied to.
    with (
        chdir(folder),
        patch.object(Path, "absolute", lambda path: path),
        patch("socket.gethostname", lambda: "host"),
        patch("paramin.storage.provenance.processor", lambda: "processor"),
    ):
        store_runs()
