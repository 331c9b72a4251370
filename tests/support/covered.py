"""The methods that the proved checker covers, and seeded runs of each."""

import random
from fractions import Fraction

from exact_round.catalog import on_random_graph
from support import assignment
from support.builders import goods, random_market
from support.certificates import certify
from support.grouped import random_matching, random_table

COVERED = [
    ("bipartite", "walk"),
    ("matching", "walk"),
    ("matching", "prefix"),
    ("schedule", "walk"),
    ("overlay", "sharp"),
    ("overlay", "paper"),
    ("polytope", "walk"),
    ("fair-outliers", "matching"),
    ("max-min", "additive"),
    ("outliers", "walk"),
    ("fair-outliers", "paper"),
]


def in_multiples(data, multiple):
    for part in data["edges"] + data["groups"]:
        part |= {key: Fraction(part[key]) * multiple for key in ("x", "minimum", "capacity") if part.get(key)}
    return data | {"multiple": multiple}


def crowded_market(rng):
    """A given point with many ties, from which the walk needs step 3 and ends in any of the five configurations."""
    machines, jobs = rng.randint(1, 4), rng.randint(2, 6)
    rows, table = [], {f"j{j}": {"profit": rng.choice([1, 2, 2, 5])} for j in range(jobs)}
    for job in table:
        parts = {f"m{i}": rng.randint(1, 5) for i in rng.sample(range(machines), rng.randint(1, machines))}
        total = sum(parts.values()) + rng.choice([0, 0, 1, 4])
        rows += [(m, job, rng.choice([1, 2, 2, 7]), rng.randint(0, 3), Fraction(k, total)) for m, k in parts.items()]
    epsilon = Fraction(1, rng.choice([1, 3, 10, 100]))
    return assignment("outliers", rows, jobs=table, profit=0, epsilon=epsilon, budget=rng.choice([18, 50, 10**5]))


def runs(problem, method, count):
    """Seeded certificates: given or from the LP, sampled or derandomised, and some with groups or improved."""
    rng = random.Random(f"{problem} {method}")
    for number in range(count):
        data = on_random_graph(problem, rng.randint, 14)
        options = {"seed": number} if number % 2 else {"derandomize": True}
        if problem == "bipartite" and number % 4 > 1:
            data = in_multiples(random_table(rng), rng.choice([1, 3]))
        if problem == "matching" and number % 4 > 1:
            data = random_matching(rng) if number % 8 > 3 else random_matching(rng, (1,), ("job", "machine"))
        if problem in ("matching", "schedule") and number % 3:
            for edge in data["edges"]:
                edge.pop("x", None)
            if problem == "schedule" and number % 3 == 1:
                data["machines"] = {edge["machine"]: {"limit": rng.randint(3, 25)} for edge in data["edges"]}
        if problem == "fair-outliers" and number % 3:
            data = random_market(rng, problem)
            for job in data["jobs"].values():
                job["fairness"] = Fraction(rng.randint(0, 3), 4)
        if problem == "outliers" and number % 3:
            data = random_market(rng) if number % 3 == 1 else crowded_market(rng)
        if problem == "max-min" and number % 3:
            rows = [(f"p{i}", f"g{j}", rng.randint(0, 4)) for i in range(3) for j in range(7) if rng.random() < 0.8]
            data = goods(rows, persons={"p0": {"capacity": rng.randint(1, 3)}})
        if problem in ("schedule", "overlay", "max-min"):
            options["improve"] = number % 4 < 2
        yield certify(data, method=method, **options)
