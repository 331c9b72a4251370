"""For each problem: its rows, drop rules and guarantees, derived again from the instance."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from proofs_check.checker.problems import bipartite, matching, max_min, outliers, overlay, polytope, schedule
from proofs_check.checker.run import Derived, Run


class Checker(NamedTuple):
    derive: Callable[[Run], Derived | None]
    """Returns None only after it has checked a proof of infeasibility."""
    fields: str
    """The fields that the instance may have."""
    methods: Sequence[str] = ("walk",)
    has_objective: bool = False
    caveats: Mapping[str, str] = {}
    """For each value that a certificate may leave unchecked, what is still known of it."""


CHECKERS = {
    "bipartite": Checker(bipartite.bipartite, "edges groups multiple"),
    "fair-outliers": Checker(outliers.fair_outliers, "edges machines jobs profit budget", ["matching", "paper"]),
    "matching": Checker(matching.matching, "edges machines jobs groups", ["walk", "prefix"]),
    "max-min": Checker(
        max_min.max_min,
        "edges persons lambda configurations",
        ["best", "configuration", "additive"],
        caveats=max_min.CAVEATS,
    ),
    "outliers": Checker(outliers.outliers, "edges machines jobs profit budget epsilon", caveats=outliers.CAVEATS),
    "overlay": Checker(
        overlay.overlay, "edges reflectors demands feeds boost", ["sharp", "paper"], caveats=overlay.CAVEATS
    ),
    "polytope": Checker(polytope.polytope, "x constraints bounds cost"),
    "schedule": Checker(schedule.schedule, "edges machines jobs budget", has_objective=True),
}
