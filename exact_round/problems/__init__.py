"""The problems, one package each, with the same files in the same roles.

`instance` has the fields and checks a given point. `relaxation` solves the LP, or checks a stored solution of it.
`rounding` puts a point to the walk. `guarantees` has what is claimed of an outcome, and how one is shown.
`judging` has what differs for code that solves the LP itself, and `improving` poses the search for an
improved answer.
`sched_cap`, `prefix` and `nested` are walks that several problems share.
"""

from collections.abc import Mapping

from exact_round.model.problem import Problem
from exact_round.problems import bipartite, matching, max_min, outliers, overlay, polytope, schedule

PROBLEMS: Mapping[str, Problem] = {
    problem.name: problem
    for problem in (
        bipartite.PROBLEM,
        matching.PROBLEM,
        schedule.PROBLEM,
        outliers.PROBLEM,
        outliers.FAIR_PROBLEM,
        max_min.PROBLEM,
        overlay.PROBLEM,
        polytope.PROBLEM,
    )
}
