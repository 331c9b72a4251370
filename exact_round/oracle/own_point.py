"""Judge the point that someone's own LP gave: is it feasible, and is its T or its cost our exact optimum?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from exact_round.errors import InfeasibleError, InputError, LimitError
from exact_round.model.fields import Data
from exact_round.model.graph import Graph, Side, capacity_ranges, floating_edges
from exact_round.model.guarantees import CostLimit, Guarantee, Interval, span, verdict
from exact_round.model.prepared import Options, Prepared
from exact_round.model.record import BUDGET, CAPACITY, Record
from exact_round.model.relaxation import Solution
from exact_round.oracle.duals import departures
from exact_round.problems.max_min.instance import read_graph
from exact_round.problems.max_min.relaxation import Relaxed
from exact_round.problems.max_min.rounding import allocate
from exact_round.problems.outliers.instance import EPSILON, Market, threshold
from exact_round.problems.outliers.relaxation import search
from exact_round.rational import ZERO, Q, dot, total
from exact_round.run.instance import Instance, checked_instance, prepare, record_of
from exact_round.vectors import support

FEASIBLE, OPTIMAL = "fractional", "optimal"
_FEASIBLE = FEASIBLE, "the LP", "the fractional point is feasible"
_HAS_NO_LP = {
    "bipartite": "a bipartite instance has no LP",
    "polytope": "a polytope has no LP",
    "overlay": "an overlay's first stage is random, so its x is no optimum. Give x, and test the second stage",
}


@dataclass(frozen=True)
class OwnPoint:
    """The verdicts on a point. If it is feasible, `prepared` rounds the exact point beside it, `moved` away in all."""

    guarantees: Sequence[Guarantee]
    prepared: Prepared | None = None
    moved: Q = ZERO
    checked: Instance | None = None


def judged_method(checked: Instance, method: str | None) -> str | None:
    """For `max-min`, what one allocation can be held to is Theorem 4.2."""
    return method or ("additive" if checked.problem == "max-min" else None)


def has_optimum(checked: Instance) -> bool:
    """Whether the point that the problem rounds is an optimum of its LP."""
    return checked.problem not in _HAS_NO_LP


def has_point(checked: Instance) -> bool:
    """Whether the instance needs no fractional point from elsewhere."""
    record = record_of(checked)
    return not record.edges or record.point is not None or checked.problem == "max-min"


def without_point(checked: Instance, options: Options) -> Instance:
    """The instance as code with its own LP gets it. Raises `InputError` if there is no LP to hold that code to."""
    if checked.problem in _HAS_NO_LP:
        raise InputError(f"--own-lp does not apply: {_HAS_NO_LP[checked.problem]}")
    if checked.problem == "max-min" and options.method != "additive":
        raise InputError("--own-lp judges the assignment LP of max-min, so it goes with the method additive")
    if record_of(checked).point is None:
        return checked
    data = record_of(checked).to_data()
    data["edges"] = [{key: value for key, value in edge.items() if key != "x"} for edge in data["edges"]]
    return replace(checked, _record=record_of(checked_instance(data)))


def feasible_point(
    checked: Instance, options: Options, x: Sequence[Q], snap: object, ours: Prepared | None
) -> OwnPoint:
    """Whether a point within `snap` of x is feasible. A `max-min` is held to the T of `ours`."""
    record = record_of(checked)
    try:
        if checked.problem == "max-min":
            prepared = _prepared_allocation(record, x, snap, ours or prepare(checked, options))
        else:
            data = record.with_point(x).to_data()
            if options.objective == "makespan":
                data["machines"] = {name: entry | {"limit": None} for name, entry in data["machines"].items()}
            prepared = prepare(checked := checked_instance(data, snap), replace(options, objective=None))
    except InputError as error:
        return OwnPoint([verdict(*_FEASIBLE, [{"cause": str(error)}])])
    moved = total(abs(new - old) for new, old in zip(prepared.fractional, x, strict=True))
    return OwnPoint([verdict(*_FEASIBLE, [])], prepared, moved, checked)


def optimal_point(checked: Instance, options: Options, x: Sequence[Q], tolerance: Q, ours: Prepared) -> OwnPoint:
    """Whether x is feasible and optimal, within the tolerance. `ours` is prepared from our own LP."""
    found, record = feasible_point(checked, options, x, tolerance or None, ours), record_of(checked)
    if (prepared := found.prepared) is None:
        return found
    budget = record[BUDGET]
    if checked.problem == "outliers" and budget is not None and "budget" in prepared.claims.not_applicable:
        # Code that chooses its own point answers for the guessing too.
        limit = CostLimit("budget", "Theorem 3.1", "at most (1+ε)C", (1 + record[EPSILON]) * budget)
        prepared = replace(
            prepared,
            claims=replace(prepared.claims, cost_limits=[*prepared.claims.cost_limits, limit], not_applicable={}),
        )
    optimal = _optimality(checked.problem, record, prepared.fractional, tolerance, ours)
    return replace(found, guarantees=[*found.guarantees, optimal], prepared=prepared)


def _optimality(problem: str, record: Record, x: Sequence[Q], tolerance: Q, ours: Prepared) -> Guarantee:
    """Each row is allowed the tolerance of its own coefficients, and of no other's."""
    graph = read_graph(record) if problem == "max-min" else Graph.read(record)
    what, best = "T", ours.optimum.bound or ZERO
    loads, weights = graph.loads(x), graph.loads([int(bool(value)) for value in x])
    if answer := ours.optimum.cost_lp:
        what, best, value = "cost", answer.duals.value, dot(graph.costs, x)
        is_off = any(abs(d.value - d.bound) > tolerance * d.weight for d in departures(answer.duals, x, tolerance))
    elif problem == "max-min":
        value = min(loads)
        is_off = any(load + tolerance * weight < best for load, weight in zip(loads, weights, strict=True))
    else:
        value, lengths = graph.horizon(x), (graph.times[edge] * (1 - tolerance) for edge in support(x))
        least = max([ZERO, *lengths, *(load - tolerance * w for load, w in zip(loads, weights, strict=True))])
        # The guessing may need a greater T than the LP alone.
        best = least_with_guesses(record, least) if problem == "outliers" and least > best else best
        is_off = least > best
    breaches: list[Data] = [{what: value, "optimum": best}] if is_off else []
    return verdict(OPTIMAL, "the LP", f"the fractional point's {what} is the exact optimum", breaches)


