"""A problem as its user posed it: the instance's own constraints on whole choices, with none relaxed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from exact_round.lp.integer import IntegerProgram, Row, unit_of
from exact_round.model.fields import Data
from exact_round.model.graph import Side
from exact_round.rational import ONE, Number, Q, total

Choice = Sequence[int]
"""A 0 or a 1 for each edge."""


@dataclass(frozen=True)
class Integral:
    """What an answer must keep, what it is worth, and how to ask a solver for one."""

    measure: str
    """What `value` is, such as "cost". Only "least utility" is better when larger."""
    value: Callable[[Choice], Q]
    rows: Sequence[Row]
    """The linear constraints on the edges."""
    program: Callable[[], IntegerProgram]
    """The objective, and whatever a solver needs beside `rows`. It may allow too much, but never too little."""
    describe: Callable[[Choice], Data]
    unmet: Callable[[Choice], Iterable[Sequence[int]]] = lambda choice: ()
    """The edges of each other constraint that an answer breaks."""
    complete: Callable[[Choice], Choice] = lambda choice: choice
    """An answer that is no worse, and leaves nothing idle that the objective does not see."""

    @property
    def sign(self) -> int:
        """1 if a smaller value is better, else -1."""
        return -1 if self.measure == "least utility" else 1

    def breaches(self, choice: Choice) -> list[Sequence[int]]:
        """The edges of each constraint that an answer breaks, by exact arithmetic."""
        found = list(self.unmet(choice))
        for coefficients, lower, upper in self.rows:
            value = total(coefficient for edge, coefficient in coefficients.items() if choice[edge])
            if (lower is not None and value < lower) or (upper is not None and value > upper):
                found.append(list(coefficients))
        return found


def at_most_each(side: Side, limits: Sequence[Number | None], weights: Sequence[Q] | None = None) -> Iterator[Row]:
    """For each node with a limit, that its degree or its total of `weights` is within it."""
    for star, limit in zip(side.group(range(len(side.of))), limits, strict=True):
        if limit is not None:
            yield {edge: ONE if weights is None else weights[edge] for edge in star}, None, Q(limit)


def chosen_at(side: Side, other: Side, choice: Choice) -> list[list[str]]:
    """For each node, the names at the other end of its chosen edges."""
    return [[other.names[other.of[e]] for e in star] for star in side.group(e for e, on in enumerate(choice) if on)]


def by_extreme(side: Side, weights: Sequence[Q], sign: int) -> IntegerProgram:
    """The program that makes the greatest total at a node least; or, with `sign` -1, the least total greatest."""
    program, (unit, whole) = IntegerProgram(len(weights), [Q(0)] * len(weights)), unit_of(weights)
    extreme = program.add_column(Q(sign), binary=False, whole=whole)
    for star in side.group(range(len(weights))):
        program.rows.append(({edge: sign * weights[edge] for edge in star} | {extreme: -sign * unit}, None, Q(0)))
    return program
