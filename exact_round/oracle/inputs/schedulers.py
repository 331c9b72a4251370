"""The families `makespan` and `assignment`: whole schedulers, on plain matrices with a row for each machine.

A member is a `schedule` whose edges are listed job by job, so that an answer gives one machine for each row of edges.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

from exact_round.audit.law import InnerOutcome
from exact_round.catalog import shops
from exact_round.catalog.arrays import Array
from exact_round.catalog.parts import parts
from exact_round.catalog.shops import Shop
from exact_round.errors import InputError
from exact_round.model.fields import Data, list_of, non_negative, number, within
from exact_round.model.graph import Graph
from exact_round.model.guarantees import Guarantee, Rounded, at_most
from exact_round.model.prepared import Prepared
from exact_round.oracle.any_optimum import from_any_optimum
from exact_round.oracle.inputs.family import WholeFamily
from exact_round.rational import ZERO, ceil, fraction
from exact_round.run.instance import Instance, checked_instance, choose, prepare, record_of


class Schedulers(WholeFamily):
    """An array is the matrix of times; with costs and limits, a `Shop`."""

    problem = "schedule"

    def data(self, rows: Array) -> Data:
        """Machines and jobs are named by their numbers."""
        pairs = [(i, j) for j in range(len(rows[0])) for i in range(len(rows))]
        edges = [{"machine": str(i), "job": str(j), "time": rows[i][j]} for i, j in pairs]
        if not isinstance(rows, Shop):
            return {"format": 1, "problem": self.problem, "edges": edges}
        edges = [edge | {"cost": rows.costs[i][j]} for edge, (i, j) in zip(edges, pairs, strict=True)]
        machines = {str(i): {"limit": limit} for i, limit in enumerate(rows.limits)}
        return {"format": 1, "problem": self.problem, "edges": edges, "machines": machines}

    def shape(self, checked: Instance) -> tuple[int, ...]:
        """Jobs by machines."""
        graph = Graph.read(record_of(checked))
        return len(graph.jobs.names), len(graph.machines.names)

    def rows(self, checked: Instance) -> Array:
        """The array of a member."""
        data, (_, count) = checked.to_dict(), self.shape(checked)
        times, costs = ([[e[key] for e in data["edges"][i::count]] for i in range(count)] for key in ("time", "cost"))
        if "limits" not in self.parameters:
            return times
        return Shop(times, costs, [data["machines"][edge["machine"]]["limit"] for edge in data["edges"][:count]])

    def arguments(self, rows: Array) -> list[Any]:
        """The times, and any costs and limits."""
        return [[*rows], rows.costs, rows.limits] if isinstance(rows, Shop) else [rows]

    def of_arguments(self, *arguments: Any) -> Array:
        """Raises `InputError` unless their shapes fit."""
        times: Array = within("times", _matrix, arguments[0])
        if len(arguments) == 1:
            return times
        costs, limits = within("costs", _matrix, arguments[1]), within("limits", list_of(non_negative), arguments[2])
        if len(costs) != len(times) or len(costs[0]) != len(times[0]) or len(limits) != len(times):
            raise InputError("there must be a cost for each time, and a limit for each row of times")
        return Shop(times, costs, list(map(fraction, limits)))

    def member(self, checked: Instance) -> Instance:
        """A schedule with nothing that the code would not be told of."""
        data = checked.to_dict()
        if checked.problem != self.problem or not data["edges"]:
            raise InputError(f"--family {self.name} needs a schedule with edges", source=checked.source)
        graph, given = Graph.read(record_of(checked)), {(edge["job"], edge["machine"]): edge for edge in data["edges"]}
        fields = [data.get("machines", {}).get(machine, {}) for machine in graph.machines.names]
        pairs = list(product(graph.jobs.names, graph.machines.names))
        faults = [f"job {j!r} has no time on machine {i!r}" for j, i in pairs if (j, i) not in given]
        if data.get("budget") is not None or any(each.get("capacity") is not None for each in fields):
            faults.append("the code is told of no budget and no capacity")
        if {each.get("limit") is not None for each in fields} != {"limits" in self.parameters}:
            faults.append("each machine needs a limit" if "limits" in self.parameters else "it takes no limits")
        for fault in faults:
            raise InputError(f"this is not in the family {self.name}: {fault}", source=checked.source)
        if pairs == list(given):
            return checked
        return replace(checked_instance(data | {"edges": [given[pair] for pair in pairs]}), source=checked.source)

    def held_to(self, checked: Instance, prepared: Prepared) -> Prepared:
        """Where times are whole, so is the least makespan, and a search may stop at the least whole T."""
        graph, least = Graph.read(record_of(checked)), prepared.optimum.bound or ZERO
        most = 2 * (ceil(least) if all(time.q == 1 for time in graph.times) else least)

        def judge(rounded: Rounded) -> list[Guarantee]:
            if "limits" in self.parameters:
                return [each for each in prepared.claims.judge(rounded) if each.name == "limit"]
            return [at_most("makespan", "Theorem 2.3", "the makespan is at most 2T", graph.makespan(rounded), most)]

        return replace(prepared, claims=replace(prepared.claims, judge=judge))

    def valid_outcomes(self, checked: Instance) -> Iterator[InnerOutcome]:
        """By trying every schedule."""
        (jobs, machines), ours = self.shape(checked), prepare(checked, choose(checked, None, None))
        prepared = self.held_to(checked, from_any_optimum(record_of(checked), ours, ZERO))
        for chosen in product(range(machines), repeat=jobs):
            outcome = tuple(int(machine == own) for own in chosen for machine in range(machines))
            costs = (limit.of_one(prepared.cost(outcome)) for limit in prepared.claims.cost_limits)
            if all(each.holds for each in (*prepared.claims.judge(outcome), *costs)):
                yield outcome

    def simpler(self, checked: Instance) -> Iterator[Data]:
        """Without some jobs, without a machine, and with smaller numbers."""
        data, (jobs, machines) = checked.to_dict(), self.shape(checked)
        edges, fields = data["edges"], data.get("machines", {})
        for part in [*parts(jobs), *([job] for job in range(jobs))]:
            yield data | {"edges": [edge for place, edge in enumerate(edges) if place // machines not in part]}
        for gone in (edge["machine"] for edge in edges[:machines]):
            left = {name: entry for name, entry in fields.items() if name != gone}
            yield data | {"edges": [edge for edge in edges if edge["machine"] != gone], "machines": left}
        halved = {
            name: {"limit": (entry.get("limit") or 0) // 2} for name, entry in fields.items() if entry.get("limit")
        }
        yield data | {"edges": [edge | {"time": edge["time"] // 2} for edge in edges], "machines": fields | halved}
        for (place, edge), key in product(enumerate(edges), ("cost", "time")):
            yield data | {"edges": [*edges[:place], edge | {key: edge[key] // 2}, *edges[place + 1 :]]}


def _matrix(given: Any) -> Array:
    rows = list_of(list_of(number))(given)
    if not rows or not rows[0] or len(set(map(len, rows))) > 1:
        raise InputError("expected a matrix, with a row for each machine and a column for each job")
    return [list(map(fraction, row)) for row in rows]


MAKESPAN = Schedulers("makespan", False, shops.MAKESPAN, shops.makespan, shops.large_makespan, ("times",), 2)
ASSIGNMENT = Schedulers(
    "assignment", False, shops.ASSIGNMENT, shops.assignment, shops.large_assignment, ("times", "costs", "limits"), 3
)
