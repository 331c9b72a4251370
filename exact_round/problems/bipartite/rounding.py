"""`bipartite`: dependent rounding of any non-negative edge weights (Section 4.1.2)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from exact_round.errors import InputError
from exact_round.model.fields import Data, Entries, Optional, count, name, non_negative, number
from exact_round.model.graph import Edges, Side, floating_edges, nearly_whole
from exact_round.model.groups import (
    GROUPS_FIELD,
    ClaimsWithDoubts,
    Groups,
    GroupSums,
    bracket,
    bracket_words,
    nearly_whole_sums,
)
from exact_round.model.guarantees import Guarantee, Rounded, cost_kept, span, verdict
from exact_round.model.plan import Options, Plan, Rounding, Wording, integers
from exact_round.model.problem import Problem
from exact_round.model.promises import Correlation, Marginals
from exact_round.model.record import Key, Record
from exact_round.model.rows import sums_at
from exact_round.paper.bipartite import dependent_rounding
from exact_round.problems.bipartite import correlations
from exact_round.problems.nested.quotas import Quotas, group_sets, node_sets
from exact_round.rational import ZERO, Q, floor
from exact_round.walk.cycles import CycleWalk, Network

MULTIPLE = Key("multiple", 1)
"""Every entry of an outcome is a multiple of this. The walk then rounds x divided by it."""


def network(left: Side, right: Side, x: Sequence[Q]) -> Network:
    """The fractional part of `x` as a network: the left nodes, then the right."""
    places = floating_edges(x)
    floors = [floor(value) if value else 0 for value in x]
    names = [f"{side.kind} {node}" for side in (left, right) for node in side.names]
    # A node's edges share one object for its number, which then stays in the processor's cache.
    numbers = list(range(len(names)))
    return Network(
        names,
        [numbers[left.of[edge]] for edge in places],
        [numbers[right.of[edge] + len(left.names)] for edge in places],
        [x[edge] - floors[edge] if floors[edge] else x[edge] for edge in places],
        places,
        floors,
    )


def plan(record: Record, options: Options) -> Plan:
    """Round the given weights."""
    left, right = Side.read(record, "left"), Side.read(record, "right")
    x, costs = record.edges.numbers("x"), record.edges.numbers("cost", ZERO)
    groups, step = Groups.read(record), record[MULTIPLE]
    outcomes = _Outcomes(left, right, x, groups, step)
    start = x if step == 1 else [value / step for value in x]
    quotas = _quotas(left, right, start, groups) if groups else None
    graph = quotas.network if quotas else network(left, right, start)

    @cache
    def promised_and_not() -> tuple[list[Correlation], list[Correlation]]:
        if quotas:
            return correlations.with_groups(left, right, start, groups, quotas)
        return list(correlations.without_groups(left, right, start)), []

    rounding, wording = Rounding(lambda: CycleWalk(graph), network=lambda: graph), Wording(outcomes.describe)
    claims = ClaimsWithDoubts(
        outcomes.judge,
        lambda: [Marginals("P1", start), *promised_and_not()[0]],
        cost_limits=cost_kept("Lemma 2.6", costs, x) if any(costs) else (),
        rows=lambda: {"edges": [], "degrees": [*sums_at(left), *sums_at(right)], **outcomes.group_sums.rows()},
        unpromised=lambda: promised_and_not()[1],
    )
    if step > 1:
        rounding = replace(rounding, finish=lambda end: [step * value for value in integers(end)], direct=False)
        claims = replace(claims, rows=None)
        wording = replace(wording, notes=[f"The walk rounds x divided by {step}, and its steps are in those units."])
    elif not groups:
        rounding = replace(
            rounding, plain=lambda coin, watch: dependent_rounding(left.stars(x), right.stars(x), x, coin, watch)
        )
    return Plan(x, rounding, claims, wording, costs=costs if any(costs) else None)


def _quotas(left: Side, right: Side, x: Sequence[Q], groups: Groups) -> Quotas:
    places = floating_edges(x)
    return Quotas(x, places, [*node_sets(left, places, 0), *node_sets(right, places, 1), *group_sets(groups, places)])


class _Outcomes:
    """Judges and describes the outcomes of one point."""

    def __init__(self, left: Side, right: Side, x: Sequence[Q], groups: Groups, step: int) -> None:
        self._sides, self._x, self._step = (left, right), x, step
        self._edges = Edges(x, "Section 1.2.2")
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
                    "joined_to": [other.names[other.of[e]] + f" ×{rounded[e]}" * (rounded[e] != 1) for e in star],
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


def _multiple(value: object) -> int:
    if not (step := count(value)):
        raise InputError("must be at least 1")
    return step


def _residues(record: Record) -> Iterator[str]:
    yield from nearly_whole(record, "left", "right")
    yield from nearly_whole_sums(record)


PROBLEM = Problem(
    "bipartite",
    {
        "edges": Entries({"left": name, "right": name, "x": non_negative, "cost": Optional(number)}, ("left", "right")),
        "groups": GROUPS_FIELD,
        "multiple": Optional(_multiple, tabular=False),
    },
    plan,
    ends=("left", "right"),
    residues=_residues,
)
