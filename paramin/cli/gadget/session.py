"""What single runs and fits share: the model, its open output files, and the messages."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TextIO

from paramin.cli.gadget.files import OutputFiles, program_name
from paramin.cli.gadget.flags import Options
from paramin.display.terminal import say, warn
from paramin.loading.models import first_seed
from paramin.objective import Floats
from paramin_core.checks import static_notices
from paramin_core.gadget import parameters as parameter_files
from paramin_core.gadget.read import read_model
from paramin_core.gadget.spec import Printer
from paramin_core.model import DEFAULT_MAX_SHARE, Model
from paramin_core.outputs.gadget import printers
from paramin_core.outputs.gadget.scores import ScoreFile


class Messages:
    """They go to the terminal, and to the file of `-log` once that is open."""

    def __init__(self, options: Options) -> None:
        self._is_quiet = options.is_quiet
        self._log: TextIO | None = None
        self.text = ""

    def copy_to(self, log: TextIO | None) -> None:
        self._log = log
        if log:
            print(self.text, end="", file=log, flush=True)

    def say(self, text: str) -> None:
        self._note(text)
        if not self._is_quiet:
            say(text)

    def warn(self, warnings: Iterable[object]) -> None:
        for text in map(str, warnings):
            self._note(f"warning: {text}")
            if not self._is_quiet:
                warn([text])

    def _note(self, text: str) -> None:
        self.text += f"{text}\n"
        if self._log:
            print(text, file=self._log, flush=True)


@contextmanager
def reporting(options: Options, files: OutputFiles) -> Iterator[Messages]:
    messages = Messages(options)
    messages.warn(options.warnings)
    try:
        with files.removed_on_failure():
            yield messages
    except Exception as error:
        if options.log:
            files.log_failure(options.working / options.log, f"{messages.text}error: {error}\n")
        raise


class Session:
    def __init__(
        self, options: Options, files: OutputFiles, messages: Messages, seed: int | None = None
    ) -> None:
        self.options, self._files = options, files
        self.seed = first_seed(options.seed, seed)
        spec = read_model(options.data, options.main, self.seed, printers=options.prints)
        files.protect(options.data / name for name in spec.files)
        messages.copy_to(self._create(options.log))
        if options.params:
            path = options.data / options.params
            self.parameters = parameter_files.read_parameters(path, self.seed, spec.switches)
        else:
            self.parameters = parameter_files.default_parameters(spec.switches)
            unset = "no -i is given, so the switches have the values in the model's files"
            messages.warn([unset] if spec.switches else [])
        messages.warn((*static_notices(spec), *self.parameters.notices))
        self.model = Model(spec, options.max_ratio or DEFAULT_MAX_SHARE)
        self.model.set_bounds(self.parameters.lower, self.parameters.upper)

        self._score_format = ScoreFile(spec, options.precision)
        self._scores = self._create(options.scores_out)
        if self._scores:
            self._scores.write(self._score_format.heading())
        self._initial, self._final = map(self._create, (options.initial_out, options.final_out))
        self._printed = [files.create(options.data / printer.file) for printer in spec.printers]
        for printer, file in zip(spec.printers, self._printed, strict=True):
            file.write(printers.heading(spec, printer))

    def run(self, point: Floats) -> Floats:
        """Score a point, and add its rows to the printers' files."""
        wanted: Sequence[Printer] = self.model.spec.printers
        if not wanted:
            return self.model.evaluate(point[None])[0]
        texts = printers.run_printers(self.model, point, wanted)
        for file, rows in zip(self._printed, texts, strict=True):
            file.writelines(rows)
        return self.model.scores

    def write_scores(self, evaluation: int, point: Floats, scores: Floats) -> None:
        if self._scores:
            self._scores.write(self._score_format.row(evaluation, point, scores))

    def finish(self, point: Floats, comments: Iterable[str]) -> None:
        for file, at, at_start in (
            (self._initial, self.parameters.values, True),
            (self._final, point, False),
        ):
            if file:
                file.writelines(printers.snapshot(self.model, at, at_start))
        self._files.write_parameters(
            parameter_files.format_parameters(
                self.parameters, point, [program_name(), *comments], self.options.precision or None
            )
        )

    def _create(self, name: str | None) -> TextIO | None:
        return self._files.create(self.options.working / name) if name else None
