"""Whether a launcher started this process, and starting one. None of this loads MPI."""

import ctypes
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from paramin.errors import InputError
from paramin.parallel.stop import RELAYED, SIGNALS

#: The exit status of a job that stopped early and can be resumed: EX_TEMPFAIL.
RESUMABLE = 75
#: Names the process that is a rank, because the programs that it starts inherit its variables.
RANK_PROCESS = "PARAMIN_RANK_PROCESS"
#: The terminal that the launcher writes to, since a rank sees only a pipe.
TERMINAL = "PARAMIN_TERMINAL"

OPEN_MPI = "Open MPI's launcher"
SRUN = "srun"
#: Rank and size variables. Slurm comes late, because mpiexec starts its own daemons with srun.
_LAUNCHERS = (
    (OPEN_MPI, "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("MVAPICH's launcher", "MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
    ("a PMI launcher (MPICH, Intel MPI or srun --mpi=pmi2)", "PMI_RANK", "PMI_SIZE"),
    (SRUN, "SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
    ("a PMIx launcher", "PMIX_RANK", ""),
    ("Cray's launcher", "PALS_RANKID", ""),
)
_PR_SET_PDEATHSIG = 1


@dataclass(frozen=True)
class Launch:
    launcher: str
    rank: int
    #: None where the launcher does not say.
    size: int | None


def detect() -> Launch | None:
    """How this process was started, if as one of several."""
    if os.environ.get(RANK_PROCESS, str(os.getpid())) != str(os.getpid()):
        return None
    for launcher, rank_variable, size_variable in _LAUNCHERS:
        rank, size = os.environ.get(rank_variable, ""), os.environ.get(size_variable, "")
        if rank.isdecimal() and not size_variable:
            return Launch(launcher, int(rank), None)
        if rank.isdecimal() and size.isdecimal():
            return Launch(launcher, int(rank), int(size)) if int(size) > 1 else None
    return None


def use_one_thread() -> None:
    """Call before NumPy is imported. Threads would fight the ranks, and change a sum's digits."""
    for library in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[library] = "1"
    for runtime in ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS"):
        os.environ.setdefault(runtime, "1")


def find_mpiexec() -> str:
    """The launcher in this environment if there is one, since mpi4py prefers that library too."""
    if chosen := os.environ.get("PARAMIN_MPIEXEC"):
        if found := shutil.which(chosen):
            return found
        raise InputError(f"PARAMIN_MPIEXEC is {chosen}, and there is no such program")
    for folder in (sysconfig.get_path("scripts"), None):
        for name in ("mpiexec", "mpirun"):
            if found := shutil.which(name, path=folder):
                return found
    raise InputError(
        "more than one rank needs MPI, and there is no mpiexec on the PATH. "
        "Load your cluster's MPI module, or on a workstation: pip install 'paramin[mpich]'"
    )


def launch(ranks: int, python_arguments: Sequence[str]) -> int:
    """Run Python on several ranks, and return the job's exit status."""
    environment = {
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
        **os.environ,
        RELAYED: "1",
    }
    if sys.stdout.isatty():
        environment[TERMINAL] = os.ttyname(sys.stdout.fileno())
    # In a session of its own the launcher never sees Ctrl-C, which some answer with SIGKILL.
    job = subprocess.Popen(
        [find_mpiexec(), "-n", str(ranks), sys.executable, "-P", *python_arguments],
        stdin=subprocess.DEVNULL,
        env=environment,
        start_new_session=True,
        preexec_fn=partial(_die_with, os.getpid()),
    )
    signalled = False

    def pass_on(*_: object) -> None:
        nonlocal signalled
        signalled = True
        job.send_signal(signal.SIGUSR1)

    before = {number: signal.signal(number, pass_on) for number in SIGNALS}
    status = job.wait()
    for number, handler in before.items():
        signal.signal(number, handler)
    if status in (0, 1, 2, RESUMABLE):
        return status
    return RESUMABLE if signalled else 1


def _die_with(parent: int) -> None:
    """Have Linux end the launcher when its parent is killed, so that no job runs on unseen."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
