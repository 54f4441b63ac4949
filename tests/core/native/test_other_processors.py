"""The vector code differs with the processor, so its tests run again as for plainer ones."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from paramin_core.native.lanes import HAS_AVX2, HAS_AVX512

HERE = Path(__file__).parent


@pytest.mark.parametrize(
    ("features", "is_plainer"),
    [pytest.param("+avx2,+fma", HAS_AVX512, id="avx2"), pytest.param("", HAS_AVX2, id="generic")],
)
def test_the_vector_code_is_right_on_a_plainer_processor(features, is_plainer):
    if not is_plainer:
        pytest.skip("this processor has no more than that")
    files = [HERE / "test_lanes.py", HERE / "test_landing.py"]
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *files],
        env={**os.environ, "NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": features},
        capture_output=True,
        text=True,
        check=False,
    )
    assert result.returncode == 0, result.stdout + result.stderr
