"""Points at which a rule of the second stage applies, or only just fails to, before any move is made."""

from collections.abc import Sequence
from fractions import Fraction

from exact_round.catalog.examples import HardCase, cells
from exact_round.model.fields import Data


def demanding(edges: Sequence[Data], reflectors: Data) -> Data:
    """An instance in which each demand asks for just the weight that x brings it."""
    needs: dict[tuple[str, str], Fraction] = {}
    for edge in edges:
        demand = edge["sink"], edge["stream"]
        needs[demand] = needs.get(demand, Fraction(0)) + edge["weight"] * edge["x"]
    demands = [{"sink": sink, "stream": stream, "weight": need} for (sink, stream), need in needs.items()]
    return {"edges": edges, "reflectors": reflectors, "demands": demands}


def _network(table: str, colors: str, *fanouts: int, streams: int = 1) -> Data:
    """The table has a row for each reflector and a column for each demand. Later reflectors have a fanout of 9."""
    edges = [
        {"reflector": f"r{i}", "sink": f"d{j // streams}", "stream": f"s{j % streams}", "weight": weight}
        | {"cost": (3 * i + 2 * j) % 5, "x": x}
        for i, j, x, weight in cells(table)
    ]
    limits = [*fanouts, *[9] * len(colors)]
    return demanding(edges, {f"r{i}": {"fanout": limits[i], "color": color} for i, color in enumerate(colors)})


HARD_CASES: Sequence[HardCase] = (
    ("fanout-of-one-variable", "D1″: one floating variable, beside a whole one", _network(".5@3 1@1; .5@2", "AB", 2)),
    (
        "fanout-of-two-tight",
        "D1″: without it, two tight fanouts and two weights make a vertex",
        _network(".3@1 .7@9; .7@8 .3@2", "AB", 1, 1),
    ),
    (
        "fanout-of-two-slack",
        "not D1″: two floating variables and a slack fanout",
        _network(".3@1 .4@9; .7@8 .3@2", "AB", 1, 2),
    ),
    ("fanout-of-three-tight", "not D1″: three floating variables fill a fanout", _network(".3@1 .3@1 .4@1", "A", 1)),
    (
        "fanout-of-three-slack",
        "not D1″: three floating variables and a slack fanout",
        _network(".3@1 .2@1 .3@1", "A", 1),
    ),
    ("fanout-of-two-streams", "one fanout covers every stream", _network(".2@1 .3@1 .2@1 .3@1", "A", 1, streams=2)),
    ("weight-of-one", "a weight with one floating variable goes, beside a whole one", _network(".4@9; 1@5", "AB")),
    ("weight-of-two", "a weight with two floating variables stays", _network(".6@10; .7@9", "AB")),
    ("weight-of-two-in-a-colour", "a tight colour of two goes, and its weight stays", _network(".3@10; .7@1", "AA")),
    (
        "weight-of-three-in-a-colour",
        "by the method sharp, the weight goes and the colour stays",
        _network(".3@10; .3@1; .4@4", "AAA"),
    ),
    (
        "weight-of-three-slack-colour",
        "a weight of three stays while their one colour is slack",
        _network(".3@10; .3@9; .2@1", "AAA"),
    ),
    ("weight-of-three-colours", "a weight of three in different colours stays", _network(".6@10; .7@9; .7@8", "ABC")),
    (
        "weight-of-three-two-tight",
        "a weight of three stays if only two make a tight colour",
        _network(".4@10; .6@9; .8@10", "AAB"),
    ),
    (
        "colour-of-three",
        "by the method sharp, a tight colour of three stays",
        _network(".3@1; .3@1; .4@1; .5@20", "AAAB"),
    ),
    (
        "colour-of-four",
        "by the method paper, a tight colour of four goes",
        _network(".2@1; .3@1; .2@2; .3@1; .5@20", "AAAAB"),
    ),
    ("colour-of-five", "a tight colour of five stays", _network(".2@1; .2@1; .2@2; .2@1; .2@1; .5@20", "AAAAAB")),
    (
        "colour-of-five-slack",
        "a slack colour of five ends a step",
        _network(".1@1; .2@1; .1@2; .2@1; .1@1; .5@20", "AAAAAB"),
    ),
    ("two-tight-colours", "two tight colours of two, and one weight", _network(".3@10; .7@1; .6@9; .4@2", "AABB")),
)
