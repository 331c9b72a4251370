"""What dependent rounding promises of every outcome. `correlations` has what it promises of the distribution."""

from collections.abc import Iterator, Sequence

from exact_round.model.fields import Data
from exact_round.model.graph import EdgeBrackets, Side
from exact_round.model.groups import Groups, GroupSums, bracket, bracket_words
from exact_round.model.guarantees import Guarantee, Rounded, span, verdict
from exact_round.rational import Number, Q


class Outcomes:
    """Judges and describes the outcomes of one point."""

    def __init__(self, left: Side, right: Side, x: Sequence[Q], groups: Groups, step: int) -> None:
        self._sides, self._x, self._step = (left, right), x, step
        self._edges = EdgeBrackets(x, "Section 1.2.2")
        self._degrees = [side.sums(x) for side in self._sides]
        self._allowed = [[bracket(degree, step) for degree in side] for side in self._degrees]
        self.group_sums = GroupSums(groups, x, step)

    def judge(self, rounded: Rounded) -> list[Guarantee]:
        """The guarantees on the edges, the degrees and the groups."""
        statement = f"each node's degree is {bracket_words(self._step)} its fractional degree"
        return [
            self._edges.judge(rounded) if self._step == 1 else self._multiples(rounded),
            verdict("degrees", "P2", statement, self._strays(rounded)),
            *self.group_sums.judge(rounded),
        ]

    def describe(self, rounded: Rounded) -> Data:
        """A table of each side's nodes, and one of the groups."""
        details: Data = {}
        chosen = [edge for edge, value in enumerate(rounded) if value]
        sides = zip(self._sides, self._sides[::-1], self._degrees, self._allowed, strict=True)
        for side, other, fractional, allowed in sides:
            columns = side.names, side.group(chosen), fractional, side.sums(rounded), allowed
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
        return details | self.group_sums.table(rounded)

    def _multiples(self, rounded: Rounded) -> Guarantee:
        breaches = (
            {"edge": edge, "x": before, "rounded": after}
            for edge, (before, after) in enumerate(zip(self._x, rounded, strict=True))
            if after not in bracket(before, self._step)
        )
        return verdict("edges", "Section 1.2.2", f"each edge is {bracket_words(self._step)} its x", breaches)

    def _strays(self, rounded: Rounded) -> Iterator[Data]:
        for side, fractional, ranges in zip(self._sides, self._degrees, self._allowed, strict=True):
            counts: list[int | Q] = [0] * len(ranges)
            for node, value in zip(side.of, rounded, strict=True):
                counts[node] += value
            for node, (degree, pair) in enumerate(zip(counts, ranges, strict=True)):
                if degree not in pair:
                    yield {side.kind: side.names[node], "degree": degree, "fractional_degree": fractional[node]}


def _times(node: str, value: Number) -> str:
    return node if value == 1 else f"{node} ×{value}"
