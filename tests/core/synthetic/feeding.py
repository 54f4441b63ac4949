"""Preys, predators, other food, fleets, and the tags that fleets recapture."""

from dataclasses import dataclass
from itertools import product

from tests.core.synthetic.draft import line, names

_SUITABILITIES = {
    "constant": (0.6,),
    "straightline": (0.02, 0.1),
    "straightlineunbounded": (0.03, 0.05),
    "newexponentiall50": (0.25, 26.0),
    "newinverse": (0.15, 30.0),
    "gamma": (4.0, 3.0, 3.0),
    "exponential": (-4.0, 0.15, 0.01, 0.9),
    "richards": (-4.0, 0.15, 0.01, 0.9, 1.5),
    "andersen": (0.02, 0.6, 0.8, 0.5, 0.7),
    "andersenfleet": (0.02, 0.6, 0.8, 0.5, 0.7, 60.0),
}
_WHALE = (0.1, 0.5, 0.8, 0.75, 1e-4, 2.0, 0.1, -0.5, 0.02, 0.1, 0.5, -0.02, 0.05, 0.1, 0.01)
_AMOUNTS = {"total": 3e3, "number": 8e3, "linear": 0.3, "effort": 0.5, "quota": 1.0}
_QUOTA_RULES = [
    "simple",
    "simplesum",
    "annual",
    "annualsum",
    "simpleselect",
    "annualselect",
    "ices",
]


@dataclass
class Food:
    name: str
    areas: list
    prey_edges: list


@dataclass
class Fleet:
    name: str
    kind: str
    areas: list
    diet: list
    dates: list


@dataclass
class Experiment:
    name: str
    carriers: list
    dates: list


def suitability(draft, shapes=tuple(_SUITABILITIES)):
    name = draft.pick(shapes)
    return line("function", name, draft.variables(_SUITABILITIES[name]))


def _edible(draft):
    return [stock for stock in draft.stocks if stock.prey_edges]


def _energy(draft):
    if draft.chance(0.6):
        return []
    return [line("energycontent", draft.variable(1.5, 0.4, follows_stocks=True))]


def _amounts(draft, name, dates, areas, typical):
    """Some are many times the usual, which is more than there is to take."""
    sizes = [0.5, 1, 1, 1, 2, 20] if draft.chance(0.3) else [0.5, 1]
    rows = [
        line(date, area, name, draft.formula(typical * draft.pick(sizes), 0.3, 0.1))
        for date, area in draft.some(list(product(dates, areas)), 0.95)
    ]
    return line("amount", draft.file("amounts", rows))


def prey(draft, stock):
    return [line("preylengths", draft.length_file(stock.prey_edges)), *_energy(draft)]


def predator(draft, stock):
    stock.diet = draft.shuffled(draft.some(_edible(draft) + draft.foods, 0.7))
    appetite = draft.pick([2e-6, 2e-6, 4e-5])
    consumption = line("maxconsumption", draft.formulas((appetite, 0.04, 3e-4, 2.5), 0.05))
    if draft.chance(0.2):
        consumption = line("whaleconsumption", draft.formulas(_WHALE, 0.05))
    return [
        "suitability",
        *(line(prey.name, suitability(draft)) for prey in stock.diet),
        "preference",
        *(line(prey.name, draft.pick([1, draft.formula(1.0)])) for prey in stock.diet),
        consumption,
        line("halffeedingvalue", draft.formula(draft.pick([0, 500.0, 5000.0]), 0.3)),
    ]


def other_food(draft):
    sections = []
    for name in ["krill", "worms"][: draft.whole(0, 2) * any(x.eats for x in draft.stocks)]:
        food = Food(name, draft.shuffled(draft.some(draft.areas, 0.8)), [4, 8])
        draft.foods.append(food)
        amounts = _amounts(draft, name, draft.dates, food.areas, draft.pick([2e3, 5e4]))
        head = [line("foodname", name), line("livesonareas", food.areas)]
        sections.append([*head, line("lengths", food.prey_edges), *_energy(draft), amounts])
    return sections


def fleets(draft):
    count = 0 if draft.closed else draft.whole(1, 4)
    return [_fleet(draft, name) for name in ["trawl", "nets", "lines", "seine"][:count]]


