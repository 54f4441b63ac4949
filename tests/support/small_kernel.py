"""An objective that goes through the simulator's cache, with a kernel that compiles quickly."""

import os

import numpy as np
from numba import config, types

from paramin.objective import Component, Evaluations
from paramin_core.native.cache import compiled

# Every other rank passes for a host with another processor.
if int(os.environ.get("PMI_RANK") or os.environ.get("PMIX_RANK") or 0) % 2:
    config.CPU_NAME, config.CPU_FEATURES = "generic", ""


def square(value, result):
    result[0] = value * value


class Squares:
    components = (Component("squares"),)

    def prepare(self):
        self.kernel = compiled(square, (types.float64, types.float64[::1]))

    def evaluate(self, points, *, residuals=False):
        scores = np.empty((len(points), 1))
        for point, score in zip(points, scores, strict=True):
            self.kernel(point[0], score)
        return Evaluations(scores)
