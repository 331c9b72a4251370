"""What `check` returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exact_round.model.guarantees import Guarantee
from exact_round.oracle.iterations.wording import first_breaches, without_repeats
from exact_round.report.details import detail_blocks
from exact_round.report.document import Document, Guarantees, Part, Section, Strong
from exact_round.run.instance import Instance, origin_of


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


def check_document(found: Check, checked: Instance, name: str, what: str) -> Document:
    """The verdict on the file of this `name`, which holds one "outcome" or one "run"."""
    words = origin_of(checked).words
    blocks: list[Part] = []
    if not found.holds:
        breaches = [f"at {cause}" for cause in first_breaches(found.guarantees)]
        causes = breaches or [", ".join(each.name for each in found.guarantees if not each.holds)]
        blocks += [Strong(f"FAILS {cause}", failure=True) for cause in causes]
    blocks += [
        *detail_blocks(found.details, {"cost": found.cost}, words),
        Guarantees(list(map(without_repeats, found.guarantees)), found.not_applicable),
        Section("", [*found.notes, f"One {what} cannot show a bias: `exact-round test` judges the distribution."]),
    ]
    return Document(f"{name}: one {what} for {checked.source} ({found.problem})", blocks, words)
