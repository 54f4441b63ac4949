"""The numbers of Gadget 2.3.11, through the command and its files."""

import csv
import math
import shutil
from pathlib import Path

import pytest

from tests.conftest import SHARED
from tests.support.gadget_files import rows, score_file

CASES = sorted(
    path.parent for path in SHARED.glob("*/*/expected.tsv") if path.with_name("main").exists()
)


def agree(got, want):
    try:
        return math.isclose(float(got), float(want), rel_tol=2e-5, abs_tol=1e-9)
    except ValueError:
        return got.lower() == want.lower()


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_scores_and_printer_rows_are_gadgets(case, gadget, tmp_path, monkeypatch):
    folder = Path(shutil.copytree(case, tmp_path / "case", copy_function=shutil.copyfile))
    folder.chmod(0o755)
    monkeypatch.chdir(folder)
    expected = {}
    for row in csv.DictReader((case / "expected.tsv").read_text().splitlines(), delimiter="\t"):
        expected.setdefault(row["params"], {})[row["component"].lower()] = float(row["score"])
    for params in sorted(expected, reverse=True):  # The printers' rows are those of params.1.
        assert gadget(f"-s -i {params} -o scores.txt -precision 15")[0] == 0
        (row,) = score_file(folder / "scores.txt")[1]
        found = {name.lower(): value for name, value in row.items()}
        scores = {name: found[name] for name in expected[params]}
        assert scores == pytest.approx(expected[params], rel=1e-8, abs=1e-9)
    for path in case.glob("expected/*"):
        for got, want in zip(rows(folder / path.name), rows(path), strict=True):
            assert len(got) == len(want) and all(map(agree, got, want)), (path.name, got, want)
