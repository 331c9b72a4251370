"""For each problem: its rows, drop rules and guarantees, derived again from the instance."""

from collections.abc import Callable, Mapping

from proofs_check.checker.problems import bipartite, matching, max_min, outliers, overlay, polytope, schedule
from proofs_check.checker.run import Derived, Run

# A checker returns None only after it has checked a proof of infeasibility.
CHECKERS: Mapping[str, Callable[[Run], Derived | None]] = {
    "bipartite": bipartite.bipartite,
    "fair-outliers": outliers.fair_outliers,
    "matching": matching.matching,
    "max-min": max_min.max_min,
    "outliers": outliers.outliers,
    "overlay": overlay.overlay,
    "polytope": polytope.polytope,
    "schedule": schedule.schedule,
}
