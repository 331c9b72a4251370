"""A problem as its user posed it, with whole choices and nothing relaxed. An improved answer must solve this."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from exact_round.lp.floating.integer import IntegerProgram, IntegerRow, unit_of
from exact_round.model.fields import Data
from exact_round.model.graph import Side
from exact_round.rational import ONE, ZERO, Number, Q, is_within, total

REACH = 1000
"""One search can tell apart values up to about this many times the best known."""

Chosen = Sequence[int]
"""A 0 or a 1 for each edge."""


@dataclass(frozen=True)
class Integral:
    """What an answer must keep, what it is worth, and how to ask a solver for one."""

    measure: str
    """What `value` is, such as "cost"."""
    value: Callable[[Chosen], Q]
    rows: Sequence[IntegerRow]
    """The linear constraints on the edges."""
    program: Callable[[Q | None], IntegerProgram]
    """Builds the objective and its helper columns. Given the best value known, it may bar worse answers."""
    describe: Callable[[Chosen], Data]
    unmet: Callable[[Chosen], Iterable[IntegerRow]] = lambda choice: ()
    """Gives a cut for each constraint outside `rows` that an answer breaks."""
    complete: Callable[[Chosen], Chosen] = lambda choice: choice
    """Adds to an answer what costs nothing but does not show in the objective, such as leftover goods."""
    sign: int = 1
    """1 if a smaller value is better, else -1."""

    def breaches(self, choice: Chosen) -> list[IntegerRow]:
        """A cut for each constraint that the answer breaks: a row that rules this answer out, and no valid one."""
        found = list(self.unmet(choice))
        for coefficients, lower, upper in self.rows:
            value = total(coefficient for edge, coefficient in coefficients.items() if choice[edge])
            if upper is not None and value > upper >= 0 and min(coefficients.values()) >= 0:
                found.append(_fewer(coefficients, upper, choice))
            elif not is_within(value, lower, upper):
                signs = {edge: -ONE if choice[edge] else ONE for edge in coefficients}
                found.append(IntegerRow(signs, ONE - sum(choice[edge] for edge in coefficients)))
        return found


def _fewer(weights: Mapping[int, Q], limit: Q, choice: Chosen) -> IntegerRow:
    """A cover cut. The k heaviest chosen edges pass the limit, and so would any k of them and of heavier edges."""
    cover, load = [], ZERO
    for edge in sorted((edge for edge in weights if choice[edge]), key=weights.__getitem__, reverse=True):
        if load <= limit:
            cover.append(edge)
            load += weights[edge]
    alike = [edge for edge, weight in weights.items() if weight >= weights[cover[0]]]
    return IntegerRow(dict.fromkeys([*cover, *alike], ONE), upper=Q(len(cover) - 1))


def more_than(worth: Mapping[int, Q], choice: Chosen) -> IntegerRow:
    """The chosen edges fall short. An answer needs more edges from among them and those no better, or a better one."""
    chosen = {edge for edge in worth if choice[edge]}
    least, count = min((worth[edge] for edge in chosen), default=None), Q(len(chosen) + 1)
    weak = chosen | {edge for edge, value in worth.items() if least is not None and value <= least}
    return IntegerRow({edge: ONE if edge in weak else count for edge in worth}, count)


def at_most_each(
    side: Side, limits: Sequence[Number | None], weights: Sequence[Q] | None = None
) -> Iterator[IntegerRow]:
    """For each node with a limit, that its degree or its total of `weights` is within it."""
    for star, limit in zip(side.all_stars(), limits, strict=True):
        if limit is not None:
            yield IntegerRow({edge: ONE if weights is None else weights[edge] for edge in star}, upper=Q(limit))


def by_extreme(side: Side, weights: Sequence[Q], sign: int, best: Q | None) -> IntegerProgram:
    """The program that makes the greatest total at a node least; or, with `sign` -1, the least total greatest.

    Weights far above the best value known would swamp the others, so they are barred, or count for less.
    """
    program = IntegerProgram(len(weights), [ZERO] * len(weights))
    if best is not None and sign > 0:
        program.barred = {edge for edge, weight in enumerate(weights) if weight > best}
        weights = [weight if weight <= best else ZERO for weight in weights]
    elif best is not None:
        cap = REACH * max(best, min(filter(None, weights), default=best))
        weights = [min(weight, cap) for weight in weights]
    unit, whole = unit_of(weights)
    extreme = program.add_column(Q(sign))
    program.levels[extreme] = whole
    for star in side.all_stars():
        terms = {edge: sign * weights[edge] for edge in star}
        program.rows.append(IntegerRow(terms | {extreme: -sign * unit}, upper=ZERO))
    return program
