"""The grid and the generator of `max-min`."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import ceil

from exact_round.catalog.bipartite import TRAILS
from exact_round.catalog.examples import Examples, Extra, Grid, HardCase, by_method, cells
from exact_round.catalog.generators import Pick, Weighted, degrees, scaled
from exact_round.catalog.grids import GRAPHS, points, shapes, weighted
from exact_round.catalog.matching import D1_D2, D3, MODIFIED, NOT_D3
from exact_round.catalog.mixtures import mixture, mostly_tight
from exact_round.catalog.styles import Style
from exact_round.model.fields import Data


def _grid(edges: int, greatest: int) -> Iterator[Data]:
    for shape in shapes(edges, sided=True):
        for values, ratio in product(product(range(greatest + 1), repeat=len(shape)), (None, 1)):
            listed = [{"person": u, "good": v, "value": value} for (u, v), value in zip(shape, values, strict=True)]
            yield {"edges": listed, "lambda": ratio}


def _dress(graph: Weighted, pick: Pick) -> Data:
    edges = [{"person": v, "good": u, "value": ceil(6 * value)} for u, v, value in graph]
    if pick(0, 1):
        # The same graph with its sides exchanged has more goods than persons.
        edges = [edge | {"person": edge["good"], "good": edge["person"]} for edge in edges]
    limits = {edge["person"]: {"capacity": pick(1, 3)} for edge in edges[:1] if pick(0, 2) == 2}
    return {"edges": edges, "persons": limits, **({"lambda": pick(1, 3)} if pick(0, 1) else {})}


def _mixed(pick: Pick, size: int, style: Style) -> Data:
    """A good is worth less to a person who has a share of many, so that most persons end at the LP's T."""
    graph = mixture(pick, size, style)
    if style.has_hub:
        # There is no x to keep edges at 0, so they all count.
        graph = scaled([(good, person, Fraction(1)) for good, person, _ in graph], exactly=True)
    shares, worth = degrees(graph, 1), {good: style.coefficient(pick) for good in degrees(graph, 0)}
    edges = [
        {"person": v, "good": u, "value": worth[u] * ceil(pick(10, 19) / max(shares[v], Fraction(1, 10)))}
        for u, v, _ in graph
    ]
    return {"edges": edges, "persons": mostly_tight(graph, pick)}


def _goods(table: str, capacity: int | None = None, ratio: int | None = None) -> Data:
    """The table has a row of values for each person, with `-` for no edge. The capacity is the first person's."""
    edges = [
        {"person": f"p{i}", "good": f"g{j}", "value": int(value)}
        for i, row in enumerate(table.split(";"))
        for j, value in enumerate(row.split())
        if value != "-"
    ]
    return {"edges": edges, "persons": {"p0": {"capacity": capacity}} if capacity else {}, "lambda": ratio}


def _supplied(big: Weighted) -> Data:
    """A solution of the configuration LP with these shares of big goods. Each person's rest is two small goods."""
    shares = [(u, [v], value) for u, v, value in big]
    shares += [(u, [f"{u}'s first", f"{u}'s second"], 1 - total) for u, total in degrees(big, 0).items()]
    return {
        "edges": [{"person": u, "good": v, "value": 2 // len(goods)} for u, goods, _ in shares for v in goods],
        "lambda": 1,
        "configurations": {
            "target": 2,
            "shares": [{"person": u, "goods": goods, "share": share} for u, goods, share in shares],
        },
    }


def _big_goods(table: str) -> Data:
    return _supplied([(f"p{i}", f"g{j}", x) for i, j, x, _ in cells(table)])


_HARD_CASES: Sequence[HardCase] = (
    ("one-good", "D1: two persons share the only good", _goods("3; 5")),
    ("two-below-one", "D2: less than one of two goods", _goods("9 8; 6 -; - 5")),
    ("two-at-one", "D2: two goods fill a capacity of 1", _goods("9 10; 30 -; - 25", 1)),
    ("two-above-one", "Modified D2: a person with most of two goods must get one", _goods("10 9; 60 -; - 50")),
    ("three-tight-at-one", "D3: three goods fill a capacity of 1", _goods("1 9 9; 10 - -; - 30 -; - - 10", 1)),
    ("three-tight-at-two", "D3: three goods fill a capacity of 2", _goods("2 1 1; 30 - -; - 8 -; - - 10", 2)),
    ("three-slack", "not D3: three goods and no capacity", _goods("10 9 8; 60 - -; - 50 -; - - 70")),
    (
        "four-tight",
        "not D3: four goods fill a capacity of 2",
        _goods("10 1 10 1; 60 - - -; - 18 - -; - - 60 -; - - - 18", 2),
    ),
    ("small-goods", "by the method configuration, step 3(d) has a fractional good", _goods("3 - 1; - 1 2", ratio=1)),
    ("big-cycle", "a given configuration LP, whose big goods form a cycle", _big_goods("1/3@2 1/2@2; 1/2@2 1/3@2")),
    ("big-edge", "a given configuration LP, with one big good and one person", _big_goods("1/3@2")),
    ("big-shared", "a given configuration LP, with one big good and two persons", _big_goods("1/3@2; 1/2@2")),
    ("big-choice", "a given configuration LP, with two big goods and one person", _big_goods("1/3@2 1/2@2")),
)


def _supplied_configurations() -> Iterator[Data]:
    for shape, x in points(4, 3):
        big = weighted(shape, x)
        if max([*degrees(big, 0).values(), *degrees(big, 1).values()]) <= 1:
            yield _supplied(big)


def _one_person_with_a_capacity() -> Iterator[Data]:
    for values, rivals, capacity in product(product((1, 3), repeat=3), product((1, 3, 6), repeat=3), (1, 2)):
        listed = [{"person": "a0", "good": f"b{j}", "value": value} for j, value in enumerate(values, 1)]
        listed += [{"person": f"a{j}", "good": f"b{j}", "value": value} for j, value in enumerate(rivals, 1)]
        yield {"edges": listed, "persons": {"a0": {"capacity": capacity}}}


EXAMPLES = Examples(
    (Grid(f"{GRAPHS}; whole values from 0 to {{denominator}}; the paper's λ, and λ = 1", _grid)),
    (
        {
            "Theorem 4.2": by_method("additive", *D1_D2, MODIFIED, *D3),
            "Corollary 4.3": by_method("configuration", *TRAILS, "step 3(d) has a fractional good"),
        }
    ),
    _dress,
    _mixed,
    (
        [
            Extra(
                "every given solution whose big goods form a connected graph of up to 4 edges, in thirds and halves, "
                "where each person makes up the rest with two small goods",
                _supplied_configurations,
            ),
            Extra(
                "one person of capacity 1 or 2 with three goods worth 1 or 3, each with a rival who values it at 1, 3 "
                "or 6, by the methods that allow a capacity",
                _one_person_with_a_capacity,
            ),
        ]
    ),
    hard_cases=_HARD_CASES,
    near_misses=by_method("additive", *NOT_D3),
    dressing="as persons and goods, with values from 0 to 6 in place of x",
    small=10,
    long_style=None,
)
