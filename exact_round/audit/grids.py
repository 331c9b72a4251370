"""The instances that a sweep covers. Every one is valid by construction."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import product
from math import ceil, floor
from typing import TypeAlias

import networkx as nx

from exact_round.model.fields import Data

Shape: TypeAlias = list[tuple[str, str]]


@dataclass(frozen=True)
class Grid:
    """What is covered, in words, and the instances to a number of edges and a denominator."""

    statement: str
    instances: Callable[[int, int], Iterator[Data]]


def fractions_to(denominator: int) -> list[Fraction]:
    """Every fraction strictly between 0 and 1 with at most this denominator."""
    return sorted({Fraction(top, bottom) for bottom in range(2, denominator + 1) for top in range(1, bottom)})


def shapes(edges: int, sided: bool) -> Iterator[Shape]:
    """Every connected bipartite graph with 1 to `edges` edges, once up to isomorphism.

    If `sided`, an isomorphism must keep the sides. A connected graph loses a leaf or a cycle's edge and
    stays connected, so each size grows from the last by one edge.
    """
    level: list[Shape] = [[]]
    for _ in range(edges):
        kept: dict[tuple[int, ...], list[nx.Graph[str]]] = {}
        grown = []
        for shape in level:
            left, right = sorted({u for u, _ in shape}), sorted({v for _, v in shape})
            for u, v in product([*left, f"a{len(left) + 1}"], [*right, f"b{len(right) + 1}"]):
                if (u, v) in shape or (shape and u not in left and v not in right):
                    continue
                graph: nx.Graph[str] = nx.Graph([*shape, (u, v)])
                for node in graph:
                    graph.nodes[node]["side"] = sided and node[0]
                alike = kept.setdefault(tuple(sorted(len(graph[node]) for node in graph)), [])
                if not any(nx.is_isomorphic(graph, other, node_match=dict.__eq__) for other in alike):
                    alike.append(graph)
                    grown.append([*shape, (u, v)])
        level = grown
        yield from level


def degrees(shape: Shape, x: Sequence[Fraction], side: int) -> dict[str, Fraction]:
    """The total of x at each node of one side."""
    sums = dict.fromkeys((ends[side] for ends in shape), Fraction(0))
    for ends, value in zip(shape, x, strict=True):
        sums[ends[side]] += value
    return sums


def points(edges: int, denominator: int, sided: bool = True) -> Iterator[tuple[Shape, Sequence[Fraction]]]:
    """Every shape with every fractional point."""
    for shape in shapes(edges, sided):
        for x in product(fractions_to(denominator), repeat=len(shape)):
            yield shape, x


def timed_edges(shape: Shape, x: Sequence[Fraction], times: Sequence[int]) -> list[Data]:
    """Machine-job edges, of cost 1 and 2 by turns."""
    return [
        {"machine": machine, "job": job, "time": time, "cost": 1 + index % 2, "x": value}
        for index, ((machine, job), time, value) in enumerate(zip(shape, times, x, strict=True))
    ]


def _timed(shape: Shape, x: Sequence[Fraction], times: Sequence[int]) -> Iterator[list[Data]]:
    return (timed_edges(shape, x, chosen) for chosen in product(times, repeat=len(shape)))


def capacity_choices(shape: Shape, x: Sequence[Fraction]) -> list[Data]:
    """No capacities, and all as tight as x allows."""
    return [{}, {machine: {"capacity": ceil(degree)} for machine, degree in degrees(shape, x, 0).items()}]


def _bipartite(edges: int, denominator: int) -> Iterator[Data]:
    for shape, x in points(edges, denominator, sided=False):
        yield {"edges": [{"left": u, "right": v, "x": value} for (u, v), value in zip(shape, x, strict=True)]}


def _matching(edges: int, denominator: int) -> Iterator[Data]:
    for shape, x in points(edges, denominator):
        jobs = {job: {"requirement": floor(degree)} for job, degree in degrees(shape, x, 1).items()}
        for listed, machines in product(_timed(shape, x, (0, 1, 3)), capacity_choices(shape, x)):
            yield {"edges": listed, "machines": machines, "jobs": jobs}


def _schedule(edges: int, denominator: int) -> Iterator[Data]:
    for shape, x in points(edges, denominator):
        if set(degrees(shape, x, 1).values()) == {1}:
            for listed, machines in product(_timed(shape, x, (0, 1, 3)), capacity_choices(shape, x)):
                yield {"edges": listed, "machines": machines}


def _polytope(variables: int, denominator: int) -> Iterator[Data]:
    for size in range(1, variables + 1):
        for x in product(fractions_to(denominator), repeat=size):
            for coefficients, slack in product(product((-1, 0, 2), repeat=size), (Fraction(0), Fraction(1, 2))):
                rhs = sum(a * value for a, value in zip(coefficients, x, strict=True)) + slack
                rows = [
                    {"coefficients": [1] * size, "sense": "=", "rhs": sum(x)},
                    {"coefficients": coefficients, "sense": "<=", "rhs": rhs},
                ]
                yield {"x": x, "constraints": rows, "bounds": [0, 1]}


def markets(shape: Shape, x: Sequence[Fraction], profits: Sequence[int], fair: bool) -> Iterator[Data]:
    """The point with times 1 or 3 and each choice of `profits`, asked for what it earns and costs."""
    shares = degrees(shape, x, 1)
    for listed, chosen in product(_timed(shape, x, (1, 3)), product(profits, repeat=len(shares))):
        jobs: Data = {job: {"profit": profit} for job, profit in zip(shares, chosen, strict=True)}
        yield {
            "edges": listed,
            "jobs": {job: jobs[job] | {"fairness": share} for job, share in shares.items()} if fair else jobs,
            "profit": sum(jobs[job]["profit"] * share for job, share in shares.items()),
            "budget": sum(edge["cost"] * edge["x"] for edge in listed),
        }


def _outliers(edges: int, denominator: int, fair: bool = False) -> Iterator[Data]:
    for shape, x in points(edges, denominator):
        if max(degrees(shape, x, 1).values()) <= 1:
            for data in markets(shape, x, (0, 1, 2), fair):
                yield from [data] if fair else (data | {"epsilon": epsilon} for epsilon in ("1/10", "1/2"))


def _max_min(edges: int, greatest: int) -> Iterator[Data]:
    for shape in shapes(edges, sided=True):
        for values, ratio in product(product(range(greatest + 1), repeat=len(shape)), (None, 1)):
            listed = [{"person": u, "good": v, "value": value} for (u, v), value in zip(shape, values, strict=True)]
            yield {"edges": listed, "lambda": ratio}


def _overlay(edges: int, denominator: int) -> Iterator[Data]:
    for shape, x in points(edges, denominator):
        fanouts = degrees(shape, x, 0)
        for weights, colors in product(product((1, 3), repeat=len(shape)), product("AB", repeat=len(fanouts))):
            color_of = dict(zip(fanouts, colors, strict=True))
            if max(degrees([(color_of[u] + v, v) for u, v in shape], x, 0).values()) > 1:
                continue
            needs = degrees(shape, [weight * value for weight, value in zip(weights, x, strict=True)], 1)
            yield {
                "edges": [
                    {"reflector": u, "sink": v, "stream": "s", "weight": weight, "x": value}
                    for (u, v), weight, value in zip(shape, weights, x, strict=True)
                ],
                "reflectors": {u: {"fanout": ceil(used), "color": color_of[u]} for u, used in fanouts.items()},
                "demands": [{"sink": v, "stream": "s", "weight": need} for v, need in needs.items()],
            }


_PROFITS = "that runs no job more than once; times 1 or 3; profits 0, 1 or 2; the profit and budget of x"
_GRAPHS = "every connected bipartite graph with up to {edges} edges, up to isomorphism"
_VALUES = "every x strictly between 0 and 1 with denominators up to {denominator}"
_CAPACITIES = "times 0, 1 or 3; no capacities, or all as tight as x allows"

GRIDS = {
    "bipartite": Grid(f"{_GRAPHS}; {_VALUES}", _bipartite),
    "matching": Grid(f"{_GRAPHS}; {_VALUES}; {_CAPACITIES}", _matching),
    "schedule": Grid(f"{_GRAPHS}; {_VALUES} that assigns each job once; {_CAPACITIES}", _schedule),
    "outliers": Grid(f"{_GRAPHS}; {_VALUES} {_PROFITS}; ε = 1/10 or 1/2", _outliers),
    "fair-outliers": Grid(f"{_GRAPHS}; {_VALUES} {_PROFITS}; the fairness of x", partial(_outliers, fair=True)),
    "max-min": Grid(f"{_GRAPHS}; whole values from 0 to {{denominator}}; the paper's λ, and λ = 1", _max_min),
    "overlay": Grid(
        f"{_GRAPHS}, for one stream; {_VALUES} that keeps the colours; weights 1 or 3; two colours; the demands "
        "and fanouts of x",
        _overlay,
    ),
    "polytope": Grid(
        f"the unit box in up to {{edges}} variables; {_VALUES}; a fixed sum, and one inequality with "
        "coefficients -1, 0 or 2 and slack 0 or 1/2",
        _polytope,
    ),
}
