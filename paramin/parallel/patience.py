"""How long rank 0 waits for a worker before it gives the job up."""

import time

from paramin.errors import RunError

#: A worker may be this late, or this many times as late as any has been so far.
TIMEOUT_SECONDS = 60.0
TIMEOUT_FACTOR = 20
#: The limit while nothing is known of the cost: for preparing, and for the first evaluation.
FIRST_TIMEOUT_SECONDS = 3600.0
#: A longer gap between two looks at the clock counts as this long.
LONGEST_GAP_SECONDS = 2.0


class Patience:
    """A clock that skips long gaps, since a job that was suspended is not stuck."""

    def __init__(self) -> None:
        #: As of the last `tick`.
        self.now = 0.0
        self.has_run_out = False
        self._last_look = time.perf_counter()

    def tick(self) -> float:
        look = time.perf_counter()
        self.now += min(look - self._last_look, LONGEST_GAP_SECONDS)
        self._last_look = look
        return self.now

    def check(self, rank: int, since: float, slowest: float | None, chosen: float | None) -> None:
        """Fail if a rank is later than the user's `chosen` limit, or one that suits `slowest`."""
        limit = chosen or FIRST_TIMEOUT_SECONDS
        if slowest is not None and not chosen:
            limit = max(TIMEOUT_SECONDS, TIMEOUT_FACTOR * slowest)
        if self.now - since > limit:
            self.has_run_out = True
            raise RunError(
                f"rank {rank} has not answered for {limit:.0f} s. "
                "If an evaluation can take that long, give a larger --worker-timeout"
            )
