"""Numbers as spreadsheets write them: with either decimal mark, and perhaps grouped."""

import re
from collections.abc import Iterable

from paramin_core.text import words

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null"}
_GROUPED = r"[-+]?[1-9][0-9]{0,2}(?:%s[0-9]{3})+"
_SPACES = r"[\s'\u2019]"


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING


def parse(text: str, decimal: str) -> float | None:
    """The other mark, spaces and apostrophes count only between groups of three digits."""
    scale = 100 if text.endswith("%") else 1
    whole, mark, fraction = text.removesuffix("%").rstrip().partition(decimal)
    for grouping in (_SPACES, "," if decimal == "." else r"\."):
        if re.fullmatch(_GROUPED % grouping, whole):
            whole = re.sub(grouping, "", whole)
    if "." in whole:
        return None
    value = words.number(whole + ("." if mark else "") + fraction)
    return None if value is None else value / scale


def is_number(text: str) -> bool:
    return parse(text, ".") is not None or parse(text, ",") is not None


def marks_in_use(texts: Iterable[str]) -> list[str]:
    """The decimal marks that some number needs, that of most numbers first."""
    needs = {".": 0, ",": 0}
    for text in texts:
        possible = [mark for mark in needs if parse(text, mark) is not None]
        if len(possible) == 1:
            needs[possible[0]] += 1
    return sorted((mark for mark in needs if needs[mark]), key=lambda mark: -needs[mark])


def is_ambiguous(text: str, mark: str) -> bool:
    """True for 1,234 and the comma: it may be a decimal mark, or group thousands."""
    return mark in text and None not in (parse(text, "."), parse(text, ","))
