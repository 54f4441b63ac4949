"""What ten times the years, or ten times the data, cost in time and memory, as ratios.

The model is synthetic: one stock, one fleet, a recruitment switch for each year, and catch
distributions on every step. Times are processor times, the least of three.
"""

import time
import tracemalloc
from collections.abc import Callable
from itertools import product

import numpy as np

from paramin_core.gadget.read import read_model
from paramin_core.model import Model, load_kernel

YEARS, DATA_SETS = 20, 1
AGES, LENGTHS = range(1, 9), range(10, 90, 2)
MEASURES = ("reading", "its memory", "tables", "their memory", "evaluation")

MAIN = """timefile time areafile area printfiles
[stock] stockfiles stock [tagging] [otherfood] [fleet] fleetfiles fleet
[likelihood] likelihoodfiles likelihood"""
STOCK = """stockname dab livesonareas 1 minage 1 maxage 8 minlength 10 maxlength 90 dl 2
refweightfile weights growthandeatlengths lengths
doesgrow 1 growthfunction lengthvbsimple growthparameters (* 90 #linf) 0.2 1e-5 3
beta 20 maxlengthgroupgrowth 6 naturalmortality mortalityfunction constant 0.2
iseaten 1 preylengths lengths doeseat 0
initialconditions minage 1 maxage 8 minlength 10 maxlength 90 normalparamfile initial
doesmigrate 0 doesmature 0 doesmove 0
doesrenew 1 minlength 10 maxlength 90 normalparamfile recruits doesspawn 0"""
FLEET = """[component]
linearfleet trawl livesonareas 1 suitability dab function exponentiall50 0.2 40 amount amounts"""
COMPONENT = """[component]
name catch{} weight 1 type catchdistribution datafile data function sumofsquares
areaaggfile areas ageaggfile ages lenaggfile lengths fleetnames trawl stocknames dab"""


def model_files(year_count: int, data_sets: int) -> dict[str, bytes]:
    years = range(1, year_count + 1)
    dates = [f"{year} {step}" for year, step in product(years, (1, 2, 3, 4))]
    files = {
        "main": [MAIN],
        "time": [f"firstyear 1 firststep 1 lastyear {year_count} laststep 4 notimesteps 4 3 3 3 3"],
        "area": ["areas 1 size 1 temperature", *(f"{date} 1 5" for date in dates)],
        "stock": [STOCK],
        "weights": ["10 0.01", "90 7"],
        "lengths": [f"len{length} {length} {length + 2}" for length in LENGTHS],
        "initial": [f"{age} 1 1 1 {10 + 8 * age} 4 1e-5 3" for age in AGES],
        "recruits": [f"{year} 1 1 1 #rec{year} (* 18 #size{year}) 3 1e-5 3" for year in years],
        "fleet": [FLEET],
        "amounts": [f"{date} 1 trawl 0.3" for date in dates],
        "likelihood": [COMPONENT.format(number) for number in range(data_sets)],
        "areas": ["all 1"],
        "ages": [f"age{age} {age}" for age in AGES],
        "data": [f"{x} all age{y} len{z} 3" for x, y, z in product(dates, AGES, LENGTHS[::2])],
    }
    return {name: "\n".join([*lines, ""]).encode() for name, lines in files.items()}


def seconds(work: Callable[[], object]) -> float:
    def once() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return min(once() for _ in range(3))


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def costs(years: int, data_sets: int) -> np.ndarray:
    files = model_files(years, data_sets)
    spec = read_model("model", saved=files)
    model = Model(spec)
    points = np.random.default_rng(0).uniform(0.9, 1.1, (50, len(spec.switches)))
    stages = (lambda: read_model("model", saved=files), lambda: Model(spec))
    loading = [measure(stage) for stage in stages for measure in (seconds, peak_bytes)]
    return np.array([*loading, seconds(lambda: model.evaluate(points))])


def main() -> None:
    load_kernel()
    usual = costs(YEARS, DATA_SETS)
    print(f"{'ten times the':14}", *(f"{name:>13}" for name in MEASURES))
    for name, size in (("years", (10 * YEARS, DATA_SETS)), ("data sets", (YEARS, 10 * DATA_SETS))):
        print(f"{name:14}", *(f"{ratio:13.1f}" for ratio in costs(*size) / usual), flush=True)


if __name__ == "__main__":
    main()
