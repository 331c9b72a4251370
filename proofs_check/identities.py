"""Inequalities proved for all real values, by identities that SymPy expands to zero.

A goal is proved non-negative by writing it as a sum of products of the hypotheses' non-negative terms.
It is positive if one product has only positive factors. Nothing is sampled.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import prod

from sympy import Expr, expand, numer, together


@dataclass(frozen=True)
class Identity:
    """`goal` is at least 0, or above 0 if `strict`, because goal · multiplier = Σ Π terms. With no terms it is 0."""

    title: str
    goal: Expr
    terms: Sequence[Sequence[Expr]] = ()
    positive: Sequence[Expr] = ()
    non_negative: Sequence[Expr] = ()
    """The hypotheses. They are stated apart from the terms, so that a proof cannot assume what it needs."""
    example: Mapping[Expr, str | int] = field(default_factory=dict)
    """Satisfies the hypotheses, to show that they can hold. Any other variable is 1."""
    multiplier: Expr = 1
    strict: bool = False

    def _is_positive(self, factor: Expr) -> bool:
        return factor > 0 if isinstance(factor, int) else expand(factor) in map(expand, self.positive)

    def flaw(self) -> str | None:
        """Why this is no proof; None if it is one."""
        non_negative = list(map(expand, self.non_negative))
        for hypothesis in *self.positive, *non_negative:
            value = hypothesis.subs({symbol: self.example.get(symbol, 1) for symbol in hypothesis.free_symbols})
            if not (value.is_positive if hypothesis in self.positive else value.is_nonnegative):
                return "the example does not satisfy the hypotheses"
        for factor in (factor for term in self.terms for factor in term):
            if not self._is_positive(factor) and expand(factor) not in non_negative:
                return f"the factor {factor} is not a hypothesis"
        if not self._is_positive(self.multiplier):
            return "the multiplier is not known to be positive"
        if self.strict and not any(all(map(self._is_positive, term)) for term in self.terms):
            return "no term is known to be positive"
        remainder = expand(numer(together(self.goal * self.multiplier - sum(map(prod, self.terms)))))
        return None if remainder == 0 else f"the identity leaves {remainder}"

    def written(self) -> str:
        """The statement and its proof, in one line."""
        relation = ">" if self.strict else ">="
        if not self.terms:
            relation = "="
        given = ", ".join([f"{h} > 0" for h in self.positive] + [f"{h} >= 0" for h in self.non_negative])
        proof = " + ".join("·".join(f"({factor})" for factor in term) for term in self.terms)
        claim = f"{self.title}: {self.goal} {relation} 0, given {given}"
        return f"{claim}. Identity: ({self.goal})·({self.multiplier}) = {proof or 0}"
