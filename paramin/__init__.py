"""Fast, parallel, restartable fits of simulation models."""

__all__: list[str] = []
