"""The instances that sweeps and the oracle try: each problem's grid, generators and hard cases."""

from collections.abc import Mapping

from exact_round.catalog import bipartite, matching, max_min, outliers, overlay, polytope, schedule
from exact_round.catalog.examples import Examples

EXAMPLES: Mapping[str, Examples] = {
    "bipartite": bipartite.EXAMPLES,
    "matching": matching.EXAMPLES,
    "schedule": schedule.EXAMPLES,
    "outliers": outliers.EXAMPLES,
    "fair-outliers": outliers.FAIR_EXAMPLES,
    "max-min": max_min.EXAMPLES,
    "overlay": overlay.EXAMPLES,
    "polytope": polytope.EXAMPLES,
}
