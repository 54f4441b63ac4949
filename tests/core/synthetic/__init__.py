"""Synthetic Gadget models that combine features at random, one for each seed."""

from tests.core.synthetic import feeding, likelihoods, stocks
from tests.core.synthetic.draft import Draft, line


def generate(seed, *, closed=False, careless=False, years=None):
    """In a closed model no fish is born or dies, and every move has a cell to go to.

    A careless one may have the inputs on which Gadget crashes or reads stray memory.
    """
    draft = Draft(seed, closed, careless, years)
    stocks.plan(draft)
    main = [line("timefile", _time(draft)), line("areafile", _areas(draft)), "printfiles"]
    foods = feeding.other_food(draft)
    main += ["[stock]", line("stockfiles", [stocks.write(draft, x) for x in draft.stocks])]
    for heading, keyword, write in (
        ("tagging", "tagfiles", feeding.tags),
        ("otherfood", "otherfoodfiles", lambda _: foods),
        ("fleet", "fleetfiles", feeding.fleets),
        ("likelihood", "likelihoodfiles", likelihoods.components),
    ):
        main.append(f"[{heading}]")
        if sections := write(draft):
            lines = [text for section in sections for text in ("[component]", *section)]
            main.append(line(keyword, draft.file(heading, lines)))
    draft.files["main"] = "\n".join([*main, ""])
    return draft


def _time(draft):
    (first_year, first_step), (last_year, last_step) = draft.dates[0], draft.dates[-1]
    lines = [
        line("firstyear", first_year, "firststep", first_step),
        line("lastyear", last_year, "laststep", last_step),
        line("notimesteps", len(draft.months), draft.months),
    ]
    if draft.chance(0.3):
        lines.append(line("nrofsubsteps", [draft.whole(1, 3) for _ in draft.months]))
    return draft.file("time", lines)


def _areas(draft):
    rows = [line(date, area, draft.between(3, 9)) for date in draft.dates for area in draft.areas]
    head = [line("areas", draft.areas), line("size", [100] * len(draft.areas)), "temperature"]
    return draft.file("area", head + rows)
