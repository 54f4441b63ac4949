"""Folds the two warnings that real models have by the dozen into a line each.

Every file that they concern is still named, and any other warning is left as it is.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence

_PLACE = r"(?P<file>.+?):(?P<line>\d+): "
_DROPPED = re.compile(_PLACE + r".+ drops (?:this row|(?P<rows>[\d,]+) rows)")
_MISALIGNED = re.compile(_PLACE + r"the length groups .+ do not line up")
#: Up to this many of one kind are shown in full.
_FEW = 3


def in_brief(warnings: Sequence[str]) -> list[str]:
    kept, folded = list(warnings), []
    for pattern, fold in _FOLDS.items():
        found = [match for text in kept if (match := pattern.match(text))]
        if len(found) > _FEW:
            kept = [text for text in kept if not pattern.match(text)]
            folded.append(f"{fold(found)} (`paramin check` explains all {len(found)})")
    return kept + folded


def _dropped(found: Sequence[re.Match[str]]) -> str:
    rows = Counter[str]()
    for match in found:
        rows[match["file"]] += int((match["rows"] or "1").replace(",", ""))
    counts = ", ".join(f"{count:,} from {file}" for file, count in rows.most_common())
    return f"rows of data are dropped, summed over the uses of each file: {counts}"


def _misaligned(found: Sequence[re.Match[str]]) -> str:
    places = dict.fromkeys(f"{match['file']}:{match['line']}" for match in found)
    return f"length groups do not line up, and Gadget never splits one, at {', '.join(places)}"


_FOLDS: dict[re.Pattern[str], Callable[[Sequence[re.Match[str]]], str]] = {
    _DROPPED: _dropped,
    _MISALIGNED: _misaligned,
}
