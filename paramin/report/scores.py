"""What makes up the score."""

import numpy as np

from paramin.objective import Floats
from paramin.report.page import Bar, Table, percent, score
from paramin.report.subject import Subject
from paramin.storage.record import FitRecord


def weighted_scores(fit: FitRecord) -> Floats:
    return fit.weights * np.where(fit.weights != 0, fit.best.scores, 0.0)


def score_shares(fit: FitRecord) -> Floats:
    """Of the sum of sizes, which differs from the total only if a term is negative."""
    sizes = np.abs(weighted_scores(fit))
    return sizes / (sizes.sum() or 1.0)


def components_table(subject: Subject, fit: FitRecord) -> Table:
    weighted, shares = weighted_scores(fit), score_shares(fit)
    kinds = subject.fish.kinds if subject.fish else {}
    rows: list[tuple[object, ...]] = [
        (
            name := fit.component_names[i],
            kinds.get(name, ""),
            *(fit.best.scores[i], fit.weights[i], weighted[i]),
            *(percent(shares[i]), Bar(shares[i] / (shares.max() or 1.0))),
        )
        for i in np.argsort(-shares, kind="stable")
    ]
    rows.append(("Total", "", "", "", score(fit.best.score), "", ""))
    columns = ("Component", "Type" if kinds else "", "Score", "Weight", "Weighted", "Share", "")
    return Table("Likelihood components", columns, rows)
