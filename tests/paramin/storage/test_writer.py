import json
import os
import shutil
import subprocess
import threading
import time

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from paramin.errors import InputError, RunError
from paramin.fit import Observer
from paramin.storage import files, history, lock
from paramin.storage.checkpoint import read_checkpoint
from paramin.storage.provenance import describe_launch
from paramin.storage.record import FINISHED, RunRecord
from paramin.storage.segments import Segments
from paramin.storage.tree import read_tree, write_tree
from paramin.storage.writer import RunWriter
from tests.support.toys import toy_fit, traced

LAUNCH = describe_launch("paramin fit", 1, "none")


def open_run(folder, launch=LAUNCH):
    run = RunWriter(folder, RunRecord("fit", {"model": "00"}, {"--seed": 3}))
    run.begin(launch)
    return run


class SaveOften(Observer):
    def __init__(self, run):
        self.run, self.ticks = run, 0

    def tick(self):
        self.ticks += 1
        if self.ticks % 3 == 0:
            self.run.save()


def run_to_end(folder, every=1, **options):
    with open_run(folder) as run:
        run.history_every = every
        fit = run.attach(toy_fit(**options))
        run.record.result = fit.name
        rows = traced(fit, observers=[run, SaveOften(run)])[fit.name]
        run.save(FINISHED, fit.stop_reason)
    return rows


@pytest.fixture
def small_segments(monkeypatch):
    monkeypatch.setattr(history, "SEGMENT_BYTES", 400)
    monkeypatch.setattr(history, "FAN_OUT", 3)


texts = st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0"), max_size=8)
shapes = arrays.array_shapes(min_dims=0, max_dims=3, min_side=0, max_side=3)
dtypes = st.sampled_from([np.float64, np.int64, np.uint64, np.bool_])
leaves = st.one_of(
    st.integers(-(2**63), 2**64 - 1),
    st.floats(),
    st.booleans(),
    texts,
    arrays.arrays(dtypes, shapes),
    arrays.arrays(dtypes, shapes).map(np.transpose),
)
trees = st.recursive(leaves, lambda inner: st.dictionaries(texts.filter(bool), inner), max_leaves=8)


def exactly(value):
    if isinstance(value, dict):
        return {key: exactly(inner) for key, inner in value.items()}
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.flags.c_contiguous, value.tobytes()
    return repr(value)


@given(trees)
def test_any_state_comes_back_exactly(tree):
    data = files.build(lambda file: write_tree(file, {"state": tree}))
    with files.open_checked(data) as file:
        assert exactly(read_tree(file)["state"]) == exactly(tree)


@pytest.mark.parametrize("name", ["fit", "50% of a/b"])
def test_plain_h5py_sees_one_table_over_all_segments_after_a_move(tmp_path, small_segments, name):
    rows = run_to_end(tmp_path / "first", name=name)
    moved = (tmp_path / "first").rename(tmp_path / "moved")
    with h5py.File(moved / "run.h5") as file:
        table = file["result/history"]
        columns = ("evaluation", "parameters", "score", "improved")
        assert list(zip(*(table[c][...].tolist() for c in columns), strict=True)) == rows
        np.testing.assert_allclose(table["components"][...].sum(axis=1), table["score"][...])
        assert file["result/history_parts/segments"][:, 2].max() >= 2
    own = read_checkpoint(moved).record.fits[name].history.table(Segments(moved))
    assert own["score"].tolist() == [row[2] for row in rows]


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_r_reads_a_run(tmp_path, small_segments):
    if subprocess.run(["Rscript", "-e", "library(rhdf5)"], capture_output=True).returncode:
        pytest.skip("R has no rhdf5")
    rows = run_to_end(tmp_path)
    script = """
        file <- commandArgs(TRUE)[1]
        cat(rhdf5::h5readAttributes(file, "/")$state, rhdf5::h5read(file, "result/parameters/name"),
            sprintf("%.17g", rhdf5::h5read(file, "result/history/score")))
    """
    command = [
        "Rscript",
        "-e",
        " ".join(script.replace("[1]", "[1];").split()),
        tmp_path / "run.h5",
    ]
    words = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert words[:4] == ["finished", "x0", "x1", "x2"]
    assert list(map(float, words[4:])) == [row[2] for row in rows]


