"""Stocks: where they live, and how they grow, move and reproduce."""

from dataclasses import dataclass, field
from itertools import pairwise, product

from tests.core.synthetic import feeding
from tests.core.synthetic.draft import LATTICE, line

_LENGTH_WEIGHT = (1e-5, 3.0)
_CONDITION = (0.85, 0.1, 0.05, 0.9, 1.5, 1.1, *_LENGTH_WEIGHT)
_GROWTH_BY_LENGTH = {
    "lengthvbsimple": (70.0, 0.2, *_LENGTH_WEIGHT),
    "lengthvpsimplet0": (70.0, 0.2, 0.5, *_LENGTH_WEIGHT),
    "lengthgompertz": (60.0, 0.3, 0.5, *_LENGTH_WEIGHT),
    "lengthvb": (60.0, 0.25),
    "lengthpower": (-0.5, 38.0),
    "fromfile": (),
}
_GROWTH_BY_WEIGHT = dict.fromkeys(
    ("weightvb", "weightvbexpanded"), (0.7, 0.03, 0.9, 1.3, 0.67, 1.0)
)
_GROWTH_BY_FOOD = {
    "multspec": (40.0, -0.4, 0.05, 0.7, 0.8, 0.67, 0.14, 0.04, 0.9),
    "weightjones": (0.18, 0.05, 0.056, 0.8, 0.036, -0.2),
    "weightjonessimple": (6.0, 0.06, 0.8, 0.04, *_LENGTH_WEIGHT),
}
_RECRUITMENTS = {
    "simplessb": (1.0,),
    "ricker": (2.0, 1e-5),
    "bevertonholt": (4e4, 1e4),
    "fecundity": (0.05, 0.5, 0.4, 0.95, 0.6),
    "baleen": (0.3, 0.5, 8e4, 2.0),
    "hockeystick": (3.0, 1e4),
}


@dataclass
class Stock:
    name: str
    areas: list
    ages: range
    edges: range
    growth_edges: list
    prey_edges: list | None
    eats: bool
    migration: str | None = None
    exits: dict = field(default_factory=dict)  # process -> the stocks that it leads to
    diet: list = field(default_factory=list)


def plan(draft):
    """Later stocks tend to be older, longer and more widespread, so that fish can pass to them."""
    areas, youngest, oldest, shortest, longest = [], draft.whole(0, 2), 2, LATTICE, 36
    dl = draft.pick([1, 1, 2])
    for name in ["dab", "hake", "ling", "pout"][: draft.pick([1, 2, 2, 3, 3, 4])]:
        kept = areas if draft.closed or draft.chance(0.8) else []
        areas = list(dict.fromkeys(kept + draft.some(draft.areas, 0.7)))
        areas = draft.shuffled(areas) if draft.chance(0.5) else areas
        oldest = max(oldest, youngest) + draft.whole(int(draft.closed), 2)
        if not (draft.closed and draft.stocks):
            shortest += LATTICE * draft.pick([0, 0, 1, 2])
            longest = max(longest + LATTICE * draft.whole(-1, 4), shortest + 4 * LATTICE)
        dl = draft.pick([1, 2, 4]) if draft.chance(0.3) else dl
        edges, ages = range(shortest, longest + 1, dl), range(youngest, oldest + 1)
        prey_edges = _coarser(draft, edges) if not draft.stocks or draft.chance(0.9) else None
        eats = not draft.closed and draft.chance(0.35)
        draft.stocks.append(
            Stock(name, areas, ages, edges, _coarser(draft, edges), prey_edges, eats)
        )
        youngest += 0 if draft.closed else draft.whole(0, 1)


def _coarser(draft, edges):
    if draft.chance(0.6):
        return list(edges)
    if draft.chance(0.3):
        return [edge for edge in edges if edge % LATTICE == 0 or draft.chance(0.4)]
    return list(range(edges[0], edges[-1] + 1, max(edges.step, draft.pick([2, 4]))))


