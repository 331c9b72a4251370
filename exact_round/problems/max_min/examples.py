"""The grid and the generator of `max-min`."""

from collections.abc import Iterator
from itertools import product
from math import ceil

from exact_round.model.examples import Examples, Extra, Grid, by_method
from exact_round.model.fields import Data
from exact_round.model.generators import Pick, Weighted, degrees
from exact_round.model.grids import GRAPHS, points, shapes, weighted
from exact_round.problems.bipartite.examples import TRAILS
from exact_round.problems.matching.examples import D1_D2, D3, MODIFIED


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


def _supplied_configurations() -> Iterator[Data]:
    for shape, x in points(4, 3):
        persons = degrees(weighted(shape, x), 0)
        if max([*persons.values(), *degrees(weighted(shape, x), 1).values()]) <= 1:
            shares = [(u, [v], value) for (u, v), value in zip(shape, x, strict=True)]
            shares += [(u, [f"{u}'s first", f"{u}'s second"], 1 - big) for u, big in persons.items()]
            yield {
                "edges": [{"person": u, "good": v, "value": 2 // len(goods)} for u, goods, _ in shares for v in goods],
                "lambda": 1,
                "configurations": {
                    "target": 2,
                    "shares": [{"person": u, "goods": goods, "share": share} for u, goods, share in shares],
                },
            }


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
)
