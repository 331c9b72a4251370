"""The fields of a `matching`, and what a given point must keep."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from exact_round.errors import InputError
from exact_round.model.fields import Fields, Optional, count, nodes, non_negative, probability, snap_advice
from exact_round.model.graph import Graph, edges_with
from exact_round.model.groups import GROUPS_FIELD, Groups
from exact_round.model.guarantees import span
from exact_round.model.problem import Snapping
from exact_round.model.record import CAPACITY, MINIMUM, Key, Record
from exact_round.paper.system import Bounds
from exact_round.rational import ONE, ZERO, Q, ceil, floor, readable
from exact_round.vectors import support

REQUIREMENT = Key("requirement", 1)
FIELDS: Fields = {
    "edges": edges_with(
        time=Optional(non_negative, ZERO), max_x=Optional(probability, ONE), min_x=Optional(probability)
    ),
    "machines": nodes({"capacity": Optional(count), "minimum": Optional(count)}),
    "jobs": nodes({"requirement": Optional(count, 1)}),
    "groups": GROUPS_FIELD,
}


@dataclass(frozen=True)
class Matching:
    """The graph, and what is asked of its machines, jobs, edges and groups."""

    graph: Graph
    minimums: Sequence[int | None]
    """Reading R8. A minimum of 0 asks for nothing, and is None."""
    capacities: Sequence[int | None]
    requirements: Sequence[int]
    min_x: Sequence[Q]
    """Empty if no edge has one."""
    max_x: Sequence[Q]
    groups: Groups

    @classmethod
    def read(cls, record: Record) -> Self:
        """From an instance. Raises `InputError` for bounds that cross."""
        graph = Graph.read(record)
        machines, jobs = graph.machines, graph.jobs
        minimums = [minimum or None for minimum in machines.field(record, MINIMUM)]
        capacities = machines.field(record, CAPACITY)
        for machine, least, most in zip(machines.names, minimums, capacities, strict=True):
            if least and most is not None and least > most:
                raise InputError(f"machine {machine!r} has minimum {least}, above its capacity {most}")
        min_x = record.edges.numbers("min_x", ZERO) if "min_x" in record.edges else ()
        max_x = record.edges.numbers("max_x")
        for edge in support(min_x):
            if min_x[edge] > max_x[edge]:
                pair = f"({machines.at(edge)}, {jobs.at(edge)})"
                bounds = f"min_x {readable(min_x[edge])}, above its max_x {readable(max_x[edge])}"
                raise InputError(f"the pair {pair} has {bounds}")
        return cls(graph, minimums, capacities, jobs.field(record, REQUIREMENT), min_x, max_x, Groups.read(record))

    def require(self, x: Sequence[Q]) -> None:
        """Refuse a given point that passes a bound of an edge, a job or a machine."""
        machines, jobs = self.graph.machines, self.graph.jobs
        _require_bounds(x, self.min_x, self.max_x)
        jobs.require("degree", jobs.sums(x), [span(requirement, None) for requirement in self.requirements])
        machines.require("degree", machines.sums(x), list(map(span, self.minimums, self.capacities)))


def _require_bounds(x: Sequence[Q], min_x: Sequence[Q], max_x: Sequence[Q]) -> None:
    for edge, (value, least) in enumerate(zip(x, min_x, strict=False)):
        if value < least:
            cause = f"is {readable(least - value)} below min_x, {readable(least)}{snap_advice(least - value)}"
            raise InputError(cause, ("edges", edge, "x"))
    for edge, (value, top) in enumerate(zip(x, max_x, strict=True)):
        if value > top:
            cause = f"is {readable(value - top)} above max_x, {readable(top)}{snap_advice(value - top)}"
            raise InputError(cause, ("edges", edge, "x"))


def _box(record: Record, edge: int, value: Q) -> Bounds:
    least = record.edges.given("min_x")[edge] if "min_x" in record.edges else None
    return max(Q(floor(value)), least or ZERO), min(Q(ceil(value)), record.edges.numbers("max_x")[edge])


SNAPPING = Snapping(box=_box)
