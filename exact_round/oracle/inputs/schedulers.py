"""The families `makespan` and `assignment`: whole schedulers, on plain matrices with a row for each machine.

A member is a `schedule` whose edges are listed job by job, so that an answer gives one machine for each row of edges.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from exact_round.audit.law import InnerOutcome
from exact_round.catalog import shrinking
from exact_round.catalog.examples import Plain
from exact_round.errors import InputError
from exact_round.model.fields import Data, list_of, non_negative, number, within
from exact_round.model.graph import Graph
from exact_round.model.guarantees import Guarantee, Rounded, at_most
from exact_round.model.prepared import Prepared
from exact_round.oracle.inputs.family import WholeFamily
from exact_round.oracle.own_point import from_any_optimum
from exact_round.rational import ZERO, Q, ceil
from exact_round.run.instance import Instance, choose, edge_labels, prepare, record_of


class Schedulers(WholeFamily):
    """The arguments are the times; for `assignment`, also a cost for each and a limit for each machine."""

    problem, sides = "schedule", ("job", "machine")

    @property
    def _has_limits(self) -> bool:
        return "limits" in self.parameters

    def data(self, plain: Plain) -> Data:
        """Machines and jobs are named by their numbers."""
        times = within("times", _matrix, plain[0])
        pairs = [(i, j) for j in range(len(times[0])) for i in range(len(times))]
        edges = [{"machine": i, "job": j, "time": times[i][j]} for i, j in pairs]
        if not self._has_limits:
            return {"problem": self.problem, "edges": edges}
        costs, limits = within("costs", _matrix, plain[1]), within("limits", list_of(non_negative), plain[2])
        if len(costs) != len(times) or len(costs[0]) != len(times[0]) or len(limits) != len(times):
            raise InputError("there must be a cost for each time, and a limit for each row of times")
        edges = [edge | {"cost": costs[edge["machine"]][edge["job"]]} for edge in edges]
        machines = {i: {"limit": limit} for i, limit in enumerate(limits)}
        return {"problem": self.problem, "edges": edges, "machines": machines}

    def arguments(self, checked: Instance) -> Plain:
        data = checked.to_dict()
        _, machines = self.nodes(data)
        rows = [data["edges"][i :: len(machines)] for i in range(len(machines))]
        times, costs = ([[_whole(edge[key]) for edge in row] for row in rows] for key in ("time", "cost"))
        if not self._has_limits:
            return [times]
        return times, costs, [_whole(data["machines"][machine]["limit"]) for machine in machines]

    def labels(self, checked: Instance) -> Sequence[str]:
        return edge_labels(checked)

    def _arranged(self, checked: Instance) -> Data:
        """A member has nothing that the code would not be told of."""
        data, graph = checked.to_dict(), Graph.read(record_of(checked))
        given = {(edge["job"], edge["machine"]): edge for edge in data["edges"]}
        for job, machine in product(graph.jobs.names, graph.machines.names):
            if (job, machine) not in given:
                raise self._refusal(f"job {job!r} has no time on machine {machine!r}")
        fields = [data["machines"].get(machine, {}) for machine in graph.machines.names]
        if "budget" in data or any("capacity" in each for each in fields):
            raise self._refusal("the code is told of no budget and no capacity")
        if {"limit" in each for each in fields} != {self._has_limits}:
            raise self._refusal("each machine needs a limit" if self._has_limits else "it takes no limits")
        return data | {"edges": [given[pair] for pair in product(graph.jobs.names, graph.machines.names)]}

    def held_to(self, checked: Instance, prepared: Prepared) -> Prepared:
        """Where times are whole, so is the least makespan, and a search may stop at the least whole T."""
        graph, least = Graph.read(record_of(checked)), prepared.optimum.bound or ZERO
        most = 2 * (ceil(least) if all(time.q == 1 for time in graph.times) else least)

        def judge(rounded: Rounded) -> list[Guarantee]:
            if self._has_limits:
                return [each for each in prepared.claims.judge(rounded) if each.name == "limit"]
            return [at_most("makespan", "Theorem 2.3", "the makespan is at most 2T", graph.makespan(rounded), most)]

        return replace(prepared, claims=replace(prepared.claims, judge=judge))

    def valid_outcomes(self, checked: Instance) -> Iterator[InnerOutcome]:
        """By trying every schedule."""
        jobs, machines = self.shape(checked)
        ours = prepare(checked, choose(checked, None, None))
        prepared = self.held_to(checked, from_any_optimum(checked, ours, ZERO))
        for chosen in product(range(machines), repeat=jobs):
            outcome = tuple(int(machine == own) for own in chosen for machine in range(machines))
            costs = (limit.of_one(prepared.cost(outcome)) for limit in prepared.claims.cost_limits)
            if all(each.holds for each in (*prepared.claims.judge(outcome), *costs)):
                yield outcome

    def simpler(self, checked: Instance) -> Iterator[Data]:
        """Times and limits are best halved together."""
        yield from shrinking.simpler(checked)
        yield self.data([np.array(each, dtype=object) // 2 for each in self.arguments(checked)])


def _matrix(given: Any) -> list[list[Q]]:
    rows: list[list[Q]] = list_of(list_of(number))(given)
    if not rows or not rows[0] or len(set(map(len, rows))) > 1:
        raise InputError("expected a matrix, with a row for each machine and a column for each job")
    return rows


def _whole(value: Any) -> Any:
    return int(value) if value.denominator == 1 else value
