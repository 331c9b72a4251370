"""A fractional point as a short lottery, by Carathéodory's construction.

Round the point, and give that outcome as much probability as leaves the rest in the polytope. The rest
lies on a face of lower dimension, so there are at most (fractional edges + 1) outcomes. For the
assignment problems the polytope is the referee's, all of whose vertices keep the hard guarantees.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from exact_round.audit.audits import Audit, report
from exact_round.audit.distribution import tabulate
from exact_round.audit.verdicts import Judge
from exact_round.errors import InputError
from exact_round.model.guarantees import at_most
from exact_round.model.promises import Correlation
from exact_round.rational import ONE, ZERO, Q, Vector
from exact_round.run.instance import Instance, choose, instance, prepare
from exact_round.walk.cycles import CycleWalk, Network
from exact_round.walk.drivers import by_cost, drive
from exact_round.walk.enumerator import Budget

NOTE = "A lottery keeps the marginals and the hard guarantees. It does not keep negative correlation."


def lottery(
    problem: Instance | Mapping[str, Any],
    *,
    objective: str | None = None,
    progress: Callable[[int], None] | None = None,
) -> Audit:
    """At most (fractional edges + 1) valid outcomes whose exact probabilities reproduce x.

    It takes polynomial time, and keeps marginals and hard guarantees but not negative correlation.
    Raises `InputError` for a problem that has no lottery, and what `solve` raises.

    >>> from exact_round import bipartite
    >>> sorted(lottery(bipartite([["1/3", "2/3"], ["2/3", "1/3"]])).distribution)
    [((0, 1, 1, 0), Fraction(2, 3)), ((1, 0, 0, 1), Fraction(1, 3))]
    """
    checked = instance(problem)
    plan = prepare(checked, choose(checked, None, objective))
    if plan.rounding.network is None:
        cause = f"{checked.problem} has no lottery; bipartite, matching, schedule and fair-outliers have"
        raise InputError(cause, source=checked.source)
    network = plan.rounding.network()
    outcomes = tabulate(decompose(network, progress))
    judge = Judge(outcomes, Budget(0))
    judge.test([promise for promise in plan.claims.promises() if not isinstance(promise, Correlation)])
    statement = "there are at most (fractional edges + 1) outcomes"
    short = at_most("size", "Carathéodory", statement, len(outcomes), len(network.places) + 1)
    details = {"bound": plan.optimum.bound, **judge.details}
    return report(checked, "lottery", plan, outcomes, judge, details, [NOTE, *plan.wording.notes], [short])


def decompose(network: Network, progress: Callable[[int], None] | None = None) -> Iterator[tuple[Vector, Q]]:
    """Outcomes with positive probabilities whose mean is the network's point."""
    mass, found = ONE, 0
    while mass:
        walk = CycleWalk(network)
        point = drive(walk, by_cost(None))
        share = _largest_share(network, walk)
        yield point, mass * share
        mass *= 1 - share
        if mass:
            rest = zip(network.values, walk.raised(), strict=True)
            network = replace(network, values=[(v - share if up else v) / (1 - share) for v, up in rest])
        found += 1
        if progress:
            progress(found)


def _largest_share(network: Network, walk: CycleWalk) -> Q:
    """An outcome cannot be likelier than any edge or degree is to go the way it went."""
    degrees, counts = [ZERO] * len(network.nodes), [0] * len(network.nodes)
    for u, v, value, up in zip(network.left, network.right, network.values, walk.raised(), strict=True):
        for node in u, v:
            degrees[node] += value
            counts[node] += up
    pairs = [*zip(network.values, walk.raised(), strict=True), *zip(degrees, counts, strict=True)]
    return 1 - max((abs(value - whole) for value, whole in pairs), default=ZERO)
