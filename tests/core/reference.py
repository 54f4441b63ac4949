"""The models in ../shared, with the scores that Gadget gives them."""

import csv
from collections import defaultdict

from paramin_core.gadget.parameters import read_parameters


def points_and_scores(folder, spec):
    """Each parameter file's point, with Gadget's scores in the order of the components."""
    scores = defaultdict(dict)
    with (folder / "expected.tsv").open() as table:
        for row in csv.DictReader(table, delimiter="\t"):
            scores[row["params"]][row["component"].lower()] = float(row["score"])
    for name, expected in scores.items():
        point = read_parameters(folder / name, 0, spec.switches).values
        yield point, [expected[component.name.lower()] for component in spec.components]
