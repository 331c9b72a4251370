"""Walks broken on purpose. Run as a program, it prints the invariant that catches each."""

from unittest.mock import patch

import exact_round as er
from exact_round.paper import scheduling
from exact_round.rational import Q
from exact_round.walk import move, randmove
from exact_round.walk.directions import WorkingSet
from support import assignment

# Three machines share six jobs equally. Every capacity is tight.
INSTANCE = assignment(
    "schedule",
    [(f"m{i}", f"j{j}", 1 + (i + 2) * j % 7, 0, "1/3") for j in range(6) for i in range(3)],
    machines={f"m{i}": {"capacity": 2} for i in range(3)},
)
real_direction, real_lengths, real_d2 = WorkingSet.direction, randmove.Walk._lengths, scheduling.d2


def ignoring(rows):
    return patch.object(
        WorkingSet, "direction", lambda self, tight, bounded: real_direction(self, tight - rows, bounded)
    )


def moving_a_fixed_variable(self, tight, bounded):
    direction, slopes = real_direction(self, tight, bounded)
    fixed = set(range(self._next)) - self._holders.keys()
    return dict.fromkeys(fixed, Q(1)) | direction, slopes


def lengths(scale):
    def scaled(self, direction, slopes):
        floating = {column: rate for column, rate in direction.items() if column not in self._fixed}
        return tuple(length * scale for length in real_lengths(self, floating, slopes))

    return patch.object(randmove.Walk, "_lengths", scaled)


def reinstating(walk, machine):
    real_d2(walk, machine)
    walk.rewrite(machine.load, (None, None))


def reinstating_by_stealth(walk, machine):
    real_d2(walk, machine)
    walk._live[machine.load] = (None, None)


def doing_nothing(*names):
    return patch.multiple(scheduling, **dict.fromkeys(names, lambda *rows: None))


BREAKS = [
    ("I1", [patch.object(WorkingSet, "direction", moving_a_fixed_variable), lengths(1)]),
    ("I1", [lengths(2)]),
    (
        "I2",
        [ignoring(set(range(6, 12))), patch.object(randmove.Walk, "_lengths", lambda *_: (Q(1, 999),) * 2)],
    ),
    ("I3", [ignoring({3, 4, 5}), patch.object(randmove.Walk, "_lengths", lambda *_: (Q(1, 999),) * 2)]),
    ("I3", [patch.object(scheduling, "d3", scheduling.d1)]),
    (
        "I3",
        [patch.object(scheduling, "d3", lambda walk, machine: walk.rewrite(machine.capacity, (None, Q(9))))],
    ),
    ("I4", [patch.multiple(scheduling, d2=reinstating, d3=reinstating)]),
    ("I4", [patch.multiple(scheduling, d2=reinstating_by_stealth, d3=reinstating_by_stealth)]),
    ("load", [ignoring({0, 1, 2}), patch.object(randmove.Walk, "_lengths", lambda *_: (Q(1, 999),) * 2)]),
    ("Lemma 2.4", [doing_nothing("d1", "d2", "d3")]),
    ("unbiased", [patch.object(move, "odds_up", lambda alpha, beta: (alpha, alpha + beta))]),
    ("progress", [lengths(Q(1, 2))]),
    ("progress", [lengths(0)]),
]


def caught(patches):
    for each in patches:
        each.start()
    try:
        er.solve(INSTANCE, seed=1)
    except er.InvariantError as error:
        return error
    finally:
        patch.stopall()


if __name__ == "__main__":
    print(__debug__, *(caught(patches).invariant for _, patches in BREAKS), sep="\n")
