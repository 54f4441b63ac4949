"""Objectives for the tests that start real processes. Variables of the environment add faults."""

import os
import signal
import stat
import time
from pathlib import Path

RANK = int(os.environ.get("PMI_RANK") or os.environ.get("PMIX_RANK") or 0)
SLEEP = float(os.environ.get("SLEEP", 0))
#: "what rank call": what goes wrong, on which rank, from which of its calls on.
FAULT, FAULTY_RANK, FAULTY_CALL = os.environ.get("FAULT", "none 0 0").split()
calls = 0


def valley(x):
    """Rosenbrock's function, which is zero where every value is one."""
    global calls
    calls += 1
    if calls == 2 and "MARKS" in os.environ:
        Path(os.environ["MARKS"], f"rank{RANK}.{os.getpid()}").touch()
    if SLEEP:
        time.sleep(SLEEP)
    if int(FAULTY_RANK) == RANK and calls >= int(FAULTY_CALL):
        go_wrong()
    return {"valley": 10 * (x[1:] - x[:-1] ** 2), "offset": 1 - x[:-1]}


def go_wrong():
    if FAULT == "raise":
        raise ValueError("the sea is too cold")
    if FAULT == "exit":
        raise SystemExit(0)
    if FAULT == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    if FAULT == "freeze":
        os.kill(os.getpid(), signal.SIGSTOP)
    if FAULT == "dawdle":
        Path(os.environ["MARKS"], "dawdling").touch()
        time.sleep(600)


def die_while_writing(moment):
    """Be killed at a given one of the steps of which every write consists."""
    steps = 0

    def mortal(function, damage=None):
        def step(*arguments, **keywords):
            nonlocal steps
            steps += 1
            if steps == moment:
                if damage:
                    damage(*arguments)
                os.kill(os.getpid(), signal.SIGKILL)
            return function(*arguments, **keywords)

        return step

    def cut_in_half(descriptor):
        if stat.S_ISREG(os.fstat(descriptor).st_mode):
            os.ftruncate(descriptor, os.fstat(descriptor).st_size // 2)

    os.fsync = mortal(os.fsync, cut_in_half)
    os.replace = mortal(os.replace)
    os.link = mortal(os.link)


if "DIE_AT_WRITE_STEP" in os.environ and RANK == 0:
    from paramin.storage import history

    history.SEGMENT_BYTES = 400
    die_while_writing(int(os.environ["DIE_AT_WRITE_STEP"]))
