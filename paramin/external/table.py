"""The format "table": a row of names and a row for each point, both ways."""

import numpy as np

from paramin.external.results import Results, Unreadable, is_number, read_numbers, rows_text
from paramin.objective import Component, Floats, Parameters


def write_table(parameters: Parameters, points: Floats) -> str:
    return rows_text([parameters.names, *points.tolist()])


def read_table(text: str, count: int) -> Results:
    """A row for each point, below an optional row of names. A repeated name heads residuals."""
    rows = [words for line in text.splitlines() if (words := line.split())]
    if not rows:
        raise Unreadable("it gave no output")
    names = ["score"] if len(rows[0]) == 1 else ["residuals"] * len(rows[0])
    if len(rows) > count and not any(map(is_number, rows[0])):
        names = rows.pop(0)
    values = read_numbers(rows, count, len(names))
    components, scores, residuals = [], [], [np.zeros((count, 0))]
    for name in dict.fromkeys(names):
        columns = values[:, np.array(names) == name]
        if (width := columns.shape[1]) == 1:
            components.append(Component(name, can_be_negative=True))
            scores.append(columns[:, 0])
        else:
            components.append(Component(name, residual_count=width, observations=width))
            with np.errstate(over="ignore"):
                scores.append(np.cumsum(columns**2, axis=1)[:, -1])
            residuals.append(columns)
    return Results(tuple(components), np.column_stack(scores), np.hstack(residuals))