def _fleet(draft, name):
    kind = draft.pick(["total", *_AMOUNTS])
    areas = draft.shuffled(draft.some(draft.areas, 0.8))
    diet = draft.shuffled(draft.some(_edible(draft), 0.8))
    is_everywhere = all(len(prey.areas) == len(draft.areas) for prey in diet)
    if kind == "number" and not (is_everywhere or draft.careless):
        kind = "total"  # Gadget would look a prey up where it does not live
    fleet = Fleet(name, kind, areas, diet, draft.some(draft.dates, draft.pick([0.5, 1, 1])))
    draft.fleets.append(fleet)
    lines = [line(f"{kind}fleet", name), line("livesonareas", areas)]
    if draft.chance(0.4):
        lines.append(line("multiplicative", draft.formula(1.0, 0.3)))
    lines += ["suitability", *(line(prey.name, suitability(draft)) for prey in diet)]
    if kind == "effort":
        lines += ["catchability", *(line(prey.name, draft.formula(0.6, 0.5)) for prey in diet)]
    if kind == "quota":
        rule = draft.pick(_QUOTA_RULES)
        lines += [line("quotafunction", rule), "biomasslevel 5000 20000 60000"]
        lines.append(line("quotalevel", draft.formulas((0.05, 0.2, 0.3, 0.5))))
        if rule in _QUOTA_RULES[4:]:
            lines.append(line("selectstocks", names(draft.some(diet))))
    return [*lines, _amounts(draft, name, fleet.dates, areas, _AMOUNTS[kind])]


def _carriers(stock):
    moves = [stocks for process, stocks in stock.exits.items() if process != "spawning"]
    return [stock, *{other.name: other for stocks in moves for other in stocks}.values()]


def _can_be_tagged(stock):
    """Gadget stops if two processes take tags to different stocks.

    It crashes if a receiving stock lists one of the source's areas too far down, and reads stray
    memory if that stock is caught on a finer grid than the source's and has more groups.
    """
    processes = [process for process in stock.exits if process != "spawning"]
    carriers = _carriers(stock)
    if any(set(x.areas[: len(stock.areas)]) != set(stock.areas) for x in carriers):
        return False
    for x in carriers:
        is_finer = x.prey_edges[1] - x.prey_edges[0] < stock.edges.step
        if is_finer and len(x.edges) > len(stock.edges):
            return False
    return len(processes) < 2 or len(carriers) == 2


def tags(draft):
    caught = [stock for stock in draft.stocks if all(x.prey_edges for x in _carriers(stock))]
    taggable = [stock for stock in caught if draft.careless or _can_be_tagged(stock)]
    count = draft.pick([0, 0, 1, 2, 3]) if taggable and not draft.closed else 0
    chosen = []
    for stock in (draft.pick(taggable) for _ in range(count)):
        if draft.careless or not _tags_go_astray([*chosen, stock]):
            chosen.append(stock)
    # Among several experiments, Gadget stops at tags that first change stock in their last year.
    must_last = len(chosen) > 1 and any(x.exits for x in chosen) and not draft.careless
    return [_experiment(draft, f"tag{i}", stock, must_last) for i, stock in enumerate(chosen)]


def _tags_go_astray(tagged):
    """Gadget may stop if tags pass on to a stock that carries other experiments' tags."""
    carrying = {stock.name for first in tagged for stock in _carriers(first)}
    onward = (other for first in tagged for x in _carriers(first)[1:] for other in _carriers(x)[1:])
    return any(other.name in carrying for other in onward)


def _experiment(draft, name, stock, must_last):
    latest = draft.dates.index((draft.years[-2], 1)) if must_last else len(draft.dates) // 2
    first = draft.whole(0, latest)
    year, step = draft.dates[first]
    end_year = draft.whole(year + must_last * min(step, 2), draft.years[-1] + 1)
    dates = [date for date in draft.dates[first:] if date[0] <= end_year]
    draft.tags.append(Experiment(name, _carriers(stock), dates))
    releases = [dates[0], *(date for date in dates[1:] if draft.chance(0.1))]
    middle = stock.edges[len(stock.edges) // 4 : len(stock.edges) * 2 // 3]
    rows = [line(name, x, y, draft.whole(1, 30)) for x in releases for y in draft.some(middle)]
    return [
        line("tagid", name),
        line("stock", stock.name),
        line("tagarea", draft.pick(stock.areas)),
        *([line("endyear", end_year)] if end_year in draft.years else []),
        line("tagloss", draft.formula(0.05, 0.5)),
        line("numbers", draft.file("releases", rows)),
    ]
