"""What dependent rounding promises of every outcome. `correlations` has what it promises of the distribution."""

from collections.abc import Callable, Iterator, Sequence

from exact_round.model.fields import Data
from exact_round.model.graph import Side, edges_rounded
from exact_round.model.groups import Groups, GroupSums, bracket, bracket_words
from exact_round.model.guarantees import Rounded, span
from exact_round.model.prepared import Claim
from exact_round.rational import Number, Q


def guarantees(
    left: Side, right: Side, x: Sequence[Q], groups: Groups, step: int
) -> tuple[list[Claim], Callable[[Rounded], Data]]:
    """The claims on the edges, the degrees and the groups, and how to show an outcome."""
    sides, group_sums = (left, right), GroupSums(groups, x, step)
    degrees = {side.kind: side.sums(x) for side in sides}
    allowed = {kind: [bracket(degree, step) for degree in side] for kind, side in degrees.items()}

    def stray_edges(rounded: Rounded) -> Iterator[Data]:
        for edge, (before, after) in enumerate(zip(x, rounded, strict=True)):
            if after not in bracket(before, step):
                yield {"edge": edge, "x": before, "rounded": after}

    def stray_degrees(rounded: Rounded) -> Iterator[Data]:
        for side in sides:
            counts: list[int | Q] = [0] * len(side.names)
            for node, value in zip(side.of, rounded, strict=True):
                counts[node] += value
            for node, (degree, pair) in enumerate(zip(counts, allowed[side.kind], strict=True)):
                if degree not in pair:
                    yield {side.kind: side.names[node], "degree": degree, "fractional_degree": degrees[side.kind][node]}

    def describe(rounded: Rounded) -> Data:
        details: Data = {}
        chosen = [edge for edge, value in enumerate(rounded) if value]
        for side, other in (left, right), (right, left):
            columns = side.names, side.group(chosen), degrees[side.kind], side.sums(rounded), allowed[side.kind]
            details[f"{side.kind}_nodes"] = [
                {
                    side.kind: node,
                    "joined_to": [_times(other.at(edge), rounded[edge]) for edge in star],
                    "fractional_degree": before,
                    "degree": after,
                    "guaranteed": span(*pair),
                }
                for node, star, before, after, pair in zip(*columns, strict=True)
            ]
        return details | group_sums.table(rounded)

    if step == 1:
        edges = edges_rounded(x, "Section 1.2.2")
    else:
        edges = Claim("edges", "Section 1.2.2", f"each edge is {bracket_words(step)} its x", stray_edges)
    statement = f"each node's degree is {bracket_words(step)} its fractional degree"
    nodes = Claim("degrees", "P2", statement, stray_degrees, lambda: [*left.forms(), *right.forms()])
    return [edges, nodes, *group_sums.claims()], describe


def _times(node: str, value: Number) -> str:
    return node if value == 1 else f"{node} ×{value}"
