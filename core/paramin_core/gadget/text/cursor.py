"""Reading a file of keywords and values, word by word.

A mistake that leaves the next word certain (a misspelt keyword, a bad number) is reported and
reading goes on. Any other raises ModelError, and the caller finds a place to start again.
"""

import copy
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NoReturn

from paramin_core.errors import ModelError, Where
from paramin_core.text import words
from paramin_core.text.files import Source
from paramin_core.text.report import Report
from paramin_core.text.words import quoted

_SLIP = 0.8  # this alike, a word is a slip of the fingers; minlength and maxlength are less so


def report_heading(
    report: Report, where: Where, names: Sequence[str], columns: Sequence[str]
) -> None:
    """Gadget's columns go by position, which a line of names must not seem to change."""
    report.warn(where, "file", "this line is taken for column names, and skipped")
    plain = ["".join(filter(str.isalpha, name.lower())) for name in names if name != "#"]
    if any(name in columns and name != own for name, own in zip(plain, columns, strict=False)):
        order = " ".join(columns)
        message = f"these names are in another order than the columns are read in: {order}"
        report.warn(where, "data", message)


class Cursor:
    def __init__(self, source: Source, report: Report, named_by: tuple[str, ...] = ()) -> None:
        self.source = source
        self.report = report
        self.named_by = named_by  # the chain of files that led here
        self._at = 0
        self._offered: tuple[int, list[str]] = (0, [])  # optional keywords tried at one position

    # Lazily, since data tables are opened with a cursor but read by columns.
    @cached_property
    def _words(self) -> list[str]:
        return self.source.words[0]

    @cached_property
    def _lines(self) -> list[int]:
        return self.source.words[1]

    @cached_property
    def _end(self) -> int:
        return len(self._words)

    @property
    def done(self) -> bool:
        return self._at >= self._end

    @property
    def words_taken(self) -> int:
        return self._at

    @property
    def where(self) -> Where:
        """Of the next word, or of the last if there is none."""
        return self._place(min(self._at, self._end - 1))

    @property
    def last(self) -> Where:
        return self._place(self._at - 1)

    @property
    def at_line_start(self) -> bool:
        return self.done or self._at == 0 or self._lines[self._at] != self._lines[self._at - 1]

    def copy(self) -> "Cursor":
        """A second cursor at the same word, for reading it later."""
        return copy.copy(self)

    def peek(self, ahead: int = 0) -> str:
        """A coming word as written, or "" past the end."""
        at = self._at + ahead
        return self._words[at] if at < self._end else ""

    def fail(self, expected: str, hint: str = "") -> NoReturn:
        if not self.done:
            found = quoted(self.peek())
        elif self._end < len(self._words):
            found = "the end of the section"
        else:
            found = "the end of the file"
        raise ModelError.at(self.where, f"expected {expected}, found {found}{hint}")

    def word(self, expected: str) -> str:
        if self.done:
            self.fail(expected)
        self._at += 1
        return self._words[self._at - 1]

    def accept(self, *keywords: str) -> bool:
        """Take an optional keyword, in any of its spellings."""
        if self.peek().lower() in keywords:
            self._at += 1
            return True
        if self._offered[0] != self._at:
            self._offered = (self._at, [])
        self._offered[1].extend(keywords)
        return False

    def expect(self, *keywords: str) -> "Cursor":
        """Take a keyword; the first spelling is the usual one. Returns self, for the value."""
        if self.accept(*keywords):
            return self
        if words.nearest(self.peek(), self._offered[1], _SLIP) not in keywords:
            self.fail(quoted(keywords[0]), self._hint())
        self.report.error(
            self.where, f"expected {quoted(keywords[0])}, found {quoted(self.peek())}"
        )
        self._at += 1
        return self

    def choice(self, kind: str, options: Collection[str], aliases: Mapping[str, str] = {}) -> str:
        """One of some names, in its canonical spelling."""
        word = self.word(f"the {kind}")
        key = word.lower()
        if key not in options and key not in aliases:
            message = f"unknown {kind} {quoted(word)}"
            guess = words.nearest(word, [*options, *aliases])
            if guess is None:
                raise ModelError.at(self.last, f"{message}: expected {words.listed(options, 20)}")
            message += f" (did you mean {quoted(guess)}?)"
            if not words.nearest(word, [guess], _SLIP):
                raise ModelError.at(self.last, message)
            self.report.error(self.last, message)
            key = guess
        return aliases.get(key, key)

    def number(self, what: str = "") -> float:
        """NaN stands for a number that was reported as bad."""
        expected = f"a number for {what}" if what else "a number"
        if self.done or (self.at_line_start and not words.starts_like_a_value(self.peek())):
            self.fail(expected)
        word = self.word(expected)
        value = words.number(word)
        if value is None:
            self.report.error(self.last, words.not_a_number(word, expected))
            return math.nan
        return value

    def whole(self, what: str, least: int | None = None, most: int | None = None) -> int:
        expected = f"a whole number for {what}"
        word = self.word(expected)
        value = words.whole_number(word)
        if value is None:
            raise ModelError.at(self.last, words.not_a_number(word, expected))
        if least is not None and value < least:
            raise ModelError.at(self.last, f"{what} must be at least {least}, not {value}")
        if most is not None and value > most:
            raise ModelError.at(self.last, f"{what} must be at most {most}, not {value}")
        return value

    def number_after(self, keyword: str) -> float:
        return self.expect(keyword).number(quoted(keyword))

    def whole_after(self, keyword: str, least: int | None = None, most: int | None = None) -> int:
        return self.expect(keyword).whole(quoted(keyword), least, most)

    def option(self, *keywords: str, default: bool = False) -> bool:
        """An optional keyword with 0 or 1."""
        return bool(self.whole(quoted(keywords[0]), 0, 1)) if self.accept(*keywords) else default

    def values_follow(self) -> bool:
        return words.starts_like_a_value(self.peek())

    def wholes(self, what: str, least: int | None = None, most: int | None = None) -> list[int]:
        found = []
        while self.values_follow():
            found.append(self.whole(what, least, most))
        return found

    def numbers(self, what: str) -> list[float]:
        found = []
        while self.values_follow():
            found.append(self.number(what))
        return found

    def before(self, *keywords: str, known: Collection[str] = ()) -> bool:
        """Whether a list goes on: it ends at a keyword, even misspelt, or with the section."""
        key = self.peek().lower()
        if self.done or key in keywords:
            return False
        return key in known or not (self.at_line_start and words.nearest(key, keywords, _SLIP))

    def field(self, expected: str) -> str:
        """A word, or all the words of a formula in brackets."""
        start = self._at
        word = self.word(expected)
        if (
            word[-1] == "#"
            and word[0] != "("
            and self.peek()[:1].isalpha()
            and not self.at_line_start
        ):
            return word + self.word(expected)
        if word[0] != "(":
            return word
        depth = word.count("(") - word.count(")")
        while depth > 0:
            if self.done:
                self._at = start + 1
                raise ModelError.at(self.last, "the formula that starts here lacks a closing ')'")
            word = self.word(expected)
            depth += word.count("(") - word.count(")")
        return " ".join(self._words[start : self._at])

    def file_for_later(self, keyword: str) -> "Cursor":
        """Pass over a keyword and a file's name, and return a cursor at that name."""
        at_name = self.expect(keyword).copy()
        self.word("the name of a file")
        return at_name

    def line_words(self) -> list[str]:
        """Take the next word and the rest of its line."""
        found = [] if self.done else [self.word("")]
        while not self.at_line_start:
            found.append(self.word(""))
        return found

    def skip_heading(self, columns: Sequence[str] = ()) -> None:
        """Pass over a line of column names."""
        start, where, names = self._at, self.where, self.line_words()
        if words.is_heading(names) and not self.done:
            report_heading(self.report, where, names, columns)
        else:
            self._at = start

    def skip_to(self, keyword: str) -> bool:
        """Move on to a keyword, or stay if it is not ahead."""
        for at in range(self._at, self._end):
            if self._words[at].lower() == keyword:
                self._at = at
                return True
        return False

    def finish(self) -> None:
        if not self.done:
            self.fail("nothing more in this section", self._hint())

    def sections(self, *headings: str) -> Iterator["Cursor"]:
        """The rest of the file, cut at headings in brackets. Each cursor starts after one."""
        starts = [at for at in range(self._at, self._end) if self._is_heading(at)]
        if starts[:1] != [self._at]:
            self.report.attempt(lambda: self.fail(quoted(headings[0])))
        for start, end in zip(starts, [*starts[1:], self._end], strict=False):
            if self._words[start].lower() not in headings:
                found = quoted(self._words[start])
                self.report.error(self._place(start), f"expected '{headings[0]}', found {found}")
            if start + 1 < self._end:
                section = self.copy()
                section._at, section._end = start + 1, end
                yield section

    def _is_heading(self, at: int) -> bool:
        return self._words[at][0] == "[" and not any(map(str.isdigit, self._words[at]))

    def _place(self, at: int) -> Where:
        return Where(self.source.name, self._lines[at] if at >= 0 and self._lines else 1)

    def _hint(self) -> str:
        if self.values_follow():
            return ": there are too many values here"
        offered = self._offered[1] if self._offered[0] == self._at else []
        return words.suggestion(self.peek(), offered)
