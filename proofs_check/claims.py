"""Every numbered claim of the paper, with its status.

Proofs and errata are computed each time the table is made. "Checked at run time" and "checked exhaustively"
describe `exact_round`, which this package cannot import, so they are taken from the project's test suite.
"Proved in Coq" names theorems of `theories/Statements.v`, which `make proofs` checks.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from proofs_check import lemmas
from proofs_check.errata import demonstrate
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
            "statuses": [each._asdict() for each in self.statuses],
            "identities": [identity.written() for identity in self.identities],
        }


def table() -> Sequence[Claim]:
    """Check every identity and every erratum, and list the claims in the paper's order."""
    quoted = "only quoted"
    rows = [
        Claim("RandMove")
        .in_coq("total_probability, marginals, fixed_variables, tight_rows", "on any rows, with any rules")
        .proved("it is unbiased", lemmas.rand_move(), whole=True)
        .at_run_time("every move")
        .swept("polytope"),
        Claim("Definition 1.1", [Status("definition", "negative correlation")]).in_coq(
            "one_step_suffices, diagram_test_suffices", "the one-step inequality at every node implies it"
        ),
        Claim("Theorem 1.2", [Status(quoted, "the paper cites it")]).at_run_time("each audit compares exact tails"),
        Claim("P1, P2, P3")
        .in_coq("P1, P2, P3", "with reading R6")
        .in_coq("bipartite_never_sticks, bipartite_rounding_exists", "a legal step exists while an edge floats")
        .at_run_time("P1 and P2 at every move, P3 in every audit")
        .swept("bipartite"),
        Claim("Definition 2.1", [Status("definition", "the input of Theorem 2.2")]),
        Claim("Theorem 2.2")
        .in_coq("job_degrees, lemma_2_7, marginals", "the walk, with reading R3; not the referee's proof")
        .at_run_time("(a) on every outcome, (b) in every audit; both proofs")
        .swept("matching"),
        Claim("Theorem 2.3").at_run_time("every outcome").swept("schedule"),
        Claim("Lemma 2.4")
        .in_coq("lemma_2_4, sched_cap_rounding_exists", "with D2 or Modified D2, and readings R1 and R3")
        .proved("the counting, without the closing linear dependence", lemmas.counting())
        .at_run_time("every iteration"),
        Claim("Lemma 2.5")
        .in_coq("lemma_2_5", "(i) and (ii), with readings R1 and R2")
        .proved("every case of (ii), with reading R2", lemmas.loads(True), whole=True)
        .at_run_time("every outcome"),
        Claim("Lemma 2.6")
        .in_coq("lemma_2_6", "any linear cost, with reading R5")
        .proved("the chosen branch does not raise the cost", lemmas.derandomising(), whole=True)
        .at_run_time("every derandomised run"),
        Claim("Lemma 2.7")
        .in_coq("lemma_2_7", "(i) and (ii), with readings R1, R2 and R8")
        .proved("every case of the lower bound; the upper is Lemma 2.5", lemmas.loads(False), whole=True)
        .at_run_time("every outcome"),
        Claim("Theorem 3.1").at_run_time("every outcome of the repaired algorithm").swept("outliers", True),
        Claim("Definition 3.2", [Status("definition", "fairness")]),
        Claim("Theorem 3.3").at_run_time("as repaired: every outcome and every audit").swept("fair-outliers", True),
        Claim("Lemma 3.4").proved("the counting", lemmas.outlier_counting()).at_run_time("as repaired: every vertex"),
        Claim("Lemma 3.5")
        .proved("the repaired bound, from the degrees' totals", lemmas.last_iteration())
        .at_run_time("as repaired: every last vertex"),
        Claim("Lemma 3.6")
        .proved("the loads after step 3 and in Config-4; Config-2's profit", lemmas.outlier_bounds())
        .at_run_time("as repaired: every outcome"),
        Claim("Lemma 3.7")
        .proved("the last iteration's cost, with the repaired threshold", lemmas.outlier_cost())
        .at_run_time("every derandomised run with a budget, and in expectation every audit"),
        Claim("Theorem 4.1", [Status(quoted, "the asymptotic ratio")]).at_run_time(
            "a certified upper bound on every result"
        ),
        Claim("Theorem 4.2").at_run_time("every outcome").swept("max-min"),
        Claim("Corollary 4.3").at_run_time("every audit").swept("max-min"),
        Claim("Theorem 4.4")
        .in_coq("theorem_4_4", "with reading R6, for nodes of any degree")
        .proved("the appendix's one-step inequality, for b = 0 and b = 1", lemmas.appendix())
        .at_run_time("every audit")
        .swept("bipartite"),
        Claim("Corollary 4.5")
        .in_coq("corollary_4_5", "as Theorem 4.4")
        .at_run_time("every audit; its proof is Theorem 4.4's")
        .swept("bipartite"),
        Claim("Lemma 4.6").at_run_time("as repaired: every audit, for k ≥ 9 and the paper's λ"),
        Claim("Lemma 4.7").at_run_time("as repaired: every audit"),
        Claim("Lemma 4.8").at_run_time("as Lemma 4.6, where its utility floor is positive"),
        Claim("Lemma 4.9").at_run_time("as Lemma 4.6, where its utility floor is positive"),
        Claim("Lemma 5.1", [Status(quoted, "the paper cites it; our first stage redraws until its own test passes")]),
        Claim("Lemma 5.2", [Status(quoted, "the paper cites it; not implemented")]),
        Claim("Lemma 5.3")
        .in_coq("overlay_never_sticks, overlay_rounding_exists, overlay_guarantees", "only as repaired by E9 and E10")
        .proved(
            "the counting behind E9's and E10's repairs, given what the drop rules leave", lemmas.overlay_counting()
        )
        .at_run_time("as repaired: every iteration and outcome")
        .swept("overlay", True),
    ]
    by_name = {row.claim: row for row in rows}
    for erratum in demonstrate():
        status = erratum.status if erratum.demonstrated else "FAILED"
        for name in erratum.claim, *erratum.also:
            by_name[name].statuses.append(Status(status, f"{erratum.name}: {erratum.title}", NOW))
    return rows
