"""The constants of Theorem 4.1 for k persons, from Arb enclosures."""

from dataclasses import dataclass
from itertools import count
from typing import Self

from flint import arb

from exact_round.enclosures import not_above, round_down, round_up
from exact_round.rational import ONE, Q


@dataclass(frozen=True)
class Parameters:
    """λ (`ratio`) is rounded up and ε₁ (`margin`) down, to nine decimals. ψ is that of erratum E7."""

    persons: int
    ratio: Q
    margin: Q
    psi: int

    @classmethod
    def of(cls, persons: int, ratio: Q | None = None) -> Self:
        """The paper's constants, with the instance's own λ if it has one."""
        margin = round_down(lambda: (arb(persons).log() / persons).sqrt())
        return cls(persons, paper_ratio(persons) if ratio is None else ratio, margin, psi(persons))


def paper_ratio(persons: int) -> Q:
    """λ = 26·√(k ln k); for one person, where that is 0, it is 1."""
    return max(ONE, round_up(lambda: 26 * (persons * arb(persons).log()).sqrt()))


def psi(persons: int) -> int:
    """The least positive integer with (1+ψ)ln(1+ψ) − ψ ≥ 3 ln k."""

    def enough(n: int) -> bool:
        return not_above(n, lambda: (1 + n) * arb(1 + n).log() - 3 * arb(persons).log())

    return next(filter(enough, count(1)))
