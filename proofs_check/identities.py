"""Inequalities proved for all real values, by identities that SymPy expands to zero.

A goal is proved non-negative by writing it as a sum of products of the hypotheses' non-negative terms.
It is positive if one product has only positive factors. Nothing is sampled.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import sympy


@dataclass(frozen=True)
class Identity:
    """Under the hypotheses, `goal` is `relation` 0, because goal · Π multiplier = Σ Π terms.

    Expressions are SymPy's syntax. `example` satisfies the hypotheses, to show that they can hold.
    """

    title: str
    goal: str
    relation: Literal["=", ">=", ">"]
    terms: Sequence[Sequence[str]] = ()
    positive: Sequence[str] = ()
    non_negative: Sequence[str] = ()
    multiplier: Sequence[str] = ()
    example: Mapping[str, str | int] = field(default_factory=dict)

    def flaw(self) -> str | None:
        """Why this is no proof; None if it is one."""
        point = {sympy.Symbol(name): sympy.Rational(value) for name, value in self.example.items()}
        positive, non_negative = ([_parse(text) for text in texts] for texts in (self.positive, self.non_negative))
        if not all(h.subs(point).is_positive for h in positive) or not all(
            h.subs(point).is_nonnegative for h in non_negative
        ):
            return "the example does not satisfy the hypotheses"

        def is_positive(factor: str) -> bool:
            value = _parse(factor)
            return bool(value in positive or (value.is_Rational and value > 0))

        for factor in (factor for term in self.terms for factor in term):
            if not is_positive(factor) and _parse(factor) not in non_negative:
                return f"the factor {factor} is not a hypothesis"
        if not all(map(is_positive, self.multiplier)):
            return "the multiplier is not known to be positive"
        if self.relation == ">" and not any(all(map(is_positive, term)) for term in self.terms):
            return "no term is known to be positive"
        if self.relation == "=" and self.terms:
            return "an equality has no terms"
        left = sympy.Mul(*map(_parse, [self.goal, *self.multiplier]))
        right = sympy.Add(*(sympy.Mul(*map(_parse, term)) for term in self.terms))
        remainder = sympy.expand(sympy.numer(sympy.together(left - right)))
        return None if remainder == 0 else f"the identity leaves {remainder}"

    def written(self) -> str:
        """The statement and its proof, in one line."""

        def product(factors: Sequence[str]) -> str:
            return "·".join(factor if factor.isalnum() else f"({factor})" for factor in factors)

        given = ", ".join([*(f"{h} > 0" for h in self.positive), *(f"{h} >= 0" for h in self.non_negative)])
        proof = f"{product([self.goal, *self.multiplier])} = {' + '.join(map(product, self.terms)) or 0}"
        return f"{self.title}: {self.goal} {self.relation} 0{f', given {given}' if given else ''}. Identity: {proof}"


def _parse(text: str) -> sympy.Expr:
    """Every name is a plain symbol, even one such as `beta` or `S` that SymPy has a use for."""
    known = {"Symbol": sympy.Symbol, "Integer": sympy.Integer}
    return sympy.expand(sympy.parse_expr(text, global_dict=known))
