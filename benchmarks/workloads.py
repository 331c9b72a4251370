"""The seeded instances that the benchmarks round."""

import random
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Any

Data = dict[str, Any]
UNIT = 100_000


def _shares(rng: random.Random, count: int, whole: int) -> list[int]:
    """Positive integers that sum to `whole`."""
    return [b - a for a, b in pairwise([0, *sorted(rng.sample(range(1, whole), count - 1)), whole])]


def _bipartite(edges: Iterable[tuple[int, int, Fraction]]) -> Data:
    return {"problem": "bipartite", "edges": [{"left": str(u), "right": str(v), "x": x} for u, v, x in edges]}


def permutation_mix(size: int, unrelated: str = "") -> Data:
    """30 random permutation matrices with random weights, in multiples of 1e-5.

    With `unrelated`, each "row" or each "edge" then gets a denominator of its own.
    """
    rng = random.Random(size)
    weights: Counter[tuple[int, int]] = Counter()
    for share in _shares(rng, 30, UNIT):
        for pair in enumerate(rng.sample(range(size), size)):
            weights[pair] += share
    rows = [rng.randrange(UNIT) * (unrelated == "row") for _ in range(size)]
    return _bipartite(
        (u, v, Fraction(weight, UNIT + (rng.randrange(UNIT) if unrelated == "edge" else rows[u])))
        for (u, v), weight in sorted(weights.items())
    )


def long_graph(shape: str, edges: int, halves: bool) -> Data:
    """A path, a cycle or a star, all at 1/2 or with random values."""
    rng = random.Random(edges)
    ends = {
        "path": (((k + 1) // 2, k // 2) for k in range(edges)),
        "cycle": (((k + 1) // 2 % (edges // 2), k // 2) for k in range(edges)),
        "star": ((0, k) for k in range(edges)),
    }[shape]
    return _bipartite((u, v, Fraction(1, 2) if halves else Fraction(rng.randrange(1, 10**9), 10**9)) for u, v in ends)


def complete(left: int, right: int) -> Data:
    """A complete bipartite graph with unequal values."""
    values = iter(random.Random(0).sample(range(1, 1000), left * right))
    return _bipartite((u, v, Fraction(next(values), 1000)) for u in range(left) for v in range(right))


def dense_matching(machines: int, jobs: int) -> Data:
    """Every job spread over every machine, with times from 1 to 100."""
    rng = random.Random(jobs)
    edges = [
        {"machine": f"m{i}", "job": f"j{j}", "time": rng.randint(1, 100), "x": Fraction(share, 1000)}
        for j in range(jobs)
        for i, share in enumerate(_shares(rng, machines, 1000))
    ]
    return {"problem": "matching", "edges": edges}


def max_min(persons: int, goods: int) -> Data:
    """Values from 1 to 1,000."""
    rng = random.Random(1)
    pairs = ((f"p{i}", f"g{j}") for i in range(persons) for j in range(goods))
    return {"problem": "max-min", "edges": [{"person": p, "good": g, "value": rng.randint(1, 1000)} for p, g in pairs]}


def one_bundle() -> Data:
    """A `max-min` with given configurations. One person may take a small good from nearly every other."""
    # With this target, a good worth 1 is just small under the paper's λ.
    persons, small, share = 6000, 5941, Fraction(19, 500)
    bundle = [f"s{i}" for i in range(small)]
    shares = [("v", ["g"], 1 - share), ("v", bundle, share)]
    for i in range(persons - 1):
        shares += (
            [(f"p{i}", [f"b{i}"], share), (f"p{i}", [f"s{i}"], 1 - share)]
            if i < small
            else [(f"p{i}", [f"b{i}"], Fraction(1))]
        )
    return {
        "problem": "max-min",
        "edges": [{"person": p, "good": g, "value": small // len(goods)} for p, goods, _ in shares for g in goods],
        "configurations": {"target": small, "shares": [{"person": p, "goods": g, "share": x} for p, g, x in shares]},
    }


def overlay(streams: int, reflectors: int, sinks: int) -> Data:
    """Every sink wants every stream with reliability 0.999, and can get it through every reflector."""
    rng = random.Random(1)
    relays = [f"r{i}" for i in range(reflectors)]
    wanted = [{"sink": f"d{j}", "stream": f"s{k}"} for j in range(sinks) for k in range(streams)]

    def link(most_cost: int, most_failure: int) -> Data:
        return {"cost": rng.randint(1, most_cost), "failure": Fraction(rng.randint(1, most_failure), 1000)}

    fanout = 4 * len(wanted) // reflectors
    return {
        "problem": "overlay",
        "reflectors": {
            r: {"fanout": fanout, "color": f"c{i % 6}", "cost": rng.randint(50, 150)} for i, r in enumerate(relays)
        },
        "feeds": [{"reflector": r, "stream": f"s{k}", **link(30, 30)} for r in relays for k in range(streams)],
        "demands": [demand | {"reliability": "0.999"} for demand in wanted],
        "edges": [{"reflector": r, **demand, **link(20, 150)} for r in relays for demand in wanted],
    }
