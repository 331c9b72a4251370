"""What a `matching` asks for from below: requirements, least loads (reading R8) and forced pairs."""

from collections.abc import Sequence

from exact_round.errors import InputError
from exact_round.model.graph import Graph, Side
from exact_round.model.guarantees import Guarantee, Rounded, span, verdict
from exact_round.model.record import MINIMUM, Key, Record
from exact_round.rational import ZERO, Q, readable

REQUIREMENT = Key("requirement", 1)


def least_loads(record: Record, machines: Side, capacities: Sequence[int | None]) -> list[int | None]:
    """Each machine's minimum. One of 0 asks for nothing, and is None."""
    minimums = [minimum or None for minimum in machines.field(record, MINIMUM)]
    for machine, least, most in zip(machines.names, minimums, capacities, strict=True):
        if least and most is not None and least > most:
            raise InputError(f"machine {machine!r} has minimum {least}, above its capacity {most}")
    return minimums


def least_x(record: Record, graph: Graph, max_x: Sequence[Q]) -> Sequence[Q]:
    """Each edge's `min_x`; empty if no edge has one."""
    min_x = record.edges.numbers("min_x", ZERO) if "min_x" in record.edges else ()
    for edge, least in enumerate(min_x):
        if least and least > max_x[edge]:
            machine, job = _pair(graph, edge).values()
            bounds = f"min_x {readable(least)}, above its max_x {readable(max_x[edge])}"
            raise InputError(f"the pair ({machine}, {job}) has {bounds}")
    return min_x


def _pair(graph: Graph, edge: int) -> dict[str, str]:
    return {side.kind: side.names[side.of[edge]] for side in (graph.machines, graph.jobs)}


class Floors:
    """The guarantees that an instance with minimums or forced pairs adds."""

    def __init__(self, graph: Graph, minimums: Sequence[int | None], min_x: Sequence[Q]) -> None:
        self._graph = graph
        self._ranges = [span(minimum, None) for minimum in minimums] if any(minimums) else []
        self._forced = [edge for edge, least in enumerate(min_x) if least and least == 1]

    def judge(self, rounded: Rounded) -> list[Guarantee]:
        """Judge one outcome."""
        machines, found = self._graph.machines, []
        if self._ranges:
            breaches = machines.outside("count", machines.sums(rounded), self._ranges)
            statement = "each machine gets at least its minimum number of jobs"
            found.append(verdict("minimum", "Theorem 2.2, reading R8", statement, breaches))
        if self._forced:
            unused = (dict(_pair(self._graph, edge)) for edge in self._forced if rounded[edge] != 1)
            found.append(verdict("forced", "Theorem 2.2", "every pair with a min_x of 1 is assigned", unused))
        return found