def write(draft, stock):
    def section(keyword, probability, write):
        lines = write(draft, stock) if draft.chance(probability) else []
        return [line(keyword, int(bool(lines))), *lines]

    is_open = not draft.closed
    weights = [line(length, 1e-5 * length**3) for length in range(2, 140, 6)]
    growth = section("doesgrow", 0.93, _growth)
    lines = [
        line("stockname", stock.name),
        line("livesonareas", stock.areas),
        line("minage", stock.ages[0], "maxage", stock.ages[-1]),
        line("minlength", stock.edges[0], "maxlength", stock.edges[-1], "dl", stock.edges.step),
        line("refweightfile", draft.file("weights", weights)),
        line("growthandeatlengths", draft.length_file(stock.growth_edges)),
        *growth,
        line("naturalmortality", _mortality(draft, stock)),
        *section("iseaten", bool(stock.prey_edges), feeding.prey),
        *section("doeseat", stock.eats, feeding.predator),
        *_initial(draft, stock),
        *section("doesmigrate", 0.7 * (len(stock.areas) > 1), _migration),
        *section("doesmature", 0.7 * (len(growth) > 1), _maturity),
        *section("doesmove", 0.5, _transition),
        *section("doesrenew", 0.85 * is_open, _renewal),
        *section("doesspawn", 0.35 * is_open, _spawning),
        *section("doesstray", 0.4 * is_open, _straying),
    ]
    return draft.file(stock.name, lines)


def _growth(draft, stock):
    known = dict(_GROWTH_BY_LENGTH)
    if not draft.closed:  # a cell whose weight runs out is emptied
        known = _GROWTH_BY_FOOD if stock.eats and draft.chance(0.6) else known | _GROWTH_BY_WEIGHT
    name = draft.pick(known)
    parameters = [
        draft.variable(x, 0.03, follows_stocks=(position, name[:7]) == (1, "lengthv"))
        for position, x in enumerate(known[name])
    ]
    lines = [line("growthfunction", name)]
    if name in (*_GROWTH_BY_WEIGHT, "weightjones"):
        condition = _CONDITION if name == "weightjones" else (*_CONDITION, 0.6)
        lines.append(line("wgrowthparameters", parameters))
        lines.append(line("lgrowthparameters", draft.variables(condition, 0.03)))
    elif parameters:
        lines.append(line("growthparameters", parameters))
    if name == "weightvbexpanded":
        for effect, each in (("year", draft.years), ("step", draft.steps), ("area", stock.areas)):
            lines.append(line(f"{effect}effect", draft.formulas([1.0] * len(each))))
    if name == "fromfile":
        lines.append(line("lengthgrowthfile", _growth_file(draft, stock, lambda _: 2.0)))
        lines.append(line("weightgrowthfile", _growth_file(draft, stock, lambda x: 6e-5 * x * x)))
    elif name in ("lengthvb", "lengthpower"):
        lines.append(line("weightgrowthfile", _growth_file(draft, stock, lambda x: 1e-5 * x**3)))
    jump = draft.pick([draft.whole(1, 30), draft.whole(2, 10), draft.pick([7, 8, 15, 16, 23, 24])])
    jump = min(jump, len(stock.edges) - 2 + draft.careless)
    return [*lines, line("beta", draft.formula(20.0, 0.8)), line("maxlengthgroupgrowth", jump)]


def _growth_file(draft, stock, at_length):
    groups = list(enumerate(pairwise(stock.growth_edges)))
    rows = [
        line(date, area, f"len{group}", draft.formula(at_length(sum(ends) / 2), share=0.005))
        for date, area, (group, ends) in product(draft.dates, stock.areas, groups)
    ]
    return draft.file("growth", rows)


def _mortality(draft, stock):
    if draft.closed:
        return [0] * len(stock.ages)
    if draft.chance(0.25):
        return line("mortalityfunction", _selection(draft, 0.25, 4.0))
    return [draft.variable(0.25, 0.5, follows_stocks=True) for _ in stock.ages]


def _selection(draft, level, middle):
    shapes = {
        "constant": (level,),
        "straightline": (level / middle / 2, level / 2),
        "exponential": (2 / middle, middle * level),
    }
    name = draft.pick(shapes)
    return line(name, draft.variables(shapes[name], 0.3))


