"""Likelihood components. A new type needs a reader and a line in the table."""

from collections.abc import Callable

from paramin_core.gadget.read.context import Context
from paramin_core.gadget.read.likelihoods import (
    catches,
    harvest,
    penalties,
    recaptures,
    stomachs,
    surveys,
)
from paramin_core.gadget.read.likelihoods.common import Head
from paramin_core.gadget.spec import Component
from paramin_core.gadget.text.cursor import Cursor

READERS: dict[str, Callable[[Context, Cursor, Head], Component]] = {
    "penalty": penalties.penalty,
    "understocking": penalties.understocking,
    "catchdistribution": catches.catch_distribution,
    "stockdistribution": catches.stock_distribution,
    "catchstatistics": catches.catch_statistics,
    "catchinkilos": catches.catch_in_kilos,
    "surveyindices": surveys.survey_indices,
    "surveydistribution": surveys.survey_distribution,
    "stomachcontent": stomachs.stomach_content,
    "recaptures": recaptures.recaptures,
    "recstatistics": recaptures.recapture_statistics,
    "migrationpenalty": penalties.migration_penalty,
    "migrationproportion": penalties.migration_proportion,
    "proglikelihood": harvest.harvest_rule,
}


def read_component(context: Context, cursor: Cursor) -> Component:
    where = cursor.where
    name = cursor.expect("name").word("the name of the component")
    weight = cursor.number_after("weight")
    kind = cursor.expect("type").choice(
        "type of likelihood component", READERS, {"catchintons": "catchinkilos"}
    )
    component = READERS[kind](
        context, cursor, Head(name=name, type=kind, weight=weight, where=where)
    )
    cursor.finish()
    return component
