"""The canonical names of Gadget's functions, with the number of parameters that each takes."""

SUITABILITIES = {
    "constant": 1,
    "straightline": 2,
    "straightlineunbounded": 2,
    "exponential": 4,
    "exponentiall50": 2,
    "newinverse": 2,
    "richards": 5,
    "gamma": 3,
    "andersen": 5,
    "andersenfleet": 6,
}

# For natural mortality by age, and for spawning and straying by length.
SELECTIONS = {"constant": 1, "straightline": 2, "exponential": 2}

RECRUITMENTS = {
    "simplessb": 1,
    "ricker": 2,
    "bevertonholt": 2,
    "fecundity": 5,
    "baleen": 4,
    "hockeystick": 2,
}

# Functions that take `growthparameters`.
GROWTH = {
    "lengthvbsimple": 4,
    "lengthvpsimplet0": 5,
    "lengthgompertz": 5,
    "lengthvb": 2,
    "lengthpower": 2,
    "multspec": 9,
    "weightjonessimple": 6,
    "fromfile": 0,
}

# Functions that take `wgrowthparameters` and `lgrowthparameters`.
WEIGHT_GROWTH = {"weightvb": (6, 9), "weightjones": (6, 8), "weightvbexpanded": (6, 9)}

# fixedlength takes one length per maturity step.
MATURITIES = {"continuous": 4, "constant": 4, "constantweight": 6, "fixedlength": 0}

QUOTA_RULES = ("simple", "simplesum", "simpleselect", "annual", "annualsum", "annualselect", "ices")
