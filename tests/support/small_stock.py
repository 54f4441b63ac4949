"""A tiny Gadget model whose numbers can be worked out by hand, with a synthetic survey."""

import math

FIRST, LAST, AGES = 2001, 2012, (1, 2, 3)
M, WEIGHT, HARVEST = 0.2, 2.0, 0.25
RECRUITS = {year: 10.0 + 7 * (year * 3 % 5) for year in range(FIRST, LAST + 1)}
INITIAL = {2: 12.0, 3: 9.0}
SURVIVAL = (1 - HARVEST) * math.exp(-M)


def numbers():
    """By year and age, in tens of thousands, once the recruits have come at the year's end."""
    now, found = {1: 0.0, **INITIAL}, {}
    for year in RECRUITS:
        found[year] = {age: now[age] * SURVIVAL for age in AGES} | {1: RECRUITS[year]}
        now = {1: 0.0, 2: found[year][1], 3: found[year][2] + found[year][3]}
    return found


def survey_text(bias=lambda year, age: 1.0):
    return "".join(
        f"{year} 1 sea age{age} {1e4 * count * bias(year, age)!r}\n"
        for year, by_age in numbers().items()
        for age, count in by_age.items()
    )


def write(folder, bias=lambda year, age: 1.0, last=LAST):
    """The survey counts every fish, times `bias`."""
    grid, years = "minlength 10\nmaxlength 30\n", range(FIRST, last + 1)
    body = f"20 3 {WEIGHT} 0"
    switches = {f"rec{year}": (20, 1, 200) for year in RECRUITS} | {"harvest": (0.4, 0.01, 0.9)}
    files = {
        "main": "timefile time\nareafile area\nprintfiles\n[stock]\nstockfiles fish\n[tagging]\n"
        "[otherfood]\n[fleet]\nfleetfiles fleet\n[likelihood]\nlikelihoodfiles likelihood\n",
        "time": f"firstyear {FIRST}\nfirststep 1\nlastyear {last}\nlaststep 1\nnotimesteps 1 12\n",
        "area": "areas 1\nsize 1\ntemperature\n" + "".join(f"{y} 1 1 5\n" for y in years),
        "fish": f"stockname fish\nlivesonareas 1\nminage 1\nmaxage 3\n{grid}dl 10\n"
        f"refweightfile weights\ngrowthandeatlengths lengths\ndoesgrow 0\n"
        f"naturalmortality {M} {M} {M}\niseaten 1\npreylengths lengths\ndoeseat 0\n"
        f"initialconditions\nminage 2\nmaxage 3\n{grid}normalparamfile initial\n"
        f"doesmigrate 0\ndoesmature 0\ndoesmove 0\ndoesrenew 1\n{grid}normalparamfile recruits\n"
        "doesspawn 0\ndoesstray 0\n",
        "weights": f"10 {WEIGHT}\n30 {WEIGHT}\n",
        "lengths": "small 10 20\nlarge 20 30\n",
        "initial": "".join(f"{age} 1 {count} 1 {body}\n" for age, count in INITIAL.items()),
        "recruits": "".join(f"{year} 1 1 1 #rec{year} {body}\n" for year in RECRUITS),
        "fleet": "[component]\nlinearfleet trawl\nlivesonareas 1\nmultiplicative #harvest\n"
        "suitability\nfish function constant 1\namount effort\n",
        "effort": "".join(f"{year} 1 1 trawl 1\n" for year in years),
        "likelihood": "; The survey\n[component]\nname survey\nweight 7 ; a guess\n"
        "type surveyindices\ndatafile data/survey\nsitype ages\nareaaggfile areas\n"
        "ageaggfile ages\nstocknames fish\nfittype fixedloglinearfit\nslope 1\nintercept 0\n"
        "[component]\nname understocking\nweight 3\ntype understocking\n",
        "areas": "sea 1\n",
        "ages": "".join(f"age{age} {age}\n" for age in AGES),
        "data/survey": survey_text(bias),
        "start": "switch value lower upper optimise\n"
        + "".join(f"{name} {v} {low} {high} 1\n" for name, (v, low, high) in switches.items()),
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder
