"""Turns signals and the wall-time limit into a request to checkpoint and stop."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1)
#: Set by `-n`, which passes every signal on as SIGUSR1, so that its name says nothing.
RELAYED = "PARAMIN_SIGNALS_RELAYED"
#: How long an evaluation may run on after the request before it is abandoned.
GRACE_SECONDS = 1.0


class Abandoned(BaseException):
    """Breaks out of a slow evaluation. No `except Exception` in an objective can swallow it."""


class Stop:
    """Whether the job should stop early. Loops look at `reason` between pieces of work."""

    def __init__(self) -> None:
        #: Completes "because ...".
        self.reason: str | None = None
        #: On the clock of `time.monotonic`.
        self.deadline: float | None = None
        #: True while this process does pure work, which `Abandoned` may cut short.
        self.may_abandon = False
        self._began = time.monotonic()
        self._overdue = False
        self._closed = threading.Event()

    def request(self, reason: str) -> None:
        self.reason = self.reason or reason

    def after(self, seconds: float | None) -> None:
        """Stop when the job is this old. It takes effect while `listening`."""
        self.deadline = None if seconds is None else self._began + seconds

    @contextmanager
    def listening(self) -> Iterator[None]:
        """Catch the signals and watch the clock. Only the main thread can."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        before = [signal.getsignal(number) for number in SIGNALS]
        self.catch_signals()
        self._closed.clear()
        watcher = threading.Thread(target=self._watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            self._closed.set()
            watcher.join()
            for number, handler in zip(SIGNALS, before, strict=True):
                signal.signal(number, signal.SIG_DFL if handler is None else handler)

    def catch_signals(self) -> None:
        if threading.current_thread() is threading.main_thread():
            for number in SIGNALS:
                signal.signal(number, self._on_signal)

    @contextmanager
    def abandonable(self) -> Iterator[None]:
        self.may_abandon = True
        try:
            yield
        finally:
            self.may_abandon = False

    def _on_signal(self, number: int, _frame: FrameType | None) -> None:
        name = "Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name
        self.request("it was interrupted" + ("" if RELAYED in os.environ else f" by {name}"))
        if self._overdue and self.may_abandon:
            self.may_abandon = False
            raise Abandoned

    def _watch(self) -> None:
        while self.reason is None and not self._closed.wait(0.1):
            if self.deadline is not None and time.monotonic() >= self.deadline:
                self.request("its wall time was used up")
        while not self._closed.wait(GRACE_SECONDS):
            self._overdue = True
            # Only a signal wakes the main thread from a sleep or from waiting for a program.
            if self.may_abandon:
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGUSR1)
