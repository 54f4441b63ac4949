import numpy as np

T = np.linspace(-1, 1, 12)


def valley(x):
    return {"floor": 10 * (x[1:] - x[:-1] ** 2), "slope": 1 - x[:-1]}


def lines(x):
    """Two synthetic data sets of one straight line."""
    misfit = 2 + T - x[0] - x[1] * T
    return {"fine": misfit + 0.1 * np.sin(9 * T), "rough": misfit + np.cos(7 * T)}
