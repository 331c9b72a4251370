"""Hypothesis strategies for every problem."""

from typing import Any

from hypothesis import strategies as st

from exact_round.errors import InputError
from exact_round.oracle.cases.generators import dress, weighted_graph
from exact_round.problems.instance import instance, problem_named


def instances(
    problem: str, *, max_edges: int = 8, with_x: bool = True, max_weight: int = 1
) -> st.SearchStrategy[dict[str, Any]]:
    """Valid instances of `problem`, as the dicts that a sampler is given.

    Without `with_x` the edges have no `x`, so the LP supplies it; `bipartite` and `polytope` always have
    one, and `max-min` never. `max_weight` above 1 is for `bipartite`.
    """
    problem_named(problem)
    if max_edges < 1 or max_weight < 1 or (max_weight > 1 and problem != "bipartite"):
        raise InputError("max_edges and max_weight must be at least 1, and only bipartite has weights above 1")

    @st.composite
    def build(draw: st.DrawFn) -> dict[str, Any]:
        def pick(low: int, high: int) -> int:
            return draw(st.integers(low, high))

        data = instance(dress(problem, weighted_graph(pick, max_edges, max_weight), pick)).to_dict()
        if not with_x and problem != "bipartite":
            for edge in data.get("edges", ()):
                edge.pop("x", None)
        return data

    return build()
