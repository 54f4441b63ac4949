"""Turns MODEL, --params, --main, --opt and --seed into an objective and a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from paramin.errors import InputError
from paramin.loading import DEFAULT_SEED
from paramin.loading.kinds import Reading, Source, loader_of
from paramin.objective import Objective
from paramin.optimisers.optinfo import Entry, Section
from paramin.optimisers.plan import Plan, default_plan, plan_from_sections
from paramin_core.gadget.optinfo import read_optinfo

if TYPE_CHECKING:
    from paramin.fisheries.added_components import Added


@dataclass(frozen=True)
class ModelOptions:
    """The options that decide a model, under their names in a command and in a run."""

    model: str
    params: Path | str | None = None
    main: Path | str | None = None
    opt: Path | str | None = None
    seed: int | None = None
    #: Each is the text of an --add-component, or what the API has made of a function.
    add_component: Sequence["str | Added"] = ()

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "ModelOptions":
        """From all the options of a command."""
        given = {each.name: options.get(each.name) for each in fields(cls)}
        own: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
        return cls(**own)

    @property
    def folder(self) -> Path:
        """Where files are looked for after the current folder."""
        path = Path(self.model)
        return path if path.is_dir() else path.parent

    def find(self, name: Path | str, option: str) -> Path:
        for path in (Path(name), self.folder / name):
            if path.exists() and not path.is_dir():
                return path
        places = "" if Path(name).is_absolute() else f" in the current folder or in {self.folder}"
        raise InputError(f"--{option} {name}: no such file{places}")

    def file(self, option: str) -> Path | None:
        """The file of `params`, `main` or `opt`, if one is named."""
        name = getattr(self, option)
        return None if name is None else self.find(name, option)


@dataclass(frozen=True)
class LoadedModel:
    objective: Objective
    plan: Plan
    seed: int
    #: Every file that was read, under a name that does not depend on the current folder.
    inputs: dict[str, bytes]
    warnings: list[str]
    #: With absolute paths, so that they work from any folder.
    options: ModelOptions
    #: The absolute path of each further file that a command has read, by its option.
    other_files: Mapping[str, str] = field(default_factory=dict)

    @property
    def stored_options(self) -> dict[str, Any]:
        """What a run keeps in place of the names that were typed."""
        paths = {name: getattr(self.options, name) for name in ("model", "params", "main", "opt")}
        added = list(map(str, self.options.add_component))
        return {**paths, "add_component": added, **self.other_files}

    def with_inputs(self, inputs: Mapping[str, bytes]) -> "LoadedModel":
        return replace(self, inputs={**self.inputs, **inputs})

    def with_search(self, opt: Path | str | None, seed: int | None) -> "LoadedModel":
        """With another plan, and a seed that decides the search but no longer the model."""
        path = replace(self.options, opt=opt).file("opt")
        plan, inputs = read_plan(path)
        return replace(
            self.with_inputs(inputs),
            plan=plan,
            seed=first_seed(seed, plan.seed, self.seed),
            options=replace(self.options, opt=_absolute(path)),
        )


def load_model(options: ModelOptions) -> LoadedModel:
    load = loader_of(options.model)
    params, main, opt = map(options.file, ("params", "main", "opt"))
    plan, plan_inputs = read_plan(opt)
    seed = first_seed(options.seed, plan.seed)
    reading, added = _with_components(load(Source(options.model, params, main, seed)), options)
    absolute = ModelOptions(
        str(Path(options.model).absolute()),
        _absolute(params),
        _absolute(main),
        _absolute(opt),
        options.seed,
        added,
    )
    warnings = [*reading.warnings, *plan.warnings]
    return LoadedModel(
        reading.objective, plan, seed, reading.inputs | plan_inputs, warnings, absolute
    )


def first_seed(*seeds: int | None) -> int:
    """The first that is given, or else the default."""
    return next((seed for seed in seeds if seed is not None), DEFAULT_SEED)


def read_plan(path: Path | None) -> tuple[Plan, dict[str, bytes]]:
    """The plan of an optinfo file or else the default one, and what was read for it."""
    if path is None:
        return default_plan(), {}
    optinfo = read_optinfo(path)
    plan = plan_from_sections(
        Section(s.name, str(s.where), [Entry(e.key, e.text, str(e.where)) for e in s.settings])
        for s in optinfo.sections
    )
    return replace(plan, seed=optinfo.seed), {f"--opt {path.name}": optinfo.content}


def _with_components(
    reading: Reading, options: ModelOptions
) -> tuple[Reading, Sequence["str | Added"]]:
    """Also gives the components in a form that works from any folder."""
    if not options.add_component:
        return reading, ()
    from paramin.fisheries.added_components import Added, with_added

    added = [
        Added.read(each, lambda name: options.find(name, "add-component"))
        if isinstance(each, str)
        else each
        for each in options.add_component
    ]
    objective, inputs = with_added(reading.objective, added)
    extended = replace(reading, objective=objective, inputs=reading.inputs | inputs)
    return extended, [str(each) if each.path else each for each in added]


def _absolute(path: Path | None) -> str | None:
    return str(path.absolute()) if path else None
