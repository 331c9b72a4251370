"""The hard cases and the generated instances of a problem or a family."""

import random
from collections.abc import Iterator
from itertools import product
from typing import Any

from exact_round.audit.audits import exact_audit
from exact_round.model.fields import Data
from exact_round.model.generators import Pick, Weighted, weighted_graph
from exact_round.oracle.inputs.families import Family, family_named
from exact_round.problems import PROBLEMS
from exact_round.rational import ceil, floor
from exact_round.run.instance import Instance, checked_instance, choose, prepare, problem_named

MAX_EDGES = 7


def dress(problem: str, graph: Weighted, pick: Pick) -> Data:
    """An instance of `problem` on the graph."""
    return {"format": 1, "problem": problem, **PROBLEMS[problem].examples().dress(graph, pick)}


def hard_cases(problem: str, family: Family | None = None) -> Iterator[tuple[str, str, Instance]]:
    """The name, the point and the instance of each case."""
    if family:
        return ((name, why, family.instance(rows)) for name, why, rows in family.hard_cases)
    graphs = PROBLEMS[problem].examples().hard_graphs
    return (
        (n, why, checked_instance(dress(problem, graph, random.Random(k).randint)))
        for k, (n, why, graph) in enumerate(graphs)
    )


def generated(problem: str, count: int, seed: int, family: Family | None = None) -> Iterator[Instance]:
    """Small random instances."""
    pick = random.Random(seed).randint
    for _ in range(count):
        if family:
            yield family.instance(family.generate(pick, MAX_EDGES))
        else:
            yield checked_instance(dress(problem, weighted_graph(pick, MAX_EDGES), pick))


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
            case["marginals"] = list(report.fractional) if plan.rounding.direct else None
            ranges = [range(2) if kind == "max-min" else range(floor(x), ceil(x) + 1) for x in plan.fractional]
            valid = (list(v) for v in product(*ranges) if all(guarantee.holds for guarantee in plan.claims.judge(v)))
            case["valid_outcomes"] = None if kind == "polytope" else list(valid)
            case["reference"] = [{"rounded": list(rounded), "probability": p} for rounded, p in report.distribution]
            cases.append(case)
    return cases
