"""The rows, boxes and rules of any of our walks, in one form, for a `Follower` to hold another run to."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from exact_round.paper.system import Bounds, Row
from exact_round.rational import ONE, Q, ceil, floor, total, value_at
from exact_round.walk.cycles import CycleWalk, Network
from exact_round.walk.move import Process
from exact_round.walk.randmove import Walk
from exact_round.walk.rules import Rules

LAST_DIGITS = 10**6
"""At the default tolerance this leaves 1e-13 of a large entry, which is some hundreds of its rounding errors."""


@dataclass(frozen=True)
class Course:
    """A walk from `x`. The entries that have a box float within it, and the others stay put."""

    x: Sequence[Q]
    boxes: Mapping[int, Bounds]
    rows: Sequence[Row]
    rules: Rules

    @cached_property
    def columns(self) -> dict[int, list[tuple[int, Q]]]:
        """For each floating entry, its rows and its coefficient in each."""
        columns: dict[int, list[tuple[int, Q]]] = {entry: [] for entry in self.boxes}
        for number, row in enumerate(self.rows):
            for entry, coefficient in row.coefficients.items():
                if entry in columns:
                    columns[entry].append((number, coefficient))
        return columns

    @cached_property
    def values(self) -> list[Q]:
        """Each row's value at the start."""
        return [value_at(row.coefficients, self.x) for row in self.rows]

    def size(self, entry: int) -> Q:
        """What an entry's errors are in proportion to. In a narrow box, a large one errs only in its last digits."""
        lower, upper = self.boxes.get(entry, (self.x[entry],) * 2)
        size = abs(self.x[entry])
        if size > 1 and lower is not None and upper is not None:
            size = min(size, max(upper - lower, size / LAST_DIGITS))
        return max(size, ONE)

    @cached_property
    def scales(self) -> list[Q]:
        """The same for each row."""
        return [total(abs(c) * self.size(entry) for entry, c in row.coefficients.items()) for row in self.rows]

    @cached_property
    def units(self) -> dict[int, list[int]]:
        """The rows of each unit of the rules."""
        units: dict[int, list[int]] = {}
        for row in range(len(self.rows)):
            units.setdefault(self.rules.unit(row), []).append(row)
        return units


def course_of(process: Process) -> Course:
    """The course of a `Walk` or a `CycleWalk` that has made no move."""
    if isinstance(process, Walk):
        return Course(process.point(), dict.fromkeys(process.order, process.box), process.rows, process.rules)
    if not isinstance(process, CycleWalk):
        raise TypeError(f"a {type(process).__name__} has no single course")
    network, x = process.network, [Q(value) for value in process.point()]
    boxes: dict[int, Bounds] = {place: _between(x[place]) for place in network.places}
    rows = [Row(f"sum:{name}", form, _between(value_at(form, x)), "P2") for name, form in _sums(network)]
    return Course(x, boxes, rows, Rules())


def _between(value: Q) -> Bounds:
    return Q(floor(value)), Q(ceil(value))


def _sums(network: Network) -> Iterator[tuple[str, dict[int, Q]]]:
    """The sums of real edges that a network keeps between floor and ceiling, each under the name of a node.

    Such a sum is a node's degree or an auxiliary edge. At a node of whole degree the last unknown auxiliary edge moves
    against all the others, so each comes out as a sum of real edges, give or take a sign and a constant.
    """
    stars: list[list[int]] = [[] for _ in network.nodes]
    for edge, ends in enumerate(zip(network.left, network.right, strict=True)):
        for node in ends:
            stars[node].append(edge)
    forms = {edge: Counter({place: 1}) for edge, place in enumerate(network.places)}
    whole = [total(network.values[edge] for edge in star).q == 1 for star in stars]

    def known(node: int) -> Counter[int]:
        form: Counter[int] = Counter()
        for edge in stars[node]:
            form.update(forms.get(edge, ()))
        return form

    found: list[tuple[int, Counter[int]]] = []
    used: set[int] = set()
    waiting = list(range(len(stars)))
    for node in waiting:
        unknown = [edge for edge in stars[node] if edge not in forms]
        if whole[node] and len(unknown) == 1:
            found.append((node, known(node)))
            forms[unknown[0]] = Counter({place: -times for place, times in found[-1][1].items()})
            used.add(node)
            waiting += [network.left[unknown[0]], network.right[unknown[0]]]
    if len(forms) < len(network.values):
        raise ValueError("the real edges of this network do not decide its auxiliary ones")
    found += [(node, known(node)) for node in range(len(stars)) if node not in used]
    seen: set[frozenset[tuple[int, int]]] = set()
    for node, form in found:
        sign = -1 if max(form.values(), default=0) <= 0 else 1
        terms = frozenset((place, sign * times) for place, times in form.items() if times)
        if terms and terms not in seen:
            seen.add(terms)
            yield network.nodes[node], {place: Q(times) for place, times in sorted(terms)}
