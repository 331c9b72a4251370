"""Sched-Cap (Saha and Srinivasan, Theorem 2.3) in NumPy floats, as its user might write it.

Every job goes to one machine. No machine takes more jobs than its capacity, each load stays below its fractional load
plus one job, and each edge is chosen with probability x.
"""

import numpy as np

EPS = 1e-9


def incidence(edges, end):
    """The names at one end of the edges, and a matrix with a row for each name and a 1 for each of its edges."""
    names = list(dict.fromkeys(edge[end] for edge in edges))
    return names, np.array([[edge[end] == name for edge in edges] for name in names], dtype=float)


def machine_field(instance, names, field):
    """Each machine's capacity or limit. It is infinite where there is none."""
    given = instance.get("machines", {})
    return np.array([float(given.get(name, {}).get(field, np.inf)) for name in names])


def null_vector(rows):
    """A direction that changes none of the rows."""
    direction = np.linalg.svd(rows)[2][-1]
    assert np.abs(rows @ direction).max() < 1e-8, "the point is a vertex, which Lemma 2.4 rules out"
    return direction


def longest_step(rooms, rates):
    """How far the point can go before the first of these rooms is used up."""
    rising = rates > 1e-12
    return (rooms[rising] / rates[rising]).min()


def sched_cap(instance, rng, watch=lambda point: None):
    """Round the instance's x. `watch` is given the point after each iteration."""
    edges = instance["edges"]
    x = np.array([float(edge["x"]) for edge in edges])
    times = np.array([float(edge["time"]) for edge in edges])
    _, jobs = incidence(edges, "job")
    names, machines = incidence(edges, "machine")
    longest = (machines * times).max(axis=1) @ machines
    times /= np.where(longest > 0, longest, 1)  # so that one epsilon suits every row
    capacity = machine_field(instance, names, "capacity")
    keeps_load = np.ones(len(names), dtype=bool)

    while (floating := (x > EPS) & (x < 1 - EPS)).any():
        # Drop or rewrite rows, by the number of floating jobs on each machine.
        count, held = machines @ floating, machines @ x
        capacity[count == 1] = np.inf  # D1
        capacity[count == 2] = np.ceil(held - EPS)[count == 2]  # D2
        tight = held > capacity - EPS
        keeps_load[count <= 2] = False  # D1 and D2
        keeps_load[(count == 3) & tight] = False  # D3

        # Find a direction that keeps every job's total, every live load and every tight capacity.
        rows = np.vstack([jobs, machines[keeps_load] * times, machines[tight]])[:, floating]
        direction = np.zeros(len(x))
        direction[floating] = null_vector(rows[rows.any(axis=1)])

        # RandMove: go as far as possible one way or the other, with chances that keep the mean.
        rooms = np.concatenate([1 - x, x, (capacity - held)[~tight]])
        rates = np.concatenate([direction, -direction, machines[~tight] @ direction])
        up, down = longest_step(rooms, rates), longest_step(rooms, -rates)
        x = x + (up if rng.random() < down / (up + down) else -down) * direction
        watch(x)

    return np.rint(x)