def _block_edges(draft, stock):
    """The lengths of a file of fish: perhaps coarser than the stock's, or shorter."""
    dl = max(stock.edges.step, draft.pick([1, 1, 1, 2, 4]))
    edges = range(stock.edges[0], stock.edges[-1] + 1 - LATTICE * draft.pick([0, 0, 1]), dl)
    return edges, line("minlength", edges[0], "maxlength", edges[-1], "dl", dl)


def _normal(draft, stock, age, form):
    mean = stock.edges[0] + (stock.edges[-1] - stock.edges[0]) * (
        0.2 + 0.6 * (age - stock.ages[0]) / len(stock.ages)
    )
    weight = (1.0,) if form == "normalcondfile" else _LENGTH_WEIGHT
    return draft.formulas((mean, 4.0)) + draft.formulas(weight, 0.02)


def _counted(draft, edges):
    return [
        line(length, draft.formula(2e4 / len(edges), 0.5, 0.03), 1e-5 * (length + 1) ** 3)
        for length in draft.some(edges[:-1], 0.8)
    ]


def _initial(draft, stock):
    form, rows = draft.pick(["normalcondfile", "normalparamfile", "numberfile"]), []
    edges, lengths = _block_edges(draft, stock)
    for area, age in product(stock.areas, stock.ages):
        if form == "numberfile":
            rows += [line(area, age, cell) for cell in _counted(draft, edges)]
        else:
            factors = draft.formulas((2.0, 1.0), 0.5)
            rows.append(line(age, area, factors, _normal(draft, stock, age, form)))
    ages = line("minage", stock.ages[0], "maxage", stock.ages[-1])
    sdev = [line("sdev", draft.formula(1.2))] if draft.chance(0.3) else []
    return ["initialconditions", ages, lengths, *sdev, line(form, draft.file("initial", rows))]


def _renewal(draft, stock):
    form, rows = draft.pick(["normalcondfile", "normalparamfile", "numberfile"]), []
    edges, lengths = _block_edges(draft, stock)
    usual = _normal(draft, stock, stock.ages[0], form) if form != "numberfile" else None
    dates = draft.some(draft.dates, 1.2 / len(draft.steps))
    for date, area in product(dates, draft.some(stock.areas, 0.8)):
        age = stock.ages[0] if draft.chance(0.9) else draft.pick(stock.ages)
        if usual:
            shape = usual if draft.chance(0.7) else _normal(draft, stock, age, form)
            rows.append(line(date, area, age, draft.formula(3.0, 0.5, 0.7), shape))
        else:
            rows += [line(date, area, stock.ages[0], cell) for cell in _counted(draft, edges[:5])]
    return [lengths, line(form, draft.file("renewal", rows))]


def _migration(draft, stock):
    stock.migration = draft.pick(["definematrices", "defineratios", "diffusion"])
    if stock.migration == "diffusion":
        return _diffusion(draft, stock)
    schedule = {date: f"way{draft.whole(1, 3)}" for date in draft.some(draft.dates)}
    lines, count = [], len(stock.areas)
    for name in sorted(set(schedule.values())):
        lines += ["[migrationmatrix]", line("name", name)]
        if stock.migration == "definematrices":
            for to in range(count):
                shares = [0.8 if to == origin else draft.pick([0, 0.15]) for origin in range(count)]
                lines.append(line(draft.formulas(shares, 0.3)))
        else:
            moves = [(a, b) for a, b in product(stock.areas, repeat=2) if a != b]
            lines += [line(move, draft.formula(0.15, 0.3)) for move in draft.some(moves)]
    return [
        line("yearstepfile", draft.file("moves", [line(*x) for x in schedule.items()])),
        line(stock.migration, draft.file("matrices", lines)),
    ]


