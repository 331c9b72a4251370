"""The grid and the generator of `overlay`."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import ceil

from exact_round.catalog.examples import Examples, Extra, Grid, by_method
from exact_round.catalog.generators import Pick, Weighted, degrees, one_of
from exact_round.catalog.grids import GRAPHS, VALUES, points, weighted
from exact_round.catalog.hard_overlays import HARD_CASES, demanding
from exact_round.catalog.mixtures import SMALL, mixture, mostly_tight, thinned
from exact_round.catalog.styles import Style
from exact_round.model.fields import Data

_FANOUTS = "D1″, one variable", "D1″, two variables"
_KEPT = "not D1″, two variables and slack", "not D1″, three variables and tight", "a weight of two kept"


def _grid(edges: int, denominator: int) -> Iterator[Data]:
    for shape, x in points(edges, denominator):
        fanouts = degrees(weighted(shape, x), 0)
        for weights, colors in product(product((1, 3), repeat=len(shape)), product("AB", repeat=len(fanouts))):
            color_of = dict(zip(fanouts, colors, strict=True))
            if max(degrees(weighted([(color_of[u] + v, v) for u, v in shape], x), 0).values()) > 1:
                continue
            needs = degrees(weighted(shape, [weight * value for weight, value in zip(weights, x, strict=True)]), 1)
            yield {
                "edges": [
                    {"reflector": u, "sink": v, "stream": "s", "weight": weight, "x": value}
                    for (u, v), weight, value in zip(shape, weights, x, strict=True)
                ],
                "reflectors": {u: {"fanout": ceil(used), "color": color_of[u]} for u, used in fanouts.items()},
                "demands": [{"sink": v, "stream": "s", "weight": need} for v, need in needs.items()],
            }


def _dress(graph: Weighted, pick: Pick) -> Data:
    color = {reflector: one_of(pick, "ABC") for reflector in degrees(graph, 1)}
    copies = degrees([(f"{u}/{color[v]}", v, value) for u, v, value in graph], 0)
    graph = [(u, v, value / max(copies[f"{u}/{color[v]}"], Fraction(1))) for u, v, value in graph]
    weights = [one_of(pick, (1, 2, 0, 9)) for _ in graph]
    needs = degrees([(u, v, value * weight) for (u, v, value), weight in zip(graph, weights, strict=True)], 0)
    return {
        "edges": [
            {"reflector": v, "sink": u, "stream": "s", "weight": weight, "cost": pick(0, 4), "x": value}
            for (u, v, value), weight in zip(graph, weights, strict=True)
        ],
        "reflectors": {v: {"fanout": ceil(used), "color": color[v]} for v, used in degrees(graph, 1).items()},
        "demands": [{"sink": sink, "stream": "s", "weight": need} for sink, need in needs.items()],
    }


def _mixed(pick: Pick, size: int, style: Style) -> Data:
    """Each colour is a mixture of its own, whose jobs are the demands. So most colour rows are tight."""
    if style.has_hub or style.is_complete:
        parts = [(size, 2)]
    elif size > 2 * SMALL:
        parts = [(size // 2, 5), (size // 3, 3), (size - size // 2 - size // 3, 2)]
    else:
        second = one_of(pick, (0, 2, size // 2)) if size > 3 else 0
        parts = [(size - second, min(pick(2, 5), size - second)), (second, 2)]
    edges: list[Data] = []
    reflectors: Data = {}
    for color, (count, spread) in zip("ABC", parts, strict=False):
        if count:
            graph = [(u, color + v[1:], x) for u, v, x in thinned(mixture(pick, count, style, spread), pick)]
            limits = mostly_tight(graph, pick, "fanout")
            reflectors |= {v: {"fanout": size, "color": color} | limits.get(v, {}) for v in degrees(graph, 1)}
            for u, v, x in graph:
                sink, stream = divmod(int(u[1:]), 2)
                edge = {"reflector": v, "sink": f"d{sink}", "stream": f"s{stream}"}
                edges.append(edge | {"weight": style.coefficient(pick), "cost": pick(0, 9), "x": x})
    return demanding(edges, reflectors)


def _five_of_one_colour() -> Iterator[Data]:
    for weights in product((0, 1, 3), repeat=5):
        yield {
            "edges": [
                {"reflector": f"a{i}", "sink": "b1", "stream": "s", "weight": weight, "x": Fraction(1, 5)}
                for i, weight in enumerate(weights, 1)
            ],
            "reflectors": {f"a{i}": {"color": "A"} for i in range(1, 6)},
            "demands": [{"sink": "b1", "stream": "s", "weight": Fraction(sum(weights), 5)}],
        }


EXAMPLES = Examples(
    (
        Grid(
            f"{GRAPHS}, for one stream; {VALUES} that keeps the colours; weights 1 or 3; two colours; the demands "
            "and fanouts of x",
            _grid,
        )
    ),
    (
        {
            "Lemma 5.3": by_method(
                "paper", *_FANOUTS, "a weight of one variable", "a colour of four dropped", "a colour of five kept"
            )
            + by_method(
                "sharp",
                *_FANOUTS,
                "a weight of one variable",
                "a weight of three in one colour",
                "a colour of two dropped",
                "a colour of three kept",
            )
        }
    ),
    _dress,
    _mixed,
    ([Extra("five reflectors of one colour at 1/5 each, with weights 0, 1 or 3", _five_of_one_colour)]),
    hard_cases=HARD_CASES,
    near_misses=by_method("paper", *_KEPT) + by_method("sharp", *_KEPT, "a weight of three kept"),
    dressing="as sinks and reflectors, with each colour's x scaled to sum to at most 1",
    small=7,
)
