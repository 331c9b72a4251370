"""Linear programs, weak duality, and rank."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from proofs_check.checker.reading import Node, Number, require, tidy
from proofs_check.checker.rows import Bounds, Rows, Vector, within

Named = Mapping[str, Number]
"""Numbers by the name of a column. An edge's column is named by its index, and a missing one has 0."""


def named(x: Vector) -> dict[str, Number]:
    return {str(edge): value for edge, value in enumerate(x) if value}


def _value(terms: Named, point: Named) -> Number:
    return sum(coefficient * point[name] for name, coefficient in terms.items() if point.get(name))


class LinearRow(NamedTuple):
    terms: Named
    bounds: Bounds


@dataclass
class LinearProgram:
    """Minimise the cost. A row may name an edge that has no column, which is then held at 0."""

    costs: dict[str, Number]
    ranges: dict[str, Bounds] = field(default_factory=lambda: defaultdict(lambda: (0, 1)))
    rows: dict[str, LinearRow] = field(default_factory=dict)

    def add(self, rows: Rows, more: Named | None = None) -> None:
        """Add those of the rows that have a bound, each with `more` terms."""
        for owner in rows.edges:
            if (bounds := rows.bounds(owner)) != (None, None):
                terms = {str(edge): weight for edge, weight in rows.terms(owner).items()}
                self.rows[rows.name(owner)] = LinearRow({**terms, **(more or {})}, bounds)

    def cost_of(self, point: Named) -> Number:
        """The cost of a point, which is rejected unless it is feasible."""
        for name, value in point.items():
            require(not value or name in self.costs, "feasible", f"edge {name} is in use, but is too long")
        for name in self.costs:
            require(within(point.get(name, 0), self.ranges[name]), "feasible", f"variable {name} is out of its bounds")
        for name, (terms, bounds) in self.rows.items():
            require(within(_value(terms, point), bounds), "feasible", f"the fractional point breaks row {name}")
        return _value(self.costs, point)

    def lower_bound(self, proof: Node) -> Number | None:
        """What `proof` shows that every feasible point costs at least; None if it shows there is none.

        cost·x = Σ dual·row + Σ reduced·x, and each term is least at one of its bounds. With all costs taken
        as 0, a positive bound is a contradiction.
        """
        infeasible = proof.only("kind value duals reduced_costs")["kind"].text(["bound", "infeasible"]) != "bound"
        duals = proof["duals"].point()
        stated = None if proof["reduced_costs"].value == "derived" else proof["reduced_costs"].point()
        require(duals.keys() <= self.rows.keys(), "dual", "a dual belongs to no row")
        require((stated or {}).keys() <= self.costs.keys(), "dual", "a reduced cost belongs to no column")
        # All is multiplied by the duals' common denominator, since reducing every term would take most of the time.
        scale = lcm(*(dual.denominator for dual in duals.values()))
        priced: dict[str, Number] = defaultdict(int)
        scaled: Number = 0
        for row, dual in duals.items():
            terms, bounds = self.rows[row]
            weight = dual.numerator * (scale // dual.denominator)
            scaled += _least(weight, bounds, row)
            for name, coefficient in terms.items():
                priced[name] += weight * coefficient
        for name, cost in self.costs.items():
            reduced = (0 if infeasible else cost * scale) - priced[name]
            if stated is not None:
                top, bottom = stated.get(name, 0).as_integer_ratio()
                require(reduced * bottom == top * scale, "dual", f"the reduced cost of {name} is wrong")
            scaled += _least(reduced, self.ranges[name], name)
        bound = tidy(Fraction(scaled, scale))
        require(bound == proof["value"].number(), "dual", "the duals do not give the stated value")
        require(bound > 0 or not infeasible, "dual", "the duals give no contradiction")
        return None if infeasible else bound

    def optimum(self, proof: Node, point: Named) -> Number:
        """The cost of `point`. Reject unless it is feasible, and `proof` shows that none costs less."""
        cost = self.cost_of(point)
        require(self.lower_bound(proof) == cost, "lp", "the dual bound is not the cost of the fractional point")
        return cost

    def require_infeasible(self, proof: Node) -> None:
        require(self.lower_bound(proof) is None, "lp", "the proof does not show infeasibility")


def _least(weight: Number, bounds: Bounds, name: str) -> Number:
    lower, upper = bounds
    side = lower if weight > 0 else upper
    require(side is not None or not weight, "dual", f"the multiplier of {name} has the wrong sign")
    return weight * side if side else 0


def rank(vectors: Iterable[Mapping[int, Number]]) -> int:
    """The rank of sparse vectors, by elimination."""
    pivots: dict[int, dict[int, Number]] = {}
    for vector in vectors:
        while vector := {index: value for index, value in vector.items() if value}:
            first = min(vector)
            if first not in pivots:
                pivots[first] = vector
                break
            pivot = pivots[first]
            multiple = Fraction(vector[first], pivot[first])
            for index, value in pivot.items():
                vector[index] = vector.get(index, 0) - multiple * value
    return len(pivots)
