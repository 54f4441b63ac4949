"""The kinds of MODEL, and how each becomes an objective. Slow imports wait until needed."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from paramin.errors import InputError
from paramin.objective import Objective, Parameters
from paramin.python_objective import FunctionObjective, NameInFile, ObjectiveInFile
from paramin_core.age import MAIN_FILE
from paramin_core.gadget.parameters import read_parameters

_NAME_IN_FILE = re.compile(r"(.+\.py):(\w+)", re.DOTALL)


@dataclass(frozen=True)
class Source:
    """Where a model comes from. Its files have been found."""

    model: str
    params: Path | None
    main: Path | None
    seed: int

    def required_params(self) -> Path:
        if self.params is None:
            raise InputError(f"{self.model} needs a parameter file: give it with --params")
        return self.params

    def refuse_main(self) -> None:
        if self.main:
            raise InputError(f"--main belongs to Gadget models, and {self.model} is not one")


@dataclass(frozen=True)
class Reading:
    objective: Objective
    #: Every file that was read, under a name that does not depend on the current folder.
    inputs: dict[str, bytes]
    warnings: Sequence[str] = ()


def loader_of(model: str) -> Callable[[Source], Reading]:
    path = Path(model)
    if _NAME_IN_FILE.fullmatch(model):
        return _load_python
    if _names_toml(model) and path.is_file():
        return _load_program
    if path.is_dir():
        return _load_age if is_age_model(path) else _load_gadget
    found = "a file" if path.exists() else "nothing of that name"
    raise InputError(
        f"{model}: expected a model's folder, file.py:name or program.toml, found {found}"
    )


def is_age_model(folder: Path) -> bool:
    return (folder / MAIN_FILE).is_file()


def is_code(model: str) -> bool:
    """Loading such a model runs its author's code."""
    return bool(_NAME_IN_FILE.fullmatch(model)) or (_names_toml(model) and not Path(model).is_dir())


def path_of(model: str) -> Path:
    """The folder or the file that MODEL names."""
    return Path(found[1] if (found := _NAME_IN_FILE.fullmatch(model)) else model)


def _names_toml(model: str) -> bool:
    return model.lower().endswith(".toml")


def _load_gadget(source: Source) -> Reading:
    from paramin.fisheries.gadget_fish import GadgetFish
    from paramin.fisheries.gadget_objective import load_gadget_objective

    objective = load_gadget_objective(
        Path(source.model), source.required_params(), source.main, source.seed
    )
    # A main file that was given is known by its absolute path, which a move of the model changes.
    renamed = {str(source.main.absolute()): f"--main {source.main.name}"} if source.main else {}
    inputs = {renamed.get(name, name): content for name, content in objective.inputs.items()}
    return Reading(GadgetFish(objective.model, objective.parameters), inputs, objective.warnings)


def _load_age(source: Source) -> Reading:
    from paramin.fisheries.age_loading import load_age_objective

    objective = load_age_objective(Path(source.model), source.params, source.main, source.seed)
    return Reading(objective, objective.inputs, list(map(str, objective.notices)))


def _load_python(source: Source) -> Reading:
    source.refuse_main()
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
        return Reading(ObjectiveInFile(named, own), inputs)
    given = _read_parameter_file(source)
    if own and tuple(own.names) != given.parameters.names:
        raise InputError(f"{source.params}: expected the parameters {', '.join(own.names)}")
    wrapper = ObjectiveInFile if is_objective else FunctionObjective
    return Reading(wrapper(named, given.parameters), inputs | given.inputs, given.warnings)


def _load_program(source: Source) -> Reading:
    from paramin.external.program import ProgramObjective
    from paramin.loading.programs import read_description

    source.refuse_main()
    path, given = Path(source.model), _read_parameter_file(source)
    description = read_description(path, given.parameters)
    inputs = {**given.inputs, **description.files, path.name: path.read_bytes()}
    return Reading(ProgramObjective(description, given.parameters), inputs, given.warnings)


@dataclass(frozen=True)
class _ParameterFile:
    parameters: Parameters
    inputs: dict[str, bytes]
    warnings: Sequence[str]


def _read_parameter_file(source: Source) -> _ParameterFile:
    """For objectives that have no parameters but the file's."""
    path = source.required_params()
    file = read_parameters(path, source.seed)
    if len(file.points) > 1:
        raise InputError(f"{path}: expected one point, found {len(file.points)}")
    parameters = Parameters(file.names, file.values, file.lower, file.upper, file.optimise)
    inputs = {f"--params {path.name}": file.content}
    return _ParameterFile(parameters, inputs, list(map(str, file.notices)))
