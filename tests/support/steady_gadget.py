"""A small Gadget model in which every year is alike, written for any number of years."""

from paramin.fisheries.gadget_objective import load_gadget_objective
from tests.support.age_models import write_model

STOCK = """stockname cod
livesonareas 1
minage 1
maxage 6
minlength 5
maxlength 65
dl 2
refweightfile weights
growthandeatlengths lengths
doesgrow 1
growthfunction lengthvbsimple
growthparameters 60 0.3 1e-5 3
beta 50
maxlengthgroupgrowth 5
naturalmortality seasonal 0.2 0.2 0.2 0.2 0.3
iseaten 1
preylengths lengths
energycontent 1
doeseat 0
initialconditions
minage 1
maxage 6
minlength 5
maxlength 65
dl 2
normalparamfile initial
doesmigrate 0
doesmature 0
doesmove 0
{renewal}
{spawning}
doesstray 0
"""
SPAWNING = """spawnsteps 1
spawnareas 1
firstspawnyear 2000
lastspawnyear {last_year}
spawnstocksandratios cod 1
proportionfunction exponential -0.3 35
mortalityfunction constant 0.1
weightlossfunction constant 0.05
recruitment bevertonholt 2e5 1e4
stockparameters 14 2 1e-5 3
"""
FLEET = """[fleetcomponent]
linearfleet boats
livesonareas 1
suitability
cod function exponentiall50 1 20
amount effort
"""


def steady_gadget(folder, last_year, last_step=2, *, spawns=False):
    years = range(2000, last_year + 1)
    dates = [(year, step) for year in years for step in (1, 2)][: 2 * len(years) + last_step - 2]

    def rows(text):
        return "".join(text(year, step) + "\n" for year, step in dates)

    renewal = "doesrenew 1\nminlength 5\nmaxlength 65\nnormalparamfile recruits"
    files = {
        "main": "timefile time\nareafile area\nprintfiles\n[stock]\nstockfiles cod\n[tagging]\n"
        "[otherfood]\n[fleet]\nfleetfiles fleet\n[likelihood]\n",
        "time": f"firstyear 2000\nfirststep 1\nlastyear {last_year}\nlaststep {last_step}\n"
        "notimesteps 2 4 8\n",
        "area": "areas 1\nsize 1\ntemperature\n" + rows(lambda y, s: f"{y} {s} 1 5"),
        "cod": STOCK.format(
            renewal="doesrenew 0" if spawns else renewal,
            spawning="doesspawn 1\nspawnfile spawning" if spawns else "doesspawn 0",
        ),
        "spawning": SPAWNING.format(last_year=last_year),
        "seasonal": "m\ntimedata\n" + rows(lambda y, s: f"{y} {s} {0.3 * s}"),
        "weights": "".join(f"{length} {1e-5 * length**3}\n" for length in range(4, 68, 2)),
        "lengths": "".join(f"l{length} {length} {length + 2}\n" for length in range(5, 65, 2)),
        "initial": "".join(f"{age} 1 1 {9 / age} {8 + 8 * age} 3 1e-5 3\n" for age in range(1, 7)),
        "recruits": rows(lambda y, s: f"{y} {s} 1 1 (* {s} #recruits) {10 + 2 * s} 2 1e-5 3"),
        "fleet": FLEET,
        "effort": rows(lambda y, s: f"{y} {s} 1 boats {0.5 / s}"),
        "params": "switch value lower upper optimise\nrecruits 4 0 10 1\n",
    }
    write_model(folder, files)
    return load_gadget_objective(folder, folder / "params", None, 1)
