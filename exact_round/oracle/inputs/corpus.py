"""The hard cases and the generated instances of a problem or a family."""

import random
from collections.abc import Iterator
from itertools import product
from typing import Any

from exact_round.audit.audits import exact_audit
from exact_round.catalog import EXAMPLES
from exact_round.catalog.generators import Pick, Weighted, weighted_graph
from exact_round.catalog.hard_graphs import HARD_GRAPHS
from exact_round.errors import InputError
from exact_round.model.fields import Data
from exact_round.oracle.inputs.families import Family, family_named
from exact_round.oracle.own_point import judged_method
from exact_round.problems import PROBLEMS
from exact_round.rational import ceil, floor
from exact_round.run.instance import Instance, checked_instance, choose, prepare, problem_named, record_of

MAX_EDGES = 16
"""No small generated instance has more edges than this."""
_GRAPH_EDGES = 7
"""The size that is asked of a small graph or array. A square matrix may have more entries."""


def dress(problem: str, graph: Weighted, pick: Pick) -> Data:
    """An instance of `problem` on the graph."""
    return {"format": 1, "problem": problem, **EXAMPLES[problem].dress(graph, pick)}


def _checked(problem: str, fields: Data) -> Instance:
    return checked_instance({"format": 1, "problem": problem, **fields})


def hard_cases(problem: str, family: Family | None = None) -> Iterator[tuple[str, str, Instance]]:
    """The name of each case, what it tests, and its instance."""
    if family:
        yield from ((name, why, family.instance(rows)) for name, why, rows in family.hard_cases)
        return
    examples = EXAMPLES[problem]
    for number, (name, why, graph) in enumerate(HARD_GRAPHS):
        described = f"the bipartite case of this name, {examples.dressing}" if examples.dressing else why
        yield name, described, checked_instance(dress(problem, graph, random.Random(number).randint))
    yield from ((name, why, _checked(problem, fields)) for name, why, fields in examples.hard_cases)


def followable(problem: str, family: Family | None) -> Iterator[Instance]:
    """The hard cases of a test. It leaves out a shared graph that has too many paths as an instance of this problem."""
    shared, most = {name for name, *_ in HARD_GRAPHS}, EXAMPLES[problem].small
    for name, _, checked in hard_cases(problem, family):
        if family or not most or name not in shared or record_of(checked).size <= most:
            yield checked


def generated(
    problem: str, count: int, seed: int, family: Family | None = None, most: int = MAX_EDGES
) -> Iterator[Instance]:
    """Random instances whose paths are few enough to follow. None has more than `most` edges, which is at least 4."""
    if most < 4:
        raise InputError("generated instances need room for at least 4 edges")
    pick = random.Random(seed).randint
    for number in range(count):
        yield _small_array(family, pick, most) if family else _small(problem, pick, most, mixed=number % 3 < 2)


def _small_array(family: Family, pick: Pick, most: int) -> Instance:
    while True:
        rows = family.generate(pick, min(most, _GRAPH_EDGES))
        if sum(map(len, rows)) <= most:
            return family.instance(rows)


def _small(problem: str, pick: Pick, most: int, mixed: bool) -> Instance:
    """A problem with rules of its own gets mixtures as well as graphs, and always something to round."""
    examples = EXAMPLES[problem]
    while True:
        if mixed and examples.small:
            size = min(most, examples.small)
            checked = _checked(problem, examples.mixed(pick, pick(max(size - 3, 4), size)))
        else:
            checked = checked_instance(dress(problem, weighted_graph(pick, min(most, _GRAPH_EDGES)), pick))
        if not examples.small or _has_fraction(checked):
            return checked


def _has_fraction(checked: Instance) -> bool:
    plan = prepare(checked, choose(checked, judged_method(checked, None), None))
    return any(floor(x) != x for x in plan.fractional)


def large(problem: str, size: int, seed: int, family: Family | None = None) -> Instance:
    """One random instance with nearly `size` edges, at least 4, and no more. It is feasible without its x too."""
    if size < 4:
        raise InputError("generated instances need room for at least 4 edges")
    pick = random.Random(f"{seed}:{size}").randint
    if family:
        return family.instance(family.large(pick, size))
    return _checked(problem, EXAMPLES[problem].mixed(pick, size))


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
