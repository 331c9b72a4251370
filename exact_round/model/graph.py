"""The machine-job graph that the assignment problems share, and the guarantees stated on it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self, TypeVar

from exact_round.errors import InputError
from exact_round.model.fields import (
    Data,
    Entries,
    Fields,
    Optional,
    Reader,
    name,
    non_negative,
    number,
    probability,
    snap_advice,
)
from exact_round.model.guarantees import Interval, Rounded, above, inside, span
from exact_round.model.prepared import Claim, Form
from exact_round.model.record import Key, Record
from exact_round.paper.scheduling import Shop
from exact_round.paper.system import Stars, largest
from exact_round.rational import ZERO, Number, Q, Vector, ceil, floor, readable, seem_long, total
from exact_round.vectors import Scaled, Shifted, in_bulk, is_zero, support

T = TypeVar("T")


@dataclass(frozen=True)
class Side:
    """One side of a bipartite graph: its nodes' names, and the node at each edge."""

    kind: str
    names: Sequence[str]
    of: Sequence[int]

    @classmethod
    def read(cls, record: Record, kind: str) -> Self:
        """Nodes are numbered as the edges first name them; those with no edge follow."""
        column = record.edges.names(kind)
        return cls(kind, list(dict.fromkeys([*column.names, *record.listed(kind)])), column.numbers)

    def at(self, edge: int) -> str:
        """The name of an edge's node."""
        return self.names[self.of[edge]]

    def field(self, record: Record, key: Key[T]) -> list[T]:
        """One field of every node."""
        return record.of_nodes(self.kind, self.names, key)

    def sums(self, point: Vector, weights: Vector | None = None) -> list[Q]:
        """Each node's degree under `point`, or its total of `weights`."""
        if weights is None and (sparse := in_bulk(point)):
            return sparse.sums(self.of, len(self.names))
        sums, edges = [ZERO] * len(self.names), support(point)
        if len(edges) > 100 and seem_long([point[edge] for edge in edges[:: len(edges) // 4]]):
            stars = self.group(edges)
            return [total(point[e] if weights is None else weights[e] * point[e] for e in star) for star in stars]
        for edge in edges:
            sums[self.of[edge]] += point[edge] if weights is None else weights[edge] * point[edge]
        return sums

    def group(self, edges: Iterable[int]) -> list[list[int]]:
        """The given edges, by node."""
        groups: list[list[int]] = [[] for _ in self.names]
        for edge in edges:
            groups[self.of[edge]].append(edge)
        return groups

    def all_stars(self) -> list[list[int]]:
        return self.group(range(len(self.of)))

    def partners(self, other: "Side", point: Vector) -> list[list[str]]:
        """For each node, the names at the other end of those of its edges that the point uses."""
        return [list(map(other.at, star)) for star in self.group(support(point))]

    def stars(self, x: Vector) -> Stars:
        """The edges that x uses, by their node's name."""
        return dict(zip(self.names, self.group(support(x)), strict=True))

    def outside(self, what: str, values: Vector, ranges: Sequence[Interval]) -> Iterator[Data]:
        """A witness for each node whose value is outside its range."""
        for node, value, allowed in zip(self.names, values, ranges, strict=True):
            if not inside(value, allowed):
                yield {self.kind: node, what: value, "allowed": allowed}

    def forms(self, weights: Vector | None = None) -> list[Form]:
        """`sums`, as a linear function for each node."""
        return [{edge: 1 if weights is None else weights[edge] for edge in star} for star in self.all_stars()]

    def keeps(
        self,
        name: str,
        source: str,
        statement: str,
        what: str,
        ranges: Sequence[Interval],
        weights: Vector | None = None,
    ) -> Claim:
        """The claim that each node's sum, which a witness calls `what`, is within its range."""

        def breaches(rounded: Rounded) -> Iterator[Data]:
            return self.outside(what, self.sums(rounded, weights), ranges)

        return Claim(name, source, statement, breaches, lambda: self.forms(weights))

    def require(self, what: str, values: Vector, ranges: Sequence[Interval]) -> None:
        """Refuse a given point that breaks a row, saying by how much."""
        if breach := next(self.outside(what, values, ranges), None):
            raise off_by(f"{self.kind} {breach[self.kind]!r}", what, breach[what], breach["allowed"])


def off_by(row: str, what: str, value: Q, allowed: Interval) -> InputError:
    """The error for a given point with a row outside its range."""
    low = allowed["low"] is not None and value < allowed["low"]
    bound = (allowed["low"] if low else allowed["high"]) or ZERO
    return InputError(
        f"under x, {row} has {what} {readable(value)}, which is {readable(abs(value - bound))} "
        f"{'below' if low else 'above'} {readable(bound)}{snap_advice(abs(value - bound))}"
    )


def edges_with(**more: Reader | Optional) -> Reader:
    """The reader of machine-job edges."""
    fields: Fields = {
        "machine": name,
        "job": name,
        "time": non_negative,
        "cost": Optional(number, ZERO),
        "x": Optional(probability),
    }
    return Entries({**fields, **more}, ("machine", "job"))


def floating_edges(x: Vector) -> list[int]:
    """The edges that are not whole."""
    if sparse := in_bulk(x):
        return sparse.fractional()
    return [edge for edge in support(x) if x[edge].denominator != 1]


def whole_and_parts(x: Sequence[Q], places: Iterable[int]) -> tuple[list[int], list[Q]]:
    """The floor of every entry, and the fractional parts at these places."""
    floors = [0] * len(x)
    for edge in support(x):
        floors[edge] = floor(x[edge])
    return floors, [x[edge] - floors[edge] if floors[edge] else x[edge] for edge in places]


def near(values: Vector) -> list[Interval]:
    """Each value's floor and ceiling, as a range."""
    return [span(floor(value), ceil(value)) for value in values]


def edge_numbers(record: Record, key: str) -> Sequence[Q]:
    """A numeric field of every edge, with no rational made before it is needed."""
    column = record.edges.columns.get(key)
    return column if isinstance(column, Scaled) else record.edges.numbers(key)


@dataclass(frozen=True)
class Graph:
    """Machines, jobs and the edges between them."""

    machines: Side
    jobs: Side
    times: Sequence[Q]
    costs: Sequence[Q]

    @classmethod
    def read(cls, record: Record) -> Self:
        times, costs = edge_numbers(record, "time"), edge_numbers(record, "cost")
        return cls(Side.read(record, "machine"), Side.read(record, "job"), times, costs)

    @cached_property
    def has_no_times(self) -> bool:
        return is_zero(self.times)

    def loads(self, point: Vector) -> list[Q]:
        """Each machine's load."""
        return [ZERO] * len(self.machines.names) if self.has_no_times else self.machines.sums(point, self.times)

    def makespan(self, point: Vector) -> Q:
        """The greatest load."""
        return max(self.loads(point), default=ZERO)

    def loads_within(self, name: str, source: str, statement: str, ranges: Sequence[Interval]) -> Claim:
        return self.machines.keeps(name, source, statement, "load", ranges, self.times)

    def makespan_within(self, source: str, factor: str, is_least: bool, limit: Number) -> Claim:
        """If T is not the least, the bound says nothing of the optimum, so the statement names whose T it is."""
        whose = "" if is_least else ", where T is the given point's"
        return Claim(
            "makespan",
            source,
            f"the makespan is at most {factor}{whose}",
            lambda rounded: above(self.makespan(rounded), limit),
            lambda: self.machines.forms(self.times),
        )

    def within(self, limits: Sequence[Q | None]) -> Sequence[int]:
        """The edges that are no longer than their machine's limit."""
        tops: Vector | Shifted = self.times
        bottom = 1
        if isinstance(self.times, Scaled):
            tops, bottom = self.times.numerators, self.times.denominator
        most = [None if limit is None else limit * bottom for limit in limits]
        longest = max(tops, default=0)
        if all(limit is None or longest <= limit for limit in most):
            return range(len(tops))
        pairs = enumerate(zip(self.machines.of, tops, strict=True))
        return [edge for edge, (machine, top) in pairs if (limit := most[machine]) is None or top <= limit]

    def horizon(self, x: Vector) -> Q:
        """The least T that `x` fits: no load above T, and no edge in use longer than T."""
        return max([self.makespan(x), *(self.times[edge] for edge in support(x))])


@dataclass(frozen=True)
class Fractional:
    """A fractional point on a graph, with the figures that the guarantees compare an outcome to."""

    graph: Graph
    x: Sequence[Q]

    @cached_property
    def shop(self) -> Shop:
        """The point as the paper's algorithms take it."""
        return Shop(self.x, self.graph.times, self.graph.machines.stars(self.x), self.graph.jobs.stars(self.x))

    @cached_property
    def floating(self) -> list[int]:
        """The fractional edges, job by job: the order that keeps the walk's working set small."""
        return sorted(floating_edges(self.x), key=self.graph.jobs.of.__getitem__)

    @cached_property
    def loads(self) -> list[Q]:
        """Each machine's fractional load."""
        return self.graph.loads(self.x)

    @cached_property
    def longest(self) -> list[Q]:
        """Each machine's longest time on a fractional edge."""
        graph = self.graph
        if graph.has_no_times:
            return [ZERO] * len(graph.machines.names)
        return [largest(graph.times, edges) for edges in graph.machines.group(self.floating)]

    def load_ranges(self, below: bool, above: Number = 1) -> list[Interval]:
        """A load may rise by less than `above` times its longest job and, if `below`, fall by less than one.

        With no positive time on a fractional edge the load cannot change (reading R2).
        """
        return [
            span(load - longest if below else None, load + above * longest, strict=True)
            if longest
            else span(load, load)
            for load, longest in zip(self.loads, self.longest, strict=True)
        ]

    def machine_table(self, rounded: Rounded, ranges: Sequence[Interval], **more: Sequence[object]) -> list[Data]:
        """Each machine's jobs and, if any edge takes time, its load beside the guaranteed range."""
        machines, jobs = self.graph.machines, self.graph.jobs
        columns = {
            machines.kind: machines.names,
            f"{jobs.kind}s": machines.partners(jobs, rounded),
            **{key: cells for key, cells in more.items() if any(cell is not None for cell in cells)},
        }
        if not self.graph.has_no_times:
            columns |= {"fractional_load": self.loads, "load": self.graph.loads(rounded), "guaranteed": ranges}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def edges_rounded(x: Vector, source: str) -> Claim:
    floors, floating = {edge: floor(x[edge]) for edge in support(x)}, set(floating_edges(x))

    def breaches(rounded: Rounded) -> Iterator[Data]:
        if len(rounded) != len(x):
            raise ValueError("the outcome and the point differ in length")
        for edge in sorted({*floors, *support(rounded)}):
            value, low = rounded[edge], floors.get(edge, 0)
            if value != low and (value != low + 1 or edge not in floating):
                yield {"edge": edge, "x": x[edge], "rounded": value}

    return Claim("edges", source, "each edge is the floor or the ceiling of its x", breaches)


def capacity_ranges(capacities: Sequence[int | None]) -> list[Interval]:
    return [span(None, capacity) for capacity in capacities]


def capacity_kept(side: Side, capacities: Sequence[int | None], source: str) -> Claim:
    return side.keeps("capacity", source, f"no {side.kind} passes its capacity", "count", capacity_ranges(capacities))
