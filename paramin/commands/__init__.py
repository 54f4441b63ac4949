"""The commands, one module each. The command line and the Python API both call them."""

import importlib
from types import ModuleType

#: Each is a module here with `add_arguments(parser)`, and with `run(args)` or, if it can use
#: several ranks, `run_on_ranks(args, evaluator)`. Both return the exit status.
COMMANDS = {
    "fit": "fit a model, or carry on with its fit",
    "reweight": "estimate the weights of the components, and fit with them",
    "study": "refit a fitted run in many ways: starts, retro, bootstrap and others",
    "uncertainty": "standard errors, correlations and bands on the stock, for a finished fit",
    "resume": "carry on with a run",
    "status": "show how far a run is",
    "eval": "show a model's component scores at one point",
    "bench": "measure what a model costs here, beside Gadget",
    "project": "run a fitted model forward, under fishing mortalities, catches or rules",
    "ypr": "yield and spawning biomass per recruit, with Fmax and F0.1",
    "export": "write every modelled quantity, and observed beside fitted, as CSV files",
    "example": "list the examples, or write one out",
    "doctor": "check MPI, the ranks and the kernel cache",
    "check": "list every problem in a model, with file and line",
    "report": "write a page about a run, or one that compares runs",
}


def command_module(name: str) -> ModuleType:
    """Imported only when it is used, so that `paramin --help` stays quick."""
    return importlib.import_module(f"{__name__}.{name}")
