"""The hard cases and the generated instances of a problem or a family, and their export."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from random import Random
from typing import Any

from exact_round.audit.audits import exact_audit
from exact_round.catalog import EXAMPLES, on_random_graph
from exact_round.catalog.examples import HardCase
from exact_round.catalog.generators import Pick
from exact_round.catalog.hard_graphs import HARD_GRAPHS, RARE_EDGES
from exact_round.catalog.styles import REALISTIC, STYLES, WHOLE, Style
from exact_round.errors import InputError
from exact_round.model.fields import Data
from exact_round.model.prepared import Prepared
from exact_round.oracle.inputs.families import Family, family_named
from exact_round.oracle.inputs.family import WholeFamily
from exact_round.oracle.inputs.walk_vectors import walk_vectors
from exact_round.problems import PROBLEMS
from exact_round.rational import ZERO, Q, ceil, floor, nearest_integer
from exact_round.run.instance import Instance, checked_instance, choose, edge_labels, prepare, problem_named, record_of

MAX_EDGES = 16
"""No small generated instance has more edges than this."""
_GRAPH_EDGES = 7
"""The size that is asked of a small graph or array. A square matrix may have more entries."""
_ARRAY_ENTRIES = 5
_LEAST_GAP = Q(1, 10**5)
_NO_ROOM = "generated instances need room for at least 4 edges"


def hard_cases(problem: str, family: Family | None = None) -> Iterator[HardCase]:
    """Those that are written out, and then a small one in each realistic style."""
    examples = EXAMPLES[problem]
    if family:
        yield from family.hard_cases()
    else:
        for number, (name, why, graph) in enumerate(HARD_GRAPHS):
            described = f"the bipartite case of this name, {examples.graph_as}" if examples.graph_as else why
            yield HardCase(name, described, _instance(problem, examples.on_graph(graph, Random(number).randint)))
        yield from (HardCase(name, why, _instance(problem, fields)) for name, why, fields in examples.hard_cases)
    size = _ARRAY_ENTRIES if family else min(examples.small or _GRAPH_EDGES, 8)
    for style in REALISTIC:
        yield HardCase(style.name, style.why, styled(problem, family, Random(style.name).randint, size, style))


def followable(problem: str, family: Family | None) -> Iterator[HardCase]:
    """The hard cases of a test. It leaves out a shared graph that has too many paths as an instance of this problem."""
    shared = {name for name, *_ in HARD_GRAPHS} - {RARE_EDGES}
    most = EXAMPLES[problem].small
    for each in hard_cases(problem, family):
        if family or not most or each.name not in shared or record_of(each.instance).size <= most:
            yield each


def generated(
    problem: str, count: int, seed: int, family: Family | None = None, most: int = MAX_EDGES
) -> Iterator[Instance]:
    """Random instances whose paths are few enough to follow. None has more than `most` edges."""
    if most < 4:
        raise InputError(_NO_ROOM)
    pick = Random(seed).randint
    size = 0 if family else min(most, EXAMPLES[problem].small)
    for number in range(count):
        if size and number % 3 < 2:
            yield styled(problem, None, pick, pick(max(size - 3, 4), size), STYLES[number % len(STYLES)])
        else:
            yield _small(problem, family, pick, most)


def _small(problem: str, family: Family | None, pick: Pick, most: int) -> Instance:
    while True:
        if family:
            checked = family.instance(family.examples.small(pick, min(most, _GRAPH_EDGES)))
            if record_of(checked).size <= most:
                return checked
        else:
            checked = checked_instance(on_random_graph(problem, pick, min(most, _GRAPH_EDGES)))
            if not EXAMPLES[problem].small or _is_worth_rounding(checked):
                return checked


def styled(problem: str, family: Family | None, pick: Pick, size: int, style: Style) -> Instance:
    """An instance with nearly `size` edges, and no more. It is feasible without its x too."""
    if size < 4:
        raise InputError(_NO_ROOM)
    if family:
        return family.instance(family.examples.large(pick, size, style))
    while True:
        checked = _instance(problem, EXAMPLES[problem].mixed(pick, size, style))
        if _is_worth_rounding(checked):
            return checked


def large(problem: str, size: int, seed: int, family: Family | None = None, style: Style = WHOLE) -> Instance:
    """The `styled` instance of this size and seed."""
    return styled(problem, family, Random(f"{seed}:{size}").randint, size, style)


def _instance(problem: str, fields: Data) -> Instance:
    return checked_instance({"problem": problem, **fields})


def _prepared(checked: Instance, method: str | None) -> Prepared:
    return prepare(checked, choose(checked, method, None))


def _is_worth_rounding(checked: Instance) -> bool:
    """Whether something floats, and the LP has left no value that code in floats may take for a whole one."""
    point = _prepared(checked, PROBLEMS[checked.problem].judging.method).fractional
    return min((abs(x - nearest_integer(x)) for x in point if floor(x) != x), default=ZERO) > _LEAST_GAP


def corpus(problem: str | None = None, *, family: str | None = None) -> list[dict[str, Any]]:
    """The hard cases of one problem or family, or of all problems, with exact answers.

    Each has its `instance`; the `marginals` that a sampler must have, if its theorem promises any; the
    `valid_outcomes`, which keep every hard guarantee of the default method; one correct distribution, `reference`;
    and test vectors for its `walks`, each with the `valid_outcomes` of its own method.
    """
    chosen = family_named(family, problem)
    if family:
        problem = (chosen or Family).problem
    return [
        {"problem": kind, "name": name, "why": why, "instance": checked.to_dict()}
        | (_program_answers(chosen, checked) if isinstance(chosen, WholeFamily) else _answers(checked))
        for kind in ([problem_named(problem).name] if problem else PROBLEMS)
        for name, why, checked in hard_cases(kind, chosen)
    ]


def _answers(checked: Instance) -> Data:
    problem = PROBLEMS[checked.problem]
    prepared, report = _prepared(checked, None), exact_audit(checked)
    walks = []
    for method in [problem.judging.method] if problem.judging.method else problem.methods:
        own = _prepared(checked, method)
        if vectors := walk_vectors(own, edge_labels(checked)):
            walks.append({"method": method, "valid_outcomes": _valid_outcomes(checked, own), **vectors})
    return {
        "marginals": list(report.fractional) if prepared.rounding.direct else None,
        "valid_outcomes": _valid_outcomes(checked, prepared),
        "reference": [{"rounded": list(rounded), "probability": p} for rounded, p in report.distribution],
        "walks": walks,
    }


def _valid_outcomes(checked: Instance, prepared: Prepared) -> list[list[int]] | None:
    if not PROBLEMS[checked.problem].is_integral:
        return None
    claims = prepared.claims
    ranges = claims.ranges(ZERO) if claims.ranges else [(x, x) for x in prepared.fractional]
    outcomes = product(*(range(floor(least), ceil(most) + 1) for least, most in ranges))
    return [list(outcome) for outcome in outcomes if all(each.holds for each in claims.judge(outcome))]


def _program_answers(family: WholeFamily, checked: Instance) -> Data:
    """It is always right to take the valid outcomes with equal chances."""
    valid = list(map(list, family.valid_outcomes(checked)))
    return {
        "marginals": [edge["x"] for edge in checked.to_dict()["edges"]] if family.references(checked) else None,
        "valid_outcomes": valid,
        "reference": [{"rounded": outcome, "probability": Fraction(1, len(valid))} for outcome in valid],
        "walks": [],
    }
