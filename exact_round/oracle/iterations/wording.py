"""The name and statement of each invariant, and the words for numbers."""

from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

from exact_round.model.guarantees import Guarantee, witness_of
from exact_round.rational import Q, approximate

INVARIANTS, UNBIASED = "invariants", "unbiased"


class Line(NamedTuple):
    """An invariant's line in a verdict."""

    name: str
    source: str
    statement: str


_FIXED = "a variable that has reached a bound stays there"
_DROPPED = "no dropped row holds the walk back: it leaves nothing floating"

LINES = {
    "I1": Line("I1", "Section 2", _FIXED),
    "I2": Line("I2", "Section 2", "each job's total stays within its bounds, and at a bound once it is there"),
    "I3": Line("I3", "Section 2", "each live capacity holds, as a rule last set it, and a tight one stays tight"),
    "I4": Line("I4", "Section 2", _DROPPED),
    "load": Line("pinned-load", "reading R1", "each load stays at its starting value until a rule drops it"),
    "P2": Line(
        "P2", "Section 1.2.2", "each degree stays between its floor and its ceiling, and at one once it is there"
    ),
    "I1'": Line("I1'", "Section 3", _FIXED),
    "I2'": Line("I2'", "Section 3", "each job's total stays constant until a rule drops it"),
    "I3'": Line("I3'", "Section 3", "the profit stays constant"),
    "I4'": Line("I4'", "Section 3", _DROPPED),
    "once": Line("live-once", "erratum E3", "no job's total passes 1, and one that reaches 1 stays there"),
    "Lemma 3.4": Line("lemma-3.4", "Lemma 3.4, erratum E1", "the walk stops only in one of the five configurations"),
    "Lemma 3.5": Line("lemma-3.5", "Lemma 3.5, erratum E2", "the last iteration places fewer than 1/ε + 1 jobs"),
    "I1''": Line("I1''", "Lemma 5.3", _FIXED),
    "I2''": Line("I2''", "Lemma 5.3", _DROPPED),
    "fanout": Line("live-fanout", "Lemma 5.3", "each fanout holds until a rule drops it, and a tight one stays tight"),
    "weight": Line("pinned-weight", "reading R1", "each weight stays at its starting value until a rule drops it"),
    "color": Line("live-color", "Lemma 5.3", "each colour holds until a rule drops it, and a tight one stays tight"),
    "live rows": Line("live-rows", "Section 1.2", "each constraint holds, and a tight one stays tight"),
    UNBIASED: Line(UNBIASED, "Section 1.2", "each step's mean is 0, wherever all its branches were followed"),
}
"""By the walk's own name for each invariant."""

NAMES = frozenset(line.name.lower() for line in LINES.values())

_IN_CAUSE = {"iteration", "row", "edge", "name", "amount"}


class Remark(Enum):
    """The kinds of note on an instance. A report has one of each."""

    KEPT_ROW = auto()
    SHORT_STEP = auto()
    SLIVER = auto()
    SEED = auto()
    MERGED = auto()


def figure(value: Q, beside: Q | None = None) -> str:
    """A number to three digits, or to as many more as tell it from another.

    >>> figure(Q(-19, 10) + Q(1, 3000)), figure(Q(100001, 100000), Q(1)), figure(Q(2))
    ('−1.90', '1.00001', '2')
    """
    if value.q == 1:
        return str(value).replace("-", "−")
    digits = max(3, len(str(abs(value.floor()))) + 1)
    while (
        beside is not None and digits < 18 and float(approximate(value, digits)) == float(approximate(beside, digits))
    ):
        digits += 1
    return approximate(value, digits).replace("-", "−", value < 0)


def without_repeats(guarantee: Guarantee) -> Guarantee:
    """For a person to read: an invariant's witness without the fields that its `cause` has already said."""
    if "iteration" not in (found := witness_of(guarantee)):
        return guarantee
    return replace(guarantee, witness={key: value for key, value in found.items() if key not in _IN_CAUSE})


def first_breaches(guarantees: Sequence[Guarantee]) -> list[str]:
    """The cause of each invariant that fails."""
    return [witness["cause"] for witness in map(witness_of, guarantees) if "iteration" in witness]
