"""The instances that sweeps and the oracle try: hard cases, generators, grids, and the shrinking of a failure."""

from collections.abc import Mapping

from exact_round.catalog import bipartite, max_min, outliers, overlay, polytope, scheduling
from exact_round.catalog.examples import Examples
from exact_round.catalog.generators import Pick, weighted_graph
from exact_round.model.fields import Data

EXAMPLES: Mapping[str, Examples] = {
    "bipartite": bipartite.EXAMPLES,
    "matching": scheduling.MATCHING,
    "schedule": scheduling.SCHEDULE,
    "outliers": outliers.EXAMPLES,
    "fair-outliers": outliers.FAIR_EXAMPLES,
    "max-min": max_min.EXAMPLES,
    "overlay": overlay.EXAMPLES,
    "polytope": polytope.EXAMPLES,
}


def on_random_graph(problem: str, pick: Pick, max_edges: int, max_weight: int = 1) -> Data:
    """An instance on a small graph."""
    graph = weighted_graph(pick, max_edges, max_weight)
    return {"format": 1, "problem": problem} | EXAMPLES[problem].on_graph(graph, pick)
