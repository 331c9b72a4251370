"""What `check` returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exact_round.model.guarantees import Guarantee


@dataclass(frozen=True)
class Check:
    """The verdicts on one outcome. It says nothing of the distribution behind it."""

    problem: str
    method: str
    guarantees: Sequence[Guarantee]
    not_applicable: Mapping[str, str]
    cost: Fraction | None
    details: Mapping[str, Any]
    notes: Sequence[str] = ()

    @property
    def holds(self) -> bool:
        """Whether every guarantee holds."""
        return all(guarantee.holds for guarantee in self.guarantees)
