"""Rough reduced costs, to show which of very many columns matter. Nothing here decides anything.

Let each column sit between its bounds at a logistic function of its reduced cost over a temperature. The rows of one
band share no column, so one Newton step corrects all their duals at once, as in Sinkhorn's scaling. The temperature
falls, and columns that have settled on their lower bounds drop out.
"""

from typing import Any

import numpy as np

from exact_round.lp.floating import Model, typical

COOLING = 0.6
SWEEPS = 3
STAGES = 30
SETTLED = 9.0
"""A reduced cost of this many temperatures leaves a column on its bound."""


def rough_reduced_costs(model: Model, bands: list[Any], most: float, undecided: int) -> Any:
    """Reduced costs of the block, which is the first columns, at which about `undecided` of them are near 0.

    `bands` give each column's row, or −1. No dual is further than `most` from 0.
    """
    size, height = len(bands[0]), model.height
    cost, lower = model.cost[:size], model.lower[:size]
    values, place = [], model.starts[:size].copy()
    for rows in bands:
        own = np.where(rows >= 0, model.values.take(place, mode="clip"), 0.0)
        values.append(None if (own == 1).all() else own)
        place += rows >= 0
    base = model.activity(np.where(np.arange(model.width) < size, model.lower, 0.0)) if lower.any() else 0.0
    least, greatest = (np.append(bounds - base, 0.0) for bounds in (model.row_lower, model.row_upper))
    middle = np.median(cost[:: 1 + size // 10_000])
    heat, duals = typical(cost - middle), np.zeros(height + 1)

    def reduced_at(duals: Any) -> Any:
        return cost - sum(duals[r] if v is None else duals[r] * v for r, v in zip(bands, values, strict=True))

    # The first band's rows start where their cheapest column is about to enter.
    cheapest = np.full(height + 1, np.inf)
    np.minimum.at(cheapest, bands[0], cost if values[0] is None else cost / values[0])
    duals = np.clip(np.where(np.isfinite(cheapest) & (least > 0), cheapest, 0.0), -most, most)
    room, near = model.upper[:size] - lower, size
    for stage in range(STAGES):
        reduced = reduced_at(duals)
        before, near = near, int(np.count_nonzero(np.abs(reduced) < 3 * heat))
        if near <= undecided or (stage > 8 and near > 0.97 * before):
            break
        heat *= COOLING
        live = np.flatnonzero(reduced < SETTLED * heat)
        pull, span = reduced[live] / -heat, room[live]
        parts = [(r[live] % (height + 1), 1.0 if v is None else v[live]) for r, v in zip(bands, values, strict=True)]
        for _ in range(SWEEPS * max(1, min(8, size // (2 * len(live) + 1)))):
            for rows, entries in parts:
                share = 1 / (1 + np.exp(-pull))
                held = share * span * entries
                total = np.bincount(rows, held, height + 1)
                slope = np.bincount(rows, held * entries * (1 - share), height + 1)
                reach = np.where(total != 0, 2 * np.abs(total) / np.bincount(rows, held * entries, height + 1), 0)
                up, down = (
                    duals + heat * np.clip(np.nan_to_num((bounds - total) / slope), -reach, reach)
                    for bounds in (least, greatest)
                )
                moved = np.where(np.isfinite(least), up.clip(0, most), 0) + np.where(
                    np.isfinite(greatest), down.clip(-most, 0), 0
                )
                moved = np.where(reach > 0, moved, duals)
                pull += ((moved - duals) / heat)[rows] * entries
                duals = moved
    # Noise of the same law breaks ties, so that the signs give a nearly feasible point.
    reduced = reduced_at(duals) / heat
    close = np.flatnonzero(np.abs(reduced) < SETTLED)
    if len(close) > 4 * undecided:
        reduced[close] += np.random.RandomState(0).logistic(size=len(close))
    return reduced
