"""Samplers built from random source × idiom × planted fault, whose true distribution is known by construction.

A seeded sample of the grid runs by default. `make grid` runs all of it.
"""

import ctypes
import math
import os
import random
import secrets
from fractions import Fraction as F
from itertools import product

import numpy as np
import pytest
from scipy import stats

import exact_round as er

X = [F(3, 5), F(3, 4), F(2, 5), F(1, 4)]
KEPT = {"python": random.Random(5), "generator": np.random.default_rng(5), "legacy": np.random.RandomState(5)}


class Compiled(random.Random):
    libc = ctypes.CDLL(None)
    libc.drand48.restype = ctypes.c_double

    def random(self):
        return self.libc.drand48()


def reseeded(module, seed):
    module.seed(seed)
    return module


# Each makes a generator from the `rng` that the oracle passes.
SOURCES = {
    "rng": lambda rng: rng,
    "global": lambda rng: random,
    "new-python": lambda rng: random.Random(),
    "kept-python": lambda rng: KEPT["python"],
    "reseeded-python": lambda rng: reseeded(random, rng.randrange(2**31)),
    "secrets": lambda rng: secrets.SystemRandom(),
    "compiled": lambda rng: Compiled(),
    "numpy-global": lambda rng: np.random,
    "reseeded-numpy": lambda rng: reseeded(np.random, rng.getrandbits(32)),
    "kept-legacy": lambda rng: KEPT["legacy"],
    "new-generator": lambda rng: np.random.default_rng(),
    "kept-generator": lambda rng: KEPT["generator"],
    "seeded-generator": lambda rng: np.random.default_rng(rng.randrange(2**31)),
}
NUMPY = {name for name in SOURCES if name.endswith(("numpy", "numpy-global", "legacy", "generator"))}


def integer(g, count):
    return (getattr(g, "randrange", None) or getattr(g, "integers", None) or g.randint)(count)


# Each is true with probability p. The second item says which sources have it: NumPy's, Python's or all.
IDIOMS = {
    "compare": (lambda g, p: g.random() < p, None),
    "mirrored": (lambda g, p: 1 - g.uniform(0, 3) / 3 >= 1 - p, None),
    "floor": (lambda g, p: math.floor(g.random() + p), None),
    "integer": (lambda g, p: integer(g, 10**12) < p * 10**12, None),
    "order": (lambda g, p: (g.random() < p) if g.random() < g.random() else (g.random() > 1 - p), None),
    "logarithm": (lambda g, p: math.log1p(-g.random()) > math.log1p(-p), None),
    "choices": (lambda g, p: g.choices([1, 0], [p, 1 - p])[0], False),
    "choice": (lambda g, p: g.choice(2, p=[1 - p, p]), True),
    "binomial": (lambda g, p: g.binomial(1, p), True),
    "multinomial": (lambda g, p: g.multinomial(1, [p, 1 - p])[0], True),
    "searchsorted": (lambda g, p: np.searchsorted([p, 1], g.random(1))[0] == 0, True),
    "scipy": (lambda g, p: stats.bernoulli.rvs(p, random_state=None if g is np.random else g), True),
}

# The chance that the coin is given; and, where it differs, the chance that real numbers make it come up.
FAULTS = {
    "none": (lambda g, p: p, None),
    "shifted": (lambda g, p: p + 0.06, None),
    "swapped": (lambda g, p: 1 - p, None),
    "rounded": (lambda g, p: 0.5 if p < 0.55 else 0.75, None),
    "real-floats-only": (lambda g, p: 0.8 * p if isinstance(g.random(), float) else p, lambda p: 0.8 * p),
    "constant-seed": (lambda g, p: 0.999 if np.random.default_rng(0).random() < 0.9 else p, lambda p: 0.999),
}

GRID = [
    (source, idiom, fault)
    for source, idiom, fault in product(SOURCES, IDIOMS, FAULTS)
    if IDIOMS[idiom][1] in (None, source in NUMPY)
]


def move(x):
    """The next pair of a pivotal walk: the chance of its first branch, and both branches."""
    floating = [k for k, value in enumerate(x) if 0 < value < 1]
    if not floating:
        return None
    i, j = floating[:2]
    up, down = min(1 - x[i], x[j]), min(x[i], 1 - x[j])
    ends = ([value + step * ((k == i) - (k == j)) for k, value in enumerate(x)] for step in (up, -down))
    return float(down / (up + down)), *ends


def truth(x, chance):
    if not (step := move(x)):
        return {tuple(map(int, x)): 1}
    table, heads = {}, chance(step[0])
    for end, weight in (step[1], heads), (step[2], 1 - heads):
        for outcome, p in truth(end, chance).items():
            table[outcome] = table.get(outcome, 0) + weight * p
    return table


def judge(source, idiom, fault):
    """Assert that the verdict is right, and say whether it is exact."""
    given, real = FAULTS[fault]

    def sampler(instance, rng):
        g, x = SOURCES[source](rng), [edge["x"] for edge in instance["edges"]]
        while step := move(x):
            x = step[1] if IDIOMS[idiom][0](g, given(g, step[0])) else step[2]
        return x

    report = er.check_sampler(sampler, instances=er.bipartite(X), tolerance=1e-9, samples=1000)
    assert report.holds == (fault == "none"), (source, idiom, fault)
    if report.mode == "exact":
        table = truth(X, real or (lambda p: given(None, p)))
        found = dict(report.distribution)
        assert all(abs(found.get(outcome, 0) - table.get(outcome, 0)) < 1e-9 for outcome in found | table)
    return report.mode == "exact"


@pytest.mark.slow
def test_no_verdict_on_the_grid_is_wrong():
    whole = os.environ.get("EXACT_ROUND_GRID") == "all"
    cells = GRID if whole else random.Random(0).sample(GRID, 12)
    exact = [cell for cell in cells if judge(*cell)]
    print(f"{len(cells)} samplers: no verdict is wrong, and {len(exact)} are exact")
    assert 2 * len(exact) > len(cells)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.slow
def test_a_correct_sampler_passes_on_every_source(source):
    assert judge(source, "compare", "none") == (source != "compiled")