def _diffusion(draft, stock):
    regions = []
    for position, area in enumerate(stock.areas):
        west = -20 + 2 * position
        rectangles = [line(60 + i, west, 61 + i, west + 2) for i in range(draft.whole(1, 2))]
        regions += ["[area]", f"name sea{area}", line("number", area)]
        regions.append(line("rectangles", draft.file("rectangles", rectangles)))
    return [
        line("diffusion", draft.variable(0.2, 0.3, follows_stocks=True)),
        line("driftx", draft.variable(0.1, 0.5), "drifty", draft.variable(-0.05, 0.5)),
        line("lambda", draft.constant(0.8), "areadefinition", draft.file("seas", regions)),
    ]


def _overlap(stock, other):
    return max(stock.edges[0], other.edges[0]) < min(stock.edges[-1], other.edges[-1])


def _later_stocks(draft, stock):
    later = draft.stocks[draft.stocks.index(stock) + 1 :]
    return [x for x in later if set(stock.areas) <= set(x.areas) and _overlap(stock, x)]


def _targets(draft, stock, process, candidates):
    stock.exits[process] = chosen = draft.shuffled(draft.some(candidates))
    return [line(other.name, draft.formula(0.6, 0.5)) for other in chosen]


def _maturity(draft, stock):
    if not (later := _later_stocks(draft, stock)):
        return []
    name = draft.pick(["continuous", "newconstant", "newconstantweight", "fixedlength"])
    lines = [line("maturestocksandratios", _targets(draft, stock, "maturity", later))]
    steps, middle = draft.some(draft.steps), (stock.edges[0] + stock.edges[-1]) / 2
    if name != "fixedlength":
        rest = (middle, 0.3, 3.0, 1.5, 1.0) if name == "newconstantweight" else (middle, 0.3, 3.0)
        slope = draft.variable(0.15, follows_stocks=True)
        lines.append(line("coefficients", slope, draft.variables(rest)))
    if name != "continuous":
        lines.append(line("maturitysteps", steps))
    if name == "fixedlength":
        lines.append(line("maturitylengths", draft.variables([middle] * len(steps), 0.3)))
    return [line("maturityfunction", name), line("maturityfile", draft.file("maturity", lines))]


def _transition(draft, stock):
    if not (later := _later_stocks(draft, stock)):
        return []
    step = draft.pick([draft.steps[-1], draft.pick(draft.steps)])
    targets = _targets(draft, stock, "transition", later)
    return [line("transitionstocksandratios", targets), line("transitionstep", step)]


def _spawning(draft, stock):
    areas = draft.some(stock.areas)
    lines = [line("spawnsteps", draft.some(draft.steps, 0.3)), line("spawnareas", areas)]
    if draft.chance(0.3):
        lines.append(line("firstspawnyear", draft.years[1], "lastspawnyear", draft.years[-2]))
    only_parent = draft.chance(0.2)
    hosts = [other for other in draft.stocks if set(areas) <= set(other.areas)]
    if only_parent:
        lines.append("onlyparent")
    else:
        lines.append(line("spawnstocksandratios", _targets(draft, stock, "spawning", hosts)))
    for kind, level in (("proportion", 0.6), ("mortality", 0.2), ("weightloss", 0.1)):
        lines.append(line(f"{kind}function", _selection(draft, level, 30.0)))
    if not only_parent:
        name = draft.pick(_RECRUITMENTS)
        lines.append(line("recruitment", name, draft.variables(_RECRUITMENTS[name])))
        recruits = draft.formulas((16.0, 3.0)) + draft.formulas(_LENGTH_WEIGHT, 0.02)
        lines.append(line("stockparameters", recruits))
    return [line("spawnfile", draft.file("spawning", lines))]


def _straying(draft, stock):
    areas = draft.some(stock.areas)
    hosts = [
        other
        for other in draft.stocks
        if other is not stock and set(areas) <= set(other.areas) and _overlap(stock, other)
        if draft.careless or set(other.ages) <= set(stock.ages)
    ]
    if not hosts:
        return []
    lines = [
        line("straysteps", draft.some(draft.steps, 0.4)),
        line("strayareas", areas),
        line("straystocksandratios", _targets(draft, stock, "straying", hosts)),
        line("proportionfunction", _selection(draft, 0.2, 30.0)),
    ]
    return [line("strayfile", draft.file("straying", lines))]
