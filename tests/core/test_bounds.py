import os
import subprocess
import sys

import pytest

from tests.conftest import SHARED

SEEDS = 90


@pytest.mark.bounds
def test_no_model_makes_the_kernel_index_outside_an_array(pytestconfig):
    cases = [main.parent for main in sorted(SHARED.glob("*/*/expected.tsv"))]
    cases = [case for case in cases if (case / "main").exists()]
    run = subprocess.run(
        [sys.executable, "-m", "tests.core.bounds_checked", str(SEEDS), *cases],
        cwd=pytestconfig.rootpath,
        env=os.environ | {"NUMBA_BOUNDSCHECK": "1"},
        capture_output=True,
        text=True,
    )
    begun = run.stdout.splitlines()
    assert run.returncode == 0, f"{begun[-1:]}\n{run.stderr}"
    assert len(begun) == SEEDS + len(cases)
