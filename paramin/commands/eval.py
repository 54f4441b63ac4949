"""paramin eval: the component scores at the point in the parameter file."""

import argparse

import numpy as np

from paramin.commands.shared.options import add_component_option, add_model_options
from paramin.display.summary import components_text
from paramin.display.terminal import say, warn
from paramin.loading.brevity import in_brief
from paramin.loading.models import ModelOptions, load_model
from paramin.parallel.evaluator import Evaluator
from paramin.studies.setup import Setup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_options(parser)
    add_component_option(parser)


def run(args: argparse.Namespace) -> int:
    model = load_model(ModelOptions.of(vars(args)))
    warn(in_brief(model.warnings))
    objective, setup = model.objective, Setup.of(model.objective)
    scores = Evaluator().evaluate(objective, setup.parameters.values[np.newaxis]).scores[0]
    say(components_text(setup.component_names, setup.weights, scores, digits=15))
    return 0
