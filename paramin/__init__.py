"""Fast, parallel, restartable fits of simulation models."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from paramin.api.model import Model, load_model
    from paramin.api.run import Run, open_run
    from paramin.errors import InputError, RunError
    from paramin.minimizing import minimize
    from paramin.results.result import Result

__version__ = "0.2.0"

__all__ = ["InputError", "Model", "Result", "Run", "RunError", "load_model", "minimize", "open_run"]

# Each name is imported when it is first used, so that importing the package stays quick.
_MODULES = {
    "InputError": "paramin.errors",
    "Model": "paramin.api.model",
    "Result": "paramin.results.result",
    "Run": "paramin.api.run",
    "RunError": "paramin.errors",
    "load_model": "paramin.api.model",
    "minimize": "paramin.minimizing",
    "open_run": "paramin.api.run",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
