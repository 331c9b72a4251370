"""The overlay's second stage on the fast engine. The rows and rules are those of `paper.multicast`."""

from collections.abc import Collection, Sequence

from exact_round.paper import multicast
from exact_round.paper.multicast import Demand, Streams
from exact_round.paper.system import floating_by_node
from exact_round.walk.randmove import Walk
from exact_round.walk.rules import InvariantNames, LiveRows, Rules, floating_words


def start(streams: Streams, sharp: bool) -> Walk:
    """The walk of `multicast.overlay`."""
    rows, fanouts, demands = multicast.lp_color_2(streams)
    return Walk(streams.x, floating_by_node(streams.x, streams.demands), rows, Multicast(fanouts, demands, sharp))


class Multicast(Rules):
    """Step 2, for the reflectors and the demands that a move has touched."""

    names = InvariantNames("I1''", "I2''", "never a vertex")

    def __init__(self, fanouts: range, demands: Sequence[Demand], sharp: bool) -> None:
        self._fanouts, self._sharp = fanouts, sharp
        self._demands = {demand.weight: demand for demand in demands}
        self._weight_of = {row: demand.weight for demand in demands for row in (demand.weight, *demand.colors)}
        self._color_dropped_at = 2 if sharp else 4

    def revise(self, walk: LiveRows, touched: Collection[int]) -> None:
        units = sorted(set(map(self.unit, touched)))
        demands = [self._demands[unit] for unit in units if unit in self._demands]
        multicast.step_2(walk, [unit for unit in units if unit in self._fanouts], demands, self._sharp)

    def why_revised(self, walk: LiveRows, row: int, rule: str) -> str:
        why = f"it has {floating_words(walk.degree(row), 'edge')}"
        if row in self._fanouts and walk.degree(row) == 2:
            return f"{why}, and is tight"
        return f"{why}, which make up one tight colour" if row in self._demands and walk.degree(row) == 3 else why

    def cases_of_drop(self, walk: LiveRows, row: int, rule: str) -> list[str]:
        degree = walk.degree(row)
        if row in self._fanouts:
            return ["D1″, one variable" if degree == 1 else "D1″, two variables"]
        if row in self._demands:
            return ["a weight of one variable" if degree == 1 else "a weight of three in one colour"]
        return [f"a colour of {'two' if self._sharp else 'four'} dropped"] if degree == self._color_dropped_at else []

    def near_miss(self, walk: LiveRows, row: int) -> str | None:
        degree = walk.degree(row) if walk.live(row) else 0
        if row in self._fanouts:
            if degree == 2:
                return "not D1″, two variables and slack"
            return "not D1″, three variables and tight" if degree == 3 and walk.tight(row) else None
        if row in self._demands:
            if degree == 2:
                return "a weight of two kept"
            return "a weight of three kept" if degree == 3 and self._sharp else None
        if degree == self._color_dropped_at + 1 and walk.tight(row):
            return f"a colour of {'three' if self._sharp else 'five'} kept"
        return None

    def unit(self, row: int) -> int:
        return self._weight_of.get(row, row)

    def why_live(self, walk: LiveRows, row: int) -> str:
        if row in self._fanouts:
            needs = "D1″ needs one, or two and a tight fanout"
        elif row in self._demands and self._sharp:
            needs = "the rule needs one, or three that make up one tight colour"
        elif row in self._demands:
            needs = "the rule needs one"
        else:
            needs = "the rule needs two or fewer, and a live weight" if self._sharp else "D2″ needs four or fewer"
        return f"with {floating_words(walk.degree(row), 'edge')}; {needs}"
