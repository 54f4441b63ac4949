"""An objective that starts a program for each point, or for each batch of points."""

import signal
import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from paramin.errors import InputError, RunError
from paramin.external.gadget import read_gadget, write_gadget
from paramin.external.results import Results, Unreadable
from paramin.external.scratch import Ending, Scratch
from paramin.external.table import read_table, write_table
from paramin.objective import Evaluations, Floats, Parameters

#: How points are written for a program, and how its scores are read back.
FORMATS = {"table": (write_table, read_table), "gadget": (write_gadget, read_gadget)}
INPUT, OUTPUT, VALUES = "{input}", "{output}", "{values}"
_INPUT_FILE, _OUTPUT_FILE = "paramin.input", "paramin.output"
#: A rank gives up when most of its last so many evaluations have failed.
PATIENCE = 20


@dataclass(frozen=True)
class Description:
    name: str
    command: tuple[str, ...]
    format: str
    #: For each point.
    seconds: float
    takes_batches: bool
    #: For each rank's scratch folder. They travel with this, so other ranks need no shared disk.
    files: Mapping[str, bytes]
    #: By component, where they are known to more digits than the program prints.
    weights: Mapping[str, float]


class _Failure(Exception):
    pass


class ProgramObjective:
    """It runs once at the start, which shows its components and that it works."""

    def __init__(self, description: Description, parameters: Parameters) -> None:
        self.description, self.parameters = description, parameters
        self.takes_whole_batches = description.takes_batches
        self._scratch: Scratch | None = None
        self._failed_lately: list[bool] = []
        try:
            found = self._run(parameters.values[np.newaxis]).components
        except _Failure as failure:
            raise InputError(f"{description.name}: at the starting point, {failure}") from None
        weights = description.weights
        self.components = tuple(replace(x, weight=weights.get(x.name, x.weight)) for x in found)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_scratch": None}

    def prepare(self) -> None:
        pass

    def evaluate(self, points: Floats, *, residuals: bool = False) -> Evaluations:
        width = sum(component.residual_count for component in self.components)
        scores = np.full((len(points), len(self.components)), np.inf)
        rows = np.full((len(points), width), np.inf)
        size = max(1, len(points)) if self.takes_whole_batches else 1
        waiting = [range(start, start + size) for start in range(0, len(points), size)][::-1]
        while waiting:
            batch = waiting.pop()
            try:
                results = self._run_checked(points[batch])
            except _Failure as failure:
                if len(batch) > 1:  # halve it, so that a point fails only by its own fault
                    waiting += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]
                else:
                    self._note_failure(points[batch.start], str(failure))
                continue
            scores[batch], rows[batch] = results.scores, results.residuals
            self._failed_lately = [*self._failed_lately, *[False] * len(batch)][-PATIENCE:]
        return Evaluations(scores, rows if residuals else None)

    def _run_checked(self, points: Floats) -> Results:
        results = self._run(points)
        found, expected = (
            [replace(component, weight=1.0) for component in components]
            for components in (results.components, self.components)
        )
        if found != expected:
            names = ", ".join(component.name for component in found)
            raise _Failure(f"its columns ({names:.80}) are not those that it gave at the start")
        return results

    def _run(self, points: Floats) -> Results:
        description = self.description
        self._scratch = scratch = self._scratch or Scratch(description.files)
        write, read = FORMATS[description.format]
        given, seconds = write(self.parameters, points), description.seconds * len(points)
        (scratch.folder / _INPUT_FILE).write_text(given, encoding="utf-8")
        output = scratch.folder / _OUTPUT_FILE
        output.unlink(missing_ok=True)
        try:
            ending = scratch.run(self._command(points), given, seconds)
        except OSError as error:
            raise _Failure(
                f"{description.command[0]} cannot be started: {error.strerror}"
            ) from None
        try:
            return read(self._output_text(ending, seconds, output), len(points))
        except Unreadable as problem:
            errors = ending.end_of_errors
            said = f". Its error output ends: {errors!r}" if errors else ""
            raise _Failure(f"the program failed: {problem}{said}") from None

    def _output_text(self, ending: Ending, seconds: float, file: Path) -> str:
        if ending.status != 0:
            raise Unreadable(_how_it_ended(ending, seconds))
        to_file = any(OUTPUT in argument for argument in self.description.command)
        if to_file and not file.is_file():
            raise Unreadable("it wrote no output file")
        return (file.read_bytes() if to_file else ending.output).decode("utf-8-sig", "replace")

    def _command(self, points: Floats) -> list[str]:
        command: list[str] = []
        for argument in self.description.command:
            if argument == VALUES:
                command += map(repr, points[0].tolist())
            else:
                command.append(argument.replace(INPUT, _INPUT_FILE).replace(OUTPUT, _OUTPUT_FILE))
        return command

    def _note_failure(self, point: Floats, why: str) -> None:
        values = zip(self.parameters.names, point.tolist(), strict=True)
        at = " ".join(f"{name}={value!r}" for name, value in values)
        print(f"paramin: warning: {why}. It scores infinity at {at}", file=sys.stderr, flush=True)
        self._failed_lately = lately = [*self._failed_lately, True][-PATIENCE:]
        if len(lately) == PATIENCE and 2 * sum(lately) > PATIENCE:
            self._failed_lately = []
            raise RunError(
                f"{self.description.name}: {sum(lately)} of the last {PATIENCE} evaluations "
                f"failed. Last of all, {why}"
            )


def _how_it_ended(ending: Ending, seconds: float) -> str:
    if ending.status is None:
        return f"it passed its time limit of {seconds:g} s"
    if ending.status < 0:
        return f"it was killed ({signal.strsignal(-ending.status)})"
    return f"its exit status was {ending.status}"