@pytest.mark.parametrize("every", [0, 3, 25])
def test_history_keeps_all_improvements_and_thins_the_rest(tmp_path, every):
    rows = run_to_end(tmp_path, every)
    with h5py.File(tmp_path / "run.h5") as file:
        kept = file["result/history/evaluation"][...].tolist()
    assert kept == [n for n, _, _, improved in rows if improved or (every and n % every == 0)]


def test_a_segment_never_changes_once_written(tmp_path, small_segments):
    run_to_end(tmp_path, budget=70)
    before = {path: path.read_bytes() for path in (tmp_path / "segments").iterdir()}
    run_to_end(tmp_path)
    assert 0 < len(before) < len(list((tmp_path / "segments").iterdir()))
    assert before == {path: path.read_bytes() for path in before}


def test_a_lost_segment_is_reported_and_the_fit_goes_on(tmp_path, small_segments):
    run_to_end(tmp_path, budget=70)
    (tmp_path / "segments/000001.h5").write_bytes(b"")
    with open_run(tmp_path) as run:
        assert "000001.h5 is missing or damaged" in run.warnings[0]
    assert run_to_end(tmp_path) == traced(toy_fit())["fit"][70:]


def test_finished_fits_of_a_batch_are_linked_to_and_not_repeated(tmp_path, small_segments):
    with open_run(tmp_path) as run:
        run.history_every = 1
        fits = [run.attach(toy_fit(name="a")), run.attach(toy_fit(name="b", seed=4, budget=50))]
        rows = traced(*fits, observers=[run, SaveOften(run)])
        run.detach(fits[0])
        run.save()
    with open_run(tmp_path) as run:
        run.history_every = 1
        fits = [run.attach(toy_fit(name="a")), run.attach(toy_fit(name="b", seed=4))]
        later = traced(*fits, observers=[run])
        run.save()
    assert list(later) == ["b"]
    with h5py.File(tmp_path / "run.h5") as file:
        assert isinstance(file["fits"].get("a", getlink=True), h5py.ExternalLink)
        assert file["fits/a/history/score"][...].tolist() == [row[2] for row in rows["a"]]
        whole = traced(toy_fit(name="b", seed=4))["b"]
        assert file["fits/b/history/score"][...].tolist() == [row[2] for row in whole]


@pytest.mark.parametrize("changed", ["paramin", "processor"])
def test_another_version_or_processor_carries_on_and_says_so(tmp_path, changed):
    open_run(tmp_path, LAUNCH | {changed: "older"}).close()
    with open_run(tmp_path) as run:
        assert f"{changed} was older and is now" in run.warnings[0]
    with open_run(tmp_path, LAUNCH | {"host": "another", "ranks": "64"}) as run:
        assert not run.warnings


@pytest.fixture
def lock_elsewhere(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "HEARTBEAT_SECONDS", 0.05)
    holder = {"host": "node17", "process": 4242, "started": 0.0, "namespace": 0}
    (tmp_path / "lock").write_text(json.dumps(holder))
    return tmp_path / "lock"


def test_a_lock_on_another_host_is_respected_while_its_heart_beats(lock_elsewhere):
    beat = threading.Timer(1.0, os.utime, [lock_elsewhere])
    beat.start()
    with pytest.raises(InputError, match="process 4242 on node17"):
        lock.Lock(lock_elsewhere.parent)
    beat.join()


def test_a_lock_on_another_host_is_taken_over_when_stale(lock_elsewhere):
    assert lock.live_holder(lock_elsewhere.parent).host == "node17"
    os.utime(lock_elsewhere, (0, time.time() - 3600))
    assert lock.live_holder(lock_elsewhere.parent) is None
    taken = lock.Lock(lock_elsewhere.parent)
    assert lock.live_holder(lock_elsewhere.parent).process == os.getpid()
    taken.release()
    assert not list(lock_elsewhere.parent.iterdir())


def test_a_writer_that_was_replaced_writes_no_more(lock_elsewhere):
    theirs = lock_elsewhere.read_text()
    lock_elsewhere.unlink()
    with open_run(lock_elsewhere.parent) as run:
        before = (run.folder / "run.h5").read_bytes()
        lock_elsewhere.write_text(theirs)
        with pytest.raises(RunError, match="lost the lock"):
            run.save(FINISHED)
    assert (run.folder / "run.h5").read_bytes() == before
    assert lock_elsewhere.read_text() == theirs
