"""One writer per run. The lock file names the writer, and its time of change is the heartbeat."""

import json
import os
import socket
import threading
import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

import psutil

from paramin.errors import InputError, RunError
from paramin.storage import files

NAME = "lock"
HEARTBEAT_SECONDS = 2.0
STALE_SECONDS = 30.0
#: The ranks of a job outlive its killed launcher by a moment.
_DYING_SECONDS = 2.0
_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Holder:
    host: str
    process: int
    #: Tells the process from a later one with its number.
    started: float
    #: Containers may share a host's name without sharing its process numbers.
    namespace: int

    @classmethod
    def this_process(cls) -> "Holder":
        namespace = Path("/proc/self/ns/pid")
        inode = namespace.stat().st_ino if namespace.exists() else 0
        return cls(socket.gethostname(), os.getpid(), psutil.Process().create_time(), inode)

    def is_local(self) -> bool:
        here = Holder.this_process()
        return (self.host, self.namespace) == (here.host, here.namespace)

    def is_alive_here(self) -> bool:
        try:
            process = psutil.Process(self.process)
            same = abs(process.create_time() - self.started) < 2
            return same and process.status() not in (psutil.STATUS_ZOMBIE, psutil.STATUS_DEAD)
        except psutil.NoSuchProcess:
            return False
        except psutil.AccessDenied:
            return True


def live_holder(run: Path) -> Holder | None:
    """Whoever seems to be writing the run now."""
    holder, heartbeat = _read(run / NAME)
    if holder is None:
        return None
    alive = holder.is_alive_here() if holder.is_local() else _age(heartbeat) < STALE_SECONDS
    return holder if alive else None


class Lock:
    """Taken on creation. Raises InputError if the run has a live writer."""

    def __init__(self, run: Path) -> None:
        self._run, self._path = run, run / NAME
        self._holder = Holder.this_process()
        self._take()
        self._released = threading.Event()
        threading.Thread(target=self._beat, daemon=True).start()

    def check(self) -> None:
        """Call before each write: a writer that was frozen for long may have been replaced."""
        holder, _ = _read(self._path)
        if holder != self._holder:
            who = f"process {holder.process} on {holder.host} has it" if holder else "it is gone"
            raise RunError(f"lost the lock on {self._run} ({who}), so nothing more was written")

    def release(self) -> None:
        self._released.set()
        with suppress(OSError, RunError):
            self.check()
            self._path.unlink()

    def _take(self) -> None:
        text = json.dumps(asdict(self._holder)).encode()
        try:
            with self._path.open("xb") as file:
                file.write(text)
            return
        except FileExistsError:
            self._await_death()
        except OSError as error:
            with suppress(OSError):
                self._path.unlink()
            raise RunError(f"cannot write {self._path}: {error.strerror}") from error
        # Of two processes that take over at once, the later wins and the other sees that it did.
        claim = self._path.with_name(f"{NAME}.{self._holder.host}.{self._holder.process}")
        files.replace(claim, text)
        claim.replace(self._path)
        time.sleep(_POLL_SECONDS)
        if (holder := _read(self._path)[0]) and holder != self._holder:
            raise self._in_use(holder)

    def _await_death(self) -> None:
        began, first_heartbeat = time.monotonic(), _read(self._path)[1]
        while True:
            holder, heartbeat = _read(self._path)
            waited = time.monotonic() - began
            if holder is None:
                # Released, or else its writer is about to fill it in or was killed before it could.
                if not heartbeat or waited > _DYING_SECONDS:
                    return
            elif holder.is_local():
                if not holder.is_alive_here():
                    return
                if waited > _DYING_SECONDS:
                    raise self._in_use(holder)
            elif heartbeat != first_heartbeat:
                raise self._in_use(holder)
            # The hosts' clocks may differ, so even an old heartbeat is watched for a while.
            elif waited > 2 * HEARTBEAT_SECONDS and max(waited, _age(heartbeat)) > STALE_SECONDS:
                return
            time.sleep(_POLL_SECONDS)

    def _in_use(self, holder: Holder) -> InputError:
        return InputError(
            f"{self._run} is in use: process {holder.process} on {holder.host} is running it. "
            f"`paramin status {self._run}` shows how far it is"
        )

    def _beat(self) -> None:
        while not self._released.wait(HEARTBEAT_SECONDS):
            with suppress(OSError, RunError):
                self.check()
                os.utime(self._path)


def _age(heartbeat: float) -> float:
    return time.time() - heartbeat


def _read(path: Path) -> tuple[Holder | None, float]:
    """The holder, if legible, and the heartbeat, which is 0 if there is no lock."""
    heartbeat = 0.0
    try:
        with path.open("rb") as file:  # Opening it makes NFS look at the server afresh.
            heartbeat = os.fstat(file.fileno()).st_mtime
            return Holder(**json.load(file)), heartbeat
    except (OSError, ValueError, TypeError):
        return None, heartbeat
