"""The messages between rank 0 and the workers, and how a rank waits for one.

Nothing here blocks: a blocking call spins on its core, and never returns if the other side hangs.
"""

import io
import os
import pickle
import sys
import time
from enum import IntEnum
from typing import Any

from mpi4py import MPI


class Tag(IntEnum):
    #: To a worker, as floats: the objective's key, how many residuals are wanted, the points.
    CHUNK = 1
    #: To a worker, pickled: an objective's key and the objective, or None to forget it.
    OBJECTIVE = 2
    #: To a worker, empty: the job is over.
    QUIT = 3
    #: To rank 0, as floats: the seconds that a chunk took, or FAILED, then its scores.
    SCORES = 4
    #: To rank 0, as floats, after the scores, in `pieces`. Empty if the chunk failed.
    RESIDUALS = 5
    #: To rank 0, as UTF-8, after the scores of a chunk that failed: why.
    ERROR = 6
    #: To rank 0, as UTF-8, after OBJECTIVE, CALL or QUIT: JSON of [what went wrong, the result].
    ANSWER = 7
    #: To rank 0, as UTF-8: this worker was signalled, for this reason.
    STOP = 8
    #: Not sent, so that probing for it always makes the library look at the network.
    NEVER = 9
    #: To a worker, pickled: a function to call.
    CALL = 10
    #: To a worker, packed: a new objective or None, and a packed function of the worker's `Stop`.
    ERRAND = 11
    #: To rank 0, packed, after ERRAND: what went wrong, and the result.
    RETURN = 12


FAILED = -1.0
#: How often to pump between two pauses while a long message is under way.
BURST = 64
#: Longer texts are cut, so that rank 0 can post a receive before it knows the length.
TEXT_BYTES = 4000

_PACKET_BYTES = 4096
_LONGEST_SLEEP = 0.02
#: How long a wait may spin where ranks share cores, and where each has its own.
_CROWDED_SPIN_SECONDS, _ROOMY_SPIN_SECONDS = 3e-4, 8e-3

_spin_seconds = _CROWDED_SPIN_SECONDS


def encode(text: str) -> bytes:
    return text.encode(errors="replace")[:TEXT_BYTES]


def decode(buffer: bytearray) -> str:
    return buffer.rstrip(b"\0").decode(errors="replace")


def pack(value: Any, known: object = None) -> bytes:
    """Pickle, leaving out an object that the other side has already."""

    class Packer(pickle.Pickler):
        def persistent_id(self, item: object) -> str | None:
            return "known" if item is known and known is not None else None

    buffer = io.BytesIO()
    Packer(buffer, pickle.HIGHEST_PROTOCOL).dump(value)
    return buffer.getvalue()


def unpack(data: bytes, known: object = None) -> Any:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, _: object) -> object:
            return known

    return Unpacker(io.BytesIO(data)).load()


def pump(comm: MPI.Comm, times: int) -> None:
    """Let the library move data. It does so only inside a call, and may move one packet a call."""
    for _ in range(times):
        comm.Iprobe(0, Tag.NEVER)


def packets(size: int) -> int:
    """How often it is worth pumping for a message of `size` bytes."""
    return min(size // _PACKET_BYTES, BURST)


def pieces(count: int) -> list[slice]:
    """The messages that carry `count` residuals.

    A library sends one packet at once, and fetches a long message by itself. One that is a little
    too long for a packet needs its sender to wake again, so it goes as two.
    """
    if _PACKET_BYTES < 8 * count <= 2 * _PACKET_BYTES:
        return [slice(count // 2), slice(count // 2, count)]
    return [slice(count)] if count else []


def choose_spin(comm: MPI.Comm) -> None:
    """Every rank calls this once. Waking from sleep can cost a twentieth of a short round."""
    global _spin_seconds
    host = comm.Split_type(MPI.COMM_TYPE_SHARED)
    own = os.sched_getaffinity(0) if sys.platform == "linux" else range(os.cpu_count() or 1)
    if host.Get_size() <= len(set().union(*host.allgather(own))):
        _spin_seconds = _ROOMY_SPIN_SECONDS
    host.Free()


def is_imminent(waited: float, chunk_seconds: float) -> bool:
    """Whether it is worth spinning: the wait is young, and waking up would show beside the work."""
    return waited + chunk_seconds / 50 < _spin_seconds


def pause(waited: float, chunk_seconds: float = 0.0) -> None:
    """Give up the core between two polls, for a time that is small beside the wait and the work.

    It sleeps rather than yields, since a yield to a busy process costs a whole time slice.
    """
    if not is_imminent(waited, chunk_seconds):
        time.sleep(min(max(waited / 32, chunk_seconds / 25), _LONGEST_SLEEP))
