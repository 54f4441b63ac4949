"""Parameter files: the five-column form, and the wide form that holds one point per row."""

import random
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from paramin_core.errors import ModelError, Notice, Where
from paramin_core.gadget.spec.formulas import Switch
from paramin_core.gadget.spec.frame import Floats
from paramin_core.text import words
from paramin_core.text.files import Source, read_single
from paramin_core.text.report import Report
from paramin_core.text.words import quoted

COLUMNS = ("switch", "value", "lower", "upper", "optimise")
DEFAULT_BOUND = 9999.0  # Gadget's, for a switch that is given none

# Gadget rounds bounds to a few digits on output, so its own results can lie just outside them.
_SLACK_OF_BOUND = 1e-2
_SLACK_OF_RANGE = 1e-3

_Line = tuple[Where, list[str]]


@dataclass(frozen=True, eq=False)
class ParameterFile:
    names: tuple[str, ...]
    points: Floats  # [point, switch]; the five-column form has one point
    lower: Floats
    upper: Floats
    optimise: NDArray[np.bool_]
    bounded: bool  # False for the wide form, whose bounds are the default ones and unchecked
    places: tuple[Where, ...]  # of each switch: in the model, if this file lacks it
    notices: tuple[Notice, ...] = ()
    content: bytes = b""  # of the file, for hashing

    @property
    def values(self) -> Floats:
        return self.points[0]


def read_parameters(
    path: Path, seed: int = 0, switches: Sequence[Switch] | None = None, *, only_some: bool = False
) -> ParameterFile:
    """Read a parameter file, drawing `random` values from the seed.

    Given a model's switches, the result holds exactly those, in their order. One that the file
    lacks is fixed at its value in the model. Missing and unused switches get a notice.
    With `only_some`, the model may have further switches, so none counts as unused.
    """
    source, content = read_single(path)
    return replace(parse_parameters(source, seed, switches, only_some), content=content)


def parse_parameters(
    source: Source, seed: int = 0, switches: Sequence[Switch] | None = None, only_some: bool = False
) -> ParameterFile:
    report = Report()
    lines = [
        (Where(source.name, number), line.split())
        for number, line in enumerate(source.lines, 1)
        if line.strip()
    ]
    if not lines:
        raise ModelError.at(Where(source.name), "the parameter file is empty")
    where, heading = lines[0]
    if heading[0].lower() == "switches":
        parameters = _wide(heading[1:], where, lines[1:], report)
    elif words.number(heading[0]) is not None and switches is not None:
        if only_some:
            return default_parameters(switches)  # the columns cannot be matched to switches
        parameters = _wide([switch.name for switch in switches], where, lines, report)
    else:
        _check_heading(source, where, heading)
        parameters = _five_columns(source, lines[1:], seed, report)
    _check_names(parameters, report)
    if switches is not None:
        _warn_of_mismatches(parameters, switches, only_some, source.name, report)
        if not only_some:
            parameters = _for_switches(parameters, switches)
    if parameters.bounded:
        _enforce_bounds(parameters, report)
    report.raise_if_failed()
    return replace(parameters, notices=report.notices)


def default_parameters(switches: Sequence[Switch]) -> ParameterFile:
    """The values in the model's own files, for a run without a parameter file."""
    count = len(switches)
    return ParameterFile(
        names=tuple(switch.name for switch in switches),
        points=np.array([[switch.initial for switch in switches]], dtype=float),
        lower=np.full(count, -DEFAULT_BOUND),
        upper=np.full(count, DEFAULT_BOUND),
        optimise=np.zeros(count, dtype=bool),
        bounded=False,
        places=tuple(switch.where for switch in switches),
    )


def format_parameters(
    parameters: ParameterFile,
    values: ArrayLike | None = None,
    comments: Iterable[str] = (),
    precision: int | None = None,
) -> str:
    """The text of a `params.out`. Without a precision, every digit is kept.

    No value is written outside its bounds, so the result is always accepted as input.
    """
    point = parameters.values if values is None else np.asarray(values, dtype=float)
    lines = [f"; {line}".rstrip() for comment in comments for line in comment.splitlines()]
    lines += ["; -- data --", "\t".join(COLUMNS)]
    columns = (point, parameters.lower, parameters.upper, parameters.optimise)
    for name, value, lower, upper, optimise in zip(parameters.names, *columns, strict=True):
        if precision:
            value = float(f"{value:.{precision}g}")
        numbers = (min(max(value, lower), upper), lower, upper)
        shortest = (repr(float(number)).removesuffix(".0") for number in numbers)
        lines.append("\t".join((name, *shortest, str(int(optimise)))))
    return "\n".join(lines) + "\n"


def _check_heading(source: Source, where: Where, heading: list[str]) -> None:
    if tuple(word.lower().replace("optimize", "optimise") for word in heading) != COLUMNS:
        raise ModelError.at(
            where,
            f"expected the heading '{' '.join(COLUMNS)}', or 'switches' and their names, "
            f"found {quoted(' '.join(heading))}{source.separator_hint(where.line)}",
        )


def _numbers(fields: list[str], where: Where, report: Report) -> list[float]:
    numbers = [words.number(field) for field in fields]
    for field, number in zip(fields, numbers, strict=True):
        if number is None:
            report.error(where, words.not_a_number(field))
    return [np.nan if number is None else number for number in numbers]


