"""The name and statement of each invariant, and a breach as one sentence."""

from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto

from exact_round.model.fields import Data
from exact_round.model.guarantees import Guarantee, witness_of
from exact_round.oracle.iterations.follower import Breach, Departures, Drift
from exact_round.rational import Q, approximate

INVARIANTS, UNBIASED = "invariants", "unbiased"

_FIXED = "a variable that has reached a bound stays there"
_DROPPED = "no dropped row holds the walk back: it leaves nothing floating"
_SECTION_2, _SECTION_3, _SECTION_5 = "Section 2", "Section 3", "Lemma 5.3"

LINES: dict[str, tuple[str, str, str]] = {
    "I1": ("I1", _SECTION_2, _FIXED),
    "I2": ("I2", _SECTION_2, "each job's total stays within its bounds, and at a bound once it is there"),
    "I3": ("I3", _SECTION_2, "each live capacity holds, as a rule last set it, and a tight one stays tight"),
    "I4": ("I4", _SECTION_2, _DROPPED),
    "load": ("pinned-load", "reading R1", "each load stays at its starting value until a rule drops it"),
    "P2": ("P2", "Section 1.2.2", "each degree stays between its floor and its ceiling, and at one once it is there"),
    "I1'": ("I1'", _SECTION_3, _FIXED),
    "I2'": ("I2'", _SECTION_3, "each job's total stays constant until a rule drops it"),
    "I3'": ("I3'", _SECTION_3, "the profit stays constant"),
    "I4'": ("I4'", _SECTION_3, _DROPPED),
    "once": ("live-once", "erratum E3", "no job's total passes 1, and one that reaches 1 stays there"),
    "Lemma 3.4": ("lemma-3.4", "Lemma 3.4, erratum E1", "the walk stops only in one of the five configurations"),
    "Lemma 3.5": ("lemma-3.5", "Lemma 3.5, erratum E2", "the last iteration places fewer than 1/ε + 1 jobs"),
    "I1''": ("I1''", _SECTION_5, _FIXED),
    "I2''": ("I2''", _SECTION_5, _DROPPED),
    "fanout": ("live-fanout", _SECTION_5, "each fanout holds until a rule drops it, and a tight one stays tight"),
    "weight": ("pinned-weight", "reading R1", "each weight stays at its starting value until a rule drops it"),
    "color": ("live-color", _SECTION_5, "each colour holds until a rule drops it, and a tight one stays tight"),
    "live rows": ("live-rows", "Section 1.2", "each constraint holds, and a tight one stays tight"),
    UNBIASED: (UNBIASED, "Section 1.2", "each step's mean is 0, wherever all its branches were followed"),
}
"""By the walk's own name for an invariant: the name, source and statement of its line in a verdict."""

NAMES = frozenset(name.lower() for name, _, _ in LINES.values())

_IN_CAUSE = {"iteration", "row", "edge", "name", "amount"}
_ROWS = {
    "load": "the load of {}",
    "capacity": "the number of jobs on {}",
    "assign": "the total of job {}",
    "once": "the total of job {}",
    "group": "the sum of group {}",
    "sum": "the sum at {}",
    "fanout": "the fanout of {}",
    "weight": "the weight of {}",
    "color": "the number of copies for {}",
    "constraint": "constraint {}",
    "profit": "the profit",
}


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


def row_words(row: str) -> str:
    """A row's name, as the subject of a sentence."""
    kind, _, name = row.partition(":")
    return _ROWS[kind].format(name) if kind in _ROWS else f"constraint {row}"


def witness(breach: Breach, labels: Sequence[str], is_numerical: bool) -> Data:
    """A breach as a witness. Its `cause` says it all in one sentence, which blames no rule for a numerical error."""
    sentence = _sentence(breach, labels)
    if is_numerical:
        sentence = f"numerical error: {_sentence(replace(breach, why='', rule=''), labels)}"
    found: Data = {"cause": f"iteration {breach.iteration}: {sentence}", "iteration": breach.iteration}
    if breach.entry is not None:
        found |= {"edge": breach.entry, "name": labels[breach.entry]}
    elif breach.row:
        found["row"] = breach.row
    return found if breach.kind == "stop" else found | {"amount": breach.amount}


def bias_witness(iteration: int, entry: int, label: str, mean: Q) -> Data:
    """A step whose mean moves this entry."""
    cause = f"iteration {iteration}: the step is biased; on average it moves {label} by {figure(mean)}"
    return {"cause": cause, "iteration": iteration, "edge": entry, "name": label, "amount": mean}


def without_repeats(guarantee: Guarantee) -> Guarantee:
    """For a person to read: an invariant's witness without the fields that its `cause` has already said."""
    if "iteration" not in (found := witness_of(guarantee)):
        return guarantee
    return replace(guarantee, witness={key: value for key, value in found.items() if key not in _IN_CAUSE})


def first_breaches(guarantees: Sequence[Guarantee]) -> list[str]:
    """The cause of each invariant that fails."""
    return [each.witness["cause"] for each in guarantees if each.witness and "iteration" in each.witness]


def _sentence(breach: Breach, labels: Sequence[str]) -> str:
    if breach.kind == "stop":
        return breach.why
    subject = row_words(breach.row) if breach.entry is None else labels[breach.entry]
    value, bound = figure(breach.value, breach.bound), figure(breach.bound)
    why = f", {breach.why}" if breach.why else ""
    if breach.kind == "pinned":
        return f"{subject} moved by {figure(breach.amount)}{why}"
    if breach.kind == "fixed":
        return f"{subject} went to {value}, though it was fixed at {bound}"
    if breach.rule and (breach.kind == "bound" or breach.amount > 0):
        return f"{subject} went to {value}, though {breach.rule} had made its bound {bound}"
    if breach.kind == "tight":
        return f"{subject} went to {value}, though it was tight at {bound}{why}"
    return f"{subject} went to {value}, past its bound of {bound}{why}"


def departure_remarks(departures: Departures) -> dict[Remark, str]:
    """Each goes on from the name of its instance."""
    remarks, harmless = {}, "That departs from the paper, and is no fault."
    if departures.kept_row:
        iteration, row, rule = departures.kept_row
        held = f"iteration {iteration} holds {row_words(row)}, which {rule} would drop"
        remarks[Remark.KEPT_ROW] = f"it keeps a row longer than the rules ask: {held}. {harmless}"
    if departures.short_step:
        short = f"iteration {departures.short_step} fixes no variable and makes no row tight"
        remarks[Remark.SHORT_STEP] = f"it takes a shorter step than it could: {short}. {harmless}"
    return remarks


def drift_remark(drift: Drift) -> str:
    """For a failure that no invariant explains."""
    return (
        f"iteration {drift.iteration} leaves {row_words(drift.row)} off by {figure(drift.amount)}. That numerical "
        "error is within the tolerance, but may pass the code's own epsilon, and so be the cause."
    )
