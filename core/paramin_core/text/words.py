"""Single words: numbers, and what to say when a word is not the one expected."""

import math
import re
from collections.abc import Iterable
from difflib import get_close_matches

from paramin_core import limits

# Stricter than float(), which also takes nan, inf and 1_000.
NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
SWITCH_NAME = r"[\w.]+"

_NUMBER = re.compile(NUMBER)
_LONGEST_QUOTE = 80


def number(word: str) -> float | None:
    if not _NUMBER.fullmatch(word):
        return None
    value = float(word)
    return value if math.isfinite(value) else None


def whole_number(word: str) -> int | None:
    value = number(word)
    if value is None or not value.is_integer() or abs(value) > limits.WHOLE_NUMBER:
        return None
    return int(value)


def starts_like_a_value(word: str) -> bool:
    """True for numbers and formulas, well formed or not."""
    return bool(re.match(r"[-+.,]*[0-9]|[#(]", word))


def is_heading(words: list[str]) -> bool:
    """True for a line of column names: several words, and no number among them."""
    return len(words) > 1 and all(number(word.strip('"')) is None for word in words)


def not_a_number(word: str, expected: str = "a number") -> str:
    """The message for a word that should have been a number, with the likely cause."""
    message = f"expected {expected}, found {quoted(word)}"
    if re.search(r"[0-9],[0-9]|^-?,[0-9]", word):
        return f"{message}: write decimals with a point, not a comma, and do not group thousands"
    if "," in word:
        return f"{message}: separate values with spaces or tabs, not commas"
    if word.lower() in ("na", "nan", "n/a", "null"):
        return f"{message}: missing values are not allowed, so leave the row out or give a number"
    if word[:1] in "\"'":
        return f"{message}: remove the quotes"
    if _NUMBER.fullmatch(word) and abs(float(word)) > limits.WHOLE_NUMBER:
        return f"{message}, which is too large"
    return message


def quoted(word: str) -> str:
    """A user's word, made safe for a terminal."""
    if len(word) > _LONGEST_QUOTE:
        word = word[:_LONGEST_QUOTE] + "..."
    return "'" + "".join(c if c.isprintable() else repr(c)[1:-1] for c in word) + "'"


def nearest(word: str, options: Iterable[str], cutoff: float = 0.7) -> str | None:
    by_key = {option.lower(): option for option in options}
    matches = get_close_matches(word.lower()[:_LONGEST_QUOTE], by_key, 1, cutoff)
    return by_key[matches[0]] if matches else None


def suggestion(word: str, options: Iterable[str]) -> str:
    match = nearest(word, options)
    return f" (did you mean {quoted(match)}?)" if match else ""


def listed(words: Iterable[str], most: int = 8) -> str:
    """Quoted words, with a count in place of the tail of a long list."""
    words = list(words)
    text = ", ".join(map(quoted, words[:most]))
    return text if len(words) <= most else f"{text} and {len(words) - most} more"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def repeated_rows(count: int) -> str:
    which = "this row repeats" if count == 1 else f"{count:,} rows, starting here, repeat"
    return f"{which} an earlier one, and only the last counts"
