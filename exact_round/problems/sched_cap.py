"""The walk of Section 2: rows, and the rules D1, D2, Modified D2 and D3.

Loads are pinned at their starting values (reading R1), and each job stays between the floor and the
ceiling of its fractional degree (reading R3). Rows hold only the fractional edges, so their bounds are
residual ones. With m machines, row i is machine i's load and row m + i its capacity.

A machine's minimum is the lower side of its capacity row (reading R8). D1 and Modified D2 keep the floor of its degree,
and D3 applies when either side is tight, so no rule changes.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from exact_round.model.graph import Fractional
from exact_round.rational import ONE, Q, ceil, floor, total
from exact_round.walk.cases import REACHED, reach
from exact_round.walk.randmove import Walk
from exact_round.walk.rules import PINNED, LiveRows, Row, Rules, floating_words


def load_rows(point: Fractional) -> list[Row]:
    """Each machine's load, pinned."""
    machines, times = point.graph.machines, point.graph.times
    return [
        Row(f"load:{machine}", {edge: times[edge] for edge in edges}, PINNED, "load")
        for machine, edges in zip(machines.names, machines.group(point.floating), strict=True)
    ]


def start(
    point: Fractional, capacities: Sequence[int | None], two_sided: bool, minimums: Sequence[int | None] = ()
) -> Walk:
    """The walk of Theorem 2.2 if `two_sided`, else that of Sched-Cap, which keeps no `minimums`."""
    graph, x = point.graph, point.x
    rows = load_rows(point)
    machines = zip(graph.machines.names, graph.machines.group(point.floating), graph.machines.sums(x), strict=True)
    for (machine, edges, degree), least, most in zip(
        machines, minimums or [None] * len(capacities), capacities, strict=True
    ):
        whole = degree - total(x[edge] for edge in edges)
        residual = None if least is None else least - whole, None if most is None else most - whole
        rows.append(Row(f"capacity:{machine}", dict.fromkeys(edges, ONE), residual, "I3", True, whole))
    for job, edges, every in zip(graph.jobs.names, graph.jobs.group(point.floating), graph.jobs.sums(x), strict=True):
        degree = total(x[edge] for edge in edges)
        bounds = Q(floor(degree)), Q(ceil(degree))
        rows.append(Row(f"assign:{job}", dict.fromkeys(edges, ONE), bounds, "I2", True, every - degree))
    return Walk(x, point.floating, rows, SchedCap(len(graph.machines.names), two_sided))


def d1(walk: LiveRows, load: int, capacity: int) -> None:
    """One floating job: drop the load and the capacity, which cannot be tight."""
    walk.drop(load, "D1")
    walk.drop(capacity, "D1")


def d2(walk: LiveRows, load: int, capacity: int) -> None:
    """Two floating jobs: drop the load, and let their sum rise no further than its ceiling."""
    walk.drop(load, "D2")
    walk.rewrite(capacity, (None, Q(ceil(walk.value(capacity)))))


def modified_d2(walk: LiveRows, load: int, capacity: int) -> None:
    """Two floating jobs: drop the load, and keep their sum on its side of 1."""
    if total(walk.floating(capacity).values()) <= 1:
        d2(walk, load, capacity)
    else:
        walk.drop(load, "Modified D2")
        walk.rewrite(capacity, (Q(floor(walk.value(capacity))), None))


def d3(walk: LiveRows, load: int, capacity: int) -> None:
    """Three floating jobs and a tight capacity or minimum: drop the load."""
    if walk.tight(capacity):
        walk.drop(load, "D3")


@dataclass(frozen=True)
class SchedCap(Rules):
    """Step 2 of Sched-Cap."""

    machines: int
    two_sided: bool
    names = ("I1", "I4", "Lemma 2.4")

    def revise(self, walk: LiveRows, touched: Collection[int]) -> None:
        rules = {1: d1, 2: modified_d2 if self.two_sided else d2, 3: d3}
        for load in sorted({row % self.machines for row in touched if row < 2 * self.machines}):
            if rule := rules.get(walk.degree(load)):
                was_live = walk.live(load)
                rule(walk, load, self.machines + load)
                if REACHED.get() is not None and was_live and not walk.live(load):
                    reach(self._case(walk.degree(load), total(walk.floating(load).values())))
                    if walk.rows[self.machines + load].bounds[0] == walk.value(self.machines + load):
                        reach(f"D{walk.degree(load)}, at a minimum")
            if REACHED.get() is not None and walk.live(load):
                self._near_miss(walk, load)

    def at_vertex(self, walk: LiveRows) -> bool:
        walk.fail("Lemma 2.4", "the point is a vertex, with edges still floating")

    def unit(self, row: int) -> int:
        return row % self.machines if row < 2 * self.machines else row

    def governs(self, unit: int) -> bool:
        return unit < self.machines

    def why_live(self, walk: LiveRows, row: int) -> str:
        if row >= self.machines:
            return ""
        jobs = floating_words(walk.degree(row), "job")
        if walk.degree(row) != 3:
            return f"{jobs}; no rule drops a load until three are left"
        if walk.rows[self.machines + row].bounds == (None, None):
            return f"{jobs} and no capacity; D3 needs a tight one"
        return f"{jobs} and a slack capacity; D3 needs it tight"

    def _near_miss(self, walk: LiveRows, load: int) -> None:
        """Note a load that D3 only just fails to drop."""
        if walk.degree(load) == 3:
            reach("not D3, three jobs and no tight capacity")
        elif walk.degree(load) == 4 and walk.tight(self.machines + load):
            reach("not D3, four jobs and a tight capacity")

    def _case(self, jobs: int, held: Q) -> str:
        """The case of Lemmas 2.5 and 2.7 in which a load was dropped."""
        if jobs != 2:
            return "D1" if jobs == 1 else f"D3, sum {held}"
        if held > 1:
            return f"{'Modified ' * self.two_sided}D2, sum above 1"
        return "D2, sum below 1" if held < 1 else "D2, sum equal to 1"
