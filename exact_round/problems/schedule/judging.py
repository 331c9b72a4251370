"""What Theorem 2.3 promises of code that solves LP-Cap itself."""

from collections.abc import Sequence

from exact_round.model.fields import Data
from exact_round.model.graph import Graph, capacity_ranges
from exact_round.model.guarantees import span
from exact_round.model.judging import EdgeCounts, Judging, restated
from exact_round.model.prepared import Claims, Options, Prepared
from exact_round.model.record import CAPACITY, Record
from exact_round.paper.system import largest
from exact_round.problems.schedule.instance import LIMIT
from exact_round.rational import Q


class ScheduleJudging(Judging):
    def edge_counts(self, record: Record) -> list[EdgeCounts]:
        graph = Graph.read(record)
        return [
            EdgeCounts(["edges", "assigned"], graph.jobs, [span(1, 1)] * len(graph.jobs.names)),
            EdgeCounts(["edges", "capacity"], graph.machines, capacity_ranges(graph.machines.field(record, CAPACITY))),
        ]

    def with_point(self, record: Record, options: Options, x: Sequence[Q]) -> Data:
        """A point of least T need not keep the limits."""
        data = super().with_point(record, options, x)
        if options.objective == "makespan":
            data["machines"] = {name: entry | {"limit": None} for name, entry in data["machines"].items()}
        return data

    def from_any_optimum(self, record: Record, ours: Prepared, tolerance: Q) -> Claims:
        graph = Graph.read(record)
        limits = graph.machines.field(record, LIMIT)
        ranges = [
            span(None, None if limit is None else limit + largest(graph.times, fitting))
            for limit, fitting in zip(limits, graph.machines.group(graph.within(limits)), strict=True)
        ]
        statement = "each load is at most its limit plus the longest job that fits within that limit"
        claim = graph.loads_within("limit", "Theorem 2.3", statement, ranges)
        claims = super().from_any_optimum(record, ours, tolerance)
        return restated(claims, claim.name, lambda _, rounded: claim.judge(rounded))
