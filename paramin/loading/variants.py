"""Files of stages and of scenarios. A scenario may name files of its own, and so another model."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from paramin.errors import InputError
from paramin.loading.models import LoadedModel, ModelOptions, load_model
from paramin.studies.sensitivity import Scenario
from paramin.studies.variants import Variant, read_variants
from paramin_core.errors import ModelError
from paramin_core.text.files import read_single


def read_stages(model: LoadedModel, name: Path | str) -> tuple[LoadedModel, list[Variant]]:
    """The model gains the file as an input."""
    return _read_variants(model, name, "stage")


def read_scenarios(
    model: LoadedModel, name: Path | str, warnings: list[str]
) -> tuple[LoadedModel, list[Scenario]]:
    """The model gains the scenarios' files as inputs. Their own warnings join `warnings`."""
    model, variants = _read_variants(model, name, "scenario", ("model", "main", "params"))
    scenarios = []
    for variant in variants:
        objective = None
        if variant.files:
            other = load_variant(model, _options_of(variant, model), variant.where)
            warnings += [f"{variant.name}: {x}" for x in other.warnings if x not in model.warnings]
            inputs = {f"{key} (in {variant.name})": data for key, data in other.inputs.items()}
            model, objective = model.with_inputs(inputs), other.objective
        scenarios.append(Scenario(variant.name, variant.changes, variant.where, objective))
    return model, scenarios


def load_variant(model: LoadedModel, options: ModelOptions, where: str) -> LoadedModel:
    """Another version of a model, with the same random values. An error begins with `where`."""
    try:
        return load_model(replace(options, seed=model.seed))
    except (InputError, ModelError) as error:
        raise InputError(f"{where}: {error}") from error


def _read_variants(
    model: LoadedModel, name: Path | str, noun: str, file_keys: Sequence[str] = ()
) -> tuple[LoadedModel, list[Variant]]:
    option = f"{noun}s"
    path = model.options.find(name, option)
    source, content = read_single(path)
    model = replace(
        model.with_inputs({f"--{option} {path.name}": content}),
        other_files={**model.other_files, option: str(path.absolute())},
    )
    return model, read_variants(source.text, str(path), noun, file_keys)


def _options_of(scenario: Variant, model: LoadedModel) -> ModelOptions:
    """Its files are looked for beside the file of scenarios, and then in its model's folder."""
    options, beside = model.options, Path(model.other_files["scenarios"]).parent
    if "model" in scenario.files:
        options = replace(options, model=str(beside / scenario.files["model"]), main=None)

    def path(key: str) -> Path | str | None:
        if (name := scenario.files.get(key)) is None:
            return getattr(options, key)
        return beside / name if (beside / name).is_file() else options.folder / name

    return replace(options, main=path("main"), params=path("params"))
