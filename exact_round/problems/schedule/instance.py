"""The fields of a `schedule`, and what a given point must keep."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from exact_round.errors import InputError
from exact_round.model.fields import Fields, Optional, count, nodes, non_negative, number, snap_advice
from exact_round.model.graph import Graph, capacity_ranges, edges_with, off_by
from exact_round.model.guarantees import span
from exact_round.model.prepared import Options
from exact_round.model.problem import Constraint, Snapping, budget_row
from exact_round.model.record import BUDGET, CAPACITY, Key, Record
from exact_round.rational import Q, dot, readable

LIMIT = Key[Q | None]("limit", None)
FIELDS: Fields = {
    "edges": edges_with(),
    "machines": nodes({"capacity": Optional(count), "limit": Optional(non_negative)}),
    "jobs": nodes({}),
    "budget": Optional(number),
}


@dataclass(frozen=True)
class Schedule:
    """The graph, each machine's greatest number of jobs and greatest load, and what was asked for."""

    graph: Graph
    capacities: Sequence[int | None]
    limits: Sequence[Q | None]
    budget: Q | None
    objective: str | None

    @classmethod
    def read(cls, record: Record, options: Options) -> Self:
        graph = Graph.read(record)
        capacities, limits = graph.machines.field(record, CAPACITY), graph.machines.field(record, LIMIT)
        return cls(graph, capacities, limits, record[BUDGET], options.objective)

    @property
    def has_limits(self) -> bool:
        return any(limit is not None for limit in self.limits)

    @property
    def by_cost(self) -> bool:
        """Whether cost is minimised within the limits. Otherwise the makespan is, and the limits are ignored."""
        return self.objective == "cost" or (self.has_limits and self.objective is None)

    def require(self, x: Sequence[Q]) -> None:
        """Refuse a given point that is not in LP-Cap."""
        if self.objective:
            raise InputError("the edges have x, so there is no objective to choose")
        graph, machines, jobs = self.graph, self.graph.machines, self.graph.jobs
        jobs.require("degree", jobs.sums(x), [span(1, 1)] * len(jobs.names))
        machines.require("degree", machines.sums(x), capacity_ranges(self.capacities))
        _require_fitting(graph, self.limits, x)
        machines.require("load", graph.loads(x), [span(None, limit) for limit in self.limits])
        if self.budget is not None and dot(graph.costs, x) > self.budget:
            raise off_by("the schedule", "cost", dot(graph.costs, x), span(None, self.budget))


def _require_fitting(graph: Graph, limits: Sequence[Q | None], x: Sequence[Q]) -> None:
    """(Filtering), for a given point."""
    for edge, (machine, time, value) in enumerate(zip(graph.machines.of, graph.times, x, strict=True)):
        if value and (limit := limits[machine]) is not None and time > limit:
            raise InputError(
                f"must be 0, but is {readable(value)}: job {graph.jobs.at(edge)!r} takes "
                f"{readable(time)} on machine {graph.machines.names[machine]!r}, whose limit is {readable(limit)}"
                f"{snap_advice(value)}",
                ("edges", edge, "x"),
            )


def _snapping_rows(record: Record) -> Iterator[Constraint]:
    yield from budget_row(record)
    graph = Graph.read(record)
    machines = graph.machines
    for machine, star, limit in zip(machines.names, machines.all_stars(), machines.field(record, LIMIT), strict=True):
        if limit is not None:
            yield Constraint(f"the limit of {machine}", {edge: graph.times[edge] for edge in star}, (None, limit))


SNAPPING = Snapping(_snapping_rows)
