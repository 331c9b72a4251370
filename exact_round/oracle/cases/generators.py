"""Valid instances of every problem, from any source of integers: a seeded generator or Hypothesis.

A weighted bipartite graph comes first, and is then dressed as an instance whose constraints it meets.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import ceil, floor
from typing import TypeAlias, TypeVar

from exact_round.model.fields import Data

Pick: TypeAlias = Callable[[int, int], int]
"""An integer from the first bound to the second, both included. Smaller must mean simpler."""
Weighted: TypeAlias = Sequence[tuple[str, str, Fraction]]
T = TypeVar("T")


def one_of(pick: Pick, options: Sequence[T]) -> T:
    """One of the options."""
    return options[pick(0, len(options) - 1)]


def weighted_graph(pick: Pick, max_edges: int, max_weight: int = 1) -> Weighted:
    """Up to `max_edges` edges, with values that share a denominator, so that ties and whole sums are common."""
    size, bottom = pick(1, max_edges), one_of(pick, (2, 3, 4, 6, 10, 7))
    left = pick(1, min(size, 4))
    right = ceil(size / left) + pick(0, 1)
    free = [(f"a{i}", f"b{j}") for i in range(left) for j in range(right)]
    pairs = sorted(free.pop(pick(0, len(free) - 1)) for _ in range(size))
    top = bottom * max_weight
    return [(u, v, Fraction(pick(0, top) if pick(0, 5) == 5 else pick(1, top - 1), bottom)) for u, v in pairs]


def dress(problem: str, graph: Weighted, pick: Pick) -> Data:
    """An instance of `problem` on the graph. Left nodes become jobs, goods or sinks."""
    return {"format": 1, "problem": problem, **_DRESS[problem](graph, pick)}


def _degrees(graph: Weighted, side: int) -> dict[str, Fraction]:
    degrees: dict[str, Fraction] = {}
    for *ends, value in graph:
        degrees[str(ends[side])] = degrees.get(str(ends[side]), Fraction(0)) + value
    return degrees


def _scaled(graph: Weighted, exactly: bool) -> Weighted:
    """Bring each left degree down to 1, or if `exactly` up to 1 as well."""
    degrees = _degrees(graph, 0)
    if exactly:
        graph = [(u, v, value if degrees[u] else Fraction(1)) for u, v, value in graph]
        degrees = _degrees(graph, 0)
    return [(u, v, value / (degrees[u] if exactly else max(degrees[u], Fraction(1)))) for u, v, value in graph]


def _timed(graph: Weighted, pick: Pick) -> list[Data]:
    return [
        {"machine": v, "job": u, "time": one_of(pick, (1, 2, 3, 0, 7)), "cost": pick(0, 4), "x": value}
        for u, v, value in graph
    ]


def _capacities(graph: Weighted, pick: Pick) -> Data:
    return {node: {"capacity": ceil(degree)} for node, degree in _degrees(graph, 1).items() if pick(0, 1)}


def _bipartite(graph: Weighted, pick: Pick) -> Data:
    return {"edges": [{"left": u, "right": v, "x": value} for u, v, value in graph]}


def _matching(graph: Weighted, pick: Pick) -> Data:
    jobs = {job: {"requirement": floor(degree)} for job, degree in _degrees(graph, 0).items()}
    return {"edges": _timed(graph, pick), "machines": _capacities(graph, pick), "jobs": jobs}


def _schedule(graph: Weighted, pick: Pick) -> Data:
    graph = _scaled(graph, exactly=True)
    return {"edges": _timed(graph, pick), "machines": _capacities(graph, pick)}


def _market(graph: Weighted, pick: Pick, fair: bool) -> Data:
    graph = _scaled(graph, exactly=False)
    edges, shares = _timed(graph, pick), _degrees(graph, 0)
    profits = {job: one_of(pick, (1, 2, 0, 5)) for job in shares}
    return {
        "edges": edges,
        "jobs": {
            job: {"profit": profits[job], **({"fairness": share} if fair else {})} for job, share in shares.items()
        },
        "profit": sum(profits[job] * share for job, share in shares.items()),
        "budget": sum(edge["cost"] * edge["x"] for edge in edges),
        **({} if fair else {"epsilon": one_of(pick, (Fraction(1, 2), Fraction(1, 10), Fraction(2)))}),
    }


def _max_min(graph: Weighted, pick: Pick) -> Data:
    edges = [{"person": v, "good": u, "value": ceil(6 * value)} for u, v, value in graph]
    if pick(0, 1):
        # The same graph with its sides exchanged has more goods than persons.
        edges = [edge | {"person": edge["good"], "good": edge["person"]} for edge in edges]
    limits = {edge["person"]: {"capacity": pick(1, 3)} for edge in edges[:1] if pick(0, 2) == 2}
    return {"edges": edges, "persons": limits, **({"lambda": pick(1, 3)} if pick(0, 1) else {})}


def _overlay(graph: Weighted, pick: Pick) -> Data:
    color = {reflector: one_of(pick, "ABC") for reflector in _degrees(graph, 1)}
    copies = _degrees([(f"{u}/{color[v]}", v, value) for u, v, value in graph], 0)
    graph = [(u, v, value / max(copies[f"{u}/{color[v]}"], Fraction(1))) for u, v, value in graph]
    weights = [one_of(pick, (1, 2, 0, 9)) for _ in graph]
    needs = _degrees([(u, v, value * weight) for (u, v, value), weight in zip(graph, weights, strict=True)], 0)
    return {
        "edges": [
            {"reflector": v, "sink": u, "stream": "s", "weight": weight, "cost": pick(0, 4), "x": value}
            for (u, v, value), weight in zip(graph, weights, strict=True)
        ],
        "reflectors": {v: {"fanout": ceil(used), "color": color[v]} for v, used in _degrees(graph, 1).items()},
        "demands": [{"sink": sink, "stream": "s", "weight": need} for sink, need in needs.items()],
    }


def _polytope(graph: Weighted, pick: Pick) -> Data:
    x = [value for _, _, value in graph]
    units = [[int(i == j) for j in range(len(x))] for i in range(len(x))]
    rows = [(unit, sense, Fraction(side)) for unit in units for sense, side in ((">=", 0), ("<=", 1))]
    for node in _degrees(graph, 0):
        line = [one_of(pick, (1, 1, 2, -1)) * (u == node) for u, _, _ in graph]
        sense, slack = one_of(pick, (("=", 0), ("<=", 0), ("<=", 1), (">=", -1)))
        rows.append((line, sense, sum((a * value for a, value in zip(line, x, strict=True)), Fraction(slack, 2))))
    return {"x": x, "constraints": [{"coefficients": a, "sense": sense, "rhs": b} for a, sense, b in rows]}


_DRESS: dict[str, Callable[[Weighted, Pick], Data]] = {
    "bipartite": _bipartite,
    "matching": _matching,
    "schedule": _schedule,
    "outliers": lambda graph, pick: _market(graph, pick, fair=False),
    "fair-outliers": lambda graph, pick: _market(graph, pick, fair=True),
    "max-min": _max_min,
    "overlay": _overlay,
    "polytope": _polytope,
}
