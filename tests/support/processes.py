"""Runs `paramin` as real processes, in a folder that holds a small Python model."""

import os
import shlex
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import h5py
import numpy as np
import psutil
import pytest

from paramin.parallel.launcher import find_mpiexec

ROOT = Path(__file__).parents[2]
PATIENCE = 180
PARAMIN = [sys.executable, "-m", "paramin"]
#: Open MPI needs leave to run as root, and to start more ranks than there are cores.
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}
#: Every optimiser in turn, so that batches with and without residuals occur.
OPTINFO = "[simann]\nsimanniter 400\nt 100\n[lm]\nlmiter 100\n[hooke]\nhookeiter 400\n"
ENDLESS = "[simann]\nsimanniter 1000000000\nt 1e6\nrt 0.9999\n"


def job_environment(**variables):
    return os.environ | MPI_ENVIRONMENT | variables


def parameter_text(count=6):
    rows = [f"x{i}\t-1\t-3\t3\t1" for i in range(count)]
    return "\n".join(["switch\tvalue\tlower\tupper\toptimise", *rows, ""])


def wait_for(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def read_only(*folders):
    """The start of a command line under which not even root can write to these folders."""
    mounts = [f"mount --bind -o ro {path} {path}" for path in map(shlex.quote, map(str, folders))]
    prefix = ["unshare", "-rm", "sh", "-c", " && ".join([*mounts, 'exec "$@"']), "sh"]
    if subprocess.run(["env", *prefix, "true"], capture_output=True).returncode:
        pytest.skip("mount namespaces are not allowed here")
    return prefix


def digits(run):
    """All that two runs must share to be the same, read as a user would read it."""
    with h5py.File(run / "run.h5", "r") as file:
        fit = file["result"]
        history = {name: np.asarray(column).tobytes() for name, column in fit["history"].items()}
        return (run / "params.out").read_text(), int(fit.attrs["evaluations"]), history


class Project:
    def __init__(self, folder):
        self.folder = folder
        self.run_folder = folder / "run"
        self._started = []
        shutil.copy(Path(__file__).with_name("objectives.py"), folder / "model.py")
        (folder / "params").write_text(parameter_text())
        (folder / "optinfo").write_text(OPTINFO)
        (folder / "endless").write_text(ENDLESS)
        (folder / "marks").mkdir()

    def fit(self, *options, opt="optinfo"):
        """The arguments of the usual fit."""
        usual = f"fit model.py:valley --params params --opt {opt} --out run --width 4"
        return [*usual.split(), "--history-every", "7", *options]

    def start(self, arguments, ranks=1, prefix=(), **environment):
        launcher = [find_mpiexec(), "-n", str(ranks)] if ranks > 1 else []
        process = subprocess.Popen(
            [*prefix, *launcher, *PARAMIN, *arguments],
            cwd=self.folder,
            env=job_environment(MARKS=str(self.folder / "marks"), **environment),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self._started.append(process)
        return process

    def finish(self, process):
        out, err = process.communicate(timeout=PATIENCE)
        return subprocess.CompletedProcess(process.args, process.returncode, out, err)

    def run(self, arguments, ranks=1, prefix=(), **environment):
        return self.finish(self.start(arguments, ranks, prefix, **environment))

    def ranks_at_work(self):
        """The process of each rank that has begun to evaluate."""
        marks = [mark.name[4:].split(".") for mark in (self.folder / "marks").glob("rank*")]
        return {int(rank): int(pid) for rank, pid in marks}

    def await_ranks(self, count):
        wait_for(lambda: len(self.ranks_at_work()) >= count)
        return self.ranks_at_work()

    def files(self):
        paths = self.run_folder.rglob("*")
        return {path: path.read_bytes() for path in paths if path.is_file()}

    def end_processes(self):
        for process in self._started:
            if process.poll() is None:
                with suppress(psutil.NoSuchProcess):
                    for child in psutil.Process(process.pid).children(recursive=True):
                        child.kill()
                process.kill()
                process.communicate()
