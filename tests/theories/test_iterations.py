"""The oracle's judge of iterations and the proved checker give a run the same verdict, at the same step."""

import random
from collections import Counter
from fractions import Fraction
from itertools import product
from math import ceil

import pytest
from flint import fmpq_mat
from support import assignment
from support.coq import needs_coq
from support.covered import COVERED, runs
from support.transcripts import Judgement, Transcript, compare, follow, longest

pytestmark = needs_coq
FAULTS = ["frees a row", "frees a row", "passes a row", "passes a bound", "moves a fixed edge", "stops", "is short"]


def null_direction(rows, edges, rng):
    """A random direction on these edges that keeps the rows, or None. It is sparse more often than not."""
    cells = [str(row.floating.get(edge, 0)) for row in rows for edge in edges]
    basis, size = fmpq_mat(len(rows), len(edges), cells).numer_denom()[0].nullspace()
    if not size:
        return None
    weights = {column: rng.choice([1, -1, 2]) for column in rng.sample(range(size), rng.choice([1, 1, 1, size]))}
    rates = {edge: sum(w * int(basis[i, column]) for column, w in weights.items()) for i, edge in enumerate(edges)}
    return {edge: rate for edge, rate in rates.items() if rate}


class Walker:
    """Takes random legal steps, but for one fault. It shares no code with the solver."""

    def __init__(self, rng, cycles, fault, when):
        self.rng, self.cycles, self.fault, self.when, self.points = rng, cycles, fault, when, []

    def __call__(self, walk, stage):
        rng, edges = self.rng, list(walk.floating)
        self.points = self.points or [list(walk.x)]
        fault = self.fault if len(self.points) == self.when else None
        rows = [row for row in walk.rows.values() if row.floating and row.tight()]
        if self.fault == "keeps a row":
            rows += [row for row in walk.rows.values() if not row.live and len(row.floating) > 1][:1]
        if fault == "frees a row" and rows:
            rows.remove(rng.choice(rows))
        if stage in self.cycles and not fault:
            rows = [row for row in walk.rows.values() if len(row.floating) > 1]
        rng.shuffle(edges)
        direction = null_direction(rows, edges, rng)
        if not direction and self.fault == "keeps a row":
            direction = null_direction([row for row in rows if row.live], edges, rng)
        if not direction or fault == "stops":
            return None
        by_rows = fault not in ("frees a row", "passes a row") and self.fault != "keeps a row"
        length = longest(walk, direction, by_rows) or 1
        length *= {"passes a bound": Fraction(1001, 1000), "is short": Fraction(1, 2)}.get(fault, 1)
        point = [value + length * direction.get(edge, 0) for edge, value in enumerate(walk.x)]
        if fault == "moves a fixed edge" and (fixed := [edge for edge in range(len(point)) if edge not in edges]):
            point[rng.choice(fixed)] = Fraction(1, 2)
        self.points.append(point)
        return point


def random_runs(data, method, rng, fault=None, when=None):
    """One walk. For `outliers` it comes with each of a few last iterations, of which some are the paper's."""
    problem = data["problem"]
    stages_of_cycles = {("bipartite", "walk"): [0], ("fair-outliers", "paper"): [1]}.get((problem, method), [])
    walker = Walker(rng, [] if data.get("groups") else stages_of_cycles, fault, when)
    transcript = Transcript(walker)
    _, derived = follow(data, method, transcript, [0] * len(data.get("edges") or data["x"]))
    points, floating = walker.points, list(transcript.walk.floating)
    if problem == "outliers" and floating and points[-1] == transcript.walk.x:
        choices = list(product((0, 1), repeat=min(len(floating), 6)))
        for choice in rng.sample(choices, min(len(choices), 8)):
            placed = dict(zip(floating, choice, strict=False))
            yield [*points, [placed.get(edge, int(value)) for edge, value in enumerate(points[-1])]]
    elif derived and problem == "max-min" and list(derived.rounded) != points[-1]:
        yield [*points, derived.rounded]
    else:
        yield points


def crowded_shop(problem, rng):
    """Machines of many floating jobs, with capacities that are tight or soon will be, so that every rule fires."""
    rows, held = [], Counter()
    for job in range(6):
        parts = {machine: rng.randint(1, 3) for machine in rng.sample("ABC", rng.randint(2, 3))}
        for machine, part in parts.items():
            rows.append((machine, f"j{job}", rng.randint(1, 5), 0, Fraction(part, sum(parts.values()))))
            held[machine] += rows[-1][-1]
    return assignment(problem, rows, machines={m: {"capacity": ceil(held[m]) + rng.choice([0, 0, 1])} for m in held})


@pytest.mark.parametrize(("problem", "method"), COVERED)
def test_random_runs_with_each_fault_at_each_step(problem, method):
    rng, found = random.Random(36), Counter()
    solved = [each for each in runs(problem, method, 12) if each["result"].get("status") != "infeasible"]
    instances = [each["instance"] for each in solved if each["instance"].get("multiple", 1) == 1]
    if problem in ("schedule", "matching"):
        instances += [crowded_shop(problem, rng) for _ in range(6)]
    for data in instances:
        steps = len(next(random_runs(data, method, rng)))
        plans = [(None, None), ("keeps a row", None)] * 3 + list(product(FAULTS, range(1, steps)))
        for fault, when in plans:
            found.update(compare(data, points, method) for points in random_runs(data, method, rng, fault, when))
    print(found)
    assert found[Judgement(True)] > 20 and found["short step"]
    assert found[Judgement(False, 1)] and found[Judgement(False, 2)]


def test_a_fixed_edge_that_moves_in_the_second_stage_and_comes_back():
    rows = [("A", "x", 1, 0, "1/2"), ("B", "y", 1, 0, "1/2"), ("C", "z", 1, 0, 0)]
    data = assignment("fair-outliers", rows, jobs={"x": {"profit": 0}, "y": {"profit": 1}, "z": {"profit": 0}})
    start = [["1/2", "1/2", 0], [1, "1/2", 0]]
    assert compare(data, [*start, [1, 1, 0]], "paper") == Judgement(True)
    assert compare(data, [*start, [1, 1, "1/2"], [1, 1, 0]], "paper") == Judgement(False, 2)
    assert compare(data, start[:1], "paper") == Judgement(False, 1)


@pytest.mark.parametrize("verdict", [Judgement(True), Judgement(False, 1), Judgement(False, 3), Judgement(False)])
def test_another_verdict_or_another_step_is_noticed(verdict, monkeypatch):
    data = assignment("schedule", [(m, j, 1, 0, "1/2") for j in "xy" for m in "AB"])
    points = [["1/2"] * 4, [1, 0, 0, 1], [0, 1, 0, 1]]
    assert compare(data, points) == Judgement(False, 2)
    monkeypatch.setattr("support.transcripts.by_the_oracle", lambda *_: verdict)
    with pytest.raises(AssertionError):
        compare(data, points)
