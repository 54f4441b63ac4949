"""A fitted model of any kind, carried on beyond its last year."""

from paramin.errors import InputError
from paramin.fisheries.age_objective import AgeObjective
from paramin.fisheries.futures.base import Future, Outlook
from paramin.fisheries.futures.catch_at_age import CatchAtAgeFuture
from paramin.fisheries.futures.gadget import GadgetFuture
from paramin.fisheries.futures.sorfjord import SorfjordFuture
from paramin.fisheries.gadget_objective import GadgetObjective
from paramin.objective import Floats, Objective
from paramin_core.age.catch_at_age.model import CatchAtAge
from paramin_core.age.sorfjord.model import Sorfjord

_OF_AGE_MODELS = {CatchAtAge: CatchAtAgeFuture, Sorfjord: SorfjordFuture}


def future_of(objective: Objective, point: Floats, outlook: Outlook) -> Future:
    if isinstance(objective, GadgetObjective):
        return GadgetFuture(objective.model, point, outlook)
    if not isinstance(objective, AgeObjective):
        raise InputError("this needs a Gadget model or an age-structured one, and MODEL is neither")
    stock = objective.model.spec.stock
    if outlook.stocks not in ((), (stock,)):
        raise InputError(f"--stock: the model's one stock is {stock!r}")
    return _OF_AGE_MODELS[type(objective.model)](objective.model, point, outlook)