def _five_columns(source: Source, lines: list[_Line], seed: int, report: Report) -> ParameterFile:
    generator = random.Random(seed)
    table = np.full((len(lines), 4), np.nan)
    for row, (where, fields) in zip(table, lines, strict=True):
        if len(fields) != len(COLUMNS):
            if not report.is_full(source.name):
                expected = f"expected 5 columns ({' '.join(COLUMNS)}), found {len(fields)}"
                report.error(where, expected + source.separator_hint(where.line))
            continue
        drawn = fields[1].lower() == "random"
        row[:] = _numbers(["0" if drawn else fields[1], *fields[2:]], where, report)
        lower, upper, optimise = map(float, row[1:])
        if drawn:
            row[0] = lower + generator.random() * (upper - lower)
        if optimise not in (0, 1) and not np.isnan(optimise):
            report.error(where, f"expected 0 or 1 under 'optimise', found {quoted(fields[4])}")
    return ParameterFile(
        names=tuple(fields[0] for _, fields in lines),
        points=table[:, 0].reshape(1, -1).copy(),
        lower=table[:, 1].copy(),
        upper=table[:, 2].copy(),
        optimise=table[:, 3] == 1,
        bounded=True,
        places=tuple(where for where, _ in lines),
    )


def _wide(names: list[str], heading: Where, lines: list[_Line], report: Report) -> ParameterFile:
    if not lines:
        raise ModelError.at(heading, "no row of values follows the names of the switches")
    points = []
    for where, fields in lines:
        if len(fields) == len(names):
            points.append(_numbers(fields, where, report))
        else:
            report.error(where, f"expected {len(names)} values, one a switch, found {len(fields)}")
    report.raise_if_failed()
    return ParameterFile(
        names=tuple(names),
        points=np.array(points, dtype=float),
        lower=np.full(len(names), -DEFAULT_BOUND),
        upper=np.full(len(names), DEFAULT_BOUND),
        optimise=np.ones(len(names), dtype=bool),
        bounded=False,
        places=(heading,) * len(names),
    )


def _check_names(parameters: ParameterFile, report: Report) -> None:
    seen: dict[str, Where] = {}
    for name, where in zip(parameters.names, parameters.places, strict=True):
        if not re.fullmatch(words.SWITCH_NAME, name):
            allowed = "letters, digits, '.' and '_'"
            report.error(where, f"the name of a switch may hold only {allowed}: {quoted(name)}")
        elif name.lower() in seen:
            first = seen[name.lower()].line
            report.error(where, f"the switch {quoted(name)} is already given on line {first}")
        seen.setdefault(name.lower(), where)


def _warn_of_mismatches(
    given: ParameterFile, switches: Sequence[Switch], only_some: bool, file: str, report: Report
) -> None:
    position = {name.lower(): index for index, name in enumerate(given.names)}
    wanted = {switch.key for switch in switches}
    unused = [index for key, index in position.items() if key not in wanted]
    missing = [switch for switch in switches if switch.key not in position]
    # Near matches cost the product of the two counts, and help only when both are small.
    candidates = [given.names[i] for i in unused] if len(unused) * len(missing) < 10_000 else []
    for switch in missing:
        message = (
            f"the switch {quoted(switch.name)} is not in {file}"
            f"{words.suggestion(switch.name, candidates)}, so it stays at {switch.initial:g}"
        )
        report.warn(switch.where, "switch", message)
    for index in () if only_some else unused:
        message = f"the model does not use the switch {quoted(given.names[index])}"
        report.warn(given.places[index], "switch", message)


def _for_switches(given: ParameterFile, switches: Sequence[Switch]) -> ParameterFile:
    position = {name.lower(): index for index, name in enumerate(given.names)}
    result = default_parameters(switches)
    points = np.repeat(result.points, len(given.points), axis=0)
    places = list(result.places)
    for index, switch in enumerate(switches):
        if (source := position.get(switch.key)) is None:
            result.lower[index] = min(-DEFAULT_BOUND, switch.initial)
            result.upper[index] = max(DEFAULT_BOUND, switch.initial)
            continue
        points[:, index] = given.points[:, source]
        result.lower[index], result.upper[index] = given.lower[source], given.upper[source]
        result.optimise[index] = given.optimise[source]
        places[index] = given.places[source]
    return replace(result, points=points, bounded=given.bounded, places=tuple(places))


def _enforce_bounds(parameters: ParameterFile, report: Report) -> None:
    for index, (name, where) in enumerate(zip(parameters.names, parameters.places, strict=True)):
        value = float(parameters.values[index])
        lower, upper = float(parameters.lower[index]), float(parameters.upper[index])
        if lower > upper:
            message = f"the lower bound of {quoted(name)}, {lower}, is above its upper, {upper}"
            report.error(where, message)
        elif value < lower or value > upper:
            side, bound = (
                ("below its lower", lower) if value < lower else ("above its upper", upper)
            )
            outside = f"the switch {quoted(name)} is {value}, {side} bound of {bound}"
            slack = max(_SLACK_OF_BOUND * abs(bound), _SLACK_OF_RANGE * (upper - lower))
            if abs(value - bound) <= slack:
                parameters.values[index] = bound
                report.warn(where, "switch", f"{outside}, and is moved onto the bound")
            else:
                report.error(where, f"{outside}: it must lie within its bounds")
