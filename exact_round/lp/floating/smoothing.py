"""Rough reduced costs, to show which of very many columns matter.

Let each column sit between its bounds at a logistic function of its reduced cost over a temperature. Then the dual
is smooth and concave, and Newton's method climbs it, with conjugate gradients for each step. The temperature falls,
and columns that have settled on their lower bounds drop out, so most steps see only a few columns for each row.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from exact_round.integer_arrays import Array
from exact_round.lp.floating.scaling import FloatProgram, typical

COOLING = 0.5
STAGES = 40
RETRIES = 8
NEWTON_STEPS = 6
GRADIENT_STEPS = 12
DAMPING = 0.2
CLOSE = 0.03
"""A stage ends when the rows miss their bounds by this share of their values."""
SETTLED = 7.0
"""A reduced cost of this many temperatures leaves a column on its bound."""


def rough_reduced_costs(model: FloatProgram, undecided: int) -> Array:
    """Reduced costs of which about `undecided` are near 0. Every column has both bounds."""
    if model.lower.any():
        base = model.activity(model.lower)
        model = replace(model, row_lower=model.row_lower - base, row_upper=model.row_upper - base)
    sample = model.cost[:: 1 + model.width // 10_000]
    heat, duals = typical(sample - np.sort(sample)[len(sample) // 2]) / 10, _cheapest(model)
    reduced, settled = model.reduced(duals), SETTLED
    unsettled: list[int] = []
    for stage in range(STAGES):
        # The dual of an infeasible program has no top.
        if stage > len(unsettled) + RETRIES:
            break
        live = np.flatnonzero(reduced < settled * heat)
        duals, arrived = _Smoothed(model.restricted(live), heat).climb(duals)
        reduced = model.reduced(duals)
        if arrived:
            unsettled.append(int(np.count_nonzero(np.abs(reduced) < settled * heat)))
            if unsettled[-1] <= 2 * undecided:
                return reduced
            if len(unsettled) > 2 and unsettled[-1] > 0.8 * unsettled[-3]:
                break
            # Very many small shares add up.
            settled = max(SETTLED, 4 + np.log(unsettled[-1] / model.height))
            heat *= COOLING
    # Many columns tie. Noise of the same law picks among them, so that the signs give a nearly feasible point.
    close = np.flatnonzero(np.abs(reduced) < settled * heat)
    reduced[close] += heat * np.random.RandomState(0).logistic(size=len(close))
    return reduced


def _cheapest(model: FloatProgram) -> Array:
    """Duals at which each row that must be filled is about to take its cheapest column."""
    first = model.starts[:-1].clip(max=len(model.rows) - 1)
    prices = model.cost / model.values[first]
    cheapest = np.full(model.height, np.inf)
    np.minimum.at(cheapest, model.rows.take(first), prices)
    return np.where(np.isfinite(cheapest) & (model.row_lower > 0) & np.isfinite(model.row_upper), cheapest, 0.0)


def _inner(first: Array, second: Array) -> Any:
    """`@` would wake BLAS's threads, which costs far more than the product."""
    return (first * second).sum()


@dataclass(frozen=True)
class _Smoothed:
    model: FloatProgram
    heat: float

    def climb(self, duals: Array) -> tuple[Array, bool]:
        """Better duals, and whether this temperature has no more to give."""
        model = self.model
        room, squares = model.upper - model.lower, model.values**2
        usual = np.sqrt(np.bincount(model.rows, squares, model.height) / np.bincount(model.rows, None, model.height))
        usual = np.where(usual > 0, usual, 1.0)
        value, share = self._at(duals, room)
        for _ in range(NEWTON_STEPS):
            total = model.activity(share * room)
            side = np.where(duals != 0, np.sign(duals), 1.0 * (total < model.row_lower) - (total > model.row_upper))
            slope = np.where(side > 0, model.row_lower, np.where(side < 0, model.row_upper, total)) - total
            if np.square(slope / usual).sum() <= CLOSE**2 * np.square(total / usual).sum():
                return duals, True
            weights, damping = room * share * (1 - share), DAMPING * np.abs(slope) * usual + 1e-6 * usual**2
            diagonal = np.bincount(model.rows, squares * weights[model.owners], model.height) + damping
            step = self.heat * self._newton(slope, weights, damping, (side != 0) / diagonal)
            for length in 1, 1 / 2, 1 / 4, 1 / 16:
                tried = duals + length * step
                tried[(tried * side < 0) & (model.row_lower != model.row_upper)] = 0
                if (found := self._at(tried, room))[0] > value:
                    duals, (value, share) = tried, found
                    break
            else:
                return duals, True
        return duals, False

    def _at(self, duals: Array, room: Array) -> tuple[float, Array]:
        """The smoothed dual's value, and each column's share of its room."""
        model = self.model
        pull = model.reduced(duals) / -self.heat
        grown = np.exp(pull.clip(-40, 40))
        sides = np.where(duals > 0, model.row_lower, np.where(duals < 0, model.row_upper, 0.0))
        return (duals * sides).sum() - self.heat * (room * np.maximum(np.log1p(grown), pull)).sum(), grown / (1 + grown)

    def _newton(self, slope: Array, weights: Array, damping: Array, inverse: Array) -> Array:
        """Solve (A·weights·Aᵀ + damping) step = slope roughly, on the rows where the diagonal's `inverse` is not 0."""
        model = self.model
        step, rest, way = np.zeros(model.height), slope.copy(), inverse * slope
        size = first = _inner(rest, way)
        for _ in range(GRADIENT_STEPS):
            image = model.activity(weights * model.priced(way)) + damping * way
            length = size / _inner(way, image)
            step += length * way
            rest -= length * image
            before, size = size, _inner(rest, inverse * rest)
            if not size > first / 100:
                break
            way = inverse * rest + size / before * way
        return step
