"""One row of the table of claims, and the kinds of thing that can be known of it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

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
QUOTED = "only quoted"


class Status(NamedTuple):
    """One thing that is known of a claim, how far it goes, and on what basis it is said."""

    status: str
    scope: str
    basis: str = PAPER


@dataclass
class Claim:
    """A claim, and each thing that is known of it."""

    claim: str
    statuses: list[Status] = field(default_factory=list)
    identities: list[Identity] = field(default_factory=list)
    whole: bool = False
    """Whether the identities cover all of the claim's algebra, not one step of it."""
    theorems: list[str] = field(default_factory=list)
    """The statements in Coq that bear on it."""
    cited: bool = False
    """Whether the paper takes it from elsewhere."""
    repaired: bool = False
    """Whether Coq proves it only with an erratum's repair, although no witness refutes it."""
    theorem: str = ""
    """The statement in Coq that is the whole claim, if that is not named after the claim."""

    @property
    def has_theorem(self) -> bool:
        """Whether Coq proves the claim whole, with its repairs."""
        return (self.theorem or self.claim.lower().replace(" ", "_").replace(".", "_")) in self.theorems

    @property
    def outcome(self) -> str | None:
        """`refuted` as printed, `proved` or `open`. Only the paper's own numbered claims have an outcome."""
        if self.cited or not self.claim.startswith(("Theorem", "Lemma", "Corollary")):
            return None
        if self.holds is False:
            return "refuted"
        return "proved" if self.has_theorem and not self.failed else "open"

    @property
    def failed(self) -> bool:
        """Whether a proof or a demonstration behind this row did not succeed."""
        return any(each.status == "FAILED" for each in self.statuses)

    @property
    def holds(self) -> bool | None:
        """False if the claim as printed was just refuted, True if all its algebra was just proved, else None."""
        if any(each.status == "refuted" for each in self.statuses):
            return False
        return True if self.whole and not self.failed else None

    def proved(self, what: str, identities: Iterable[Identity], whole: bool = False) -> "Claim":
        """Check identities now."""
        identities = list(identities)
        self.identities += identities
        self.whole = whole
        flaws = [f"{each.title}: {flaw}" for each in identities if (flaw := each.flaw())]
        found = Status("FAILED", "; ".join(flaws), NOW) if flaws else Status("proved symbolically", what, NOW)
        self.statuses.append(found)
        return self

    def in_coq(self, theorems: str, what: str) -> "Claim":
        """These theorems prove this for every size."""
        self.theorems += theorems.split(", ")
        self.statuses.append(Status("proved in Coq", f"{theorems}: {what}", COQ))
        return self

    def at_run_time(self, what: str) -> "Claim":
        """`exact_round` checks this whenever it applies."""
        self.statuses.append(Status("checked at run time", what, SUITE))
        return self

    def swept(self, problem: str, repaired: bool = False) -> "Claim":
        """A sweep reaches every case of this."""
        edges, denominator = SWEPT[problem]
        command = f"sweep --problem {problem} --edges {edges} --denominator {denominator}"
        scope = f"{'as repaired: ' * repaired}{command}, which reaches every case"
        self.statuses.append(Status("checked exhaustively", scope, SUITE))
        return self

    def to_json(self) -> dict[str, Any]:
        """The row as plain data."""
        return {
            "claim": self.claim,
            "holds": self.holds,
            "outcome": self.outcome,
            "theorems": self.theorems,
            "statuses": [each._asdict() for each in self.statuses],
            "identities": [identity.written() for identity in self.identities],
        }
