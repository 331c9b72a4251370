"""For each problem: its rows, drop rules and guarantees, derived again from the instance."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from proofs_check.checker.problems import bipartite, matching, max_min, outliers, overlay, polytope, schedule
from proofs_check.checker.run import Derived, Run


class Checker(NamedTuple):
    """`derive` returns None only after it has checked a proof of infeasibility. `fields` are the instance's."""

    derive: Callable[[Run], Derived | None]
    fields: str
    methods: Sequence[str] = ("walk",)
    has_objective: bool = False


CHECKERS = {
    "bipartite": Checker(bipartite.bipartite, "edges groups multiple"),
    "fair-outliers": Checker(outliers.fair_outliers, "edges machines jobs profit budget", ["matching", "paper"]),
    "matching": Checker(matching.matching, "edges machines jobs groups", ["walk", "prefix"]),
    "max-min": Checker(max_min.max_min, "edges persons lambda configurations", ["best", "configuration", "additive"]),
    "outliers": Checker(outliers.outliers, "edges machines jobs profit budget epsilon"),
    "overlay": Checker(overlay.overlay, "edges reflectors demands feeds boost", ["sharp", "paper"]),
    "polytope": Checker(polytope.polytope, "x constraints bounds cost"),
    "schedule": Checker(schedule.schedule, "edges machines jobs budget", has_objective=True),
}
