"""Progress: a live table on a terminal, and plain lines now and then in a log."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from paramin.display.terminal import (
    printable,
    say,
    score_text,
    table_text,
    terminal_size,
    time_text,
)
from paramin.fit import Evaluated, Fit, Observer
from paramin.parallel.stop import Stop

_LIVE_SECONDS = 0.5
_FIRST_LINE_SECONDS = 1.0
_LINE_SECONDS = 30.0
#: The rate is taken over this many of the latest looks.
_RATE_LOOKS = 10

#: Gives the fits to show, as they are now.
_Fits = Callable[[], Sequence[Fit]]


@dataclass(frozen=True)
class _Row:
    name: str
    stage: str
    evaluations: str
    best: str


class _Progress(Observer):
    def __init__(self, fits: _Fits, stop: Stop, more_follow: bool) -> None:
        self._fits, self._stop, self._more_follow = fits, stop, more_follow
        self._began = time.monotonic()
        self._due = self._began
        self._evaluations = 0
        self._looks: deque[tuple[float, int]] = deque(maxlen=_RATE_LOOKS)

    def evaluated(self, fit: Fit, rows: Evaluated) -> None:
        self._evaluations += len(rows.totals)

    def tick(self) -> None:
        if (now := time.monotonic()) >= self._due:
            self._looks.append((now, self._evaluations))
            self._due = now + self._show()

    def _show(self) -> float:
        """Returns the time until the next look."""
        raise NotImplementedError

    def _rows(self) -> list[_Row]:
        return [
            _Row(fit.name, _stage(fit), _count(fit), score_text(fit.best.score))
            for fit in self._fits()
        ]

    def _elapsed(self) -> str:
        return time_text(time.monotonic() - self._began)

    def _pace(self) -> str:
        (first, before), (last, after) = self._looks[0], self._looks[-1]
        if after == before:
            return "measuring the rate"
        rate = (after - before) / (last - first)
        speed = f"{rate:,.0f}" if rate >= 100 else f"{rate:.3g}"
        return f"{speed} evaluations/s" + (
            "" if self._more_follow else f", {self._time_left(rate)}"
        )

    def _time_left(self, rate: float) -> str:
        running = [fit for fit in self._fits() if not (fit.stop_reason or fit.error)]
        seconds = sum((fit.budget or math.inf) - fit.evaluations for fit in running) / rate
        if self._stop.deadline is not None:
            seconds = min(seconds, max(self._stop.deadline - time.monotonic(), 0))
        if seconds < math.inf:
            return f"at most {time_text(seconds)} left"
        stages = [stage for fit in running for stage in fit.optimiser.stages[-1:]]
        seconds = sum((stage.limit or math.inf) - stage.evaluations for stage in stages) / rate
        if seconds < math.inf:
            return f"at most {time_text(max(seconds, 0))} left in this stage"
        return "time left unknown"


class _Lines(_Progress):
    _gap = _FIRST_LINE_SECONDS

    def _show(self) -> float:
        if len(self._looks) == 1:
            return self._gap  # The first look only starts the clock.
        rows = self._rows()
        for fit, row in zip(self._fits(), rows, strict=True):
            if not (fit.stop_reason or fit.error):
                name = f"{row.name}: " if len(rows) > 1 or self._more_follow else ""
                say(
                    f"[{self._elapsed()}] {name}{row.stage}: best score {row.best} "
                    f"after {row.evaluations} evaluations; {self._pace()}"
                )
        self._gap = min(2 * self._gap, _LINE_SECONDS)
        return self._gap


class _Live(_Progress):
    def __init__(
        self, fits: _Fits, stop: Stop, more_follow: bool, draw: Callable[[str], None]
    ) -> None:
        super().__init__(fits, stop, more_follow)
        self._draw = draw

    def _show(self) -> float:
        pairs = zip(self._fits(), self._rows(), strict=True)
        rows = [row for _, row in sorted(pairs, key=lambda pair: bool(pair[0].stop_reason))]
        cells = [("fit", "stage", "evaluations", "best score")]
        cells += [(row.name, row.stage, row.evaluations, row.best) for row in rows]
        first = 0 if len(rows) > 1 or self._more_follow else 1
        table = table_text([row[first:] for row in cells], "<<>>"[first:])
        self._draw(printable(f"{self._elapsed()} elapsed, {self._pace()}\n{table}"))
        return _LIVE_SECONDS


@contextmanager
def show_progress(fits: _Fits, stop: Stop, more_follow: bool = False) -> Iterator[Observer]:
    """An observer that shows how the fits are getting on. A live display is erased at the end.

    If more fits follow these, each is named, and the time left is not known.
    """
    size = terminal_size()
    if size is None:
        yield _Lines(fits, stop, more_follow)
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    console = Console(force_terminal=True, width=size.columns, height=size.lines)
    with Live(console=console, auto_refresh=False, transient=True) as live:
        console.show_cursor()  # A job that is killed could not bring it back.

        def draw(text: str) -> None:
            live.update(Text(text, no_wrap=True), refresh=True)

        yield _Live(fits, stop, more_follow, draw)


def _stage(fit: Fit) -> str:
    if fit.error or fit.stop_reason:
        return "failed" if fit.error else "finished"
    stages = fit.optimiser.stages
    return f"{stages[-1].algorithm} (stage {len(stages)})" if stages else "starting"


def _count(fit: Fit) -> str:
    return f"{fit.evaluations:,}" + (f" of {fit.budget:,}" if fit.budget else "")
