"""A model that would not fit in memory is refused before its tables are made."""

import tracemalloc

import pytest

from paramin_core.errors import ModelError
from paramin_core.model import Model
from paramin_core.tables.size import needs
from tests.core.gadget import sample
from tests.core.synthetic import generate
from tests.core.test_worked_examples import TAGGED

UNDERSTOCKING = "[component]\nname under\nweight 1\ntype understocking\n"


def rows(template, count):
    return "\n".join(template.format(i=i, next=i + 1, year=2000 + i) for i in range(count))


def fine(lengths, ages=1):
    """The tagged stock, on a grid of so many lengths."""
    stock = TAGGED["dab"].replace("dl 10", "dl 1").replace("minlength 10", "minlength 0")
    stock = stock.replace("maxlength 40", f"maxlength {lengths}")
    stock = stock.replace("maxage 1", f"maxage {ages}")
    stock = stock.replace("naturalmortality 0", "naturalmortality mortalityfunction constant 0")
    grid = rows("l{i} {i} {next}", lengths)
    return TAGGED | {"dab": stock, "lengths": grid, "likelihood": UNDERSTOCKING}


def lasting(files, years):
    time = f"firstyear 2000\nfirststep 1\nlastyear {1999 + years}\nlaststep 1\nnotimesteps 1 12"
    area = "areas 1\nsize 1\ntemperature\n" + rows("{year} 1 1 5", years)
    return files | {"time": time, "area": area}


def many_samples(size):
    component = """[component]\nname catch{i}\nweight 1\ntype catchdistribution\ndatafile data
        function sumofsquares\nareaaggfile areas\nageaggfile ages\nlenaggfile lengths
        fleetnames nets\nstocknames dab"""
    return lasting(fine(size), size // 2) | {
        "ages": rows("a{i} 1", 30),
        "data": rows("{year} 1 all a0 l0 1", size // 2),
        "likelihood": rows(component, 4),
    }


def many_experiments(size):
    experiment = "[component]\ntagid t{i}\nstock dab\ntagarea 1\ntagloss 0\nnumbers releases"
    component = """[component]\nname returns{i}\nweight 1\ntype recaptures\ndatafile data
        function poisson\nareaaggfile areas\nlenaggfile lengths\nfleetnames nets"""
    return lasting(fine(40), size) | {
        "tags": rows(experiment, size // 4),
        "releases": rows("t{i} 2000 1 15 10", size // 4),
        "data": rows("t{i} 2000 1 all l15 1", size // 4),
        "likelihood": rows(component, 4),
    }


def long_jumps(size):
    files = fine(2 * size, ages=size // 4)
    growth = "doesgrow 1\ngrowthfunction lengthvbsimple\ngrowthparameters 50 0.3 1e-5 3\nbeta 9"
    maturity = "doesmature 1\nmaturityfunction continuous\nmaturityfile maturity"
    young = files["dab"].replace("doesgrow 0", f"{growth}\nmaxlengthgroupgrowth {size}")
    return files | {
        "main": files["main"].replace("stockfiles dab", "stockfiles dab old"),
        "dab": young.replace("doesmature 0", maturity),
        "old": files["dab"].replace("stockname dab", "stockname old"),
        "maturity": "maturestocksandratios old 1\ncoefficients 0.1 30 0 0",
    }


def many_cohorts(size):
    files = fine(size * 5 // 2)
    renewal = f"doesrenew 1\nminlength 0\nmaxlength {size * 5 // 2}\nnormalparamfile recruits"
    recruits = rows("2000 1 1 1 1 {next} 3 1e-5 3", size * 8)
    return files | {"dab": files["dab"].replace("doesrenew 0", renewal), "recruits": recruits}


SHAPES = {
    many_samples: (1100, "likelihood:", "the component 'catch0'"),
    many_experiments: (1400, "likelihood:", "the component 'returns0'"),
    long_jumps: (1200, "dab:", "the growth and maturity of 'dab'"),
    many_cohorts: (2000, "dab:", "the cohorts of 'dab'"),
}


def peak_bytes(function, *arguments):
    tracemalloc.start()
    try:
        function(*arguments)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("shape", SHAPES)
def test_a_model_that_is_too_large_is_refused_before_memory_is_taken(shape):
    size, place, cause = SHAPES[shape]
    spec = sample.read(shape(size))

    def refused():
        with pytest.raises(ModelError, match=rf"^{place}\d+: .* limit of 4 GB; .* for {cause}$"):
            Model(spec)

    assert peak_bytes(refused) < 20e6


@pytest.mark.parametrize("model", [*SHAPES, *range(8)])
def test_the_estimate_of_memory_is_too_large_but_not_by_far(model):
    spec = sample.read(model(100)) if callable(model) else generate(model).spec()
    saved = sum(memory.saves[1:].nbytes for memory in Model(spec).tables.simulation.memories)
    estimate = 8 * sum(size for _, _, size in needs(spec))
    assert estimate / 6 < peak_bytes(Model, spec) - saved < estimate


def test_ten_times_the_years_take_at_most_about_ten_times_the_memory():
    short, long = (peak_bytes(Model, generate(1, years=years).spec()) for years in (6, 60))
    assert long < 12 * short
