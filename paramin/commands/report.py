"""paramin report: one HTML page about a run, or comparing several. It never disturbs a live one."""

import argparse
import gc
from pathlib import Path

from paramin.display.terminal import say, warn
from paramin.errors import InputError

REPORT_FILE, COMPARISON_FILE = "report.html", "comparison.html"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("runs", nargs="+", type=Path, metavar="RUN", help="a run's folder; several are compared")
    add(
        "--out",
        type=Path,
        metavar="FILE.html",
        help=f"the page (default: RUN/{REPORT_FILE}, or {COMPARISON_FILE} in the first RUN)",
    )
    add("--model", type=Path, metavar="MODEL", help="where the model's folder is, if it has moved")


def run(args: argparse.Namespace) -> int:
    # Figures have so many objects that the usual pace of collection takes an eighth of the time.
    gc.set_threshold(200_000)
    # These take seconds to import, which --help should not wait for.
    from paramin.report import build
    from paramin.report.folder import Folder
    from paramin.report.outlook import has_outlook
    from paramin.report.subject import Subject
    from paramin.storage import files
    from paramin.storage.checkpoint import has_run

    (first, *others), names = args.runs, _names(args.runs)
    out = args.out or first / (COMPARISON_FILE if others else REPORT_FILE)
    _check_options(args)
    if not (others or has_run(first)) and has_outlook(first):
        page = build.outlook_page(Folder(first, warnings := []), names[0])
    else:
        subjects = [Subject.open(x, args.model, n) for x, n in zip(args.runs, names, strict=True)]
        page = build.comparison_page(subjects) if others else build.run_page(subjects[0])
        warnings = [warning for subject in subjects for warning in subject.warnings]
    warn(dict.fromkeys(warnings))
    files.replace(out, page.html().encode())
    say(f"The {'comparison' if others else 'report'} is in {out}")
    return 0


def _check_options(args: argparse.Namespace) -> None:
    # The ending keeps a slip from overwriting a run or a model's file.
    if args.out and (args.out.suffix.lower() not in (".html", ".htm") or args.out.is_dir()):
        raise InputError(f"--out {args.out}: expected the name of a file that ends in .html")
    if args.out and not args.out.parent.is_dir():
        raise InputError(f"--out {args.out}: there is no folder {args.out.parent}")
    if args.model and not args.model.is_dir():
        raise InputError(f"--model {args.model}: expected a model's folder")


def _names(folders: list[Path]) -> list[str]:
    """The shortest ends of their paths that tell the runs apart."""
    paths = [folder.resolve() for folder in folders]
    for folder, path in zip(folders, paths, strict=True):
        if paths.count(path) > 1:
            raise InputError(f"{folder} is given twice")
    depth = 1
    while len({path.parts[-depth:] for path in paths}) < len(paths):
        depth += 1
    return [str(Path(*path.parts[-depth:])) for path in paths]
