"""Phrases that messages and pages share."""

from collections.abc import Iterable


def listed(names: Iterable[object], most: int = 6) -> str:
    words = list(map(str, names))
    more = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more
