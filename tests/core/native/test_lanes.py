"""The compiled vector code, against NumPy."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from paramin_core.native import KERNEL_OPTIONS
from paramin_core.native.access import load, store
from paramin_core.native.maths import exp, log
from paramin_core.native.parts import WholeCompiler
from paramin_core.native.regrid import Pattern, Regrid, regrid_from, regrid_into
from paramin_core.native.rows import blocks, padded, zeros
from paramin_core.native.table import Floats, Linked, Table, table_at

entry = numba.njit(pipeline_class=WholeCompiler, **KERNEL_OPTIONS)


@entry
def exp_and_log(x, out):
    for j in blocks(x):
        store(out[0], j, exp(load(x, j)))
        store(out[1], j, log(load(x, j)))


def both(values):
    out = zeros(2, len(values))
    exp_and_log(padded(values), out)
    return out[:, : len(values)]


@given(arrays(float, 24, elements=st.floats(-708, 709)))
def test_exp_is_within_a_few_units_in_the_last_place(x):
    np.testing.assert_allclose(both(x)[0], np.exp(x), rtol=1e-15)


@given(arrays(float, 24, elements=st.floats(1e-300, 1e300)))
def test_log_is_within_a_few_units_in_the_last_place(x):
    np.testing.assert_allclose(both(x)[1], np.log(x), rtol=1e-15)


def test_exp_and_log_keep_their_limits_and_pass_on_nan():
    exps, logs = both([-np.inf, -800.0, 0.0, 800.0, np.inf, np.nan])
    np.testing.assert_array_equal(exps, [0, 0, 1, np.inf, np.inf, np.nan])
    np.testing.assert_array_equal(logs, [np.nan, np.nan, -np.inf, np.log(800), np.inf, np.nan])


class Job(Table):
    regrid: Regrid
    source: Floats
    target: Floats


job_at = table_at(Job)


@entry
def run_job(address):
    job = job_at(address)
    regrid_into(job.regrid, job.source, job.target)


def regridded(source, matrix):
    job = Job(regrid=regrid_from(matrix), source=padded(source), target=zeros(matrix.shape[1]))
    linked = Linked(job)
    run_job(linked.address)
    return job.target[: matrix.shape[1]]


@given(st.integers(1, 40), st.integers(1, 40), st.integers(1, 4), st.integers(-12, 12))
def test_regridding_merges_and_shifts_as_its_matrix_does(sources, targets, each, offset):
    matrix = 0.5 * ((np.arange(sources)[:, None] - offset) // each == np.arange(targets))
    source = 1.0 + np.arange(sources) ** 2
    np.testing.assert_array_equal(regridded(source, matrix), source @ matrix)


@given(arrays(float, (11, 19), elements=st.sampled_from([0.0, 0.0, 1.0, 0.25])))
def test_regridding_takes_any_matrix(matrix):
    source = np.arange(1.0, 12.0)
    np.testing.assert_array_equal(regridded(source, matrix), source @ matrix)


@pytest.mark.parametrize("each", [Pattern.ONE_EACH, Pattern.TWO_EACH])
def test_regular_grids_take_the_fast_paths(each):
    matrix = 1.0 * ((np.arange(40)[:, None] - 3) // each == np.arange(16))
    assert [piece.pattern for piece in regrid_from(matrix).pieces] == [each, each]


@given(st.integers(2, 20), st.sampled_from([2, 4, 8]))
def test_regridding_interpolates_as_its_matrix_does(sources, finer):
    places = np.arange((sources - 1) * finer + 1) / finer
    matrix = np.maximum(1 - abs(places - np.arange(sources)[:, None]), 0)
    source = 1.0 + np.arange(sources) ** 2
    assert regrid_from(matrix).pieces[0].pattern == Pattern.ONE_OR_TWO
    np.testing.assert_array_equal(
        regridded(source, matrix), np.interp(places, range(sources), source)
    )
