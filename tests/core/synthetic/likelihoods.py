"""Likelihood components, with data that are only of a plausible size."""

from itertools import pairwise, product

from tests.core.synthetic.draft import LATTICE, line, names
from tests.core.synthetic.feeding import suitability

_DISTRIBUTIONS = "sumofsquares stratified multinomial pearson gamma log mvn mvlogistic"
_STATISTICS = (
    "lengthcalcstddev lengthgivenstddev lengthnostddev "
    "weightgivenstddev weightnostddev weightgivenstddevlen weightnostddevlen"
)


class Component:
    """Its lines so far, and the labels of the groups that they have named."""

    def __init__(self, draft):
        self.draft, self.lines = draft, []

    def add(self, *words):
        self.lines.append(line(*words))

    def option(self, keyword, *values):
        if self.draft.chance(0.5):
            self.add(keyword, self.draft.pick(values))

    def groups(self, kind, members):
        draft, groups = self.draft, []
        for member in draft.some(members, 0.9):
            if not groups or draft.chance(0.6):
                groups.append([])
            groups[-1].append(member)
        rows = [line(f"{kind}{i}", group) for i, group in enumerate(groups)]
        self.add(f"{kind}aggfile", draft.file(kind, rows))
        return [f"{kind}{i}" for i in range(len(groups))]

    def areas(self, things):
        return self.groups(
            "area", [x for x in self.draft.areas if any(x in y.areas for y in things)]
        )

    def ages(self, stocks):
        youngest, oldest = min(x.ages[0] for x in stocks), max(x.ages[-1] for x in stocks)
        return self.groups("age", range(youngest, oldest + 1))

    def lengths(self, grids):
        draft = self.draft
        shortest, longest = min(grid[0] for grid in grids), max(grid[-1] for grid in grids)
        edges = range(shortest + LATTICE * draft.pick([0, 0, 1]), longest + 1, LATTICE)
        if draft.chance(0.3):
            edges = [edges[0], *draft.some(edges[1:-1], 0.4), edges[-1]]
        elif all(len(_widths(grid)) == 1 for grid in grids):
            edges = range(edges[0], edges[-1] + 1, draft.pick([1, 2, 2, 4]))
        self.add("lenaggfile", draft.length_file(edges))
        return [f"len{i}" for i in range(len(edges) - 1)]

    def catch(self):
        """Some fleets, some of the stocks that they take, and some of the dates that they fish."""
        draft = self.draft
        fleets = draft.shuffled(draft.some(draft.fleets))
        caught = [x for x in draft.stocks if any(x in fleet.diet for fleet in fleets)]
        return fleets, draft.shuffled(draft.some(caught, 0.7)), draft.some(fleets[0].dates)

    def data(self, dates, labels, typicals, *, share=None, keyword="datafile", position=0):
        draft = self.draft
        cells = draft.some(list(product(dates, *labels)), share or draft.pick([0.3, 0.8, 1]))
        rows = [line(cell, [draft.constant(x, 0.5) for x in typicals]) for cell in cells]
        self.lines.insert(position, line(keyword, draft.file("data", rows)))


def _widths(edges):
    return {upper - lower for lower, upper in pairwise(edges)}


def _name_catch(component, fleets, stocks):
    component.add("fleetnames", names(fleets))
    component.add("stocknames", names(stocks))


def _sample_catch(draft, component, by_stock):
    fleets, stocks, dates = component.catch()
    component.option("aggregationlevel", 0, 1)
    component.option("overconsumption", 0, 1)
    component.option("epsilon", 1, 20)
    labels = [component.areas(stocks), *([names(stocks)] if by_stock else [])]
    labels += [component.ages(stocks), component.lengths([x.prey_edges for x in stocks])]
    _name_catch(component, fleets, stocks)
    component.data(dates, labels, [20])


def catchdistribution(draft, component):
    function = draft.pick(_DISTRIBUTIONS.split())
    component.add("function", function)
    if function == "mvn":
        component.add("lag 2 sigma", draft.constant(0.5), "param 1.2 param 0.9")
    elif function == "mvlogistic":
        component.add("sigma", draft.constant(2))
    _sample_catch(draft, component, by_stock=False)


def stockdistribution(draft, component):
    component.add("function", draft.pick(["sumofsquares", "multinomial"]))
    _sample_catch(draft, component, by_stock=True)


