"""What Lemmas 4.6 to 4.9 and Theorem 4.1 promise, as exact rationals.

These are the bounds that `proofs_check/theories/MaxMin/Statements.v` states, under the same names. They hold
for any λ, ε₁ and ψ. With the paper's constants one person's risk is at most 1/k², and one good's at most 1/k³.
"""

from dataclasses import dataclass
from math import factorial

from exact_round.problems.max_min.parameters import Parameters
from exact_round.rational import Q, floor

LARGEST_EXPONENT = 200
"""A huge λ would give a risk too long to write. A smaller exponent only overstates it, by less than 10⁻⁴⁴."""


@dataclass(frozen=True)
class Risks:
    """Utility floors, and the chances of missing them, for one solution of the configuration LP at T = `target`.

    `exposure` is the sum, over the exposed persons, of the chance of being unmatched (erratum E12).
    A floor that is not positive, or a risk of 1 or more, promises nothing.
    """

    parameters: Parameters
    target: Q
    exposure: Q

    @property
    def floor_b(self) -> Q:
        """An unmatched person's utility after step 3(b): ε₁T/5."""
        return self.parameters.margin * self.target / 5

    @property
    def floor_c(self) -> Q:
        """Step 3(c) takes at most T/k of it."""
        return self.floor_b - self.target / self.parameters.persons

    @property
    def floor_d(self) -> Q:
        """Step 3(d) divides it by 1 + ψ, and its rounding takes at most one small good."""
        return self.floor_c / (1 + self.parameters.psi) - self.target / self.parameters.ratio

    @property
    def floor_all(self) -> Q:
        """Every person's utility in Theorem 4.1. A matched person has T/λ."""
        return min(self.target / self.parameters.ratio, self.floor_d)

    @property
    def person_risk(self) -> Q:
        """The chance that one person who is not exposed misses `floor_b`: (3/5)^⌊ε₁λ/5⌋."""
        return Q(3, 5) ** min(floor(self.parameters.margin * self.parameters.ratio / 5), LARGEST_EXPONENT)

    @property
    def good_risk(self) -> Q:
        """The chance that one good is claimed 1 + ψ times or more: 1/(1 + ψ)!."""
        return Q(1, factorial(1 + self.parameters.psi))

    @property
    def risk_b(self) -> Q:
        """The chance that some unmatched person misses `floor_b` (Lemma 4.6)."""
        return self.exposure + self.parameters.persons * self.person_risk

    @property
    def risk_c(self) -> Q:
        """The chance that some person misses a later floor (Lemmas 4.8 and 4.9, and Theorem 4.1)."""
        return self.risk_b + self.parameters.persons**2 * self.good_risk
