"""paramin-gadget -s: one run for each point of the parameter file."""

import math

from paramin.cli.gadget.files import OutputFiles
from paramin.cli.gadget.flags import Options
from paramin.cli.gadget.session import Session, reporting
from paramin_core.outputs.gadget.scores import total_score


def simulate(options: Options, files: OutputFiles) -> int:
    with reporting(options, files) as messages:
        session = Session(options, files, messages)
        points, totals = session.parameters.points, []
        for point in points:
            scores = session.run(point)
            session.write_scores(0, point, scores)
            totals.append(total_score(session.model.spec, scores))
        if failed := sum(not math.isfinite(total) for total in totals):
            messages.warn([f"the score is not a finite number at {failed} of {len(totals)} points"])
        verdict = f"a simulation run was performed giving a likelihood value of {totals[-1]!r}"
        session.finish(points[-1], [verdict])
        which = f" at the last of {len(points):,} points" if len(points) > 1 else ""
        messages.say(f"The score is {totals[-1]:.10g}{which}.")
    return 0
