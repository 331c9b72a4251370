"""The rows, boxes and rules of any of our walks, in one form, for a `Follower` to hold another run to."""

from collections import defaultdict
from collections.abc import Sequence

from exact_round.paper.system import Bounds, Row, count_row, held
from exact_round.rational import ONE, ZERO, Q, ceil, floor, total, value_at
from exact_round.walk.cycles import CycleWalk, Network
from exact_round.walk.move import Process
from exact_round.walk.randmove import Walk
from exact_round.walk.rules import Rules
from exact_round.walk.stages import Stages

LAST_DIGITS = 10**6
"""At the default tolerance this leaves 1e-13 of a large entry, which is some hundreds of its rounding errors."""


class Constraints:
    """What a walk, or its first stage, starts with. Only the entries that have a box may move."""

    def __init__(self, process: Process, labels: Sequence[str] = ()) -> None:
        stages = process if isinstance(process, Stages) else Stages([lambda _: process])
        walk, self.later_stages = stages.stages[0](()), stages.stages[1:]
        self.is_one_vector = stages.last_only or not self.later_stages
        self.x, self.labels = list(map(Q, walk.point())), labels
        if isinstance(walk, CycleWalk):
            places = walk.network.places
            self.boxes: dict[int, Bounds] = {e: (Q(floor(self.x[e])), Q(ceil(self.x[e]))) for e in places}
            self.rows, self.rules = _degree_rows(walk.network, self.x), Rules()
        elif isinstance(walk, Walk):
            self.boxes, self.rows, self.rules = dict.fromkeys(walk.order, walk.box), list(walk.rows), walk.rules
        else:
            raise TypeError(f"a {type(walk).__name__} cannot be followed")
        self.names = self.rules.names
        self.values = [value_at(row.coefficients, self.x) for row in self.rows]
        self.sizes = [self._size(entry) for entry in range(len(self.x))]
        self.scales = [total(abs(c) * self.sizes[entry] for entry, c in row.coefficients.items()) for row in self.rows]
        """What each row's errors are in proportion to."""
        self.columns: dict[int, dict[int, Q]] = defaultdict(dict)
        self.units: dict[int, list[int]] = defaultdict(list)
        """The rows that one rule reads or changes together, such as a machine's load and capacity."""
        for number, row in enumerate(self.rows):
            self.units[self.rules.unit(number)].append(number)
            for entry in row.coefficients.keys() & self.boxes.keys():
                self.columns[entry][number] = row.coefficients[entry]

    def second_stage(self, vertex: Sequence[Q]) -> "Constraints":
        """The stage that starts at this vertex. It keeps the first's names for invariants, as each has one line."""
        second = Constraints(self.later_stages[0]([[min(max(value, ZERO), ONE) for value in vertex]]), self.labels)
        second.names = self.names
        return second

    def _size(self, entry: int) -> Q:
        """What an entry's errors are in proportion to. In a narrow box, a large one errs only in its last digits."""
        if (size := abs(self.x[entry])) <= 1:
            return ONE
        lower, upper = self.boxes.get(entry, (ZERO, ZERO))
        return size if lower is None or upper is None else min(size, max(upper - lower, size / LAST_DIGITS, ONE))


def _degree_rows(network: Network, x: Sequence[Q]) -> list[Row]:
    """P2: the sums of real edges that a network keeps between floor and ceiling, each under the name of a node.

    An auxiliary edge joins one of some nested sets to its parent. At a node of whole degree it moves against the
    other edges, so it stands for their sum. The sums are thus found from the innermost sets outward.
    """
    stars: list[list[int]] = [[] for _ in network.nodes]
    for edge, ends in enumerate(zip(network.left, network.right, strict=True)):
        for node in ends:
            stars[node].append(edge)
    stands_for = {edge: [place] for edge, place in enumerate(network.places)}

    def edges_at(node: int) -> list[int]:
        return sorted(place for edge in stars[node] for place in stands_for.get(edge, ()))

    sums: dict[int, list[int]] = {}
    waiting = list(range(len(stars)))
    for node in waiting:
        unknown = [edge for edge in stars[node] if edge not in stands_for]
        if len(unknown) == 1 and held(network.values, stars[node]).q == 1:
            stands_for[unknown[0]] = sums[node] = edges_at(node)
            waiting += [network.left[unknown[0]], network.right[unknown[0]]]
    if len(stands_for) < len(network.values):
        raise ValueError("the real edges of this network do not decide its auxiliary ones")
    sums |= {node: edges_at(node) for node in range(len(stars)) if node not in sums}
    rows: dict[tuple[int, ...], Row] = {}
    for node, edges in sums.items():
        degree, name = held(x, edges), f"sum:{network.nodes[node]}"
        rows.setdefault(tuple(edges), count_row(name, x, edges, floor(degree), ceil(degree), "P2", firm=True))
    return [row for row in rows.values() if row.coefficients]
