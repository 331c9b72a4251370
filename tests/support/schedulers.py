"""Whole schedulers on plain matrices: two that are right, and the usual greedy rules."""

from functools import partial
from itertools import product

import numpy as np
from scipy.optimize import linear_sum_assignment, linprog


def _vertex(times, costs, limits):
    """A cheapest vertex of the LP without the pairs that pass their limits, or None."""
    m, n = times.shape
    loads, once = np.kron(np.eye(m), np.ones(n)) * times.ravel(), np.tile(np.eye(n), m)
    bounds = [(0, int(fits)) for fits in (times <= limits[:, None]).ravel()]
    found = linprog(costs.ravel(), loads, limits, once, np.ones(n), bounds, method="highs-ds")
    return found.x.reshape(m, n) if found.status == 0 else None


def least_vertex(times):
    """A vertex at the least whole deadline that has one."""
    low, high = times.min(axis=0).max(), times.min(axis=0).sum()
    while low < high:
        middle = (low + high) // 2
        is_feasible = _vertex(times, 0 * times, np.full(len(times), middle)) is not None
        low, high = (low, middle) if is_feasible else (middle + 1, high)
    return _vertex(times, 0 * times, np.full(len(times), low))


def lenstra_shmoys_tardos(times):
    x = least_vertex(np.array(times, dtype=float))
    machines, split = x.argmax(axis=0), np.flatnonzero((x > 1e-9).sum(axis=0) > 1)
    jobs, matched = linear_sum_assignment(np.where(x[:, split].T > 1e-9, 0, np.inf))
    machines[split[jobs]] = matched
    return machines


def shmoys_tardos(times, costs, limits):
    times, costs, limits = (np.array(each, dtype=float) for each in (times, costs, limits))
    x, slots = _vertex(times, costs, limits), {}
    for machine, shares in enumerate(x):
        filled = 0
        for job in sorted(np.flatnonzero(shares > 1e-9), key=lambda job: -times[machine, job]):
            for slot in range(int(filled + 1e-10), int(filled + shares[job] - 1e-10) + 1):
                slots.setdefault((machine, slot), np.full(len(shares), np.inf))[job] = costs[machine, job]
            filled += shares[job]
    _, chosen = linear_sum_assignment(np.array(list(slots.values())).T)
    return [list(slots)[slot][0] for slot in chosen]


def loads_of(times, machines):
    return [sum(row[job] for job, own in enumerate(machines) if own == machine) for machine, row in enumerate(times)]


def best(times):
    return min(product(range(len(times)), repeat=len(times[0])), key=lambda each: max(loads_of(times, each)))


def quickest(times):
    return [column.index(min(column)) for column in zip(*times, strict=True)]


def _greedy(urgency, times, counts_the_job=True):
    """The most urgent job goes where it ends soonest. `urgency` sees a job's times, and its ends from the soonest."""
    loads, left, machines = [0] * len(times), dict(enumerate(zip(*times, strict=True))), [0] * len(times[0])
    while left:
        ends = {job: [load + time for load, time in zip(loads, own, strict=True)] for job, own in left.items()}
        job = max(left, key=lambda job: urgency(left[job], sorted(ends[job])))
        keys = ends[job] if counts_the_job else loads
        machines[job] = machine = keys.index(min(keys))
        loads[machine] += left.pop(job)[machine]
    return machines


def longest_first_then_moves(times):
    machines = _greedy(lambda own, ends: min(own), times)
    while True:
        moved = ([*machines[:j], i, *machines[j + 1 :]] for j in range(len(machines)) for i in range(len(times)))
        better = min([machines, *moved], key=lambda each: sorted(loads_of(times, each), reverse=True))
        if better is machines:
            return machines
        machines = better


GREEDY = {
    "quickest": quickest,
    "least-loaded": partial(_greedy, lambda own, ends: 0, counts_the_job=False),
    "in-turn": partial(_greedy, lambda own, ends: 0),
    "longest-first": partial(_greedy, lambda own, ends: min(own)),
    "longest-mean-first": partial(_greedy, lambda own, ends: sum(own)),
    "longest-worst-first": partial(_greedy, lambda own, ends: max(own)),
    "shortest-first": partial(_greedy, lambda own, ends: -min(own)),
    "min-min": partial(_greedy, lambda own, ends: -ends[0]),
    "max-min": partial(_greedy, lambda own, ends: ends[0]),
    "sufferage": partial(_greedy, lambda own, ends: ends[:2][-1] - ends[0]),
    "moves": longest_first_then_moves,
}


def _filling(price, by_regret, overfills, times, costs, limits):
    """Each job goes to the machine of least `price` that has room, or if it `overfills`, that is not yet full."""
    loads, left, machines = [0] * len(times), list(range(len(times[0]))), [0] * len(times[0])

    def offers(job):
        fitting = [i for i, row in enumerate(times) if row[job] <= limits[i]]
        roomy = [i for i in fitting if loads[i] + (0 if overfills else times[i][job]) <= limits[i]]
        return sorted((price(times[i][job], costs[i][job]), i) for i in roomy or fitting)

    def regret(job):
        first, *others = offers(job)
        return others[0][0] - first[0] if others else np.inf

    while left:
        left.remove(job := max(left, key=regret) if by_regret else left[0])
        machines[job] = offers(job)[0][1]
        loads[machines[job]] += times[machines[job]][job]
    return machines


GREEDY_WITH_COSTS = {
    "cheapest": lambda times, costs, limits: quickest(costs),
    "quickest": lambda times, costs, limits: quickest(times),
    "cheapest-with-room": partial(_filling, lambda time, cost: cost, False, False),
    "cheapest-until-full": partial(_filling, lambda time, cost: cost, False, True),
    "least-product": partial(_filling, lambda time, cost: cost * time, False, True),
    "regret": partial(_filling, lambda time, cost: cost, True, False),
    "regret-until-full": partial(_filling, lambda time, cost: cost, True, True),
}
