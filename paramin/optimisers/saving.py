"""An optimiser's records as the plain arrays and numbers that a checkpoint holds, and back."""

from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from paramin.optimisers.base import Stage, State


def snapshot(record: Any) -> dict[str, Any]:
    """Copy a dataclass of arrays, scalars and such dataclasses into nested dictionaries."""
    state = {}
    for item in fields(record):
        value = getattr(record, item.name)
        if is_dataclass(value):
            value = snapshot(value)
        state[item.name] = value.copy() if isinstance(value, np.ndarray) else value
    return state


def refill(record: Any, state: State) -> None:
    """Undo `snapshot`. Each field keeps its type, whatever storage has made of the value.

    A field that is newer than the release that stored the state stays as it is.
    """
    for item in fields(record):
        if item.name not in state:
            continue
        old, saved = getattr(record, item.name), state[item.name]
        if is_dataclass(old):
            refill(old, saved)
        elif isinstance(old, np.ndarray):
            setattr(record, item.name, np.array(saved, dtype=old.dtype, order="C"))
        else:
            setattr(record, item.name, type(old)(saved))


def saved_stages(stages: list[Stage]) -> State:
    return {
        "algorithms": "\n".join(stage.algorithm for stage in stages),
        "evaluations": np.array([stage.evaluations for stage in stages], np.int64),
        "best_scores": np.array([stage.best_score for stage in stages], float),
        "stop_reasons": "\n".join(stage.stop_reason or "" for stage in stages),
        "limits": np.array([stage.limit or 0 for stage in stages], np.int64),
    }


def restored_stages(state: State) -> list[Stage]:
    names, reasons = (str(state[key]).splitlines() for key in ("algorithms", "stop_reasons"))
    columns = names, state["evaluations"], state["best_scores"], reasons, state["limits"]
    return [
        Stage(name, int(count), float(score), reason, int(limit) or None)
        for name, count, score, reason, limit in zip(*columns, strict=True)
    ]
