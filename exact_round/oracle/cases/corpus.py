"""Hard cases: the inputs on which rounding code most often breaks, smallest first."""

import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import Any

from exact_round.audit.audits import exact_audit
from exact_round.model.fields import Data
from exact_round.oracle.cases.families import Family, family_named
from exact_round.oracle.cases.generators import Weighted, dress, weighted_graph
from exact_round.problems import PROBLEMS
from exact_round.rational import ceil, floor
from exact_round.run.instance import Instance, choose, instance, prepare, problem_named

TINY = Fraction(1, 10**12)
MAX_EDGES = 7


def _matrix(*rows: Sequence[str | int | Fraction | None]) -> Weighted:
    cells = ((i, j, cell) for i, row in enumerate(rows) for j, cell in enumerate(row))
    return [(f"a{i}", f"b{j}", Fraction(cell)) for i, j, cell in cells if cell is not None]


CASES: Sequence[tuple[str, str, Weighted]] = (
    ("one-edge", "the only move is a path of one edge, with unequal step lengths", _matrix(["1/3"])),
    ("two-halves", "a tie: both edges become whole in the same step", _matrix(["1/2", "1/2"])),
    ("unequal-pair", "unequal step lengths on a whole degree", _matrix(["1/4", "3/4"])),
    ("near-the-ends", "values within 1e-12 of 0 and of 1", _matrix([TINY, 1 - TINY])),
    ("disconnected", "two components, each with fractional degrees", _matrix(["1/2", None], [None, "2/3"])),
    ("thirds", "thirds, which no float holds", _matrix(["1/3", "1/3", "1/3"])),
    ("tenths-short", "in floats, 0.7 + 0.2 + 0.1 is below 1", _matrix(["7/10", "2/10", "1/10"])),
    ("column", "the shared node is on the right", _matrix(["1/10"], ["2/10"], ["7/10"])),
    ("nearly-whole-degree", "a degree 1e-12 short of 1", _matrix(["1/2", Fraction(1, 2) - TINY], [None, "1/4"])),
    ("path", "a path that must be followed to both ends", _matrix(["2/5", "3/5"], [None, "2/5"])),
    ("tenths-over", "in floats, 0.2 + 0.4 + 0.3 + 0.1 is above 1", _matrix(["2/10", "4/10", "3/10", "1/10"])),
    ("four-halves", "choose 2 of 4, where systematic sampling pairs items up", _matrix(["1/2"] * 4)),
    ("square", "the paper's footnote: one cycle, all ties", _matrix(["1/2", "1/2"], ["1/2", "1/2"])),
    ("integral-rows", "whole rows and zeros beside fractional ones", _matrix([1, 0], ["1/3", "2/3"], [0, 0])),
    ("all-integral", "there is nothing to round", _matrix([1, 0], [0, 1])),
    (
        "middle-first",
        "a path whose first listed edge is in its middle",
        _matrix(["1/2", "1/2", None], ["1/2", None, "1/2"]),
    ),
    ("cycle-and-tail", "a cycle with a path attached", _matrix(["1/4", "3/4", None], ["1/2", "1/4", "1/4"])),
    ("ten-tenths", "in floats, ten times 0.1 is below 1", _matrix(["1/10"] * 10)),
    (
        "two-squares",
        "two components with whole degrees",
        _matrix(["1/3", "2/3"], ["2/3", "1/3"], [None, None, "3/10", "7/10"], [None, None, "7/10", "3/10"]),
    ),
    (
        "doubly-stochastic",
        "tenths whose float steps leave a residue",
        _matrix(["1/10", "2/10", "7/10"], ["6/10", "3/10", "1/10"], ["3/10", "5/10", "2/10"]),
    ),
)


def hard_cases(problem: str, family: Family | None = None) -> Iterator[tuple[str, str, Instance]]:
    """The name, the point and the instance of each case."""
    if family:
        return ((name, why, family.instance(rows)) for name, why, rows in family.hard_cases)
    return (
        (n, why, instance(dress(problem, graph, random.Random(k).randint))) for k, (n, why, graph) in enumerate(CASES)
    )


def generated(problem: str, count: int, seed: int, family: Family | None = None) -> Iterator[Instance]:
    """Small random instances."""
    pick = random.Random(seed).randint
    for _ in range(count):
        if family:
            yield family.instance(family.generate(pick, MAX_EDGES))
        else:
            yield instance(dress(problem, weighted_graph(pick, MAX_EDGES), pick))


def corpus(problem: str | None = None, *, family: str | None = None) -> list[dict[str, Any]]:
    """The hard cases of one problem or family, or of all problems, with exact answers.

    Each has its `instance`; the `marginals` that a sampler must have, if its theorem promises any; the
    `valid_outcomes`, which keep every hard guarantee; and one correct distribution, `reference`.
    """
    cases, chosen = [], family_named(family, problem)
    for kind in ["bipartite"] if family else [problem_named(problem).name] if problem else PROBLEMS:
        for name, why, checked in hard_cases(kind, chosen):
            plan, report = prepare(checked, choose(checked, None, None)), exact_audit(checked)
            case: Data = {"problem": kind, "name": name, "why": why, "instance": checked.to_dict()}
            case["marginals"] = list(report.fractional) if plan.direct else None
            ranges = [range(2) if kind == "max-min" else range(floor(x), ceil(x) + 1) for x in plan.fractional]
            valid = (list(v) for v in product(*ranges) if all(guarantee.holds for guarantee in plan.judge(v)))
            case["valid_outcomes"] = None if kind == "polytope" else list(valid)
            case["reference"] = [{"rounded": list(rounded), "probability": p} for rounded, p in report.distribution]
            cases.append(case)
    return cases
