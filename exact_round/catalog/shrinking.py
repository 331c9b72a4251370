"""Make a failing instance smaller while it still fails.

The search is greedy, and takes large parts first. It ends at an instance that no single change below makes simpler
and still failing. A change may well give an instance that is not valid, which is then passed over.
"""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice, product
from typing import Any, TypeVar

from exact_round.errors import InfeasibleError, InputError
from exact_round.model.fields import Data
from exact_round.model.groups import renumbered
from exact_round.problems import PROBLEMS
from exact_round.run.instance import Instance, checked_instance, record_of

T = TypeVar("T")

MAX_TRIALS = 400
FEW_EDGES = 50
"""With more edges than this, changes of single numbers and of pairs are too many to try."""
_SIMPLE = [Fraction(1, 2), Fraction(1, 3), Fraction(2, 3), Fraction(1, 4), Fraction(3, 4)]


def shrink(
    best: Instance, fails: Callable[[Instance], object], steps: Callable[[Instance], Iterable[Data]]
) -> Instance:
    """The smallest failing instance that these steps lead to."""
    tried: set[str] = set()

    def step_from(first: int) -> tuple[int, Instance] | None:
        """The next step that gives something simpler which still fails, with its place among the steps."""
        size = _size(best.to_dict())
        for place, candidate in islice(enumerate(steps(best)), first, None):
            if len(tried) == MAX_TRIALS:
                break
            with suppress(InputError, InfeasibleError):
                checked = checked_instance(candidate)
                data = checked.to_dict()
                if _size(data) < size and repr(data) not in tried:
                    has_failed = fails(checked)
                    tried.add(repr(data))
                    if has_failed:
                        return place, checked
        return None

    # After a step that removes no edge, the search goes on from there, and comes back to the earlier steps last.
    first = 0
    while found := step_from(first) or (step_from(0) if first else None):
        place, smaller = found
        first = place if record_of(smaller).size == record_of(best).size else 0
        best = smaller
    return best


def _size(data: Data) -> tuple[int, int]:
    def weight(value: Any) -> int:
        if isinstance(value, dict | list):
            return 1 + sum(map(weight, value.values() if isinstance(value, dict) else value))
        return abs(value.numerator) + 2 * value.denominator if isinstance(value, int | Fraction) else 1

    return len(data["edges" if "edges" in data else "x"]), weight(data)


def parts(count: int) -> Iterator[range]:
    """The halves of `range(count)`, then its quarters, and so on down to single items."""
    length = count
    while length > 1:
        length = (length + 1) // 2
        yield from (range(start, min(start + length, count)) for start in reversed(range(0, count, length)))


def without(items: Iterable[T], places: Container[int]) -> list[T]:
    return [item for place, item in enumerate(items) if place not in places]


def simpler(checked: Instance) -> Iterator[Data]:
    """With a simpler graph or x; then with a whole column of plainer numbers; then with any one field plainer."""
    data = checked.to_dict()
    edges = data["edges"]
    yield from simpler_graphs(data)
    for key in "cost", "time", "weight", "value":
        if all(key in edge for edge in edges):
            for column in zip(*(_plainer(edge[key]) for edge in edges), strict=True):
                yield data | {"edges": [edge | {key: value} for edge, value in zip(edges, column, strict=True)]}
    if len(edges) <= FEW_EDGES:
        yield from _plainer(data)


