"""What a version really breaks, by plain checks that share no code with the oracle.

The product supplies only instances. A promise is held broken when an outcome, or the distribution, shows it. An
invariant is held broken when a step leaves the rows that the unchanged walk would have held at that point.
"""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations
from math import ceil, floor
from random import Random

import numpy as np

from exact_round.oracle.inputs import corpus
from planted.versions import Version

SLACK = 1e-6
MOST_STEPS = 2_000


def totals(instance, values, key, weight=None):
    sums = Counter()
    for edge, value in zip(instance["edges"], values, strict=True):
        sums[key(edge) if callable(key) else edge[key]] += value * (edge[weight] if weight else 1)
    return sums


def _near_degrees(instance, x, outcome, end):
    before, after = totals(instance, x, end), totals(instance, outcome, end)
    return all(floor(before[node]) <= after[node] <= ceil(before[node]) for node in before)


def _shifts(instance, x, outcome, key, weight, counts=lambda value: 0 < value < 1):
    """For each node, the change of its weighted sum, and the greatest weight among its edges that count."""
    before, after, greatest = totals(instance, x, key, weight), totals(instance, outcome, key, weight), Counter()
    for edge in instance["edges"]:
        node = key(edge) if callable(key) else edge[key]
        greatest[node] = max(greatest[node], edge[weight] * counts(edge["x"]))
    return [(after[node] - before[node], greatest[node]) for node in before]


def _shop(instance, x, outcome, method):
    jobs, shifts = totals(instance, outcome, "machine"), _shifts(instance, x, outcome, "machine", "time")
    limits = instance.get("machines", {}).items()
    yield "job degree", _near_degrees(instance, x, outcome, "job")
    yield "capacity", all(jobs[name] <= fields.get("capacity", np.inf) for name, fields in limits)
    yield "minimum", all(jobs[name] >= fields.get("minimum", 0) for name, fields in limits)
    yield "load", all(shift < longest or shift == 0 for shift, longest in shifts)
    if instance["problem"] != "schedule":
        yield "load", all(-shift < longest or shift == 0 for shift, longest in shifts)


def _bipartite(instance, x, outcome, method):
    yield "degree", all(_near_degrees(instance, x, outcome, end) for end in ("left", "right"))


def _outliers(instance, x, outcome, method):
    runs, shifts = totals(instance, outcome, "job"), _shifts(instance, x, outcome, "machine", "time", bool)
    profits = {job: instance.get("jobs", {}).get(job, {}).get("profit", 1) for job in runs}
    yield "once", max(runs.values()) <= 1
    yield "profit", sum(profits[job] * runs[job] for job in runs) >= instance["profit"]
    yield "load", all(shift <= (1 + instance["epsilon"]) * longest for shift, longest in shifts)


def _overlay(instance, x, outcome, method):
    def demand(edge):
        return edge["sink"], edge["stream"]

    reflectors, sent = instance["reflectors"], totals(instance, outcome, "reflector")
    copies = totals(instance, outcome, lambda edge: (demand(edge), reflectors[edge["reflector"]]["color"]))
    yield "fanout", all(sent[name] <= fields["fanout"] + 1 for name, fields in reflectors.items())
    yield "colour", max(copies.values()) <= (2 if method == "sharp" else 4)
    yield "weight", all(-shift < most or shift == 0 for shift, most in _shifts(instance, x, outcome, demand, "weight"))


def _polytope(instance, outcome):
    rows = np.array([row["coefficients"] for row in instance["constraints"]], dtype=float)
    sides, senses = (np.array([row[field] for row in instance["constraints"]]) for field in ("rhs", "sense"))
    before, after = (rows @ np.array(point, dtype=float) - sides.astype(float) for point in (instance["x"], outcome))
    tight = np.abs(after) < SLACK
    yield "feasible", (tight | ((senses == "<=") & (after < 0)) | ((senses == ">=") & (after > 0))).all()
    yield "face", tight[np.abs(before) < 1e-13].all()
    yield "vertex", tight.any() and np.linalg.matrix_rank(rows[tight]) == len(outcome)


def start_of(instance):
    return instance["x"] if instance["problem"] == "polytope" else [edge["x"] for edge in instance["edges"]]


def broken_by_outcome(instance, outcome, method):
    """The first hard guarantee that the outcome breaks, or None."""
    x = start_of(instance)
    if instance["problem"] == "polytope":
        checks = _polytope(instance, outcome)
    elif any(value not in (floor(start), ceil(start)) for value, start in zip(outcome, x, strict=True)):
        return "edges"
    else:
        judge = {"bipartite": _bipartite, "outliers": _outliers, "overlay": _overlay}.get(instance["problem"], _shop)
        checks = judge(instance, x, list(map(int, outcome)), method)
    return next((name for name, holds in checks if not holds), None)


def broken_by_means(instance, outcomes, chances):
    """The first promise that a distribution breaks, or None."""
    x, outcomes, chances = np.array(start_of(instance), dtype=float), np.array(outcomes), np.array(chances)
    means = chances @ outcomes
    if instance["problem"] == "outliers":
        costs = np.array([float(edge["cost"]) for edge in instance["edges"]])
        most = costs @ x + ceil(1 / instance["epsilon"]) * max(costs[(x > 0) & (x < 1)], default=0)
        return "expected cost" if costs @ means > most + SLACK else None
    if np.abs(means - x).max() > SLACK:
        return "marginals"
    for subset in _edges_that_meet(instance["edges"]) if instance["problem"] == "bipartite" else ():
        for events, alone in (outcomes, x), (1 - outcomes, 1 - x):
            if chances @ events[:, subset].prod(axis=1) > alone[subset].prod() + SLACK:
                return "correlation"
    return None


