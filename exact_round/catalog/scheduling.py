"""The instances of `matching` and `schedule`, the problems of Section 2.

A hard case is a point at which a rule applies to the first machine, or only just fails to, before any move is made.
Where the other machines hold one job each, they bind nothing, so the first may move in any direction. Its times are
such that the wrong rule lets its load pass the theorem's bound.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, compress, product
from math import ceil, floor

from exact_round.catalog.bipartite import CYCLE, LEFT
from exact_round.catalog.examples import Branches, Examples, Extra, Grid, HardCases
from exact_round.catalog.generators import (
    Pick,
    Weighted,
    left_degrees,
    one_of,
    right_degrees,
    scaled_to_one,
    totals,
    weighted_cells,
)
from exact_round.catalog.grids import GRAPHS, VALUES, fractions_to, points
from exact_round.catalog.hard_graphs import TINY_UNITS, TOO_SMALL
from exact_round.catalog.mixtures import mixture, mostly_tight, thinned
from exact_round.catalog.styles import Style
from exact_round.model.fields import Data
from exact_round.run.instance import Instance, checked_instance
from exact_round.run.result import solve

D1_D2 = "D1", "D2, sum below 1", "D2, sum equal to 1"
D3 = "D3, sum 1", "D3, sum 2"
NOT_D3 = "not D3, three jobs and no tight capacity", "not D3, four jobs and a tight capacity"
MODIFIED = "Modified D2, sum above 1"
_AT_MINIMUM = "D2, at a minimum", "D3, at a minimum"
_CAPACITIES = "times 0, 1 or 3; no capacities, or all as tight as x allows"


def _edge(job: str, machine: str, x: Fraction, time: int | Fraction, cost: int) -> Data:
    return {"machine": machine, "job": job, "time": time, "cost": cost, "x": x}


def picked_edges(graph: Weighted, pick: Pick) -> list[Data]:
    return [_edge(*edge, one_of(pick, (1, 2, 3, 0, 7)), pick(0, 4)) for edge in graph]


def styled_edges(graph: Weighted, pick: Pick, style: Style) -> list[Data]:
    return [_edge(*edge, style.coefficient(pick), pick(0, 9)) for edge in graph]


def table_edges(table: str) -> list[Data]:
    """The table has a row for each machine, a column for each job, and cells `x@time`."""
    return [_edge(f"j{j}", f"m{i}", x, time, (3 * i + 2 * j + i * j) % 5) for i, j, x, time in weighted_cells(table)]


def _timed_edges(graph: Weighted, times: Sequence[int]) -> list[Data]:
    return [_edge(*edge, times[place], 1 + place % 2) for place, edge in enumerate(graph)]


def timings(graph: Weighted, times: Sequence[int]) -> Iterator[list[Data]]:
    """The edges with every choice of times."""
    return (_timed_edges(graph, chosen) for chosen in product(times, repeat=len(graph)))


def job_totals(edges: Sequence[Data]) -> dict[str, Fraction]:
    return totals((edge["job"], edge["x"]) for edge in edges)


def cost_of(edges: Sequence[Data]) -> Fraction:
    return Fraction(sum(edge["cost"] * edge["x"] for edge in edges))


def _capacities(graph: Weighted) -> Data:
    """The least that x allows."""
    return {machine: {"capacity": ceil(degree)} for machine, degree in right_degrees(graph).items()}


def _required(data: Data) -> Data:
    """With the greatest requirements that x meets."""
    return data | {"jobs": {job: {"requirement": floor(total)} for job, total in job_totals(data["edges"]).items()}}


def _variants(graph: Weighted) -> Iterator[Data]:
    for edges, machines in product(timings(graph, (0, 1, 3)), ({}, _capacities(graph))):
        yield {"edges": edges, "machines": machines}


def _matching_grid(edges: int, denominator: int) -> Iterator[Data]:
    for graph in points(edges, denominator):
        yield from map(_required, _variants(graph))
        if least := {machine: {"minimum": floor(load)} for machine, load in right_degrees(graph).items() if load >= 1}:
            yield from (_required({"edges": timed, "machines": least}) for timed in timings(graph, (1, 3)))


def _schedule_grid(edges: int, denominator: int) -> Iterator[Data]:
    for graph in points(edges, denominator):
        if set(left_degrees(graph).values()) == {1}:
            yield from _variants(graph)


def _three_shared_jobs() -> Iterator[Data]:
    for x, times in product(product(fractions_to(3), repeat=3), product((1, 3), repeat=3)):
        graph = [(f"b{job}", "a1", value) for job, value in enumerate(x, 1)]
        graph += [(job, "a2", 1 - value) for job, _, value in graph]
        for machines in {}, _capacities(graph):
            yield {"edges": _timed_edges(graph, [*times, 1, 2, 3]), "machines": machines}


def _forced_beside_a_minimum() -> Iterator[Data]:
    forced = _edge("b0", "a1", Fraction(1), 2, 1) | {"min_x": 1}
    for x in combinations_with_replacement(fractions_to(3), 3):
        data = _required({"edges": _timed_edges([(f"b{j}", "a1", value) for j, value in enumerate(x, 1)], (1, 1, 3))})
        machines = {"a1": {"minimum": 1 + floor(sum(x)), "capacity": 1 + ceil(sum(x))}}
        yield data | {"edges": [forced, *data["edges"]], "machines": machines}


def _on_graph(graph: Weighted, pick: Pick) -> Data:
    edges = picked_edges(graph, pick)
    return {"edges": edges, "machines": {name: fields for name, fields in _capacities(graph).items() if pick(0, 1)}}


def _on_mixture(graph: Weighted, pick: Pick, style: Style) -> Data:
    return {"edges": styled_edges(graph, pick, style), "machines": mostly_tight(graph, pick)}


def _mixed_matching(pick: Pick, size: int, style: Style) -> Data:
    """Two jobs that share no machine may become one, which then needs two machines."""
    graph = thinned(mixture(pick, size, style), pick)
    machines: dict[str, set[str]] = {}
    for job, machine, _ in graph:
        machines.setdefault(job, set()).add(machine)
    jobs = list(machines)
    pairs = zip(jobs[::2], jobs[1::2], strict=False)
    joined = {second: first for first, second in pairs if not machines[first] & machines[second] and not pick(0, 2)}
    return _required(_on_mixture([(joined.get(job, job), machine, x) for job, machine, x in graph], pick, style))


def _matching_for_own_lp(checked: Instance, turn: int, large: bool) -> Instance:
    """The LP gives a job exactly its requirement, where x may give it more. So a rounding sets the requirements."""
    data = checked.to_dict()
    chosen = [edge["job"] for edge in compress(data["edges"], solve(checked, seed=0).rounded)]
    for edge in data["edges"]:
        del edge["x"]
    return checked_instance(data | {"jobs": {job: {"requirement": chosen.count(job)} for job in data["jobs"]}})


def _schedule_for_own_lp(checked: Instance, turn: int, large: bool) -> Instance:
    """By turns it poses each of the three LPs: the plain one, that with a budget, and that with limits."""
    data = checked.to_dict()
    if not all("x" in edge for edge in data["edges"]):
        return checked
    if turn % 3 == 1:
        data["budget"] = cost_of(data["edges"])
    elif turn % 3 == 2:
        for machine, load in totals((edge["machine"], edge["time"] * edge["x"]) for edge in data["edges"]).items():
            times = [edge["time"] for edge in data["edges"] if edge["machine"] == machine and edge["x"]]
            data["machines"].setdefault(machine, {})["limit"] = max([load, *times])
    return checked_instance(data)


def _shop(table: str, *capacities: int | None, minimum: int | None = None) -> Data:
    """With capacities for the first machines, or a minimum for the very first."""
    machines = {f"m{i}": {"capacity": most} for i, most in enumerate(capacities) if most}
    return {"edges": table_edges(table), "machines": {"m0": {"minimum": minimum}} if minimum else machines}


def _alone(row: str, capacity: int | None = None) -> Data:
    """One machine, each of whose jobs has the rest of its x on a machine of its own."""
    rests = ["- " * job + f"{1 - x}@1" for _, job, x, _ in weighted_cells(row) if x < 1]
    return _shop(";".join([row, *rests]), capacity)


_SHARED = "1/2@2 1/3@9 1/6@7; 1/2@10 2/3@1 5/6@9"

WITHOUT_CAPACITIES: HardCases = (
    ("one-floating", "D1: one floating job, beside a whole one", _alone("1/3@9 1@2")),
    ("two-below-one", "D2: two long jobs that sum to less than 1 must not both come", _alone(".3@10 .4@9")),
    ("two-at-one", "D2: two jobs that sum to 1", _alone(".3@10 .7@10")),
    ("two-above-one", "D2: two jobs that sum to more than 1", _alone(".6@10 .7@9")),
    ("two-just-above-one", "D2: two jobs whose sum is 1e-4 above 1", _alone(".4@10 .6001@10")),
    ("two-beside-whole", "D2: the whole jobs are no part of the sum", _alone(".2@10 1@3 .3@9")),
    ("three-no-capacity", "no rule: three floating jobs with a whole sum and no capacity", _alone("1/3@9 " * 3)),
    ("five-fifths", "a load is pinned at its own value, far below T", _alone("1/5@5 " * 5)),
    ("zero-times", "a load whose floating jobs all take no time", _alone("1/3@0 1/2@0 1/4@0")),
    (
        "sum-at-a-whole",
        "D2: a machine's total is whole, and its float sum just above that",
        _shop("- .4@1 .2@1 .3@1 .1@1; .5@1 .6@1 .8@1 .7@1 .9@1; .5@1"),
    ),
    (
        "two-whose-floats-pass-a-whole",
        "D2: in floats, 1 + .11 + 1 + .89 is above 3",
        _alone("1@1 .11@10 1@1 .89@10"),
    ),
    ("very-unequal", "times of 1,000 and of 1 in one load", _alone(".1@1000 .8@1 .3@900")),
    (TINY_UNITS, TOO_SMALL, _alone("1/5@5e-10 " * 4)),
)
_WITH_CAPACITIES: HardCases = (
    ("two-with-room", "D2: the sum's ceiling replaces a wider capacity", _alone(".3@10 .4@9", 2)),
    ("three-tight-at-one", "D3: three floating jobs fill a capacity of 1", _shop(_SHARED, 1)),
    ("three-tight-at-two", "D3: three floating jobs fill a capacity of 2", _shop(_SHARED, None, 2)),
    (
        "three-tight-beside-whole",
        "D3: a whole job takes part of the capacity",
        _shop("1/2@2 1/3@9 1/6@7 1@4; 1/2@10 2/3@1 5/6@9", 2),
    ),
    (
        "three-tight-in-tenths",
        "D3: a capacity that floats miss, as .7 + .2 + .1 < 1",
        _shop(".7@2 .2@9 .1@7; .3@10 .8@1 .9@9", 1),
    ),
    ("three-tight-alone", "D3: the capacity stays when the load goes", _alone(".3@10 .3@9 .4@8", 1)),
    (
        "needs-d3",
        "D3: the walk meets a capacity, and is at a vertex unless a load goes",
        _shop("8/11@2 2/3@2 1/3@7; 3/11@10 1/3@1 2/3@9", 2, 3),
    ),
    ("three-slack", "not D3: three floating jobs and a slack capacity", _alone(".2@10 .2@10 .7@1", 2)),
    ("three-slack-whole", "not D3: the sum is whole, but the capacity is 1 more", _alone(".4@10 .4@10 .2@1", 2)),
    ("three-nearly-tight", "not D3: the capacity is slack by 1e-4", _alone(".6@10 .5@10 .8999@1", 2)),
    ("four-tight", "not D3: four floating jobs and a tight capacity", _alone(".3@10 .7@1 .3@10 .7@1", 2)),
    (
        "four-tight-shared",
        "not D3: two tight machines share four jobs",
        _shop(".2@10 .3@9 .7@1 .8@2; .8@1 .7@3 .3@12 .2@11", 2, 2),
    ),
    ("four-slack", "a slack capacity ends a step, and then stays tight", _alone(".1@20 .5@1 .6@2 .6@1", 2)),
)
_WITH_MINIMUMS: HardCases = (
    ("two-at-minimum", "D2: two floating jobs just meet a minimum", _shop(".3@10 .7@1", minimum=1)),
    ("three-at-minimum", "D3: three floating jobs just meet a minimum", _shop(_SHARED, minimum=1)),
    ("three-above-minimum", "not D3: three floating jobs and a slack minimum", _shop(".8@10 .8@10 .3@1", minimum=1)),
    ("four-at-minimum", "not D3: four floating jobs just meet a minimum", _shop(".7@10 .3@1 .7@10 .3@1", minimum=2)),
)
_WITH_ANY_DEGREES: HardCases = (
    ("job-above-one", "a job of degree 3/2 ends with 1 or 2 machines", _shop(".5@1; .4@2; .6@3")),
    ("job-of-two", "two jobs that each need 2 of 3 machines", _shop(".9@9 .4@8; .6@1 .8@7; .5@5 .8@5")),
    ("two-free-jobs", "Modified D2: two jobs whose sum is 1e-4 above 1 must not both go", _shop(".4@10 .6001@10")),
    ("three-free-jobs", "a load must not fall by a whole job", _shop(".8@10 .7@9 .6@1")),
)
_SHARED_JOBS = Extra(
    "two machines that share three jobs in thirds and halves, with times 1 or 3 on the first", _three_shared_jobs
)
MATCHING = Examples(
    Grid(f"{GRAPHS}; {VALUES}; {_CAPACITIES}; or times 1 or 3, and all minimums as tight as x allows", _matching_grid),
    [
        Branches("Theorem 2.2", [*D1_D2, MODIFIED, *D3, *_AT_MINIMUM], NOT_D3, method="walk"),
        Branches("Theorem 2.2", [CYCLE, LEFT], method="prefix"),
    ],
    on_graph=lambda graph, pick: _required(_on_graph(graph, pick)),
    mixed=_mixed_matching,
    extras=[_SHARED_JOBS, Extra("a machine with a forced job, three more and both limits", _forced_beside_a_minimum)],
    hard_cases=[
        (name, why, _required(data))
        for name, why, data in (*WITHOUT_CAPACITIES, *_WITH_CAPACITIES, *_WITH_ANY_DEGREES, *_WITH_MINIMUMS)
    ],
    graph_as="as jobs and machines, with times and some capacities",
    small=8,
    for_own_lp=_matching_for_own_lp,
)
SCHEDULE = Examples(
    Grid(f"{GRAPHS}; {VALUES} that assigns each job once; {_CAPACITIES}", _schedule_grid),
    [Branches("Theorem 2.3", [*D1_D2, "D2, sum above 1", *D3], NOT_D3)],
    on_graph=lambda graph, pick: _on_graph(scaled_to_one(graph), pick),
    mixed=lambda pick, size, style: _on_mixture(mixture(pick, size, style), pick, style),
    extras=[_SHARED_JOBS],
    hard_cases=[*WITHOUT_CAPACITIES, *_WITH_CAPACITIES],
    graph_as="with each job's x scaled to sum to 1",
    small=10,
    for_own_lp=_schedule_for_own_lp,
    own_lp_families=("makespan", "assignment"),
)
