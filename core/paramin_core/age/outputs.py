"""An age-structured model at one point, in the tidy tables that a Gadget model gives."""

from typing import Any

import numpy as np

from paramin_core.age.data import PENALTY, DataSet
from paramin_core.age.model import AgeModel
from paramin_core.age.scores import Likelihood
from paramin_core.native.table import Floats
from paramin_core.outputs import Outputs
from paramin_core.outputs.cubes import Columns


def simulate(model: AgeModel[Any], point: Floats) -> Outputs:
    """The tables are `yearly`, `at_age` and `selectivity`. An annual model's one step is 1."""
    spec, yearly = model.spec, model.yearly(point)
    (dates, at_age), gears = model.at_age(point), model.selectivities(point)
    numbers = at_age["number"]
    years, firsts = np.unique(dates[:, 0], return_index=True)
    pairs = zip(spec.datasets, model.expected(point), strict=True)
    return Outputs(
        scores=model.evaluate(point[np.newaxis])[0][0],
        tables={
            "yearly": {
                "stock": np.full(len(years), spec.stock),
                "year": years,
                "number": numbers[firsts].sum(axis=1),
                **yearly,
                "harvest_rate": yearly["catch"] / yearly["biomass"],
            },
            "at_age": {
                "stock": np.full(numbers.size, spec.stock),
                "year": dates[:, 0].repeat(len(spec.ages)),
                "step": dates[:, 1].repeat(len(spec.ages)),
                "age": np.tile(spec.ages, len(dates)),
                **{name: values.flatten() for name, values in at_age.items()},
                "biomass": (numbers * at_age["mean_weight"]).ravel(),
                "maturity": np.tile(spec.maturity, len(dates)),
            },
            "selectivity": {
                "fleet": np.repeat(list(gears), len(spec.ages)),
                "age": np.tile(spec.ages, len(gears)),
                "selectivity": np.ravel(list(gears.values())),
            },
        },
        fitted={data.name: _beside(data, fitted) for data, fitted in pairs if data.kind != PENALTY},
    )


def _beside(data: DataSet, fitted: Floats) -> Columns:
    is_log = data.likelihood == Likelihood.LOGNORMAL
    return {
        "year": data.labels["year"],
        "step": np.ones(len(fitted), dtype=np.int64),
        **data.labels,
        "data": data.observed,
        "modelled": fitted,
        "observed": data.observed,
        "fitted": fitted,
        "residual": np.log(data.observed / fitted) if is_log else data.observed - fitted,
    }
