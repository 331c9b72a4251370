"""Instances that only some code gets: a very long run for a program, and the extensions that the code shows it has."""

from dataclasses import replace

from exact_round.catalog.extensions import EXTENSIONS, Extension
from exact_round.catalog.styles import DENSE, WHOLE
from exact_round.oracle.case import Case, Setup, table_of
from exact_round.oracle.inputs import corpus
from exact_round.oracle.runner.effort import LONG_SIZE
from exact_round.oracle.selection import Selection
from exact_round.oracle.subject.calls import Finding
from exact_round.oracle.subject.streams import Subject
from exact_round.run.instance import checked_instance

PROBES = 50
"""Correct code gives only one outcome of a simplest instance in so many runs with a chance below 1e-14."""


def long_cases(problem: str, setup: Setup) -> list[Case]:
    """An instance on which a walk takes about a thousand iterations, where that is cheap to state and to round.

    It has few rows, so that elimination stays quick. Dependent rounding needs none, and gets many nodes in their place.
    """
    if setup.family or setup.own_lp or problem in ("polytope", "max-min"):
        return []
    style = WHOLE if problem == "bipartite" else DENSE
    case = Case(corpus.large(problem, LONG_SIZE, setup.seed, None, style), setup, large=True)
    case.name, case.is_sparse = f"the long instance of {case.size:,} edges", True
    return [case]


def extension_cases(problem: str, setup: Setup, subject: Subject) -> tuple[list[Case], list[str]]:
    """The hard cases of each extension that the code has, and a note on those that it lacks."""
    if problem != "bipartite" or setup.family or setup.reference or setup.selection.derandomized:
        return [], []
    cases, lacking = [], []
    for each in EXTENSIONS:
        if _has(each, setup, subject):
            cases += [Case(checked_instance(data), setup, name=f"a hard case with {each.name}") for data in each.hard]
        else:
            lacking.append(each.name)
    if not lacking:
        return cases, []
    return cases, [
        f"It was not tested with {' or '.join(lacking)}, since it does not round the simplest such instances."
    ]


def _has(extension: Extension, setup: Setup, subject: Subject) -> bool:
    plain = replace(setup, selection=Selection(), promises=())
    for case in (Case(checked_instance(data), plain) for data in extension.simplest):
        try:
            with subject.patience.waiting(1):
                outcomes = table_of(dict.fromkeys(subject.samples(case.question, case.seed, 0, PROBES), 1))
        except Finding:
            return False
        if len(outcomes) == 1 or not all(each.holds for outcome in outcomes for each in case.judge(outcome)):
            return False
    return True
