"""Models that combine features have Gadget's scores.

The scores of the first seeds are stored. With PARAMIN_GADGET=path, further seeds are compared with
that program (PARAMIN_SEEDS=first:end chooses them). After a change to the generator, store anew:

    PARAMIN_GADGET=path python -m tests.core.test_against_gadget
"""

import os
from pathlib import Path

import numpy as np
import pytest

from paramin_core.checks.traces import trace_notices
from paramin_core.model import Model
from tests.core.synthetic import generate
from tests.core.synthetic.gadget import gadget_scores

TABLE = Path(__file__).with_name("gadget_scores.tsv")
STORED_SEEDS = 50
GADGET = os.environ.get("PARAMIN_GADGET")
FURTHER_SEEDS = range(*map(int, os.environ.get("PARAMIN_SEEDS", "50:250").split(":")))


def stored_rows():
    rows = [row.split("\t") for row in TABLE.read_text().splitlines()[1:]]
    return [pytest.param(int(seed), digest, scores, id=seed) for seed, digest, scores in rows]


def disagreements(model, point, expected):
    """By the component's position. One infinity, or one NaN, is as good as another."""
    scores = model.evaluate([point])[0]
    agree = np.isclose(scores, expected, rtol=1e-8, atol=1e-9)
    agree |= ~np.isfinite(scores) & ~np.isfinite(expected)
    return {
        index: f"{model.spec.components[index].name} is {scores[index]}, not {expected[index]}"
        for index in np.flatnonzero(~agree).tolist()
    }


@pytest.mark.parametrize(("seed", "digest", "scores"), stored_rows())
def test_a_random_model_has_the_scores_that_gadget_gave_it(seed, digest, scores):
    draft = generate(seed)
    assert draft.digest() == digest, "the generator has changed, so the table must be made anew"
    spec, expected = draft.spec(), np.array(scores.split(), dtype=float)
    assert not disagreements(Model(spec), draft.point(spec, 1), expected)


if GADGET:

    @pytest.mark.parametrize("seed", FURTHER_SEEDS)
    def test_a_further_model_has_the_scores_that_gadget_gives_it(seed):
        draft = generate(seed)
        spec = draft.spec()
        model, point = Model(spec), draft.point(spec, seed)
        found = disagreements(model, point, gadget_scores(GADGET, draft, seed, len(model.scores)))
        if found and any(trace_notices(model, point)):
            pytest.xfail(f"a stock is fished down to traces: {list(found.values())}")
        assert not found


def store():
    rows = ["seed\tdigest of the synthetic model\tunweighted scores from Gadget 2.3.11"]
    for seed in range(STORED_SEEDS):
        draft = generate(seed)
        scores = gadget_scores(GADGET, draft, 1, len(draft.spec().components))
        rows.append(f"{seed}\t{draft.digest()}\t" + " ".join(f"{x:.12g}" for x in scores))
    TABLE.write_text("\n".join([*rows, ""]))


if __name__ == "__main__":
    store()
