"""Runs models in a kernel that checks every index. It needs NUMBA_BOUNDSCHECK=1."""

import sys
from pathlib import Path

import numpy as np
import pytest

from paramin_core.gadget.read import read_model
from paramin_core.model import Model
from paramin_core.native.table import Linked
from tests.core.reference import points_and_scores
from tests.core.synthetic import generate


def prove_that_indices_are_checked():
    """Tables have their own types, each with its own way of being indexed."""
    spec = generate(1).spec()
    for owner, name in (
        (lambda ecosystem: ecosystem.clock, "steps_of_year"),  # a number at a time
        (lambda ecosystem: ecosystem.areas[0].shoals[0], "biomass"),  # a row at a time
        (lambda ecosystem: ecosystem.areas[0].shoals[0], "pooled_biomass"),  # eight at a time
        (lambda ecosystem: ecosystem.areas[0], "events_at"),  # a table at a time
    ):
        model = Model(spec)
        table = owner(model.tables.simulation.ecosystem)
        setattr(table, name, getattr(table, name)[:-1])
        model._linked = Linked(model.tables.simulation)
        with pytest.raises(IndexError):
            model.evaluate(np.ones((1, len(spec.switches))))


def run(spec, point):
    model = Model(spec)
    model.evaluate_with_residuals([point, *(point * x for x in (0, -1, 1e30, np.nan))])
    list(model.walk(point))


def main(seeds, *folders):
    prove_that_indices_are_checked()
    for seed in range(int(seeds)):
        print("seed", seed, flush=True)
        draft = generate(seed, careless=seed % 3 > 0)
        run(spec := draft.spec(), draft.point(spec, 1))
    for folder in map(Path, folders):
        print(folder.name, flush=True)
        spec = read_model(folder)
        run(spec, next(points_and_scores(folder, spec))[0])


if __name__ == "__main__":
    main(*sys.argv[1:])
