"""Sched-Cap on the fast engine. The rows and rules are those of `paper.scheduling`."""

from collections.abc import Collection, Iterator, Sequence
from itertools import zip_longest

from exact_round.model.graph import Fractional, Side
from exact_round.model.prepared import Rounding
from exact_round.paper import scheduling
from exact_round.paper.scheduling import Limits, Machine, Shop
from exact_round.paper.system import Row, floating_by_node
from exact_round.problems import prefix
from exact_round.rational import total
from exact_round.walk.randmove import Walk
from exact_round.walk.rules import InvariantNames, LiveRows, Rules, floating_words

WHY = {
    "D1": "the machine has one floating job",
    "D2": "the machine has two floating jobs",
    "Modified D2": "the machine has two floating jobs, and their sum is above 1",
    "D3": "the machine has three floating jobs, and its number of jobs is at a limit",
}


def limits_of(machines: Side, capacities: Sequence[int | None], minimums: Sequence[int | None] = ()) -> Limits:
    """Each machine's least and greatest number of jobs."""
    return dict(zip(machines.names, zip_longest(minimums, capacities), strict=True))


def rounding(point: Fractional, limits: Limits, modified: bool) -> Rounding:
    """Sched-Cap from this point. The referee's network keeps the same guarantees."""
    return Rounding(
        lambda: start(point.shop, limits, modified),
        network=lambda: prefix.network(point),
        plain=lambda coin, watch: scheduling.sched_cap(point.shop, limits, modified, coin, watch),
    )


def start(shop: Shop, limits: Limits, modified: bool, more_rows: Sequence[Row] = ()) -> Walk:
    """The walk of `scheduling.sched_cap`. No rule touches the further rows."""
    rows, machines = scheduling.lp_cap(shop, limits)
    return Walk(shop.x, floating_by_node(shop.x, shop.jobs), [*rows, *more_rows], SchedCap(machines, modified))


class SchedCap(Rules):
    """Step 2, for the machines that a move has touched."""

    names = InvariantNames(move_exists="Lemma 2.4")

    def __init__(self, machines: Sequence[Machine], modified: bool) -> None:
        self._machine_of = {row: machine for machine in machines for row in machine}
        self._modified = modified

    def revise(self, walk: LiveRows, touched: Collection[int]) -> None:
        for machine in sorted({self._machine_of[row] for row in touched if row in self._machine_of}):
            scheduling.step_2(walk, machine, self._modified)

    def why_revised(self, walk: LiveRows, row: int, rule: str) -> str:
        return WHY[rule]

    def name_in_paper(self, rule: str) -> str:
        return "Modified D2" if self._modified and rule == "D2" else rule

    def cases_of_drop(self, walk: LiveRows, row: int, rule: str) -> Iterator[str]:
        load, capacity = self._machine_of[row]
        if row != load:
            return
        jobs, held = walk.degree(load), total(walk.floating(load).values())
        if jobs == 1:
            yield "D1"
        elif jobs == 3:
            yield f"D3, sum {held}"
        elif held == 1:
            yield "D2, sum equal to 1"
        else:
            yield f"{rule}, sum {'below' if held < 1 else 'above'} 1"
        minimum, _ = walk.rows[capacity].bounds
        if minimum == walk.value(capacity):
            yield f"D{jobs}, at a minimum"

    def near_miss(self, walk: LiveRows, row: int) -> str | None:
        machine = self._machine_of.get(row)
        if machine is None or not walk.live(machine.load):
            return None
        if walk.degree(machine.load) == 3:
            return "not D3, three jobs and no tight capacity"
        if walk.degree(machine.load) == 4 and walk.tight(machine.capacity):
            return "not D3, four jobs and a tight capacity"
        return None

    def unit(self, row: int) -> int:
        return self._machine_of[row].load if row in self._machine_of else row

    def governs(self, unit: int) -> bool:
        return unit in self._machine_of

    def why_live(self, walk: LiveRows, row: int) -> str:
        machine = self._machine_of.get(row)
        if machine is None or row != machine.load:
            return ""
        jobs = floating_words(walk.degree(row), "job")
        if walk.degree(row) != 3:
            return f"with {jobs}; no rule drops a load until three are left"
        if walk.rows[machine.capacity].bounds == (None, None):
            return f"with {jobs} and no capacity; D3 needs a tight one"
        return f"with {jobs} and a slack capacity; D3 needs it tight"