def catchstatistics(draft, component):
    fleets, stocks, dates = component.catch()
    first, function = stocks[0].prey_edges, draft.pick(_STATISTICS.split())
    is_even = len(_widths(first)) == 1 and not function.endswith("len")
    stocks = [x for x in stocks if is_even and _widths(x.prey_edges) == _widths(first)] or stocks[
        :1
    ]
    stocks.sort(key=lambda stock: -stock.prey_edges[0])  # Gadget refuses some other orders
    component.add("function", function)
    component.option("overconsumption", 0, 1)
    areas, lengths = component.areas(stocks), None
    if function.endswith("len"):
        component.add("lenaggfile", draft.length_file(first))
        lengths = [f"len{i}" for i in range(len(first) - 1)]
    ages = component.ages(stocks)
    _name_catch(component, fleets, stocks)
    typicals = [10, 30 if function.startswith("length") else 0.4] + [2] * ("given" in function)
    component.data(dates, [areas, lengths or ages], typicals)


def catchinkilos(draft, component):
    fleets, stocks, dates = component.catch()
    component.add("function sumofsquares")
    component.option("aggregationlevel", 0, 1)
    component.option("epsilon", 1, 20)
    areas = component.areas(stocks)
    _name_catch(component, fleets, stocks)
    component.data(dates, [areas, names(fleets)], [2000])


def surveyindices(draft, component):
    kind = draft.pick(["lengths", "ages", "fleets", "effort", "acoustic"])
    fleets, stocks, dates = component.catch()
    if kind not in ("fleets", "effort"):
        stocks, dates = draft.some(draft.stocks), draft.some(draft.dates)
    component.add("sitype", kind)
    component.option("biomass", 0, 1)
    areas = component.areas(stocks)
    if kind in ("lengths", "fleets"):
        labels = component.lengths([x.edges if kind == "lengths" else x.prey_edges for x in stocks])
    elif kind == "ages":
        labels = component.ages(stocks)
    else:
        labels = names(fleets) if kind == "effort" else ["echo"]
    if kind == "acoustic":
        component.add("surveynames", labels)
    elif kind in ("fleets", "effort"):
        component.add("fleetnames", names(fleets))
    component.add("stocknames", names(stocks))
    fixed = draft.pick(["", "fixedslope", "fixedintercept", "fixed"])
    log, weight = draft.pick(["", "log"]), draft.pick(["", "", "weight"])
    component.add("fittype", f"{fixed}{log}{weight}linearfit")
    if fixed in ("fixed", "fixedslope"):
        component.add("slope", draft.constant(1))
    if fixed in ("fixed", "fixedintercept"):
        component.add("intercept", draft.constant(-2))
    component.data(dates, [areas, labels], [500] + [1] * bool(weight), share=1)


def surveydistribution(draft, component):
    stocks = draft.some(draft.stocks)
    areas, lengths = component.areas(stocks), component.lengths([x.edges for x in stocks])
    ages = component.ages(stocks)
    component.add("stocknames", names(stocks))
    component.add("fittype", draft.pick(["linearfit", "powerfit"]))
    component.add("parameters", draft.formulas((0.02, 0.9)))
    component.add(suitability(draft, ["constant", "straightline", "newexponentiall50", "gamma"]))
    component.option("epsilon", 1, 20)
    component.add("likelihoodtype", draft.pick(["multinomial", "pearson", "gamma", "log"]))
    component.data(draft.some(draft.dates, 0.4), [areas, ages, lengths], [20])


def stomachcontent(draft, component):
    predators = draft.some([stock for stock in draft.stocks if stock.eats])
    function = draft.pick(["scsimple", "scnumbers", "scamounts", "scratios"])
    component.option("epsilon", 1, 20)
    areas, dates = component.areas(predators), draft.some(draft.dates, 0.4)
    component.add("predatornames", names(predators))
    # Gadget also takes a predator's age for one of its length groups.
    has_room = draft.careless or all(x.ages[-1] < len(x.growth_edges) - 1 for x in predators)
    if function != "scnumbers" and has_room and draft.chance(0.3):
        component.add("predatorages")
        groups = component.ages(predators)
    else:
        component.add("predatorlengths")
        edges = [min(x.edges[0] for x in predators), max(x.edges[-1] for x in predators)]
        edges[1:1] = draft.some(range(edges[0] + LATTICE, edges[1], LATTICE), 0.4)
        component.add("lenaggfile", draft.length_file(edges))
        groups = [f"len{i}" for i in range(len(edges) - 1)]
    if function == "scnumbers" and not draft.careless:
        dates = dates[: len(groups)]  # Gadget reads a group for each date
    rows = []
    for prey in predators[0].diet:
        rows += [f"eaten{prey.name}", prey.name]
        rows.append(line("lengths", prey.prey_edges[0], prey.prey_edges[-1]))
        rows.append(line("digestioncoefficients", draft.constant(1), draft.pick([0, 0.1]), 0.5))
    component.add("preyaggfile", draft.file("preys", rows))
    has_samples = function in ("scamounts", "scratios")
    if has_samples:
        component.data(dates, [areas, groups], [10], keyword="numberfile")
    component.data(dates, [areas, groups, rows[::4]], [5] + [2] * has_samples, share=1)
    component.lines.insert(0, line("function", function))


