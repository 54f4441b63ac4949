"""Small objectives whose answers are known in closed form. Their data are synthetic."""

import os
import time

import numpy as np

SLEEP = float(os.environ.get("SLEEP", 0))
NOISE = {"fine": 0.1, "fair": 0.5, "rough": 2.0}
T = np.linspace(-1, 1, 400)
_random = np.random.default_rng(5)
Y = {name: 3 + 2 * T + sd * _random.standard_normal(len(T)) for name, sd in NOISE.items()}


def lines(x):
    """Three data sets of one straight line."""
    if SLEEP:
        time.sleep(SLEEP)
    return {name: y - x[0] - x[1] * T for name, y in Y.items()}


def line(x):
    return Y["fair"] - x[0] - x[1] * T


def fragile(x):
    """It breaks for one value of the slope, until a file says that it has been mended."""
    if x[1] == 2.5 and not os.path.exists("mended"):  # noqa: PTH110
        raise ValueError("the net is torn")
    return lines(x)


def brittle(x):
    """It breaks near the point that boosting `pair` leads to."""
    if x[1] > 3.99:
        raise ValueError("the net is torn")
    return few(x)


def few(x):
    """Two observations, which two parameters can match."""
    return {"fine": Y["fine"] - x[0] - x[1] * T, "pair": np.array([1 - x[0], 4 - x[1]])}


def wells(x):
    """Minima of 0 at (1, 0) and of about 0.39 near (-1, 0)."""
    return {"=wells": np.array([3 * (x[0] ** 2 - 1), (x[0] - 1) / 10**0.5]), "rest": x[1:]}


def trap(x):
    """From a = -1, boosting `wells` stays in the worse well, while boosting `pull` leaves it."""
    wells = np.array([3 * (x[0] ** 2 - 1), (x[0] - 1) / 10**0.5, 0.1])
    return {"wells": wells, "pull": np.array([x[0] - 1, x[1], 30.0])}


def mixed(x):
    return {"fine": Y["fine"] - x[0] - x[1] * T, "prior": float((x[0] - 1) ** 2 + 2)}
