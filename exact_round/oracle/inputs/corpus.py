"""The hard cases and the generated instances of a problem or a family."""

import random
from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import Any

from exact_round.audit.audits import exact_audit
from exact_round.catalog import EXAMPLES
from exact_round.catalog.generators import Pick, Weighted, weighted_graph
from exact_round.catalog.hard_graphs import HARD_GRAPHS, RARE_EDGES
from exact_round.catalog.styles import REALISTIC, STYLES, WHOLE, Style
from exact_round.errors import InputError
from exact_round.model.fields import Data
from exact_round.model.prepared import Prepared
from exact_round.oracle.inputs.families import family_named
from exact_round.oracle.inputs.family import Family, WholeFamily
from exact_round.oracle.inputs.walk_vectors import walk_vectors
from exact_round.oracle.own_point import judged_method
from exact_round.problems import PROBLEMS
from exact_round.rational import Q, ceil, floor, nearest_integer
from exact_round.run.instance import (
    Instance,
    checked_instance,
    choose,
    edge_labels,
    is_integral,
    prepare,
    problem_named,
    record_of,
)

MAX_EDGES = 16
"""No small generated instance has more edges than this."""
_GRAPH_EDGES = 7
"""The size that is asked of a small graph or array. A square matrix may have more entries."""
_ARRAY_ENTRIES = 5
_LEAST_GAP = Q(1, 10**5)


def dress(problem: str, graph: Weighted, pick: Pick) -> Data:
    """An instance of `problem` on the graph."""
    return {"format": 1, "problem": problem, **EXAMPLES[problem].dress(graph, pick)}


def _checked(problem: str, fields: Data) -> Instance:
    return checked_instance({"format": 1, "problem": problem, **fields})


def hard_cases(problem: str, family: Family | None = None) -> Iterator[tuple[str, str, Instance]]:
    """The name of each case, what it tests, and its instance."""
    if family:
        yield from ((name, why, family.instance(rows)) for name, why, rows in family.hard_cases)
    else:
        examples = EXAMPLES[problem]
        for number, (name, why, graph) in enumerate(HARD_GRAPHS):
            described = f"the bipartite case of this name, {examples.dressing}" if examples.dressing else why
            yield name, described, checked_instance(dress(problem, graph, random.Random(number).randint))
        yield from ((name, why, _checked(problem, fields)) for name, why, fields in examples.hard_cases)
    size = _ARRAY_ENTRIES if family else min(EXAMPLES[problem].small or _GRAPH_EDGES, 8)
    for style in REALISTIC:
        yield style.name, style.why, styled(problem, family, random.Random(style.name).randint, size, style)


def followable(problem: str, family: Family | None) -> Iterator[tuple[str, Instance]]:
    """The hard cases of a test. It leaves out a shared graph that has too many paths as an instance of this problem."""
    shared, most = {name for name, *_ in HARD_GRAPHS} - {RARE_EDGES}, EXAMPLES[problem].small
    for name, _, checked in hard_cases(problem, family):
        if family or not most or name not in shared or record_of(checked).size <= most:
            yield name, checked


def generated(
    problem: str, count: int, seed: int, family: Family | None = None, most: int = MAX_EDGES
) -> Iterator[Instance]:
    """Random instances whose paths are few enough to follow. None has more than `most` edges, which is at least 4."""
    if most < 4:
        raise InputError("generated instances need room for at least 4 edges")
    pick = random.Random(seed).randint
    for number in range(count):
        if family:
            yield _small_array(family, pick, most)
        elif number % 3 < 2 and (size := min(most, EXAMPLES[problem].small)):
            yield styled(problem, None, pick, pick(max(size - 3, 4), size), STYLES[number % len(STYLES)])
        else:
            yield _small_graph(problem, pick, most)


def _small_array(family: Family, pick: Pick, most: int) -> Instance:
    while True:
        rows = family.generate(pick, min(most, _GRAPH_EDGES))
        if sum(map(len, rows)) <= most:
            return family.instance(rows)


