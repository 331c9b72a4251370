"""Hypothesis strategies for every problem and family."""

from typing import Any

from hypothesis import strategies as st

from exact_round.catalog import EXAMPLES, on_random_graph
from exact_round.errors import InputError
from exact_round.model.fields import one_of, within
from exact_round.oracle.inputs.families import family_named
from exact_round.oracle.subject.question import TAKES
from exact_round.run.instance import checked_instance, problem_named


def instances(
    problem: str = "bipartite",
    *,
    max_edges: int = 8,
    with_x: bool = True,
    max_weight: int = 1,
    family: str | None = None,
    takes: str = "instance",
) -> st.SearchStrategy[Any]:
    """Valid instances of `problem`, as the dicts that a sampler is given.

    Without `with_x` the edges have no `x`, so the LP supplies it; `bipartite` and `polytope` always have
    one, and `max-min` never. `max_weight` above 1 is for `bipartite`.

    With a `family`, `max_edges` guides the size, and `takes` may ask for x alone: as an "array" or a "list".
    A family that takes no x gives its one argument, or a tuple of them.
    """
    has_lp = problem_named(problem).relax is not None
    chosen = family_named(family, problem)
    within("takes", one_of("form", *TAKES), takes)
    if takes != "instance" and not chosen:
        raise InputError("only a family of vectors or matrices comes as arrays or lists")
    if max_edges < 1 or max_weight < 1 or (max_weight > 1 and not EXAMPLES[problem].has_weights_above_1):
        raise InputError("max_edges and max_weight must be at least 1, and only bipartite has weights above 1")

    @st.composite
    def build(draw: st.DrawFn) -> Any:
        def pick(low: int, high: int) -> int:
            return draw(st.integers(low, high))

        if chosen:
            arguments = chosen.question(chosen.instance(chosen.examples.small(pick, max_edges)), takes).arguments()
            return tuple(arguments) if len(arguments) > 1 else arguments[0]
        data = checked_instance(on_random_graph(problem, pick, max_edges, max_weight)).to_dict()
        if not with_x and has_lp:
            for edge in data["edges"]:
                edge.pop("x", None)
        return data

    return build()
