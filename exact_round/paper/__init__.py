"""The algorithms of Saha and Srinivasan as the paper states them: plain loops, dense, exact and slow.

Read `system` and `rand_move` first, and then any of `scheduling`, `outliers`, `multicast`, `bipartite` and
`allocation`. They need nothing else from this project but its rationals and its errors.

The functions here run those loops on an instance. Each takes:

instance : an `Instance`, or a dict in the shape of an instance file. If it has no `x`, the LP gives one.
coin : `coin(p)` is true with probability p, which is a `Fraction`.
watch : if given, it is called with the point after each iteration.

Each returns a value for every edge. It raises `InputError` for a bad instance, and `InvariantError` if an invariant or
a lemma fails.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

from exact_round.errors import InputError
from exact_round.rational import fraction, public, rational

if TYPE_CHECKING:
    from exact_round.run.instance import Instance

__all__ = ["dependent_rounding", "max_min", "overlay", "random_vertex", "sched_cap", "sched_outlier"]

InstanceLike: TypeAlias = "Instance | Mapping[str, Any]"
FractionCoin: TypeAlias = Callable[[Fraction], object]
FractionWatch: TypeAlias = Callable[[list[Fraction]], object] | None


def random_vertex(instance: InstanceLike, coin: FractionCoin, watch: FractionWatch = None) -> list[int | Fraction]:
    """RandMove, repeated, on a `polytope`. The loop is `rand_move.random_vertex`."""
    return _run(instance, {"polytope": "walk"}, coin, watch)


def dependent_rounding(instance: InstanceLike, coin: FractionCoin, watch: FractionWatch = None) -> list[int | Fraction]:
    """Dependent rounding of a `bipartite` instance. The loop is `bipartite.dependent_rounding`."""
    return _run(instance, {"bipartite": "walk"}, coin, watch)


def sched_cap(instance: InstanceLike, coin: FractionCoin, watch: FractionWatch = None) -> list[int | Fraction]:
    """Sched-Cap, on a `schedule`. The loop is `scheduling.sched_cap`.

    On a `matching`, a `fair-outliers` or a `max-min` it has Modified D2, as in Theorems 2.2 and 4.2.

    >>> edges = [{"machine": machine, "job": "j", "time": 1, "x": "1/2"} for machine in "AB"]
    >>> sched_cap({"problem": "schedule", "edges": edges}, coin=lambda p: True)
    [0, 1]
    """
    methods = {"schedule": "walk", "matching": "walk", "fair-outliers": "matching", "max-min": "additive"}
    return _run(instance, methods, coin, watch)


def sched_outlier(instance: InstanceLike, coin: FractionCoin, watch: FractionWatch = None) -> list[int | Fraction]:
    """Sched-Outlier, on `outliers` or `fair-outliers`. The loops are `outliers.sched_outlier` and `fair_outliers`."""
    return _run(instance, {"outliers": "walk", "fair-outliers": "paper"}, coin, watch)


def overlay(
    instance: InstanceLike, coin: FractionCoin, watch: FractionWatch = None, *, method: str = "sharp"
) -> list[int | Fraction]:
    """The second stage of an `overlay`, by the method `sharp` or `paper`. The loop is `multicast.overlay`."""
    return _run(instance, {"overlay": method}, coin, watch)


def max_min(instance: InstanceLike, coin: FractionCoin) -> list[int | Fraction]:
    """Theorem 4.1's rounding of a `max-min`, with no leftovers handed out. The steps are `allocation.max_min`.

    It walks on two different vectors, so it has no one point to watch.
    """
    return _run(instance, {"max-min": "configuration"}, coin, None)


def _run(
    given: InstanceLike, methods: Mapping[str, str], coin: FractionCoin, watch: FractionWatch
) -> list[int | Fraction]:
    """Read and check the instance as `solve` does, and run the plain loop of its problem."""
    from exact_round.run.instance import choose, instance, prepare

    given, stated = _without_lp_point(given)
    checked = instance(given)
    if checked.problem not in methods:
        raise InputError(f"this algorithm rounds {' or '.join(methods)}, not {checked.problem}")
    prepared = prepare(checked, choose(checked, methods[checked.problem], None))
    if stated and list(map(rational, stated)) != list(prepared.fractional):
        raise InputError("a max-min is rounded from this method's own LP solution, and x is another; leave it out")
    if (plain := prepared.rounding.plain) is None:
        raise InputError("the paper has no groups, multiples or drop rules of one's own; `solve` takes them")

    def show(point: object) -> None:
        if watch:
            watch(public(point))

    outcome = plain(lambda p: bool(coin(fraction(p))), show)
    return [int(value) if value.denominator == 1 else fraction(value) for value in outcome]


def _without_lp_point(given: InstanceLike) -> tuple[InstanceLike, list[object]]:
    """A `max-min` has no field x. The oracle adds the LP's point to its edges all the same."""
    if not isinstance(given, dict) or given.get("problem") != "max-min":
        return given, []
    edges = given.get("edges")
    if not isinstance(edges, list) or not all(isinstance(edge, dict) for edge in edges):
        return given, []
    bare = [{key: value for key, value in edge.items() if key != "x"} for edge in edges]
    return given | {"edges": bare}, [edge["x"] for edge in edges if "x" in edge]