def least_with_guesses(record: Record, enough: Q) -> Q:
    """The least T with every expensive edge whole, as the paper's guessing finds it; or `enough`, if that is less."""
    market, epsilon = Market.read(record), record[EPSILON]
    graph, budget = market.graph, market.budget or ZERO

    def rounded_cost(x: Sequence[Q]) -> Q:
        is_guessed = all(graph.costs[edge] <= threshold(epsilon, budget) for edge in floating_edges(x))
        return ZERO if is_guessed or graph.horizon(x) >= enough else (1 + epsilon) * budget + 1

    try:
        return min(search(market.relaxation(), epsilon, rounded_cost)[0].value, enough)
    except InfeasibleError:
        return enough
    except LimitError as error:
        raise LimitError(f"no verdict on the point's T: {error}") from None


def _prepared_allocation(record: Record, x: Sequence[Q], snap: object, ours: Prepared) -> Prepared:
    """A `max-min` has no field for x, so its point is snapped as the weights of its graph."""
    graph = read_graph(record)
    persons, goods = graph.machines, graph.jobs
    edges = [
        {"left": persons.names[person], "right": goods.names[good], "x": value}
        for person, good, value in zip(persons.of, goods.of, x, strict=True)
    ]
    x = record_of(checked_instance({"problem": "bipartite", "edges": edges}, snap)).point or []
    capacities = persons.field(record, CAPACITY)
    _require(goods, x, [span(None, 1)] * len(goods.names))
    _require(persons, x, capacity_ranges(capacities))
    solution = Solution(x, -(ours.optimum.bound or ZERO), lambda: None)
    return allocate(graph, capacities, Relaxed(solution))


def _require(side: Side, x: Sequence[Q], ranges: Sequence[Interval]) -> None:
    side.require("degree", side.sums(x), ranges)
