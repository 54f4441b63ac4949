"""What every rank but 0 does: evaluate the chunks that it is sent. It opens no model file."""

import json
import pickle
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from mpi4py import MPI

from paramin.errors import describe
from paramin.objective import Floats, Objective
from paramin.parallel.doorbell import Doorbell
from paramin.parallel.evaluator import evaluate_checked
from paramin.parallel.protocol import (
    FAILED,
    TEXT_BYTES,
    Tag,
    encode,
    is_imminent,
    pack,
    packets,
    pause,
    pieces,
    pump,
    unpack,
)
from paramin.parallel.stop import Abandoned, Stop

#: A worker that relies on its doorbell still looks this often, for signals and lost rings.
_UNRUNG_SECONDS = 0.05


class Worker:
    def __init__(self, comm: MPI.Comm, stop: Stop, bell: Doorbell) -> None:
        self._bell = bell
        self._comm = comm
        self._stop = stop
        self._objectives: dict[int, Objective] = {}
        self._sends: list[MPI.Request] = []
        self._unsent_bytes = self._received = 0
        self._chunk_seconds = 0.0
        self._stop_reported = False
        self._errand_objective: Objective | None = None

    def serve(self) -> None:
        status = MPI.Status()
        while True:
            self._await_message(status)
            message = np.empty(status.Get_count(MPI.BYTE), dtype=np.uint8)
            tag = status.Get_tag()
            self._comm.Recv(message, 0, tag)
            if tag == Tag.CHUNK:
                self._evaluate(message.view(np.float64))
                continue
            if tag == Tag.ERRAND:
                self._run_errand(message.tobytes())
                continue
            self._answer(partial(self._obey, tag, message.tobytes()))
            if tag == Tag.QUIT:
                MPI.Request.Waitall(self._sends)
                return

    def _await_message(self, status: MPI.Status) -> None:
        """Where ranks share cores each call costs dearly, so it sleeps first and looks after."""
        began, bell, probe = time.perf_counter(), self._bell, self._comm.Iprobe
        while True:
            self._report_stop()
            self._move_sends()
            waited = time.perf_counter() - began
            if not is_imminent(waited, self._chunk_seconds):
                if not bell.heard:
                    bell.wait(0)
                elif bell.heard <= self._received and not self._sends:
                    bell.wait(_UNRUNG_SECONDS)
            # Some libraries find a message only on the call after the one that fetched it.
            if probe(0, MPI.ANY_TAG, status) or probe(0, MPI.ANY_TAG, status):
                self._received += 1
                return
            if not 0 < bell.heard <= self._received or self._sends:
                pause(waited, self._chunk_seconds)

    def _move_sends(self) -> None:
        if MPI.Request.Testall(self._sends):
            self._sends.clear()
            self._unsent_bytes = 0
        else:
            pump(self._comm, packets(self._unsent_bytes))
            self._sends = [send for send in self._sends if not send.Test()]

    def _report_stop(self) -> None:
        if self._stop.reason and not self._stop_reported:
            self._stop_reported = True
            self._send(encode(self._stop.reason), Tag.STOP)

    def _send(self, data: Floats | bytes, tag: Tag) -> None:
        self._sends.append(self._comm.Isend([data, MPI.BYTE], 0, tag))
        self._unsent_bytes += len(data) if isinstance(data, bytes) else data.nbytes

    def _answer(self, action: Callable[[], Any]) -> None:
        problem, result = "", None
        try:
            with self._stop.abandonable():
                result = action()
        except Abandoned:
            self._report_stop()
        except (Exception, SystemExit) as error:
            problem = describe(error)[: TEXT_BYTES // 12 - 1]  # JSON may need 12 bytes a letter.
        self._send(encode(json.dumps([problem, result])), Tag.ANSWER)

    def _obey(self, tag: int, message: bytes) -> Any:
        if tag == Tag.CALL:
            return pickle.loads(message)()
        if tag == Tag.OBJECTIVE:
            key, objective = pickle.loads(message)
            self._objectives.pop(key, None)
            if objective is not None:
                self._objectives[key] = objective
                objective.prepare()
        return None

    def _run_errand(self, message: bytes) -> None:
        problem, result = "", None
        try:
            with self._stop.abandonable():
                objective, errand = unpack(message)
                if objective is not None:
                    self._errand_objective = objective
                    objective.prepare()
            result = unpack(errand, self._errand_objective)(self._stop)
        except Abandoned:
            self._report_stop()
        except (Exception, SystemExit) as error:
            problem = describe(error)
        self._send(pack((problem, result), self._errand_objective), Tag.RETURN)

    def _evaluate(self, message: Floats) -> None:
        # As little as possible is left for after the evaluation, when every rank wants a core.
        began, flat = time.perf_counter(), np.empty(int(message[1]))
        parts = [flat[piece] for piece in pieces(len(flat))]
        try:
            if self._stop.reason:
                raise Abandoned
            objective = self._objectives[int(message[0])]
            points = message[2:].reshape(-1, len(objective.parameters.names))
            reply = np.empty(1 + len(points) * len(objective.components))
            scores = reply[1:].reshape(len(points), -1)
            residuals = flat.reshape(len(points), -1) if parts else None
            self._stop.may_abandon = True
            scores[:] = evaluate_checked(objective, points, residuals)
        except Abandoned:
            self._fail("", len(parts))
            return
        except (Exception, SystemExit) as error:
            self._fail(describe(error), len(parts))
            return
        finally:
            self._stop.may_abandon = False
        reply[0] = self._chunk_seconds = time.perf_counter() - began
        self._send(reply, Tag.SCORES)
        for part in parts:
            self._send(part, Tag.RESIDUALS)

    def _fail(self, message: str, residual_pieces: int) -> None:
        """Return a chunk without results. An empty message says that a signal was the cause."""
        self._report_stop()
        self._send(np.array([FAILED]), Tag.SCORES)
        for _ in range(residual_pieces):
            self._send(b"", Tag.RESIDUALS)
        self._send(encode(message), Tag.ERROR)
