"""Optimiser files: sections of named settings. What the names mean is up to the optimisers."""

from dataclasses import dataclass, replace
from pathlib import Path

from paramin_core.errors import ModelError, Where
from paramin_core.text import words
from paramin_core.text.files import Source, read_single
from paramin_core.text.report import Report
from paramin_core.text.words import quoted


@dataclass(frozen=True)
class Setting:
    key: str  # in lower case
    text: str
    where: Where

    def number(self) -> float:
        value = words.number(self.text)
        if value is None:
            expected = f"a number for {quoted(self.key)}"
            raise ModelError.at(self.where, words.not_a_number(self.text, expected))
        return value

    def whole_number(self) -> int:
        value = self.number()
        if not value.is_integer():
            expected = f"a whole number for {quoted(self.key)}"
            raise ModelError.at(self.where, words.not_a_number(self.text, expected))
        return int(value)


@dataclass(frozen=True)
class Section:
    name: str  # in lower case, without its brackets
    settings: tuple[Setting, ...]  # in file order, without `seed`
    where: Where


@dataclass(frozen=True)
class OptInfo:
    sections: tuple[Section, ...]
    seed: int | None  # the last in the file, as in Gadget
    content: bytes = b""  # of the file, for hashing


def read_optinfo(path: Path) -> OptInfo:
    source, content = read_single(path)
    return replace(parse_optinfo(source), content=content)


def parse_optinfo(source: Source) -> OptInfo:
    report = Report()
    sections: list[tuple[str, list[Setting], Where]] = []
    seed = None
    for number, line in enumerate(source.lines, 1):
        where = Where(source.name, number)
        fields = line.split()
        if fields and fields[0].startswith("["):
            heading = fields.pop(0)
            if not heading.endswith("]"):
                report.error(
                    where, f"expected a section such as '[hooke]', found {quoted(heading)}"
                )
            sections.append((heading.strip("[]").lower(), [], where))
        if len(fields) % 2:
            found = quoted(" ".join(fields))
            report.error(where, f"expected the name of a setting and its value, found {found}")
            continue
        for key, text in zip(fields[::2], fields[1::2], strict=True):
            setting = Setting(key.lower(), text, where)
            if setting.key == "seed":
                seed = report.attempt(setting.whole_number)
                if seed is not None and not 0 <= seed < 2**53:
                    report.error(where, f"the seed must be from 0 to 2^53, not {quoted(text)}")
            elif sections:
                sections[-1][1].append(setting)
            else:
                report.error(where, f"expected a section such as '[hooke]', found {quoted(key)}")
    report.raise_if_failed()
    return OptInfo(tuple(Section(name, tuple(found), at) for name, found, at in sections), seed)
