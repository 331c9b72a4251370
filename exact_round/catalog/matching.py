"""The grid and the generator of `matching`."""

from collections.abc import Iterator
from itertools import combinations_with_replacement, product
from math import ceil, floor

from exact_round.catalog.bipartite import CYCLE, LEFT
from exact_round.catalog.examples import Examples, Extra, Grid, by_method
from exact_round.catalog.generators import Pick, Weighted, degrees, picked_capacities, picked_edges
from exact_round.catalog.grids import (
    GRAPHS,
    VALUES,
    capacity_choices,
    fractions_to,
    points,
    timed_edges,
    timings,
    weighted,
)
from exact_round.catalog.hard_matchings import (
    WITH_ANY_DEGREES,
    WITH_CAPACITIES,
    WITH_MINIMUMS,
    WITHOUT_CAPACITIES,
    required,
)
from exact_round.catalog.mixtures import mixture, mostly_tight, shop_edges, thinned
from exact_round.catalog.styles import Style
from exact_round.model.fields import Data

D1_D2 = "D1", "D2, sum below 1", "D2, sum equal to 1"
D3 = "D3, sum 1", "D3, sum 2"
NOT_D3 = "not D3, three jobs and no tight capacity", "not D3, four jobs and a tight capacity"
MODIFIED = "Modified D2, sum above 1"
AT_MINIMUM = "D2, at a minimum", "D3, at a minimum"
CAPACITIES = "times 0, 1 or 3; no capacities, or all as tight as x allows"
MINIMUMS = "or times 1 or 3, and all minimums as tight as x allows"


def _grid(edges: int, denominator: int) -> Iterator[Data]:
    for shape, x in points(edges, denominator):
        jobs = {job: {"requirement": floor(degree)} for job, degree in degrees(weighted(shape, x), 1).items()}
        for listed, machines in product(timings(shape, x, (0, 1, 3)), capacity_choices(shape, x)):
            yield {"edges": listed, "machines": machines, "jobs": jobs}
        loads = degrees(weighted(shape, x), 0)
        if least := {machine: {"minimum": floor(load)} for machine, load in loads.items() if load >= 1}:
            yield from ({"edges": listed, "machines": least, "jobs": jobs} for listed in timings(shape, x, (1, 3)))


def _dress(graph: Weighted, pick: Pick) -> Data:
    jobs = {job: {"requirement": floor(degree)} for job, degree in degrees(graph, 0).items()}
    return {"edges": picked_edges(graph, pick), "machines": picked_capacities(graph, pick), "jobs": jobs}


def _mixed(pick: Pick, size: int, style: Style) -> Data:
    graph = _some_jobs_joined(thinned(mixture(pick, size, style), pick), pick)
    return required({"edges": shop_edges(graph, pick, style), "machines": mostly_tight(graph, pick)})


def _some_jobs_joined(graph: Weighted, pick: Pick) -> Weighted:
    """Two jobs that share no machine may become one, which then needs two machines."""
    machines: dict[str, set[str]] = {}
    for job, machine, _ in graph:
        machines.setdefault(job, set()).add(machine)
    jobs = list(machines)
    pairs = zip(jobs[::2], jobs[1::2], strict=False)
    joined = {second: first for first, second in pairs if not machines[first] & machines[second] and not pick(0, 2)}
    return [(joined.get(job, job), machine, x) for job, machine, x in graph]


def _three_shared_jobs() -> Iterator[Data]:
    shape = [(machine, job) for machine in ("a1", "a2") for job in ("b1", "b2", "b3")]
    for first, times in product(product(fractions_to(3), repeat=3), product((1, 3), repeat=3)):
        x = [*first, *(1 - value for value in first)]
        listed = timed_edges(shape, x, [*times, 1, 2, 3])
        yield from ({"edges": listed, "machines": machines} for machines in capacity_choices(shape, x))


def _forced_beside_a_minimum() -> Iterator[Data]:
    forced = {"machine": "a1", "job": "b0", "time": 2, "cost": 1, "x": 1, "min_x": 1}
    shape = [("a1", job) for job in ("b1", "b2", "b3")]
    jobs = {job: {"requirement": 0} for _, job in shape}
    for x in combinations_with_replacement(fractions_to(3), 3):
        machines = {"a1": {"minimum": 1 + floor(sum(x)), "capacity": 1 + ceil(sum(x))}}
        yield {"edges": [forced, *timed_edges(shape, x, (1, 1, 3))], "machines": machines, "jobs": jobs}


SHARED_JOBS = Extra(
    "two machines that share three jobs in thirds and halves, with times 1 or 3 on the first", _three_shared_jobs
)


EXAMPLES = Examples(
    (Grid(f"{GRAPHS}; {VALUES}; {CAPACITIES}; {MINIMUMS}", _grid)),
    ({"Theorem 2.2": by_method("walk", *D1_D2, MODIFIED, *D3, *AT_MINIMUM) + by_method("prefix", CYCLE, LEFT)}),
    _dress,
    _mixed,
    [SHARED_JOBS, Extra("a machine with a forced job, three more and both limits", _forced_beside_a_minimum)],
    hard_cases=[
        (name, why, required(data))
        for name, why, data in (*WITHOUT_CAPACITIES, *WITH_CAPACITIES, *WITH_ANY_DEGREES, *WITH_MINIMUMS)
    ],
    near_misses=by_method("walk", *NOT_D3),
    dressing="as jobs and machines, with times and some capacities",
    small=8,
)
