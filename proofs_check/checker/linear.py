"""Linear programs, weak duality, and rank."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from math import lcm
from typing import TypeAlias

from proofs_check.checker.reading import Node, Number, require, tidy

Bounds: TypeAlias = tuple[Number | None, Number | None]


def within(value: Number, bounds: Bounds) -> bool:
    """Whether lower ≤ value ≤ upper. None is no bound."""
    return (bounds[0] is None or bounds[0] <= value) and (bounds[1] is None or value <= bounds[1])


@dataclass
class LinearProgram:
    """Minimise the cost. Each column is (cost, bounds, coefficient by row name)."""

    rows: dict[str, Bounds] = field(default_factory=dict)
    columns: dict[str, tuple[Number, Bounds, dict[str, Number]]] = field(default_factory=dict)

    def cost_of(self, point: Mapping[str, Number]) -> Number:
        """The cost of a point, which is rejected unless it is feasible. Missing columns are 0."""
        for name, value in point.items():
            require(not value or name in self.columns, "feasible", f"edge {name} is in use, but is too long")
        values: dict[str, Number] = dict.fromkeys(self.rows, 0)
        total: Number = 0
        for name, (cost, bounds, entries) in self.columns.items():
            value = point.get(name, 0)
            require(within(value, bounds), "feasible", f"variable {name} is out of its bounds")
            if value:
                total += cost * value
                for row, coefficient in entries.items():
                    values[row] += coefficient * value
        for row, bounds in self.rows.items():
            require(within(values[row], bounds), "feasible", f"the fractional point breaks row {row}")
        return total

    def lower_bound(self, proof: Node) -> Number | None:
        """What `proof` shows that every feasible point costs at least; None if it shows there is none.

        cost·x = Σ dual·row + Σ reduced·x, and each term is least at one of its bounds. With all costs taken
        as 0, a positive bound is a contradiction.
        """
        infeasible = proof.only("kind value duals reduced_costs")["kind"].text(["bound", "infeasible"]) != "bound"
        duals = proof["duals"].point()
        stated = None if proof["reduced_costs"].value == "derived" else proof["reduced_costs"].point()
        require(duals.keys() <= self.rows.keys(), "dual", "a dual belongs to no row")
        require((stated or {}).keys() <= self.columns.keys(), "dual", "a reduced cost belongs to no column")
        # All is multiplied by the duals' common denominator, since reducing every term would take most of the time.
        scale = lcm(*(dual.denominator for dual in duals.values()))
        duals = {row: dual.numerator * (scale // dual.denominator) for row, dual in duals.items()}
        scaled = sum(_least(dual, self.rows[row], row) for row, dual in duals.items())
        for name, (cost, bounds, entries) in self.columns.items():
            priced = sum(duals[row] * coefficient for row, coefficient in entries.items() if row in duals)
            reduced = (0 if infeasible else cost * scale) - priced
            if stated is not None:
                claim = stated.get(name, 0)
                agree = reduced * claim.denominator == claim.numerator * scale
                require(agree, "dual", f"the reduced cost of {name} is wrong")
            scaled += _least(reduced, bounds, name)
        bound = tidy(Fraction(scaled, scale))
        require(bound == proof["value"].number(), "dual", "the duals do not give the stated value")
        require(bound > 0 or not infeasible, "dual", "the duals give no contradiction")
        return None if infeasible else bound


def _least(weight: Number, bounds: Bounds, name: str) -> Number:
    side = bounds[0] if weight.numerator > 0 else bounds[1]
    require(side is not None or not weight, "dual", f"the multiplier of {name} has the wrong sign")
    return weight * side if side else 0


def rank(vectors: Iterable[Mapping[int, Number]]) -> int:
    """The rank of sparse vectors, by elimination."""
    pivots: dict[int, dict[int, Number]] = {}
    for given in vectors:
        vector = {index: value for index, value in given.items() if value}
        while vector and (first := min(vector)) in pivots:
            multiple = Fraction(vector[first], pivots[first][first])
            for index, value in pivots[first].items():
                vector[index] = vector.get(index, 0) - multiple * value
            vector = {index: value for index, value in vector.items() if value}
        if vector:
            pivots[min(vector)] = vector
    return len(pivots)
