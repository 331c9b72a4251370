"""For each problem, seeded instances with about as many edges as are asked for."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from benchmarks import workloads
from benchmarks.workloads import Data


@dataclass(frozen=True)
class Family:
    """How to make an instance, the smaller number of edges, and the options that go with it."""

    make: Callable[[int], Data]
    size: int = 1000
    options: Sequence[str] = ()


def _pairs(edges: int, jobs_each: int, **fields: tuple[int, int]) -> list[Data]:
    """Each job may go to five machines, and there are `jobs_each` jobs for a machine. A field is given by its range."""
    rng, jobs = random.Random(edges), edges // 5
    machines = max(5, jobs // jobs_each)
    return [
        {"machine": f"m{i}", "job": f"j{j}", **{name: rng.randint(*span) for name, span in fields.items()}}
        for j in range(jobs)
        for i in {j % machines, *rng.sample(range(machines), 4)}
    ]


def _machines(edges: Sequence[Data], **fields: int) -> Data:
    return {edge["machine"]: fields for edge in edges}


def bipartite(size: int) -> Data:
    """Random thousandths."""
    pairs = _pairs(size, 1, x=(1, 999))
    edges = [{"left": e["machine"], "right": e["job"], "x": Fraction(e["x"], 1000)} for e in pairs]
    return {"problem": "bipartite", "edges": edges}


def matching(size: int) -> Data:
    """The cheapest lottery in which no pair is likelier than 2/5."""
    edges = [edge | {"max_x": "2/5"} for edge in _pairs(size, 2, cost=(1, 10**6))]
    return {"problem": "matching", "edges": edges, "machines": _machines(edges, capacity=3)}


def schedule(size: int) -> Data:
    """Limits that the cheapest assignment would pass."""
    edges = _pairs(size, 10, time=(1, 100), cost=(1, 100))
    return {"problem": "schedule", "edges": edges, "machines": _machines(edges, limit=400)}


def outliers(size: int) -> Data:
    """Nine jobs in ten must run."""
    edges = _pairs(size, 10, time=(1, 100), cost=(1, 100))
    return {"problem": "outliers", "edges": edges, "profit": 9 * size // 50, "budget": 6 * size}


def fair_outliers(size: int) -> Data:
    """The same on average, and each job runs with a chance of at least 1/2."""
    data = outliers(size)
    return data | {"problem": "fair-outliers", "jobs": {edge["job"]: {"fairness": "1/2"} for edge in data["edges"]}}


def max_min(size: int) -> Data:
    """Four goods for each person."""
    pairs = _pairs(size, 4, value=(1, 100))
    return {
        "problem": "max-min",
        "edges": [{"person": e["machine"], "good": e["job"], "value": e["value"]} for e in pairs],
    }


def polytope(size: int) -> Data:
    """Ten dense equations in the unit box."""
    rng = random.Random(size)
    x = [Fraction(rng.randrange(1, 100), 100) for _ in range(size)]
    rows = [[rng.randint(0, 9) for _ in x] for _ in range(10)]
    constraints = [
        {"coefficients": row, "sense": "=", "rhs": sum(a * value for a, value in zip(row, x, strict=True))}
        for row in rows
    ]
    return {"problem": "polytope", "x": x, "constraints": constraints, "bounds": [0, 1]}


FAMILIES = {
    "`bipartite`": Family(bipartite),
    "`matching`": Family(matching),
    "`matching`, given x": Family(lambda size: workloads.dense_matching(20, size // 20), 500),
    "`schedule`, cost": Family(schedule),
    "`schedule`, makespan": Family(lambda size: schedule(size) | {"machines": {}}),
    "`outliers`": Family(outliers),
    "`fair-outliers`": Family(fair_outliers),
    "`max-min`, additive": Family(max_min, options=["--method=additive"]),
    "`max-min`, configuration": Family(max_min, 200, ["--method=configuration"]),
    "`overlay`": Family(lambda size: workloads.overlay(1, 10, size // 10), 500),
    "`polytope`": Family(polytope, 300),
}
