"""What other people's allocations are held to. Theorem 4.2 speaks of T alone, so it needs no point."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from exact_round.model.fields import Data
from exact_round.model.graph import capacity_ranges
from exact_round.model.guarantees import span
from exact_round.model.judging import EdgeCounts, Judging, loads_and_slacks
from exact_round.model.prepared import Claims, Options, Prepared
from exact_round.model.promises import Marginals, Means, Promise
from exact_round.model.record import CAPACITY, Record
from exact_round.model.relaxation import Solution
from exact_round.problems.max_min.given import GIVEN
from exact_round.problems.max_min.instance import read_graph
from exact_round.problems.max_min.relaxation import Relaxed
from exact_round.problems.max_min.rounding import allocate
from exact_round.rational import ZERO, Q
from exact_round.vectors import support


class MaxMinJudging(Judging):
    def edge_counts(self, record: Record) -> list[EdgeCounts]:
        graph = read_graph(record)
        persons, goods = graph.machines, graph.jobs
        return [
            EdgeCounts(["goods"], goods, [span(0, 1)] * len(goods.names)),
            EdgeCounts(["goods", "capacity"], persons, capacity_ranges(persons.field(record, CAPACITY))),
        ]

    def outcome_promises(self, record: Record, prepared: Prepared, method: str, own_point: bool) -> list[Promise]:
        """Handing out leftovers only adds goods, so each mean of the walk is a floor for the outcome's."""
        graph, found = read_graph(record), list[Promise]()
        persons, goods = graph.machines, graph.jobs
        if method == "additive":
            least = span(prepared.optimum.bound or ZERO, None)
            utilities = zip(persons.names, persons.forms(graph.times), strict=True)
            rows = [(f"the utility of {name}", utility, least) for name, utility in utilities]
            found.append(Means("mean-utility", "Theorem 4.2", "each person's expected utility is at least T", rows))
        if (method == "additive" and own_point) or (method == "configuration" and record[GIVEN]):
            walk = next(promise for promise in prepared.claims.promises() if isinstance(promise, Marginals))
            what = "good with at least its x" if method == "additive" else "big good with at least its weight"
            x = walk.expected
            rows = [(f"{persons.at(edge)}–{goods.at(edge)}", {edge: 1}, span(x[edge], None)) for edge in support(x)]
            found.append(
                Means("least-marginals", walk.source, f"each person gets each {what} as its probability", rows)
            )
        return found

    def with_point(self, record: Record, options: Options, x: Sequence[Q]) -> Data:
        """A `max-min` has no field for x, so its point is snapped as the weights of its graph."""
        pairs = zip(record.edges.keys("person", "good"), x, strict=True)
        edges = [{"left": person, "right": good, "x": value} for (person, good), value in pairs]
        return {"problem": "bipartite", "edges": edges}

    def round_own(self, record: Record, x: Sequence[Q], ours: Callable[[], Prepared]) -> Prepared:
        """It is held to our T."""
        graph = read_graph(record)
        persons, goods, capacities = graph.machines, graph.jobs, graph.machines.field(record, CAPACITY)
        goods.require("degree", goods.sums(x), [span(None, 1)] * len(goods.names))
        persons.require("degree", persons.sums(x), capacity_ranges(capacities))
        return allocate(graph, capacities, Relaxed(Solution(x, -(ours().optimum.bound or ZERO), lambda: None)))

    def off_optimum(self, record: Record, x: Sequence[Q], tolerance: Q, ours: Prepared) -> list[Data]:
        graph, best = read_graph(record), ours.optimum.bound or ZERO
        is_off = any(utility + slack < best for utility, slack in loads_and_slacks(graph, x, tolerance))
        return [{"T": min(graph.loads(x)), "optimum": best}] if is_off else []

    def from_any_optimum(self, record: Record, ours: Prepared, tolerance: Q) -> Claims:
        return replace(ours.claims, promises=partial(self.outcome_promises, record, ours, "additive", False))
