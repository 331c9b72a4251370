"""How other people's code is held to a problem's theorem, where it finds the point itself or shows only outcomes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar, NamedTuple

from exact_round.model.fields import Data
from exact_round.model.graph import Graph, Side
from exact_round.model.guarantees import CostLimit, Guarantee, Interval, Rounded, span, verdict
from exact_round.model.optima import departures
from exact_round.model.prepared import Claims, Options, Prepared
from exact_round.model.promises import Marginals, Means, Promise
from exact_round.model.record import Record
from exact_round.rational import ZERO, Q, dot
from exact_round.vectors import support

_ABOUT_THE_POINT = "load", "groups"
"""The guarantees that compare an outcome with the very point that was rounded."""


class EdgeCounts(NamedTuple):
    """How many edges each node of one side may have, by the hard guarantees of these names."""

    guarantees: Sequence[str]
    side: Side
    ranges: Sequence[Interval]


@dataclass(frozen=True)
class Judging:
    """This suits an LP of least cost or least T on machines and jobs. A problem overrides what differs.

    In each method, `ours` is prepared from our own exact optimum.
    """

    no_optimum: str = ""
    """Why the point that is rounded is no optimum of an LP, if it is not."""
    method: str | None = None
    """The only method whose point and walk can be judged, if not all can."""
    needs_point: bool = True
    """Whether the guarantees compare an outcome with the point that was rounded."""
    is_lottery: ClassVar[bool] = False
    """Whether the theorem has no deterministic form, so that even a single outcome must be a draw."""

    def edge_counts(self, record: Record) -> list[EdgeCounts]:
        """Those that can leave a promised mean no room for chance."""
        return []

    def outcome_promises(self, record: Record, prepared: Prepared, method: str, own_point: bool) -> list[Promise]:
        """Where the walk's end is not yet the outcome. `own_point` says that the code rounds the prepared x."""
        if prepared.claims.step > 1:
            return [Marginals("P1", prepared.fractional)]
        return mean_costs(prepared, prepared.claims.cost_limits)

    def with_point(self, record: Record, options: Options, x: Sequence[Q]) -> Data:
        """An instance that has the code's point, to be snapped and checked as any other is."""
        return record.with_point(x).to_data()

    def round_own(self, record: Record, x: Sequence[Q], ours: Callable[[], Prepared]) -> Prepared | None:
        """The rounding of that point once it is snapped, if that instance is of another problem."""
        return None

    def with_own_lp(self, record: Record, prepared: Prepared) -> Prepared:
        """With what is promised only because the code has chosen its point."""
        return prepared

    def off_optimum(self, record: Record, x: Sequence[Q], tolerance: Q, ours: Prepared) -> list[Data]:
        """The breach, if a feasible x is not optimal. Each row has the tolerance of its own coefficients alone."""
        graph = Graph.read(record)
        if answer := ours.optimum.cost_lp:
            found = departures(answer.duals, x, tolerance)
            is_off = any(abs(each.value - each.bound) > tolerance * each.weight for each in found)
            return [{"cost": dot(graph.costs, x), "optimum": answer.duals.value}] if is_off else []
        loads = (load - slack for load, slack in loads_and_slacks(graph, x, tolerance))
        least = max([ZERO, *loads, *(graph.times[edge] * (1 - tolerance) for edge in support(x))])
        best = ours.optimum.bound or ZERO
        if least > best:
            best = self.longest_optimum(record, best, least)
        return [{"T": graph.horizon(x), "optimum": best}] if least > best else []

    def longest_optimum(self, record: Record, ours: Q, enough: Q) -> Q:
        """The greatest T that correct code may find, or `enough` if that is less."""
        return ours

    def from_any_optimum(self, record: Record, ours: Prepared, tolerance: Q) -> Claims:
        """The claims that hold whichever optimal point was rounded."""

        def judge(rounded: Rounded) -> list[Guarantee]:
            return [each for each in ours.claims.judge(rounded) if each.name not in _ABOUT_THE_POINT]

        # Points of least T differ in cost, so there only a budget bounds it.
        limits = [each for each in ours.claims.cost_limits if each.name != "cost"]
        if ours.optimum.lp_value is not None:
            limits.insert(0, CostLimit("cost", "Lemma 2.6", "at most the LP's", ours.optimum.lp_value))

        def promises() -> list[Promise]:
            kept = (promise for promise in ours.claims.promises() if not isinstance(promise, Marginals))
            return [*kept, *mean_costs(ours, limits)]

        claims = Claims(judge, promises, limits, ours.claims.not_applicable)
        return restated(claims, "edges", partial(zero_or_one, ()))


def mean_costs(prepared: Prepared, limits: Sequence[CostLimit]) -> list[Promise]:
    costs, found = dict(enumerate(prepared.costs or ())), list[Promise]()
    for each in limits:
        row = "cost", costs, span(None, each.limit)
        found.append(Means(f"mean-{each.name}", each.source, f"the expected cost is {each.wording}", [row]))
    return found


def loads_and_slacks(graph: Graph, x: Sequence[Q], tolerance: Q) -> Iterator[tuple[Q, Q]]:
    """Each machine's load, and how far it may be off: the tolerance, times the times of its edges in use."""
    return zip(graph.loads(x), graph.loads([tolerance if value else ZERO for value in x]), strict=True)


def restated(claims: Claims, name: str, restate: Callable[[Guarantee, Rounded], Guarantee]) -> Claims:
    """The claims, with another verdict in place of the one of this name."""

    def judge(rounded: Rounded) -> list[Guarantee]:
        return [restate(each, rounded) if each.name == name else each for each in claims.judge(rounded)]

    return replace(claims, judge=judge)


def zero_or_one(max_x: Sequence[Q], found: Guarantee, rounded: Rounded) -> Guarantee:
    """What is left of the guarantee `edges` when x is unknown."""
    wrong = (edge for edge in support(rounded) if rounded[edge] != 1 or (max_x and not max_x[edge]))
    statement = "each edge is 0 or 1, and 0 where its max_x is" if max_x else "each edge is 0 or 1"
    return verdict(found.name, found.source, statement, ({"edge": edge, "rounded": rounded[edge]} for edge in wrong))
