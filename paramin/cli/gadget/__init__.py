"""The `paramin-gadget` command: Gadget's flags and output files. Slow imports wait until needed."""

import os
import sys
from collections.abc import Sequence
from functools import partial

from paramin.cli.gadget import flags
from paramin.cli.gadget.files import OutputFiles, program_name
from paramin.cli.main import explain_failures
from paramin.errors import InputError
from paramin.parallel import launcher


def main(argv: Sequence[str] | None = None) -> int:
    launcher.use_one_thread()
    return explain_failures(partial(_run, list(sys.argv[1:] if argv is None else argv)))


def _run(argv: list[str]) -> int:
    launch = launcher.detect()
    is_worker = launch is not None and launch.rank > 0
    options = flags.parse(argv, os.environ)
    if options.help or options.version:
        if not is_worker:
            print(flags.HELP if options.help else program_name())
        return 0
    files = OutputFiles(options)
    if is_worker:
        return _work(options, files) if options.fits and not options.problems else 0
    files.clear_old()
    if launch is None and options.fits and options.ranks > 1 and not options.problems:
        return launcher.launch(options.ranks, ["-m", __name__, *argv])
    status = explain_failures(partial(_work, options, files))
    for note in files.note_on_old_parameters():
        print(f"paramin: {note}", file=sys.stderr)
    return status


def _work(options: flags.Options, files: OutputFiles) -> int:
    if options.problems:
        raise InputError("\n".join(options.problems))
    if not options.fits:
        from paramin.cli.gadget.simulation import simulate

        return simulate(options, files)
    from paramin.cli.gadget.fitting import fit
    from paramin.parallel.job import run_job

    return run_job(lambda evaluator: explain_failures(partial(fit, options, files, evaluator)))
