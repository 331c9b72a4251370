"""A fractional point as a short lottery, with every outcome judged.

For the assignment problems the polytope is the referee's, all of whose vertices keep the hard guarantees.
"""

from exact_round.audit.audits import Audit, audit_of
from exact_round.audit.decomposition import decompose
from exact_round.audit.findings import from_list
from exact_round.audit.law import tabulate
from exact_round.collector import collector_paused
from exact_round.errors import InputError
from exact_round.model.guarantees import at_most
from exact_round.model.promises import Correlation
from exact_round.options import called_with
from exact_round.options.rounding import LotteryOptions
from exact_round.run.instance import choose, instance, prepare
from exact_round.walk.enumerator import Budget

NOTE = "A lottery keeps the marginals and the hard guarantees. It does not keep negative correlation."


@collector_paused()
@called_with(LotteryOptions)
def lottery(asked: LotteryOptions) -> Audit:
    """At most (fractional edges + 1) valid outcomes whose exact probabilities reproduce x.

    It takes polynomial time, and keeps marginals and hard guarantees but not negative correlation.
    Raises `InputError` for a problem that has no lottery, and what `solve` raises.

    >>> from exact_round import bipartite
    >>> sorted(lottery(bipartite([["1/3", "2/3"], ["2/3", "1/3"]])).distribution)
    [((0, 1, 1, 0), Fraction(2, 3)), ((1, 0, 0, 1), Fraction(1, 3))]
    """
    checked = instance(asked.problem)
    prepared = prepare(checked, choose(checked, None, asked.objective))
    if prepared.rounding.network is None:
        cause = f"{checked.problem} has no lottery; bipartite, matching, schedule and fair-outliers have"
        raise InputError(cause, source=checked.source)
    network = prepared.rounding.network()
    outcomes = tabulate(decompose(network, asked.progress))
    promises = [promise for promise in prepared.claims.promises() if not isinstance(promise, Correlation)]
    established = from_list(prepared, promises, outcomes, Budget(0))._replace(notes=[NOTE])
    statement = "there are at most (fractional edges + 1) outcomes"
    established.judge.record(at_most("size", "Carathéodory", statement, len(outcomes), len(network.places) + 1))
    return audit_of(checked, "lottery", prepared, established, {"bound": prepared.optimum.bound})
