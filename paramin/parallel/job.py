"""Runs one function on rank 0, with every other rank at its service."""

import os
import sys
import time
import traceback
import uuid
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

from paramin.errors import InputError, RunError, describe
from paramin.parallel.doorbell import Doorbell
from paramin.parallel.evaluator import Evaluator
from paramin.parallel.launcher import OPEN_MPI, RANK_PROCESS, RESUMABLE, SRUN, Launch, detect
from paramin.parallel.stop import Stop

if TYPE_CHECKING:
    from mpi4py import MPI

T = TypeVar("T")

#: How long the workers have to finish their chunks once all is saved.
DISMISSAL_SECONDS = 5.0


def run_job(task: Callable[[Evaluator], int], stop: Stop | None = None) -> int:
    """Return the task's exit status on rank 0, and 0 on the others. Every rank must call this.

    The task should report its own errors: if a worker is stuck, the process ends here.
    """
    stop = stop or Stop()
    with stop.listening():
        launch = detect()
        if launch is None:
            return task(Evaluator(stop))
        try:
            comm, library = join_world(launch)
        except InputError:
            if launch.rank == 0:
                raise
            return 0
        stop.catch_signals()  # MPICH takes SIGUSR1 for itself as it starts.
        from paramin.parallel.protocol import choose_spin  # It loads MPI.

        choose_spin(comm)
        bell = Doorbell(comm.bcast(uuid.uuid4().hex), comm.Get_rank())
        if comm.Get_rank() == 0:
            return _lead(task, comm, stop, bell, library)
        _serve(comm, stop, bell)
        return 0


def run_together(task: Callable[[Evaluator], T]) -> T:
    """For scripts, which every rank runs: all get what the task returns or raises on rank 0."""
    outcome: Any = None

    def lead(evaluator: Evaluator) -> int:
        nonlocal outcome
        try:
            outcome = task(evaluator)
        except (Exception, KeyboardInterrupt) as error:
            outcome = error
        return 0

    run_job(lead)
    if launch := detect():
        from mpi4py import MPI

        # A user's own exception may not survive pickling.
        is_foreign = isinstance(outcome, BaseException) and not isinstance(outcome, InputError)
        shared = MPI.COMM_WORLD.bcast(RunError(describe(outcome)) if is_foreign else outcome)
        outcome = shared if launch.rank else outcome
    if isinstance(outcome, BaseException):
        raise outcome
    return outcome


def join_world(launch: Launch) -> tuple["MPI.Comm", str]:
    """Start MPI, unless the launcher belongs to another one. Also gives the library's name."""
    import mpi4py

    mpi4py.rc.initialize = False
    mpi4py.rc.finalize = True
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise InputError(
            f"started by {launch.launcher}, but mpi4py finds no MPI library "
            f"({str(error).splitlines()[0]}). Load your cluster's MPI module, "
            "or on a workstation: pip install 'paramin[mpich]'"
        ) from error
    library = " ".join(MPI.Get_library_version().splitlines()[0].split(",")[0].split())
    library = library.replace(" Version:", "").rstrip("\0")
    # Some mismatches crash as MPI starts, so those that can be seen beforehand are.
    is_bare_srun = launch.launcher == SRUN and "PMIX_RANK" not in os.environ
    if (launch.launcher == OPEN_MPI and "MPICH" in library) or (
        is_bare_srun and "Open MPI" in library
    ):
        raise _wrong_launcher(launch, library)
    if not MPI.Is_initialized():
        MPI.Init_thread(MPI.THREAD_FUNNELED)
    if launch.size not in (None, MPI.COMM_WORLD.Get_size()) or (
        launch.rank >= MPI.COMM_WORLD.Get_size()
    ):
        raise _wrong_launcher(launch, library)
    os.environ[RANK_PROCESS] = str(os.getpid())
    return MPI.COMM_WORLD, library


def _wrong_launcher(launch: Launch, library: str) -> InputError:
    return InputError(
        f"{launch.launcher} started {launch.size or 'several'} processes, but the MPI library "
        f"that mpi4py loaded, {library}, does not join them, so each would run the whole job "
        "alone. Use that library's own mpiexec, or name its interface to srun (--mpi=pmi2 or "
        "--mpi=pmix). To use your cluster's MPI instead of the wheel: pip uninstall mpich"
    )


def _lead(
    task: Callable[[Evaluator], int], comm: "MPI.Comm", stop: Stop, bell: Doorbell, library: str
) -> int:
    from paramin.parallel.errands import ErrandEvaluator

    evaluator = ErrandEvaluator(comm, stop, bell, library)
    try:
        status = task(evaluator)
    except BaseException:
        if not evaluator.close(DISMISSAL_SECONDS):
            traceback.print_exc()
            _abort(comm, RESUMABLE if stop.reason else 1)
        raise
    if not evaluator.close(DISMISSAL_SECONDS):
        _abort(comm, status)
    return status


def _serve(comm: "MPI.Comm", stop: Stop, bell: Doorbell) -> None:
    from paramin.parallel.worker import Worker

    try:
        Worker(comm, stop, bell).serve()
    except BaseException as error:
        print(f"paramin: error: {describe(error)} (on rank {comm.Get_rank()})", file=sys.stderr)
        _abort(comm, 1)


def _abort(comm: "MPI.Comm", status: int) -> NoReturn:
    sys.stdout.flush()
    sys.stderr.flush()
    time.sleep(0.2)  # A launcher drops the output that it has not passed on yet.
    comm.Abort(status)