def recaptures(draft, component):
    experiments = draft.some(draft.tags, 0.8)
    carriers = [stock for experiment in experiments for stock in experiment.carriers]
    shared = [area for area in draft.areas if all(area in x.areas for x in carriers)]
    if not shared:
        experiments, carriers = experiments[:1], experiments[0].carriers
        shared = [area for area in draft.areas if all(area in x.areas for x in carriers)]
    component.add("function poisson")
    areas = component.groups("area", shared)
    lengths = component.lengths([x.prey_edges for x in carriers])
    component.add("fleetnames", names(draft.some(draft.fleets, 0.8)))
    # A recapture that cannot happen costs 1e10, which would hide all else, so most are of no fish.
    rows = [
        line(x.name, draft.pick(x.dates), draft.pick(areas), lengths[len(lengths) // 2], count)
        for x in experiments
        for count in (0, draft.pick([0, 0, 2]))
    ]
    component.lines.insert(0, line("datafile", draft.file("data", rows)))


def migrationpenalty(draft, component):
    stock = draft.pick([stock for stock in draft.stocks if stock.migration == "definematrices"])
    component.add("stockname", stock.name)
    component.add("powercoeffs 2", draft.constant(1))


def migrationproportion(draft, component):
    stocks = draft.some(draft.stocks)
    component.add("function sumofsquares")
    component.option("biomass", 0, 1)
    areas = component.areas(stocks)
    component.add("stocknames", names(stocks))
    component.data(draft.some(draft.dates), [areas], [0.4])


def understocking(draft, component):
    component.option("powercoeff", 1, 1.5)
    eaters = draft.fleets + [stock for stock in draft.stocks if stock.eats]
    if not draft.careless:  # Gadget asks each of them about every area
        eaters = [x for x in eaters if len(x.areas) == len(draft.areas)]
    if eaters and draft.chance(0.5):
        component.add("predatornames", names(draft.some(eaters)))


def penalty(draft, component):
    component.add("datafile", draft.file("bounds", ["default 2 100 250"]))


def proglikelihood(draft, component):
    fleets, stocks = [x for x in draft.fleets if x.kind == "total"], draft.some(draft.stocks)
    _name_catch(component, fleets, stocks)
    component.add("biocoeffs", [-0.2, 26, 1] * len(stocks))
    component.add("triggercoeffs", [-0.2, 32, 1] * len(stocks))
    component.add("triggervalues 5000 60000 harvestrates 0.05 0.3")
    component.add("quotasteps 1 2 quotaproportions 0.75 0.25")
    component.add("fleetproportions", [draft.constant(3e-4) for _ in fleets])
    component.add("weightoflastyearstac 0.3 maxchange 0.2 functionnumber 1")
    component.add("firsttacyear", draft.years[1], "assessmentstep", draft.pick(draft.steps))
    component.add("asserr", draft.variable(1.0), "implerr", draft.variable(1.0))


def components(draft):
    if draft.closed:
        return []
    kinds = [understocking, catchdistribution, catchdistribution, surveyindices, surveyindices]
    kinds += draft.some([stockdistribution, catchstatistics, catchinkilos, surveydistribution], 0.7)
    kinds += [migrationproportion] * (len(draft.areas) > 1) + [recaptures] * bool(draft.tags)
    kinds += [stomachcontent] * any(stock.eats for stock in draft.stocks)
    kinds += [migrationpenalty] * any(x.migration == "definematrices" for x in draft.stocks)
    kinds = [*draft.shuffled(kinds), penalty]  # Gadget can lose a name at the end of the file
    kinds += [proglikelihood] * (draft.chance(0.2) and any(x.kind == "total" for x in draft.fleets))
    sections = []
    for position, kind in enumerate(kinds):
        component = Component(draft)
        kind(draft, component)
        head = [f"name {kind.__name__}{position}", "weight 1", f"type {kind.__name__}"]
        sections.append(head + component.lines)
    return sections
