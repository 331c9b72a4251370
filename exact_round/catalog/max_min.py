"""The instances of `max-min`."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import product
from math import ceil

from exact_round.catalog.bipartite import TRAILS
from exact_round.catalog.examples import Branches, Examples, Extra, Grid, HardCases
from exact_round.catalog.generators import Pick, Weighted, cells, left_degrees, right_degrees, scaled_to_one
from exact_round.catalog.grids import GRAPHS, points, shapes
from exact_round.catalog.mixtures import mixture, mostly_tight
from exact_round.catalog.scheduling import D1_D2, D3, MODIFIED, NOT_D3
from exact_round.catalog.styles import Style
from exact_round.model.fields import Data


def _edges(values: Iterable[tuple[str, str, object]]) -> list[Data]:
    return [{"person": person, "good": good, "value": value} for person, good, value in values]


def _grid(edges: int, greatest: int) -> Iterator[Data]:
    for shape in shapes(edges, sided=True):
        for values, ratio in product(product(range(greatest + 1), repeat=len(shape)), (None, 1)):
            yield {"edges": _edges((*pair, value) for pair, value in zip(shape, values, strict=True)), "lambda": ratio}


def _on_graph(graph: Weighted, pick: Pick) -> Data:
    if pick(0, 1):  # With the sides exchanged, there are more goods than persons.
        graph = [(v, u, x) for u, v, x in graph]
    edges = _edges((person, good, ceil(6 * x)) for good, person, x in graph)
    limits = {edges[0]["person"]: {"capacity": pick(1, 3)}} if pick(0, 2) == 2 else {}
    return {"edges": edges, "persons": limits, "lambda": pick(1, 3) if pick(0, 1) else None}


def _mixed(pick: Pick, size: int, style: Style) -> Data:
    """A good is worth less to a person who has a share of many, so that most persons end at the LP's T."""
    graph = mixture(pick, size, style)
    if style.has_hub:  # There is no x to keep edges at 0, so they all count.
        graph = scaled_to_one([(good, person, Fraction(1)) for good, person, _ in graph])
    shares, worth = right_degrees(graph), {good: style.coefficient(pick) for good in left_degrees(graph)}
    edges = _edges((v, u, worth[u] * ceil(pick(10, 19) / max(shares[v], Fraction(1, 10)))) for u, v, _ in graph)
    return {"edges": edges, "persons": mostly_tight(graph, pick)}


def _for_method(data: Data, method: str | None) -> Data:
    """Theorem 4.1 knows no capacities."""
    if method == "configuration" and "persons" in data:
        return data | {"persons": {name: {} for name in data["persons"]}}
    return data


def _goods(table: str, capacity: int | None = None, ratio: int | None = None) -> Data:
    """The table has a row of values for each person. The capacity is the first person's."""
    edges = _edges((f"p{i}", f"g{j}", value) for i, j, value in cells(table))
    return {"edges": edges, "persons": {"p0": {"capacity": capacity}} if capacity else {}, "lambda": ratio}


def _supplied(big: Weighted) -> Data:
    """A solution of the configuration LP with these shares of big goods. Each person's rest is two small goods."""
    shares = [(person, [good], x) for good, person, x in big]
    shares += [(v, [f"{v}'s first", f"{v}'s second"], 1 - total) for v, total in right_degrees(big).items()]
    edges = _edges((person, good, 2 // len(goods)) for person, goods, _ in shares for good in goods)
    solution = [{"person": person, "goods": goods, "share": share} for person, goods, share in shares]
    return {"edges": edges, "lambda": 1, "configurations": {"target": 2, "shares": solution}}


def _big_goods(table: str) -> Data:
    """The table has a row of shares for each good."""
    return _supplied([(f"g{j}", f"p{i}", Fraction(x)) for j, i, x in cells(table)])


def _supplied_configurations() -> Iterator[Data]:
    return (_supplied(big) for big in points(4, 3) if max((left_degrees(big) | right_degrees(big)).values()) <= 1)


def _one_person_with_a_capacity() -> Iterator[Data]:
    for values, rivals, capacity in product(product((1, 3), repeat=3), product((1, 3, 6), repeat=3), (1, 2)):
        edges = _edges(("a0", f"b{j}", value) for j, value in enumerate(values, 1))
        edges += _edges((f"a{j}", f"b{j}", value) for j, value in enumerate(rivals, 1))
        yield {"edges": edges, "persons": {"a0": {"capacity": capacity}}}


_HARD_CASES: HardCases = (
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
    ("big-cycle", "a given configuration LP, whose big goods form a cycle", _big_goods("1/3 1/2; 1/2 1/3")),
    ("big-edge", "a given configuration LP, with one big good and one person", _big_goods("1/3")),
    ("big-shared", "a given configuration LP, with one big good and two persons", _big_goods("1/3 1/2")),
    ("big-choice", "a given configuration LP, with two big goods and one person", _big_goods("1/3; 1/2")),
)
_SUPPLIED = Extra(
    "every given solution whose big goods form a connected graph of up to 4 edges, in thirds and halves, "
    "where each person makes up the rest with two small goods",
    _supplied_configurations,
)
_WITH_RIVALS = Extra(
    "one person of capacity 1 or 2 with three goods worth 1 or 3, each with a rival who values it at 1, 3 or 6, "
    "by the methods that allow a capacity",
    _one_person_with_a_capacity,
)
EXAMPLES = Examples(
    Grid(f"{GRAPHS}; whole values from 0 to {{denominator}}; the paper's λ, and λ = 1", _grid),
    [
        Branches("Theorem 4.2", [*D1_D2, MODIFIED, *D3], NOT_D3, method="additive"),
        Branches("Corollary 4.3", [*TRAILS, "step 3(d) has a fractional good"], method="configuration"),
    ],
    on_graph=_on_graph,
    mixed=_mixed,
    extras=[_SUPPLIED, _WITH_RIVALS],
    hard_cases=_HARD_CASES,
    graph_as="as persons and goods, with values from 0 to 6 in place of x",
    small=10,
    long_style=None,
    for_method=_for_method,
)
