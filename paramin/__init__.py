"""Fast, parallel, restartable fits of simulation models."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from paramin.minimizing import minimize

__all__ = ["minimize"]

# Each name is imported when it is first used, so that importing the package stays quick.
_MODULES = {"minimize": "paramin.minimizing"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULES[name]), name)