def _plainer(value: Any) -> Iterator[Any]:
    """With one number 0, 1 or halved, or one field left out, at any depth. It leaves x alone."""
    if isinstance(value, int | Fraction):
        yield from (0, 1, value // 2)
    elif isinstance(value, dict):
        for key in (key for key in value if key != "x"):
            yield {name: item for name, item in value.items() if name != key}
            yield from (value | {key: other} for other in _plainer(value[key]))
    elif isinstance(value, list):
        for place, item in enumerate(value):
            yield from ([*value[:place], other, *value[place + 1 :]] for other in _plainer(item))


def simpler_graphs(data: Data) -> Iterator[Data]:
    """Without some groups, nodes or edges; and with simpler values of x."""
    edges, ends = data["edges"], PROBLEMS[data["problem"]].ends
    yield from _without_some(data, [group["edges"] for group in data.get("groups", ())])
    # Jobs, goods and sinks go first, since what the other nodes are held to then stays feasible.
    for end in reversed(ends):
        stars: dict[str, list[int]] = {}
        for place, edge in enumerate(edges):
            stars.setdefault(edge[end], []).append(place)
        yield from _without_some(data, list(stars.values()))
    if len(edges) > 1:
        yield from (_without_edges(data, [place]) for place in range(len(edges)))
    if edges and "x" in edges[0]:
        yield from _simpler_points(data, list(_trails(edges, ends)) if len(edges) <= FEW_EDGES else [])


def _simpler_points(data: Data, trails: Sequence[Sequence[int]]) -> Iterator[Data]:
    """The first edge of a trail gets a simple value, or becomes whole and goes. The others make up for it by turns."""
    x = [edge["x"] for edge in data["edges"]]

    def with_x(values: Iterable[Fraction]) -> Data:
        return data | {"edges": [edge | {"x": value} for edge, value in zip(data["edges"], values, strict=True)]}

    def moved(trail: Sequence[int], step: Fraction) -> Data:
        signs = dict(zip(trail, (1, -1, 1, -1), strict=False))
        return with_x(value + step * signs.get(place, 0) for place, value in enumerate(x))

    for whole, trail in product((0, 1), trails):
        if len(trail) > 1:
            yield _without_edges(moved(trail, whole - x[trail[0]]), trail[:1])
    yield with_x([Fraction(sum(x), len(x))] * len(x))
    yield from (moved([place], -((value + 1) // 2)) for place, value in enumerate(x) if value > 1)
    for value in _SIMPLE:
        yield with_x([value] * len(x))
        yield from (moved(trail, value - x[trail[0]] % 1) for trail in trails)


def _trails(edges: Sequence[Data], ends: Sequence[str]) -> Iterator[Sequence[int]]:
    """Single edges; two at a node, which keep its degree; and cycles of four, which keep every degree."""
    places = {(edge[ends[-2]], edge[ends[-1]]): place for place, edge in enumerate(edges)}
    yield from ([place] for place in range(len(edges)))
    for ((u, v), first), ((a, b), second) in product(places.items(), repeat=2):
        if (u == a) != (v == b):
            yield first, second
        elif first != second and (u, b) in places and (a, v) in places:
            yield first, places[u, b], second, places[a, v]


def _without_some(data: Data, sets: Sequence[Sequence[int]]) -> Iterator[Data]:
    """Without some of these sets of edges."""
    for part in parts(len(sets)):
        gone = {edge for place in part for edge in sets[place]}
        if len(gone) < len(data["edges"]):
            yield _without_edges(data, gone)


def _without_edges(data: Data, gone: Container[int]) -> Data:
    """Nodes, groups and demands that lose every edge go too, and the profit that is asked falls in proportion."""
    edges = without(data["edges"], gone)
    smaller = data | {"edges": edges}
    for end in PROBLEMS[data["problem"]].ends:
        if f"{end}s" in data:
            named = {edge[end] for edge in edges}
            smaller[f"{end}s"] = {node: entry for node, entry in data[f"{end}s"].items() if node in named}
    if "groups" in data:
        places = {old: new for new, old in enumerate(without(range(len(data["edges"])), gone))}
        smaller["groups"] = [group for group in renumbered(data["groups"], places) if group["edges"]]
    if "demands" in data:
        served = {(edge["sink"], edge["stream"]) for edge in edges}
        smaller["demands"] = [entry for entry in data["demands"] if (entry["sink"], entry["stream"]) in served]
    if data.get("profit") and _earnings(data):
        smaller["profit"] = data["profit"] * _earnings(smaller) / _earnings(data)
    return smaller


def _earnings(data: Data) -> Fraction:
    terms = (data["jobs"].get(edge["job"], {}).get("profit", 1) * edge.get("x", 1) for edge in data["edges"])
    return sum(terms, Fraction(0))
