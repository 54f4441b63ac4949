"""Gadget's flags and environment variables.

argparse cannot read them: they ignore case, may come from a file, and must be known even when one
is wrong, so that old output can be cleared.
"""

import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from paramin_core import limits
from paramin_core.errors import ModelError
from paramin_core.text import words
from paramin_core.text.files import read_single

HELP = """\
usage: paramin-gadget [-s | -l] [-i FILE] [flags]

Runs the Gadget model in this folder, and writes Gadget's output files.

  -s                  run the model once for each point of -i (the default)
  -l                  fit it; in parallel under mpirun
  -i FILE             the parameter file
  -opt FILE           the optimisers and their settings (default: Paramin's own search)
  -main FILE          the main file (default: main)
  -m FILE             read more flags from this file
  -p FILE             write the final parameters here (default: params.out)
  -o FILE             write the parameters and component scores of each evaluation here
  -print N            of a fit, write only every Nth evaluation to -o
  -precision N        the digits in -o and -p
  -noprint            run no printers
  -forceprint         run the printers after a fit
  -printinitial FILE  write the fish at the start of the run here
  -printfinal FILE    write the fish at its end here
  -seed N             the seed of the optimisers, of `random` and of `rand`
  -maxratio X         the most of a length group that can be eaten in a step (default: 0.95)
  -parallel N         fit on N ranks, without mpirun
  -log FILE           copy the messages here
  -loglevel N         0 or 1 shows errors only, like -nowarnings
  -v, --version       show the version
  -h, --help          show this text

GADGET_WORKING_DIR is the folder to run in, and GADGET_DATA_DIR that of the input files."""


@dataclass
class Options:
    """File names are as given: `working` and `data` are the folders that they are relative to."""

    working: Path
    data: Path
    single: bool = False
    optimise: bool = False
    help: bool = False
    version: bool = False
    params: str | None = None
    opt: str | None = None
    main: str = "main"
    params_out: str = "params.out"
    scores_out: str | None = None
    initial_out: str | None = None
    final_out: str | None = None
    log: str | None = None
    log_level: int | None = None
    no_warnings: bool = False
    no_print: bool = False
    force_print: bool = False
    print_every: int = 1
    precision: int | None = None
    seed: int | None = None
    max_ratio: float | None = None
    parallel: str | None = None
    flag_files: list[Path] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def fits(self) -> bool:
        return self.optimise and not self.single

    @property
    def prints(self) -> bool:
        return self.force_print if self.fits else not self.no_print

    @property
    def is_quiet(self) -> bool:
        return self.no_warnings or self.log_level in (0, 1)

    @property
    def ranks(self) -> int:
        return int(self.parallel) if self.parallel and self.parallel.isdecimal() else 1

    @property
    def named_inputs(self) -> list[Path]:
        named = (self.data / name for name in (self.params, self.opt, self.main) if name)
        return [*named, *self.flag_files]


def _whole(most: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        number = words.number(text)  # R writes 100000 as 1e+05.
        if number is None or not 0 <= number <= most or number != math.floor(number):
            raise ValueError(f"a whole number from 0 to {most:,}")
        return int(number)

    return convert


def _share(text: str) -> float:
    number = words.number(text)
    if number is None or not 0 < number <= 1:
        raise ValueError("a number above 0 and at most 1")
    return number


_LARGE = 2**53
_SWITCHES = {
    "-s": "single",
    "-l": "optimise",
    "-noprint": "no_print",
    "-forceprint": "force_print",
    "-nowarnings": "no_warnings",
    "-h": "help",
    "--help": "help",
    "-v": "version",
    "--version": "version",
}
_VALUED: dict[str, tuple[str, Callable[[str], Any]]] = {
    "-i": ("params", str),
    "-opt": ("opt", str),
    "-main": ("main", str),
    "-p": ("params_out", str),
    "-o": ("scores_out", str),
    "-printinitial": ("initial_out", str),
    "-printfinal": ("final_out", str),
    "-log": ("log", str),
    "-loglevel": ("log_level", _whole(_LARGE)),
    "-print": ("print_every", _whole(_LARGE)),
    "-print1": ("print_every", _whole(_LARGE)),
    "-precision": ("precision", _whole(limits.PRECISION)),
    "-seed": ("seed", _whole(_LARGE)),
    "-maxratio": ("max_ratio", _share),
    "-parallel": ("parallel", str),
}
_NETWORK = "-n joins a PVM network, which Paramin has no use for: run `mpirun paramin-gadget -l`"

#: A word, after the place that it came from.
_Words = Iterator[tuple[str, str]]


def parse(argv: Sequence[str], environment: Mapping[str, str]) -> Options:
    """What is wrong goes into `problems`."""
    working = Path(environment.get("GADGET_WORKING_DIR", ""))
    options = Options(working, working / environment.get("GADGET_DATA_DIR", ""))
    for name, folder in (("GADGET_WORKING_DIR", working), ("GADGET_DATA_DIR", options.data)):
        if name in environment and not os.path.isdir(folder):  # noqa: PTH112 - Path.is_dir can raise
            options.problems.append(f"{name}: there is no folder {folder}")
    _read(options, (("", word) for word in argv))
    _check(options)
    return options


def _read(options: Options, given: _Words) -> None:
    for place, word in given:
        flag, problem = word.lower(), None
        if flag in _SWITCHES:
            setattr(options, _SWITCHES[flag], True)
        elif flag == "-n":
            problem = _NETWORK
        elif flag != "-m" and flag not in _VALUED:
            near = words.suggestion(word, [*_SWITCHES, *_VALUED])
            problem = f"there is no flag {words.quoted(word)}{near}; -h lists them"
        elif not (value := next(given, ("", ""))[1]) or value.lower() in {*_SWITCHES, *_VALUED}:
            problem = f"{word} needs a value"
        elif flag != "-m":
            problem = _set(options, flag, value)
        elif place:
            problem = "a file of flags cannot name another"
        else:
            _read(options, _words_in(options, options.working / value))
        options.problems += [place + problem] if problem else []


def _set(options: Options, flag: str, text: str) -> str | None:
    name, convert = _VALUED[flag]
    try:
        setattr(options, name, convert(text))
    except ValueError as expected:
        return f"{flag}: expected {expected}, found {words.quoted(text)}"
    return None


def _words_in(options: Options, path: Path) -> _Words:
    options.flag_files.append(path)
    try:
        found, lines = read_single(path)[0].words
    except ModelError as error:
        options.problems.append(str(error))
        return
    yield from ((f"{path}:{line}: ", word) for word, line in zip(found, lines, strict=True))


def _check(options: Options) -> None:
    if options.fits and not options.params:
        options.problems.append("-l needs a parameter file: give it with -i")
    ignored = {
        "-l is ignored, since -s is given": options.single and options.optimise,
        "neither -s nor -l is given, so this is a single run": not (
            options.single or options.optimise
        ),
        "-opt is ignored without -l": options.opt and not options.fits,
        "-print is ignored without -l and -o": options.print_every > 1
        and not (options.fits and options.scores_out),
        "-parallel is ignored without -l": options.parallel and not options.fits,
        f"-parallel {options.parallel} is ignored: give a number of ranks, or use mpirun": (
            options.fits and options.parallel and not options.parallel.isdecimal()
        ),
        "Paramin keeps no trace of a run, so a -loglevel above 3 adds nothing": (
            (options.log_level or 0) > 3
        ),
    }
    options.warnings += [message for message, applies in ignored.items() if applies]
