"""The user's own promises: a test of every outcome, and a distribution to compare with."""

import reprlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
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

    def judge(self, outcome: Rounded) -> Guarantee:
        breaches: list[Data] = [] if key_of(outcome) in self.table else [order_of(outcome)]
        return verdict(SUPPORT, self.source, "each outcome is one that the reference can give", breaches)


def read_reference(reference: UserFunction, question: Question, x: Iterable[Q], any_total: bool) -> Reference:
    """Its keys are read as the sampler's answers are; or as a value for each entry, where only that can be meant.

    With `any_total`, x may be mere weights, and (0, 1) may be both positions of two. Raises `OrderCounts`.
    """
    on = partial(_on, question)
    answer = reference.call(on, *_arguments(question))
    if not isinstance(answer, Mapping) or not answer:
        raise reference.error(on, f"it must return a dict from outcomes to probabilities, not {reprlib.repr(answer)}")
    whole = fraction(total(x))
    is_clear = whole != question.size and not (any_total and question.size == 2)
    may_be_values = is_clear and not question.ordered and not question.parameters
    if may_be_values and all(_are_values(key, question.size, whole) for key in answer):
        question = replace(question, returns="values")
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
    found = Reference({outcome: chance / mass for outcome, chance in table.items() if chance}, slack)
    if not lists_positions or question.permutation:
        return found
    how = "in its order of draws" if question.ordered else "whatever the order of draws"
    return replace(found, statement=f"{found.statement}, {how}")


def _are_values(key: Any, size: int, whole: Any) -> bool:
    """Whether a key has a number for each entry, with the sum of x."""
    is_numbers = isinstance(key, tuple) and all(isinstance(each, Real | np.bool_) for each in key)
    return is_numbers and len(key) == size and abs(sum(key) - whole) < 1
