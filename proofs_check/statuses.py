"""One row of the table of claims, and the kinds of thing that can be known of it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, Self

from proofs_check.identities import Identity

SWEPT = {
    "bipartite": (4, 4),
    "matching": (3, 3),
    "schedule": (4, 3),
    "polytope": (3, 3),
    "outliers": (3, 2),
    "fair-outliers": (3, 2),
    "max-min": (4, 2),
    "overlay": (3, 3),
}
"""The edges and denominator to which the test suite sweeps each problem."""

NOW, SUITE, COQ, PAPER = "computed now", "test suite", "make proofs", "the paper"


class Kind(StrEnum):
    """What a line of the table says of a claim."""

    REFUTED = "refuted"
    REFUTED_IN_COQ = "refuted in Coq"
    IN_COQ = "proved in Coq"
    SYMBOLIC = "proved symbolically"
    AT_RUN_TIME = "checked at run time"
    EXHAUSTIVE = "checked exhaustively"
    PROOF_GAP = "proof needs repair"
    MISPRINT = "misprint"
    ASYMPTOTIC = "asymptotic only"
    LOOSE = "can be sharpened"
    DEFINITION = "definition"
    QUOTED = "only quoted"
    FAILED = "FAILED"


class Status(NamedTuple):
    """One thing that is known of a claim, how far it goes, and on what basis it is said."""

    status: Kind
    scope: str
    basis: str = PAPER


@dataclass
class Claim:
    """A claim, and each thing that is known of it."""

    claim: str
    theorem: str = ""
    """The statement in Coq that is the whole claim. Only the paper's own numbered claims have one."""
    repaired: bool = False
    """Whether that statement has an erratum's repair, although no witness refutes the claim."""
    statuses: list[Status] = field(default_factory=list)
    identities: list[Identity] = field(default_factory=list)
    whole: bool = False
    """Whether the identities cover all of the claim's algebra, not one step of it."""
    theorems: list[str] = field(default_factory=list)
    """The statements in Coq that bear on it."""

    def has(self, kind: Kind) -> bool:
        return any(each.status is kind for each in self.statuses)

    @property
    def outcome(self) -> str | None:
        """`refuted` as printed, `proved` or `open`. Only the paper's own numbered claims have an outcome."""
        if not self.theorem:
            return None
        if self.has(Kind.REFUTED):
            return "refuted"
        return "proved" if self.theorem in self.theorems and not self.has(Kind.FAILED) else "open"

    @property
    def holds(self) -> bool | None:
        """False if the claim as printed was just refuted, True if all its algebra was just proved, else None."""
        if self.has(Kind.REFUTED):
            return False
        return True if self.whole and not self.has(Kind.FAILED) else None

    def noted(self, kind: Kind, scope: str, basis: str = PAPER) -> Self:
        self.statuses.append(Status(kind, scope, basis))
        return self

    def proved(self, what: str, identities: Iterable[Identity], whole: bool = False) -> Self:
        """Check identities now."""
        identities = list(identities)
        self.identities += identities
        self.whole = whole
        if flaws := [f"{each.title}: {flaw}" for each in identities if (flaw := each.flaw())]:
            return self.noted(Kind.FAILED, "; ".join(flaws), NOW)
        return self.noted(Kind.SYMBOLIC, what, NOW)

    def in_coq(self, theorems: str, what: str, kind: Kind = Kind.IN_COQ) -> Self:
        """These theorems prove this for every size."""
        self.theorems += theorems.split(", ")
        return self.noted(kind, f"{theorems}: {what}", COQ)

    def refuted_in_coq(self, theorems: str, what: str) -> Self:
        """These theorems are the negation of the printed claim."""
        return self.in_coq(theorems, what, Kind.REFUTED_IN_COQ)

    def at_run_time(self, what: str, kind: Kind = Kind.AT_RUN_TIME) -> Self:
        """`exact_round` checks this whenever it applies. Where there is a repair, it runs the repaired algorithm."""
        is_repaired = self.repaired or self.has(Kind.REFUTED_IN_COQ)
        return self.noted(kind, f"as repaired: {what}" if is_repaired else what, SUITE)

    def swept(self, problem: str) -> Self:
        edges, denominator = SWEPT[problem]
        scope = f"sweep --problem {problem} --edges {edges} --denominator {denominator}, which reaches every case"
        return self.at_run_time(scope, Kind.EXHAUSTIVE)

    def to_json(self) -> dict[str, object]:
        return {
            "claim": self.claim,
            "holds": self.holds,
            "outcome": self.outcome,
            "theorems": self.theorems,
            "statuses": [each._asdict() for each in self.statuses],
            "identities": [identity.written() for identity in self.identities],
        }
