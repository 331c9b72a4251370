"""The instances of `overlay`.

A hard case is a point at which a rule of the second stage applies, or only just fails to, before any move is made.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from math import ceil

from exact_round.catalog.examples import Branches, Examples, Extra, Grid, HardCases
from exact_round.catalog.generators import Pick, Weighted, one_of, right_degrees, totals, weighted_cells
from exact_round.catalog.grids import GRAPHS, VALUES, points
from exact_round.catalog.hard_graphs import TINY_UNITS, TOO_SMALL
from exact_round.catalog.mixtures import SMALL, mixture, mostly_tight, thinned
from exact_round.catalog.styles import Style
from exact_round.model.fields import Data

_BOTH_DROP = "D1″, one variable", "D1″, two variables", "a weight of one variable"
_BOTH_KEEP = "not D1″, two variables and slack", "not D1″, three variables and tight", "a weight of two kept"
_PAPER = "a colour of four dropped", "a colour of five kept"
_SHARP = "a weight of three in one colour", "a colour of two dropped", "a colour of three kept"
_GRID = "that keeps the colours; weights 1 or 3; two colours; the demands and fanouts of x"


def _edge(reflector: str, sink: str, stream: str, weight: int | Fraction, cost: int, x: Fraction) -> Data:
    return {"reflector": reflector, "sink": sink, "stream": stream, "weight": weight, "cost": cost, "x": x}


def _demanding(edges: Sequence[Data], reflectors: Data) -> Data:
    """An instance in which each demand asks for just the weight that x brings it."""
    needs = totals(((edge["sink"], edge["stream"]), edge["weight"] * edge["x"]) for edge in edges)
    demands = [{"sink": sink, "stream": stream, "weight": need} for (sink, stream), need in needs.items()]
    return {"edges": edges, "reflectors": reflectors, "demands": demands}


def _one_stream(graph: Weighted, color: Mapping[str, str], weights: Sequence[int], costs: Sequence[int]) -> Data:
    """With the least fanouts that x allows."""
    edges = [_edge(v, u, "s", weight, cost, x) for (u, v, x), weight, cost in zip(graph, weights, costs, strict=True)]
    return _demanding(edges, {v: {"fanout": ceil(used), "color": color[v]} for v, used in right_degrees(graph).items()})


def _grid(edges: int, denominator: int) -> Iterator[Data]:
    for graph in points(edges, denominator):
        reflectors = right_degrees(graph)
        for weights, colors in product(product((1, 3), repeat=len(graph)), product("AB", repeat=len(reflectors))):
            color = dict(zip(reflectors, colors, strict=True))
            if max(totals(((u, color[v]), x) for u, v, x in graph).values()) <= 1:
                yield _one_stream(graph, color, weights, [0] * len(graph))


def _five_of_one_colour() -> Iterator[Data]:
    for weights in product((0, 1, 3), repeat=5):
        edges = [_edge(f"a{i}", "b1", "s", weight, 0, Fraction(1, 5)) for i, weight in enumerate(weights, 1)]
        yield _demanding(edges, {edge["reflector"]: {"color": "A"} for edge in edges})


def _on_graph(graph: Weighted, pick: Pick) -> Data:
    color = {reflector: one_of(pick, "ABC") for reflector in right_degrees(graph)}
    copies = totals(((u, color[v]), x) for u, v, x in graph)
    graph = [(u, v, x / max(copies[u, color[v]], Fraction(1))) for u, v, x in graph]
    return _one_stream(graph, color, [one_of(pick, (1, 2, 0, 9)) for _ in graph], [pick(0, 4) for _ in graph])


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
            reflectors |= {v: {"fanout": size, "color": color} | limits.get(v, {}) for v in right_degrees(graph)}
            for u, v, x in graph:
                sink, stream = divmod(int(u[1:]), 2)
                edges.append(_edge(v, f"d{sink}", f"s{stream}", style.coefficient(pick), pick(0, 9), x))
    return _demanding(edges, reflectors)


def _table(table: str, colors: str, *fanouts: int, streams: int = 1) -> Data:
    """The table has a row for each reflector and a column for each demand. Later reflectors have a fanout of 9."""
    edges = [
        _edge(f"r{i}", f"d{j // streams}", f"s{j % streams}", weight, (3 * i + 2 * j) % 5, x)
        for i, j, x, weight in weighted_cells(table)
    ]
    limits = [*fanouts, *[9] * len(colors)]
    return _demanding(edges, {f"r{i}": {"fanout": limits[i], "color": color} for i, color in enumerate(colors)})


_HARD_CASES: HardCases = (
    ("fanout-of-one-variable", "D1″: one floating variable, beside a whole one", _table(".5@3 1@1; .5@2", "AB", 2)),
    (
        "fanout-of-two-tight",
        "D1″: without it, two tight fanouts and two weights make a vertex",
        _table(".3@1 .7@9; .7@8 .3@2", "AB", 1, 1),
    ),
    (
        "fanout-of-two-slack",
        "not D1″: two floating variables and a slack fanout",
        _table(".3@1 .4@9; .7@8 .3@2", "AB", 1, 2),
    ),
    ("fanout-of-three-tight", "not D1″: three floating variables fill a fanout", _table(".3@1 .3@1 .4@1", "A", 1)),
    (
        "fanout-of-three-slack",
        "not D1″: three floating variables and a slack fanout",
        _table(".3@1 .2@1 .3@1", "A", 1),
    ),
    ("fanout-of-two-streams", "one fanout covers every stream", _table(".2@1 .3@1 .2@1 .3@1", "A", 1, streams=2)),
    ("weight-of-one", "a weight with one floating variable goes, beside a whole one", _table(".4@9; 1@5", "AB")),
    ("weight-of-two", "a weight with two floating variables stays", _table(".6@10; .7@9", "AB")),
    (TINY_UNITS, TOO_SMALL, _table(".6@5e-10; .7@5e-10", "AB")),
    ("weight-of-two-in-a-colour", "a tight colour of two goes, and its weight stays", _table(".3@10; .7@1", "AA")),
    (
        "weight-of-three-in-a-colour",
        "by the method sharp, the weight goes and the colour stays",
        _table(".3@10; .3@1; .4@4", "AAA"),
    ),
    (
        "weight-of-three-slack-colour",
        "a weight of three stays while their one colour is slack",
        _table(".3@10; .3@9; .2@1", "AAA"),
    ),
    ("weight-of-three-colours", "a weight of three in different colours stays", _table(".6@10; .7@9; .7@8", "ABC")),
    (
        "weight-of-three-two-tight",
        "a weight of three stays if only two make a tight colour",
        _table(".4@10; .6@9; .8@10", "AAB"),
    ),
    (
        "colour-of-three",
        "by the method sharp, a tight colour of three stays",
        _table(".3@1; .3@1; .4@1; .5@20", "AAAB"),
    ),
    (
        "colour-of-four",
        "by the method paper, a tight colour of four goes",
        _table(".2@1; .3@1; .2@2; .3@1; .5@20", "AAAAB"),
    ),
    ("colour-of-five", "a tight colour of five stays", _table(".2@1; .2@1; .2@2; .2@1; .2@1; .5@20", "AAAAAB")),
    (
        "colour-of-five-slack",
        "a slack colour of five ends a step",
        _table(".1@1; .2@1; .1@2; .2@1; .1@1; .5@20", "AAAAAB"),
    ),
    ("two-tight-colours", "two tight colours of two, and one weight", _table(".3@10; .7@1; .6@9; .4@2", "AABB")),
)
EXAMPLES = Examples(
    Grid(f"{GRAPHS}, for one stream; {VALUES} {_GRID}", _grid),
    [
        Branches("Lemma 5.3", [*_BOTH_DROP, *_PAPER], _BOTH_KEEP, method="paper"),
        Branches("Lemma 5.3", [*_BOTH_DROP, *_SHARP], [*_BOTH_KEEP, "a weight of three kept"], method="sharp"),
    ],
    on_graph=_on_graph,
    mixed=_mixed,
    extras=[Extra("five reflectors of one colour at 1/5 each, with weights 0, 1 or 3", _five_of_one_colour)],
    hard_cases=_HARD_CASES,
    graph_as="as sinks and reflectors, with each colour's x scaled to sum to at most 1",
    small=7,
)
