"""Turns MODEL, --params, --main, --opt and --seed into an objective and a plan."""

import argparse
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from paramin.errors import InputError
from paramin.loading import DEFAULT_SEED
from paramin.objective import Objective, Parameters
from paramin.optimisers.optinfo import Entry, Section
from paramin.optimisers.plan import Plan, default_plan, plan_from_sections
from paramin.python_objective import FunctionObjective, NameInFile, ObjectiveInFile
from paramin_core.gadget.optinfo import read_optinfo
from paramin_core.gadget.parameters import read_parameters


@dataclass(frozen=True)
class Source:
    """Where a model comes from. Its files have been found."""

    model: str
    params: Path | None
    main: Path | None
    seed: int


@dataclass(frozen=True)
class Loaded:
    objective: Objective
    #: Every file that was read, under a name that does not depend on the current folder.
    inputs: dict[str, bytes]
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Model:
    objective: Objective
    plan: Plan
    seed: int
    inputs: dict[str, bytes]
    warnings: list[str]
    #: The options `model`, `params`, `main`, `opt` and `add_component`, to work from any folder.
    absolute: dict[str, Any]


def load_model(args: argparse.Namespace) -> Model:
    load, folder = _loader(args.model)
    found = {name: find_file(getattr(args, name, None), name, folder) for name in _FILE_OPTIONS}
    plan, plan_inputs = read_plan(found["opt"])
    seed = next(seed for seed in (args.seed, plan.seed, DEFAULT_SEED) if seed is not None)
    loaded = load(Source(args.model, found["params"], found["main"], seed))
    loaded, added = _with_components(loaded, getattr(args, "add_component", None) or [], folder)
    absolute = {name: str(path.absolute()) if path else None for name, path in found.items()}
    return Model(
        loaded.objective,
        plan,
        seed,
        loaded.inputs | plan_inputs,
        [*loaded.warnings, *plan.warnings],
        {"model": str(Path(args.model).absolute()), **absolute, "add_component": added},
    )


def _with_components(loaded: Loaded, given: list[Any], folder: Path) -> tuple[Loaded, list[str]]:
    """Each is the text of an --add-component, or what the API has made of a function."""
    if not given:
        return loaded, []
    from paramin.fisheries.added_components import Added, with_added

    def find(name: str) -> Path:
        return find_file(name, "add-component", folder) or Path(name)

    added = [Added.read(each, find) if isinstance(each, str) else each for each in given]
    objective, inputs = with_added(loaded.objective, added)
    return Loaded(objective, loaded.inputs | inputs, loaded.warnings), list(map(str, added))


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


def _load_gadget(source: Source) -> Loaded:
    from paramin.fisheries.gadget_fish import GadgetFish
    from paramin.fisheries.gadget_objective import load_gadget_objective

    objective = load_gadget_objective(
        Path(source.model), _required_params(source), source.main, source.seed
    )
    # A main file that was given is known by its absolute path, which a move of the model changes.
    renamed = {str(source.main.absolute()): f"--main {source.main.name}"} if source.main else {}
    inputs = {renamed.get(name, name): content for name, content in objective.inputs.items()}
    return Loaded(GadgetFish(objective.model, objective.parameters), inputs, objective.warnings)


def _load_age(source: Source) -> Loaded:
    from paramin.fisheries.age_objective import load_age_objective

    objective = load_age_objective(Path(source.model), source.params, source.main, source.seed)
    return Loaded(objective, objective.inputs, objective.warnings)


def _load_python(source: Source) -> Loaded:
    if source.main:
        raise InputError(f"--main belongs to Gadget models, and {source.model} is not one")
    file, _, name = source.model.rpartition(":")
    named = NameInFile(Path(file), name)
    inputs = {f"{Path(file).name}:{name}": named.source}
    target = named.target
    is_objective = hasattr(target, "evaluate") and hasattr(target, "components")
    if isinstance(target, type) or not (is_objective or callable(target)):
        found = "a class" if isinstance(target, type) else f"a {type(target).__name__}"
        raise InputError(f"{source.model}: expected a function or an objective, found {found}")
    own: Parameters | None = getattr(target, "parameters", None) if is_objective else None
    if own and source.params is None:
        return Loaded(ObjectiveInFile(named, own), inputs)
    given = read_parameter_file(_required_params(source), source.seed, inputs)
    if own and tuple(own.names) != given.parameters.names:
        raise InputError(f"{source.params}: expected the parameters {', '.join(own.names)}")
    wrapper = ObjectiveInFile if is_objective else FunctionObjective
    return Loaded(wrapper(named, given.parameters), inputs, given.warnings)


def _load_program(source: Source) -> Loaded:
    from paramin.external.program import ProgramObjective
    from paramin.loading.programs import read_description

    if source.main:
        raise InputError(f"--main belongs to Gadget models, and {source.model} is not one")
    path, inputs = Path(source.model), dict[str, bytes]()
    given = read_parameter_file(_required_params(source), source.seed, inputs)
    description = read_description(path, given.parameters)
    inputs |= {**description.files, path.name: path.read_bytes()}
    return Loaded(ProgramObjective(description, given.parameters), inputs, given.warnings)


@dataclass(frozen=True)
class ParameterFile:
    parameters: Parameters
    warnings: list[str]


def read_parameter_file(path: Path, seed: int, inputs: dict[str, bytes]) -> ParameterFile:
    """For objectives that have no parameters but the file's. The file is added to `inputs`."""
    file = read_parameters(path, seed)
    if len(file.points) > 1:
        raise InputError(f"{path}: expected one point, found {len(file.points)}")
    inputs[f"--params {path.name}"] = file.content
    parameters = Parameters(file.names, file.values, file.lower, file.upper, file.optimise)
    return ParameterFile(parameters, [str(notice) for notice in file.notices])


#: The first kind of model whose test MODEL passes is the one loaded.
LOADERS: tuple[tuple[Callable[[str], object], Callable[[Source], Loaded]], ...] = (
    (re.compile(r".+\.py:\w+", re.DOTALL).fullmatch, _load_python),
    (lambda model: model.lower().endswith(".toml") and Path(model).is_file(), _load_program),
    (lambda model: Path(model, "model.toml").is_file(), _load_age),
    (lambda model: Path(model).is_dir(), _load_gadget),
)
_FILE_OPTIONS = ("params", "main", "opt")


def _loader(model: str) -> tuple[Callable[[Source], Loaded], Path]:
    """The loader for MODEL, and the folder in which its other files are looked for."""
    path = Path(model)
    for accepts, load in LOADERS:
        if accepts(model):
            return load, path if path.is_dir() else path.parent
    found = "a file" if path.exists() else "nothing of that name"
    raise InputError(
        f"{model}: expected a model's folder, file.py:name or program.toml, found {found}"
    )


def find_file(name: Path | str | None, option: str, folder: Path) -> Path | None:
    if name is None:
        return None
    for path in (Path(name), folder / name):
        if path.exists() and not path.is_dir():
            return path
    places = "" if Path(name).is_absolute() else f" in the current folder or in {folder}"
    raise InputError(f"--{option} {name}: no such file{places}")


def _required_params(source: Source) -> Path:
    if source.params is None:
        raise InputError(f"{source.model} needs a parameter file: give it with --params")
    return source.params
