"""The user's own promises: a test of every outcome, and a distribution to compare with."""

import reprlib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from exact_round.audit.law import InnerOutcome, Table, whole_or_rational
from exact_round.audit.user_functions import UserFunction
from exact_round.errors import ExactRoundError, InputError
from exact_round.model.fields import Data, number
from exact_round.model.guarantees import Guarantee, Rounded, verdict
from exact_round.oracle.subject.answers import has_floats
from exact_round.oracle.subject.question import Drawn, Question, order_of
from exact_round.rational import ZERO, Q, fraction, rational, readable, total

REFERENCE, SUPPORT = "reference", "support"
FLOAT_ERROR = Q(1, 10**9)


class OrderCounts(ExactRoundError):
    """The reference tells two orders of the same positions apart, so the test must start again and do so too."""


def _arguments(question: Question) -> list[Any]:
    """x, or the family's arguments, as a function would get them."""
    is_plain = question.shape and question.takes == "instance"
    return (replace(question, takes="list") if is_plain else question).arguments()


def _on(question: Question) -> str:
    """An error says what the input was, since the instance may be one of ours."""
    return "".join(f", on {name} = {reprlib.repr(each)}" for name, each in question.family_fields.items())


def judge_promise(promise: UserFunction, question: Question, outcome: Rounded) -> Guarantee:
    """The verdict on one outcome, which the function gets in the shape of x; or with no x, as a list of positions."""
    values = [value if type(value) is int else fraction(value) for value in outcome]
    array = np.array(values, dtype=object).reshape(question.shape or -1)
    array = np.array(question.positions(outcome)) if question.parameters else array
    kind = int if all(type(value) is int for value in values) else float
    given = array.astype(kind) if question.takes == "array" else array.tolist()
    names = ", ".join([*(question.parameters or ["x"]), "outcome"])
    return promise.verdict(partial(_on, question), names, *_arguments(question), given)


def key_of(outcome: Any) -> InnerOutcome:
    """An outcome in the inner form."""
    if type(outcome) is Drawn:
        return outcome
    return whole_or_rational(value if type(value) is int else rational(value) for value in outcome)


@dataclass(frozen=True)
class Reference:
    """The promise that the outcomes have this distribution. `slack` allows for its own rounding errors."""

    table: Table
    slack: Q
    name: str = REFERENCE
    source: str = "your reference"
    statement: str = "each outcome has the reference's probability"
    otherwise: Mapping[InnerOutcome, object] = field(default_factory=dict, kw_only=True)
    """If its keys can be read in a second way: the outcomes by that reading, each with its key."""

    def judge(self, outcome: Rounded) -> Guarantee:
        """Raises `InputError` if the outcome fits only the second reading."""
        breaches: list[Data] = [] if key_of(outcome) in self.table else [order_of(outcome)]
        if breaches and (key := self.otherwise.get(tuple(outcome))) is not None:
            raise InputError(
                f"--reference: the key {reprlib.repr(key)} may list positions or give a value for each entry, and the "
                "verdict depends on which; write the keys as the code answers, or test it with --returns values"
            )
        return verdict(SUPPORT, self.source, "each outcome is one that the reference can give", breaches)


def read_reference(reference: UserFunction, question: Question, x: Iterable[Q], any_total: bool) -> Reference:
    """Its keys are read as the sampler's answers are; or as a value for each entry, where only that can be meant.

    With `any_total`, x may be mere weights, so its sum does not say how many are drawn. Raises `OrderCounts`.
    """
    on = partial(_on, question)
    answer = reference.call(on, *_arguments(question))
    if not isinstance(answer, Mapping) or not answer:
        raise reference.error(on, f"it must return a dict from outcomes to probabilities, not {reprlib.repr(answer)}")
    question, otherwise = _reading(question, list(answer), fraction(total(x)), any_total)
    table: dict[InnerOutcome, Q] = {}
    orders: dict[InnerOutcome, Any] = {}
    in_order, lists_positions = replace(question, ordered=True), question.returns == "indices"
    for key, given in answer.items():
        try:
            outcome = key_of(question.read(key))
            chance = number(given.item() if hasattr(given, "item") else given)
        except InputError as error:
            raise reference.error(on, f"at the outcome {reprlib.repr(key)}: {error.cause}") from None
        if has_floats(key) and not all(type(value) is int for value in outcome):
            cause = "is not whole, and floats that differ by a rounding error cannot be matched; use --promise"
            raise reference.error(on, f"the outcome {reprlib.repr(key)} {cause}")
        if chance < 0:
            raise reference.error(on, f"the outcome {reprlib.repr(key)} has the probability {readable(chance)}")
        has_order = lists_positions and isinstance(key, tuple)
        if has_order and orders.setdefault(outcome, order := in_order.read(key)) != order:
            raise OrderCounts
        table[outcome] = table.get(outcome, ZERO) + chance
    slack, mass = FLOAT_ERROR if has_floats(list(answer.values())) else ZERO, total(table.values())
    if abs(mass - 1) > slack:
        raise reference.error(on, f"its probabilities sum to {readable(mass)}, not 1")
    possible = {outcome: chance / mass for outcome, chance in table.items() if chance}
    found = Reference(possible, slack, otherwise=otherwise)
    if not lists_positions or question.permutation:
        return found
    how = "in its order of draws" if question.ordered else "whatever the order of draws"
    return replace(found, statement=f"{found.statement}, {how}")


def _reading(
    question: Question, keys: Sequence[Any], whole: Fraction, any_total: bool
) -> tuple[Question, dict[InnerOutcome, object]]:
    """The question that reads these keys, and their outcomes by the other reading, if that may be meant too."""
    if question.returns != "indices" or question.parameters or not all(_is_vector(key, question.size) for key in keys):
        return question, {}
    as_values, as_positions = replace(question, returns="values"), replace(question, ordered=False)
    has_its_sum = all(abs(sum(key) - whole) < 1 for key in keys)
    are_orders = question.size == 2 or all(sorted(key) == [*range(question.size)] for key in keys)
    if has_its_sum and whole != question.size and not (any_total and are_orders) and not question.ordered:
        return as_values, _outcomes(as_positions, keys) if any_total else {}
    are_marks = all(set(key) <= {0, 1} for key in keys)
    return question, _outcomes(as_values, keys) if has_its_sum or are_marks else {}


def _is_vector(key: Any, size: int) -> bool:
    return isinstance(key, tuple) and len(key) == size and all(isinstance(each, Real | np.bool_) for each in key)


def _outcomes(question: Question, keys: Sequence[Any]) -> dict[InnerOutcome, object]:
    """Nothing, if some key cannot be read in this way."""
    with suppress(InputError):
        return {key_of(question.read(key)): key for key in keys}
    return {}
