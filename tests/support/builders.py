"""Small instances that several test modules share."""

import math
from fractions import Fraction

import exact_round as er
from exact_round import lp
from exact_round.problems.max_min.configuration import ConfigurationRounding
from exact_round.problems.max_min.instance import read_graph
from exact_round.problems.max_min.parameters import Parameters
from exact_round.rational import Q, rational
from exact_round.run.instance import record_of
from support import assignment, sums


def graph(rows):
    return assignment("bipartite", rows, "left right x")


def random_graph(rng, size=4, top=12):
    pairs = [(f"a{i}", f"b{j}") for i in range(size) for j in range(size) if rng.random() < 0.6]
    return graph([(*pair, Fraction(rng.randint(0, top), rng.choice([2, 3, 6, 7]))) for pair in pairs])


def random_matching(rng, problem="matching"):
    rows = []
    for job in range(rng.randint(1, 3)):
        shares = [rng.randint(0, 4) for _ in range(3)]
        shares[0] += not any(shares)
        whole = sum(shares) if problem == "schedule" else 4
        rows += [(f"m{i}", f"j{job}", rng.choice([0, 1, 2, 5]), 1, Fraction(s, whole)) for i, s in enumerate(shares)]
    data = assignment(problem, rows)
    x = [row[-1] for row in rows]
    data["machines"] = {
        m: {"capacity": math.ceil(d)} for m, d in sums(data, x, "machine").items() if rng.random() < 0.6
    }
    if problem == "matching":
        data["jobs"] = {job: {"requirement": math.floor(d)} for job, d in sums(data, x, "job").items()}
    return data


def exact(value):
    return None if value is None else rational(value)


def program(cost, rows, bounds=None):
    built = lp.LinearProgram()
    for index, (_, lower, upper) in enumerate(rows):
        built.add_row(f"r{index}", exact(lower), exact(upper))
    for j, value in enumerate(cost):
        entries = [(i, exact(row[0][j])) for i, row in enumerate(rows)]
        built.add_column(j, entries, exact(value), *map(exact, bounds[j] if bounds else (0, None)))
    return built


def goods(rows, **fields):
    return assignment("max-min", rows, "person good value", **fields)


def crowd():
    """Seven persons, each with a big good at 6/7, and else the bundle of the shared good and her own."""
    rows = [(f"p{i}", good, value) for i in range(7) for good, value in ((f"big{i}", 2), ("shared", 1), (f"own{i}", 1))]
    shares = {(i, (3 * i,)): Q(6, 7) for i in range(7)} | {(i, (3 * i + 1, 3 * i + 2)): Q(1, 7) for i in range(7)}
    return ConfigurationRounding(read_graph(record_of(er.instance(goods(rows)))), Parameters.of(7, Q(1)), Q(2), shares)


def network(rng, reflectors=5, sinks=4, **fields):
    names = [f"r{i}" for i in range(reflectors)]
    rows = [
        (r, f"d{j}", "s", Fraction(rng.randint(5, 40), 100), rng.randint(0, 9)) for r in names for j in range(sinks)
    ]
    return assignment(
        "overlay",
        rows,
        "reflector sink stream failure cost",
        reflectors={
            r: {"fanout": sinks - 1, "color": f"c{i % 4}", "cost": rng.randint(0, 30)} for i, r in enumerate(names)
        },
        feeds=[{"reflector": r, "stream": "s", "cost": rng.randint(0, 5), "failure": "1/50"} for r in names],
        demands=[{"sink": f"d{j}", "stream": "s", "reliability": "0.9"} for j in range(sinks)],
        **fields,
    )


def pair(reliability):
    rows = [(r, "d", "s", "1/10") for r in "ab"]
    demands = [{"sink": "d", "stream": "s", "reliability": reliability}]
    return assignment("overlay", rows, "reflector sink stream failure", demands=demands)


def solved(data, **options):
    try:
        return er.solve(data, **options)
    except er.InfeasibleError:
        return None


def random_market(rng, problem="outliers"):
    machines, jobs = rng.randint(1, 3), rng.randint(1, 4)
    rows = [
        (f"m{i}", f"j{j}", rng.randint(0, 9), rng.choice([0, 0, 1, 2, 5, 9]))
        for i in range(machines)
        for j in range(jobs)
        if rng.random() < 0.85
    ]
    table = {f"j{j}": {"profit": rng.choice([0, 1, 1, 2, 7])} for j in range(jobs)}
    target = Fraction(rng.randint(0, 10), 10) * sum(job["profit"] for job in table.values())
    return assignment(problem, rows, jobs=table, profit=target, budget=rng.choice([0, 1, 2, 3, 5, 8, 20]))


ROWS = [(p, good, value) for p in "pq" for good, value in (("big", 2), ("u", 1), ("v", 1))]


HALVES = [(p, bundle, "1/2") for p in "pq" for bundle in (["big"], ["u", "v"])]


def supplied(shares, target=2, **fields):
    listed = [dict(zip(("person", "goods", "share"), share, strict=True)) for share in shares]
    return goods(ROWS, configurations={"target": target, "shares": listed}, **{"lambda": 1}, **fields)
