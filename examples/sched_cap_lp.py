"""The whole algorithm: solve LP-Cap with SciPy, then round its point by Sched-Cap."""

from bisect import bisect_left

import numpy as np
from sched_cap import incidence, machine_field, sched_cap
from scipy.optimize import linprog


def solve_lp(instance):
    """The cheapest x within the machines' limits; or, if they have none, an x of the least makespan T."""
    edges = instance["edges"]
    times, costs = (np.array([float(edge[field]) for edge in edges]) for field in ("time", "cost"))
    _, jobs = incidence(edges, "job")
    names, machines = incidence(edges, "machine")
    capacity, limit = (machine_field(instance, names, field) for field in ("capacity", "limit"))
    budget = float(instance.get("budget", np.inf))

    def minimise(objective, allowed, limits, share_of_t):
        """The variables are x and then T. Each load is at most its limit plus `share_of_t` times T."""
        rows = np.vstack([machines * times, machines, costs])
        t_column = np.r_[np.full(len(names), -share_of_t), np.zeros(len(names) + 1)]
        sides = np.r_[limits, capacity, budget]
        bounded = np.isfinite(sides)
        return linprog(
            objective,
            A_ub=np.c_[rows, t_column][bounded],
            b_ub=sides[bounded],
            A_eq=np.c_[jobs, np.zeros(len(jobs))],
            b_eq=np.ones(len(jobs)),
            bounds=[*((0, int(each)) for each in allowed), (0, None)],
        )

    if np.isfinite(limit).any():
        own_limit = limit[machines.argmax(axis=0)]
        return minimise(np.r_[costs, 0], times <= own_limit, limit, 0).x[:-1]

    def least_t(longest):
        """The least T, and its x, if no edge longer than `longest` is used."""
        found = minimise(np.r_[np.zeros(len(edges)), 1], times <= longest, np.zeros(len(names)), 1)
        return (max(found.fun, longest), found.x[:-1]) if found.success else (np.inf, None)

    # No edge in use may be longer than T. The best cut is the first time that the loads fit under, or the one before.
    cuts = np.unique(times)
    first = bisect_left(cuts, True, key=lambda longest: least_t(longest)[0] <= longest)
    return min(map(least_t, cuts[max(first - 1, 0) : first + 1]), key=lambda pair: pair[0])[1]


SOLVED = {}
"""A test rounds each instance many times, so its LP is solved only once."""


def schedule(instance, rng, watch=lambda point: None):
    """The LP's point and its rounding, for an instance with no x."""
    if (key := repr(instance)) not in SOLVED:
        SOLVED[key] = solve_lp(instance)
    x = SOLVED[key]
    edges = [edge | {"x": value} for edge, value in zip(instance["edges"], x, strict=True)]
    return {"fractional": x, "rounded": sched_cap(instance | {"edges": edges}, rng, watch)}