def _edges_that_meet(edges):
    """Every set of two or more edges at one node."""
    for end, node in {(end, edge[end]) for edge in edges for end in ("left", "right")}:
        star = [number for number, edge in enumerate(edges) if edge[end] == node]
        for size in range(2, len(star) + 1):
            yield from map(list, combinations(star, size))


class Script:
    """A generator whose `random() < p` follows a list of answers, and then says yes."""

    def __init__(self, answers):
        self.answers, self.chances = answers, []

    def random(self):
        return self

    def __lt__(self, chance):
        self.chances.append(min(max(float(chance), 0), 1))
        return len(self.chances) > len(self.answers) or self.answers[len(self.chances) - 1]


def run(sample, instance, rng):
    """The outcome and the points of one run."""
    points = []

    def watch(point):
        points.append(np.array(point))
        assert len(points) < MOST_STEPS, "it does not end"

    with np.errstate(all="ignore"):
        return sample(instance, rng, watch), points


def every_run(sample, instance):
    """The outcome, the points and the probability of each sequence of coins."""
    pending = [[]]
    while pending:
        script = Script(pending.pop())
        outcome, points = run(sample, instance, script)
        answers = script.answers + [True] * (len(script.chances) - len(script.answers))
        pending += [[*answers[:place], False] for place in range(len(script.answers), len(answers))]
        yield outcome, points, np.prod([p if yes else 1 - p for p, yes in zip(script.chances, answers, strict=True)])


@cache
def _unchanged(walk):
    return Version("schedule" if walk == "sched-cap" else walk, {}).load()


def leaves_its_rows(walk, instance, points):
    """Whether some step moves a fixed entry or a tight row, or passes a bound, where rows go as soon as they may."""
    names = _unchanged(walk)
    system = names["Walk"](instance)
    for number, point in enumerate(points, 1):
        system.revise()
        if walk == "outliers" and system.floating().any() and system.next_direction() is None:
            return number < len(points)
        tight, before, after = names["System"].tight(system), system.rows @ system.x, system.rows @ point
        moved = [*np.abs(point - system.x)[~system.floating()], *np.abs(after - before)[tight]]
        if max([*moved, *(after - system.upper), *(system.lower - after)]) > 10 * SLACK:
            return True
        system.x = point
    return False


@cache
def small_instances(problem):
    """The hard cases, and generated ones from a seed that the oracle does not use by default."""
    found = [*(checked for *_, checked in corpus.hard_cases(problem)), *corpus.generated(problem, 12, 2025)]
    instances = [checked.to_dict() for checked in found]
    if problem == "bipartite":
        star = [{"left": "u", "right": f"v{k}", "x": Fraction(1, 2)} for k in range(7)]
        instances.append({"problem": problem, "edges": star})
    return sorted(instances, key=lambda each: len(start_of(each)))


@cache
def larger_instances(problem):
    """Each with the number of runs to make on it."""
    plan = [(14, 8, 12), (24, 4, 6), (200, 1, 2)]
    return [(corpus.large(problem, size, 2025 + n).to_dict(), runs) for size, count, runs in plan for n in range(count)]


def _findings(version, sample, instance, samples):
    """Yield each promise that is seen broken, and "invariant" for a run that leaves its rows."""
    rng, outcomes, chances, judged = Random(1), [], [], set()
    drawn = ((*run(sample, instance, rng), 1 / samples) for _ in range(samples or 0))
    try:
        for outcome, points, chance in drawn if samples else every_run(sample, instance):
            if chance > SLACK and tuple(outcome) not in judged and len(judged) < 40:
                judged.add(tuple(outcome))
                yield broken_by_outcome(instance, outcome, version.method)
            if chance > SLACK and len(outcomes) < 4 and leaves_its_rows(version.walk, instance, points):
                yield "invariant"
            outcomes.append(outcome)
            chances.append(chance)
    except (AssertionError, ValueError, IndexError):
        yield "ending"
    else:
        yield None if samples else broken_by_means(instance, outcomes, chances)


def has_biased_step(sample, instance):
    """Whether a step of the run in which every coin says yes has a mean other than 0. Every third step is tried."""
    _, points = run(sample, instance, yes := Script([]))
    points = [np.array(start_of(instance), dtype=float), *points]
    for step, chance in list(enumerate(yes.chances))[::3]:
        other = run(sample, instance, Script([True] * step + [False]))[1][step]
        if np.abs(chance * points[step + 1] + (1 - chance) * other - points[step]).max() > SLACK:
            return True
    return False


def verdict(version):
    """The first promise that it is seen to break, with that instance's size; else "invariant" or "nothing"."""
    sample, found = version.load()["sample"], ("nothing", 0)
    small = [(each, None) for each in small_instances(version.problem)]
    for instance, samples in [*small, *larger_instances(version.problem)]:
        for name in filter(None, _findings(version, sample, instance, samples)):
            if name != "invariant":
                return name, len(start_of(instance))
            found = found if found[1] else (name, len(start_of(instance)))
    too_large_to_enumerate = corpus.large(version.problem, 60, 2025).to_dict()
    return ("RandMove's mean", 60) if has_biased_step(sample, too_large_to_enumerate) else found