def _small_graph(problem: str, pick: Pick, most: int) -> Instance:
    while True:
        checked = checked_instance(dress(problem, weighted_graph(pick, min(most, _GRAPH_EDGES)), pick))
        if not EXAMPLES[problem].small or _is_worth_rounding(checked):
            return checked


def styled(problem: str, family: Family | None, pick: Pick, size: int, style: Style) -> Instance:
    """An instance with nearly `size` edges, at least 4, and no more. It is feasible without its x too."""
    if family:
        return family.instance(family.large(pick, size, style))
    while True:
        checked = _checked(problem, EXAMPLES[problem].mixed(pick, size, style))
        if _is_worth_rounding(checked):
            return checked


def _is_worth_rounding(checked: Instance) -> bool:
    """Whether something floats, and the LP has left no value that code in floats may take for a whole one."""
    prepared = prepare(checked, choose(checked, judged_method(checked, None), None))
    gaps = [abs(x - nearest_integer(x)) for x in prepared.fractional if floor(x) != x]
    return bool(gaps) and min(gaps) > _LEAST_GAP


def large(problem: str, size: int, seed: int, family: Family | None = None, style: Style = WHOLE) -> Instance:
    """The `styled` instance of this size and seed."""
    if size < 4:
        raise InputError("generated instances need room for at least 4 edges")
    return styled(problem, family, random.Random(f"{seed}:{size}").randint, size, style)


def corpus(problem: str | None = None, *, family: str | None = None) -> list[dict[str, Any]]:
    """The hard cases of one problem or family, or of all problems, with exact answers.

    Each has its `instance`; the `marginals` that a sampler must have, if its theorem promises any; the
    `valid_outcomes`, which keep every hard guarantee of the default method; one correct distribution, `reference`;
    and test vectors for its `walks`, each with the `valid_outcomes` of its own method.
    """
    cases, chosen = [], family_named(family, problem)
    if isinstance(chosen, WholeFamily):
        return [_of_whole_program(chosen, *case) for case in hard_cases(chosen.problem, chosen)]
    for kind in ["bipartite"] if family else [problem_named(problem).name] if problem else PROBLEMS:
        for name, why, checked in hard_cases(kind, chosen):
            prepared, report = prepare(checked, choose(checked, None, None)), exact_audit(checked)
            case: Data = {"problem": kind, "name": name, "why": why, "instance": checked.to_dict()}
            case["marginals"] = list(report.fractional) if prepared.rounding.direct else None
            case["valid_outcomes"] = _valid_outcomes(kind, prepared)
            case["reference"] = [{"rounded": list(rounded), "probability": p} for rounded, p in report.distribution]
            case["walks"] = list(_walks(checked))
            cases.append(case)
    return cases


def _valid_outcomes(problem: str, prepared: Prepared) -> list[list[int]] | None:
    if not is_integral(problem):
        return None
    ranges = [range(2) if problem == "max-min" else range(floor(x), ceil(x) + 1) for x in prepared.fractional]
    return [list(v) for v in product(*ranges) if all(each.holds for each in prepared.claims.judge(v))]


def _of_whole_program(family: WholeFamily, name: str, why: str, checked: Instance) -> Data:
    """It is always right to take the valid outcomes with equal chances."""
    valid, data = list(map(list, family.valid_outcomes(checked))), checked.to_dict()
    case: Data = {"problem": family.problem, "name": name, "why": why, "instance": data}
    case["marginals"] = [edge["x"] for edge in data["edges"]] if family.references(checked) else None
    reference = [{"rounded": outcome, "probability": Fraction(1, len(valid))} for outcome in valid]
    return case | {"valid_outcomes": valid, "reference": reference, "walks": []}


def _walks(checked: Instance) -> Iterator[Data]:
    judged = judged_method(checked, None)
    for method in [judged] if judged else PROBLEMS[checked.problem].methods:
        prepared = prepare(checked, choose(checked, method, None))
        if vectors := walk_vectors(prepared, edge_labels(checked)):
            yield {"method": method, "valid_outcomes": _valid_outcomes(checked.problem, prepared), **vectors}
