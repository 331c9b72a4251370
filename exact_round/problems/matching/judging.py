"""What Theorem 2.2 promises of code that solves its LP itself."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from exact_round.model.guarantees import span
from exact_round.model.judging import EdgeCounts, Judging, restated, zero_or_one
from exact_round.model.prepared import Claim, Claims, Prepared
from exact_round.model.promises import Means
from exact_round.model.record import Record
from exact_round.problems.matching.face import Face
from exact_round.problems.matching.instance import Matching
from exact_round.rational import ZERO, Q

SOURCE = "Theorem 2.2(b)"


class MatchingJudging(Judging):
    def edge_counts(self, record: Record) -> list[EdgeCounts]:
        asked = Matching.read(record)
        ranges = list(map(span, asked.minimums, asked.capacities))
        return [EdgeCounts(["edges", "capacity", "minimum"], asked.graph.machines, ranges)]

    def from_any_optimum(self, record: Record, ours: Prepared, tolerance: Q) -> Claims:
        asked, answer = Matching.read(record), ours.optimum.cost_lp
        usual = restated(super().from_any_optimum(record, ours, tolerance), "edges", partial(zero_or_one, asked.max_x))
        statement = "an unbiased rounding of some optimal point can give it"
        on_face = [Claim("optimal", SOURCE, statement, Face(answer, tolerance).left_by)] if answer else []
        return replace(
            usual,
            judge=lambda rounded: [*usual.judge(rounded), *(claim.judge(rounded) for claim in on_face)],
            promises=lambda: [*usual.promises(), *_shares(asked)],
        )


def _shares(asked: Matching) -> Iterator[Means]:
    """No one outcome can show a fractional bound on an edge."""
    machines, jobs = asked.graph.machines, asked.graph.jobs
    bounds = zip(asked.min_x or [ZERO] * len(asked.max_x), asked.max_x, strict=True)
    rows = [
        (f"{machines.at(edge)}–{jobs.at(edge)}", {edge: 1}, span(low, high))
        for edge, (low, high) in enumerate(bounds)
        if low.q != 1 or high.q != 1
    ]
    if rows:
        yield Means("shares", SOURCE, "each edge's probability is from its min_x to its max_x", rows)
