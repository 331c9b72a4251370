"""Random instances with groups, and plain second opinions on them."""

import math
from fractions import Fraction
from itertools import combinations, product

from support import assignment, sums

VALUES = [Fraction(top, bottom) for bottom in (2, 3, 4, 5) for top in range(1, bottom)]


def named(sets, **limits):
    return [{"name": f"g{number}", "edges": sorted(edges), **limits} for number, edges in enumerate(sets)]


def vector(x, *sets):
    rows = [("all", f"u{number}", value) for number, value in enumerate(x)]
    return assignment("bipartite", rows, "left right x", groups=named(sets))


def table(rows, *sets, **fields):
    cells = [(f"r{i}", f"c{j}", value) for i, row in enumerate(rows) for j, value in enumerate(row)]
    return assignment("bipartite", cells, "left right x", groups=named(sets), **fields)


def stars(data, *ends):
    nodes = dict.fromkeys((end, edge[end]) for end in ends for edge in data["edges"])
    return [{n for n, edge in enumerate(data["edges"]) if edge[end] == node} for end, node in nodes]


def cross(one, other):
    return bool(one & other and one - other and other - one)


def can_split(sets):
    """Try every colouring."""
    pairs = [(i, j) for i, j in combinations(range(len(sets)), 2) if cross(sets[i], sets[j])]
    return any(all(colours[i] != colours[j] for i, j in pairs) for colours in product((0, 1), repeat=len(sets)))


def nested_with(rng, own, size, tries=8):
    """Random sets that nest with `own` and with each other: parts of one, and unions of several."""
    found = []
    for _ in range(tries):
        pool = [*own, *found]
        if rng.random() < 0.65:
            new = {edge for edge in rng.choice(pool) if rng.random() < 0.6}
        else:
            new = set().union(*rng.sample(pool, min(len(pool), rng.randint(2, 3))))
        if new and not any(cross(new, other) for other in pool):
            found.append(new)
    return found or [set(range(size))]


def tight_limits(rng, data):
    """Give some groups the tightest limits that x allows."""
    for group in data["groups"]:
        held = sum(Fraction(data["edges"][edge]["x"]) for edge in group["edges"])
        for key, value in ("minimum", math.floor(held)), ("capacity", math.ceil(held)):
            if rng.random() < 0.4:
                group[key] = value
    return data


def random_table(rng, most=9):
    pairs = rng.sample(list(product("abc", "wxyz")), rng.randint(3, most))
    rows = [(*pair, rng.choice([0, 1, *VALUES]) + rng.choice([0, 0, 0, 2])) for pair in pairs]
    data = assignment("bipartite", rows, "left right x")
    sets = [each for end in ("left", "right") for each in nested_with(rng, stars(data, end), len(rows), 3)]
    return tight_limits(rng, data | {"groups": named(sets)})


def random_matching(rng, times=(0, 1, 2, 5), sides=("job",), most=9):
    pairs = rng.sample(list(product(("m0", "m1", "m2", "m3"), ("j0", "j1", "j2"))), rng.randint(4, most))
    data = assignment("matching", [(*p, rng.choice(times), rng.randint(0, 4), rng.choice(VALUES)) for p in pairs])
    x = [edge["x"] for edge in data["edges"]]
    data["jobs"] = {job: {"requirement": math.floor(degree)} for job, degree in sums(data, x, "job").items()}
    data["machines"] = {
        machine: {"capacity": math.ceil(degree), "minimum": math.floor(degree) * rng.randint(0, 1)}
        for machine, degree in sums(data, x, "machine").items()
        if rng.random() < 0.7
    }
    sets = [each for end in sides for each in nested_with(rng, stars(data, end), len(pairs), 4)]
    return tight_limits(rng, data | {"groups": named(sets)})


def is_near(value, fractional):
    return value in (math.floor(fractional), math.ceil(fractional))
