"""Fixed families that a sweep adds to its grid, to reach the cases that small instances cannot."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import product

from exact_round.audit.grids import capacity_choices, degrees, fractions_to, markets, points, timed_edges
from exact_round.model.fields import Data


@dataclass(frozen=True)
class Family:
    """What is covered, in words, and the instances."""

    statement: str
    instances: Callable[[], Iterator[Data]]


def _three_shared_jobs() -> Iterator[Data]:
    shape = [(machine, job) for machine in ("a1", "a2") for job in ("b1", "b2", "b3")]
    for first, times in product(product(fractions_to(3), repeat=3), product((1, 3), repeat=3)):
        x = [*first, *(1 - value for value in first)]
        listed = timed_edges(shape, x, [*times, 1, 2, 3])
        yield from ({"edges": listed, "machines": machines} for machines in capacity_choices(shape, x))


# Machine, job and x in twentieths: a cycle, twice; and a tail into a job, then a machine, of degree 3.
_CYCLIC = (
    [(1, 1, 10), (1, 2, 2), (2, 1, 10), (2, 2, 2)],
    [(1, 1, 15), (1, 2, 15), (2, 1, 5), (2, 2, 5)],
    [(1, 1, 2), (1, 2, 10), (2, 2, 5), (3, 3, 10), (3, 2, 5), (2, 3, 10)],
    [(1, 1, 2), (1, 2, 12), (1, 3, 12), (2, 2, 8), (2, 3, 8)],
)


def _cyclic_vertices(fair: bool = False) -> Iterator[Data]:
    for edges in _CYCLIC:
        shape, x = [(f"a{u}", f"b{v}") for u, v, _ in edges], [Fraction(top, 20) for _, _, top in edges]
        yield from markets(shape, x, (1,), fair)


def _supplied_configurations() -> Iterator[Data]:
    for shape, x in points(4, 3):
        persons = degrees(shape, x, 0)
        if max([*persons.values(), *degrees(shape, x, 1).values()]) <= 1:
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


_SHARED = Family(
    "two machines that share three jobs in thirds and halves, with times 1 or 3 on the first", _three_shared_jobs
)
_CYCLES = "four points of 4 to 6 edges that hold a cycle, with times 1 or 3"

FAMILIES: Mapping[str, Sequence[Family]] = {
    "matching": [_SHARED],
    "schedule": [_SHARED],
    "outliers": [Family(_CYCLES, _cyclic_vertices)],
    "fair-outliers": [Family(_CYCLES, partial(_cyclic_vertices, fair=True))],
    "max-min": [
        Family(
            "every given solution whose big goods form a connected graph of up to 4 edges, in thirds and halves, "
            "where each person makes up the rest with two small goods",
            _supplied_configurations,
        ),
        Family(
            "one person of capacity 1 or 2 with three goods worth 1 or 3, each with a rival who values it at 1, 3 "
            "or 6, by the methods that allow a capacity",
            _one_person_with_a_capacity,
        ),
    ],
    "overlay": [Family("five reflectors of one colour at 1/5 each, with weights 0, 1 or 3", _five_of_one_colour)],
}
