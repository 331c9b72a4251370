"""Two tests of a real generator that counts of outcomes would need far more samples for."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from exact_round.model.guarantees import verdict
from exact_round.oracle.case import Case
from exact_round.oracle.iterations.wording import LINES, UNBIASED
from exact_round.oracle.statistical.bounds import margin
from exact_round.oracle.subject.answers import Response, Value
from exact_round.oracle.subject.question import Outcome
from exact_round.oracle.verdicts import Standing, Verdict, verdicts
from exact_round.rational import ONE, ZERO, Q, floor
from exact_round.run.instance import is_integral

STRETCH = 400
STAKE = Q(9, 10)
_PARTS = 2**20
"""Wealth is rounded down to a whole number of these parts of 1."""
_SETTLED = 1e-9
_INDEPENDENT = "independent", "the interface", "its calls are independent of each other"


def repeat_verdicts(outcomes: Sequence[Outcome], level: Q) -> list[Verdict]:
    """A breach, if the outcomes of one request go round in a circle. Otherwise nothing is said."""
    if not (length := period(outcomes, level)):
        return []
    cause = (
        f"its outcomes come round again every {length:,} calls, as when a generator has a short period or a pool of "
        "draws is not refilled"
    )
    return verdicts([verdict(*_INDEPENDENT, [{"cause": cause}])], Standing.BROKEN)


def long_run_verdicts(case: Case, runs: Sequence[Response], level: Q) -> list[Verdict]:
    """A breach, if the steps of real runs lean one way. Otherwise nothing is said."""
    is_one_walk = case.prepared.rounding.direct and is_integral(case.checked.problem) and not case.reference
    if not is_one_walk or UNBIASED not in case.invariants or not all(run.trail for run in runs):
        return []
    slack = case.size * (case.tolerance + max(case.invariants.allowances(), default=ZERO))
    if not (found := winning_bet(case.prepared.fractional, runs, slack, level)):
        return []
    run, bet = found
    cause = (
        f"in real runs the steps before point {bet.point + 1} lean one way, as far as the samples show, as when a "
        "generator runs out of draws"
    )
    witness = {"cause": cause, "run": run.source, "samples": len(runs)}
    return verdicts([verdict(*LINES[UNBIASED], [witness])], Standing.BROKEN)


def period(outcomes: Sequence[Outcome], level: Q) -> int | None:
    """After how many calls the outcomes of one request come round again, if chance cannot explain that they do.

    By the inequality of Dvoretzky, Kiefer and Wolfowitz no outcome is likelier than `most`. So independent calls
    repeat a given stretch of n outcomes with a chance of at most `most` to the n.
    """
    length = min(STRETCH, len(outcomes) // 2)
    if not length:
        return None
    counts = Counter(outcomes)
    letters = {outcome: chr(number) for number, outcome in enumerate(counts)}
    text = "".join(map(letters.__getitem__, outcomes))
    earlier = text.rfind(text[-length:], 0, -1)
    if earlier < 0:
        return None
    most = Q(max(counts.values()), len(text)) + 2 * margin(len(text), level / 4)
    return len(text) - length - earlier if most < 1 and len(text) * most**length <= level / 2 else None


class Bet(NamedTuple):
    """From some point of a run until it became whole at `point`, counted from 0, an entry changed by `gain`."""

    entry: int
    point: int
    gain: Q


def winning_bet(x: Sequence[Q], runs: Sequence[Response], slack: Q, level: Q) -> tuple[Response, Bet] | None:
    """Where a gambler on these runs of a walk gets richer than unbiased steps allow, if one does.

    Three gamblers bet on one entry after another: that it will rise; that it will fall; and that it will do as in the
    last run. So a coin that sticks late in a long run shows in one run, and not only over many. Each entry stays
    between two integers, and its mean moves by at most `slack`, so each gambler's wealth is a supermartingale. She may
    start afresh before any bet, and by Ville's inequality each start wins with a chance of at most 1 in `enough`.
    """
    enough = 3 * len(runs) * len(x) / level
    wealths, last = [_PARTS] * 3, dict[int, int]()
    order = list(range(len(x)))
    for run in runs:
        for bet in _bets(x, run, order):
            signs = 1, -1, last.get(bet.entry, 0)
            factors = [max(ZERO, 1 + STAKE * (sign * bet.gain - slack)) for sign in signs]
            wealths = [floor(max(wealth, _PARTS) * factor) for wealth, factor in zip(wealths, factors, strict=True)]
            if max(wealths) >= enough * _PARTS:
                return run, bet
            last[bet.entry] = 1 if bet.gain > 0 else -1
        moves = {entry: number for number, point in enumerate(_points(run)) for entry, _ in point}
        order.sort(key=lambda entry: moves.get(entry, 0))
    return None


def _points(run: Response) -> Sequence[Sequence[tuple[int, Value]]]:
    return run.trail.points if run.trail else ()


def _bets(x: Sequence[Q], run: Response, order: Sequence[int]) -> Iterator[Bet]:
    """Each bet is on the next entry in this order that still floats. The first point may repeat x, and gets none."""
    now: list[Value] = [0] * len(x)
    waiting, chosen, start = iter(order), None, ZERO
    for number, point in enumerate([*_points(run), list(enumerate(run.outcome))]):
        for entry, value in point:
            now[entry] = value
        if chosen is not None and not _floats(now[chosen]):
            yield Bet(chosen, number, max(-ONE, min(Q(*now[chosen].as_integer_ratio()) - start, ONE)))
            chosen = None
        if chosen is None:
            chosen = next((each for each in waiting if _floats(now[each])), None)
            start = ZERO if chosen is None else Q(*now[chosen].as_integer_ratio())


def _floats(value: Value) -> bool:
    """This only chooses when to bet, which any rule that looks at the past may do."""
    return _SETTLED < float(value) % 1 < 1 - _SETTLED
