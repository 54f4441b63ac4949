"""The writer of a run folder: it locks it, restores its fits, and checkpoints them."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import h5py
import numpy as np

from paramin.errors import InputError, RunError
from paramin.fit import Evaluated, Fit, Observer
from paramin.storage import files, provenance
from paramin.storage.checkpoint import PREVIOUS_FILE, RUN_FILE, has_run, read_checkpoint
from paramin.storage.history import History, Rows, empty_table, table_bytes
from paramin.storage.lock import Lock
from paramin.storage.record import FINISHED, RUNNING, STOPPED, FitRecord, RunRecord
from paramin.storage.segments import Segments

CHECKPOINT_SECONDS = 30.0
HISTORY_EVERY = 100
#: Checkpoints begin this close and spread out, so that `status` soon has something to show.
_FIRST_CHECKPOINT_SECONDS = 1.0
#: They spread out faster where they would otherwise take more than this share of the time.
_EARLY_SHARE = 0.02
#: More unsaved history than this brings the next checkpoint forward, so memory stays flat.
_UNSAVED_BYTES = 32 << 20


class RunWriter(Observer):
    """An open run folder. As an observer of the loop, it keeps history and checkpoints on time.

    `wanted` describes the run that the command asks for. If the folder holds one, that is
    carried on, provided that the inputs and settings agree. A setting of None agrees with any.
    """

    def __init__(self, folder: Path, wanted: RunRecord, *, fresh: bool = False) -> None:
        self.folder = folder
        self.record = wanted
        self.is_resumed = False
        #: False while run.h5 is damaged and the previous checkpoint stands in for it.
        self.is_intact = True
        self.warnings: list[str] = []
        self.checkpoint_seconds = CHECKPOINT_SECONDS
        #: Every improvement is kept, and each evaluation whose number is a multiple of this.
        self.history_every = HISTORY_EVERY
        #: Called after each checkpoint, to bring files such as params.out up to date.
        self.after_save: list[Callable[[], None]] = []
        #: The time that checkpoints have taken in this process.
        self.seconds_saving = 0.0
        self._fits: dict[str, Fit] = {}
        self._histories: dict[str, History] = {}
        self._unsaved_bytes = 0
        self._gap = _FIRST_CHECKPOINT_SECONDS
        self._lock = Lock(_make_folder(folder))
        try:
            if fresh:
                self._discard()
            elif has_run(folder):
                self._resume(wanted)
        except BaseException:
            self.close()
            raise
        self._segments = Segments(folder, self.record.segment_count)
        self._saved_at = time.monotonic()

    def __enter__(self) -> "RunWriter":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._lock.release()

    def begin(self, launch: dict[str, str]) -> None:
        """Start writing. Until now the run is as it was found."""
        launches = self.record.launches
        if launches and (changed := provenance.changes(launches[-1], launch)):
            self.warnings.append(
                f"{'; '.join(changed)}. The run carries on, but its last digits may differ "
                "from those of an undisturbed one"
            )
        launches.append(launch)
        self._segments.remove_unclaimed()
        for path in self._segments.damaged():
            self.warnings.append(f"{path} is missing or damaged, and the history in it is lost")
        self.save()

    def attach(self, fit: Fit) -> Fit:
        """Include a fit in the checkpoints, restoring it first if the run has one of its name."""
        if stored := self.record.fits.get(fit.name):
            fit.restore(stored.restart, stored.evaluations, stored.failed_evaluations, stored.best)
        blank = History([empty_table(len(fit.parameters.names), len(fit.components))])
        self._fits[fit.name] = fit
        self._histories[fit.name] = stored.history if stored else blank
        return fit

    def detach(self, fit: Fit) -> FitRecord:
        """Keep only the record of a fit that is over, so that its memory can be freed."""
        record = self._update(self._fits.pop(fit.name), STOPPED)
        del self._histories[fit.name]
        return record

    def evaluated(self, fit: Fit, rows: Evaluated) -> None:
        every, count = self.history_every, len(rows.totals)
        first_kept = -rows.first % every if every else count
        if first_kept >= count and not rows.improved.any():
            return
        keep = rows.improved.copy()
        keep[first_kept :: every or 1] = True
        kept = np.flatnonzero(keep)
        table: Rows = {
            "evaluation": rows.first + kept,
            "stage": np.full(len(kept), rows.stage, dtype=np.int32),
            "improved": rows.improved[kept].astype(np.int8),
            "score": rows.totals[kept],
            "parameters": rows.points[kept],
            "components": rows.scores[kept],
        }
        self._histories[fit.name].append(table)
        self._unsaved_bytes += table_bytes(table)

    def tick(self) -> None:
        due = self._saved_at + min(self._gap, self.checkpoint_seconds)
        if time.monotonic() >= due or self._unsaved_bytes > _UNSAVED_BYTES:
            self.save()
            gap = max(2 * self._gap, self.seconds_saving / _EARLY_SHARE)
            self._gap = min(gap, self.checkpoint_seconds)

    def save(self, state: str = RUNNING, reason: str = "") -> None:
        """Replace run.h5. A kill at any moment of this leaves the old checkpoint or the new."""
        began, record = time.monotonic(), self.record
        self._lock.check()
        record.state, record.reason = state, reason
        for fit in self._fits.values():
            self._update(fit, RUNNING if state == RUNNING else STOPPED)
        for stored in record.fits.values():
            self._move_to_segments(stored)
        record.segment_count = self._segments.count
        record.seconds += began - self._saved_at
        previous = self.folder / PREVIOUS_FILE if self.is_intact else None
        files.replace(self.folder / RUN_FILE, files.build(record.write), keep_as=previous)
        self.is_intact = True
        for action in self.after_save:
            action()
        self._unsaved_bytes = 0
        self._saved_at = time.monotonic()
        record.seconds += self._saved_at - began
        self.seconds_saving += self._saved_at - began

    def _update(self, fit: Fit, unfinished: str) -> FitRecord:
        old = self.record.fits.get(fit.name)
        if old and old.state == FINISHED and (old.evaluations, old.reason) == _progress(fit):
            return old
        new = self.record.fits[fit.name] = FitRecord.of(fit, self._histories[fit.name], unfinished)
        return new

    def _move_to_segments(self, fit: FitRecord) -> None:
        if fit.segment is None:
            fit.history.seal(self._segments)
            if fit.state == FINISHED and len(self.record.fits) > 1:
                fit.segment = self._segments.add(partial(_write_alone, fit))

    def _discard(self) -> None:
        with suppress(InputError):
            # The tables of the old run would pass for those of the new.
            for name in read_checkpoint(self.folder).record.study.get("files", ()):
                (self.folder / Path(name).name).unlink(missing_ok=True)
        for name in (PREVIOUS_FILE, RUN_FILE):
            (self.folder / name).unlink(missing_ok=True)

    def _resume(self, wanted: RunRecord) -> None:
        checkpoint = read_checkpoint(self.folder)
        if differences := _differences(checkpoint.record, wanted):
            raise InputError(
                f"{self.folder} holds a different run: {'; '.join(differences)}. "
                "Put that back to carry it on, give another --out, or discard it with --fresh"
            )
        self.record, self.is_resumed = checkpoint.record, True
        self.record.options = wanted.options
        self.warnings += checkpoint.warnings
        self.is_intact = checkpoint.path.name == RUN_FILE


def _progress(fit: Fit) -> tuple[int, str | None]:
    return fit.evaluations, fit.stop_reason


def _write_alone(fit: FitRecord, file: h5py.File) -> None:
    fit.write(file.create_group("fit", track_order=True), "")


def _make_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"{folder}: expected a folder for the run, found a file") from None
    except OSError as error:
        raise RunError(f"cannot create {folder}: {error.strerror}") from error
    return folder


def _differences(stored: RunRecord, wanted: RunRecord) -> list[str]:
    if stored.command != wanted.command:
        return [f"it was made by `paramin {stored.command}`"]
    found = []
    for name in stored.inputs | wanted.inputs:
        if name not in wanted.inputs:
            found.append(f"{name} is no longer an input")
        elif name not in stored.inputs:
            found.append(f"{name} is a new input")
        elif stored.inputs[name] != wanted.inputs[name]:
            found.append(f"{name} has changed")
    for name, value in wanted.settings.items():
        if value is not None and stored.settings.get(name) != value:
            found.append(f"{name} was {stored.settings.get(name)} and is now {value}")
    return found
