import numpy as np


def valley(x):
    return {"floor": 10 * (x[1:] - x[:-1] ** 2), "slope": np.asarray(1 - x[:-1])}
