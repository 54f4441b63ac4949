"""A run as it stands, whether it is live, finished or was killed."""

from pathlib import Path

from paramin.storage.lock import live_holder
from paramin.storage.record import RUNNING, STOPPED, Checkpoint, read_checkpoint


def read_current(folder: Path) -> Checkpoint:
    # The lock comes first: a run that ends in between is then not taken for a killed one.
    is_live = live_holder(folder) is not None
    checkpoint = read_checkpoint(folder)
    record = checkpoint.record
    if record.state == RUNNING and not (is_live or live_holder(folder)):
        record.state, record.reason = STOPPED, "its process ended without a last checkpoint"
        for fit in record.fits.values():
            fit.state = STOPPED if fit.state == RUNNING else fit.state
    return checkpoint
