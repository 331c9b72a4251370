"""The instances of a test: the user's own; or else the hard cases, small random ones and large ones."""

from collections.abc import Sequence
from dataclasses import replace

from exact_round.catalog.hard_graphs import RARE_EDGES
from exact_round.catalog.styles import SPARSE, STYLES
from exact_round.oracle.any_optimum import NAMES as ALONE_NAMES
from exact_round.oracle.case import Case, Setup
from exact_round.oracle.inputs import corpus, families
from exact_round.oracle.inputs.family import WholeFamily
from exact_round.oracle.inputs.schedulers import ASSIGNMENT, MAKESPAN
from exact_round.oracle.inputs.with_lp import with_lp
from exact_round.oracle.iterations.resolution import require_fine
from exact_round.oracle.iterations.wording import NAMES
from exact_round.oracle.runner import effort
from exact_round.run.instance import Instance, checked_instance, is_integral


def generating(setup: Setup) -> families.Family | None:
    """The family that makes the instances, if the problem itself does not."""
    return setup.family if setup.family and setup.family.name != families.GRAPH else None


def posed(checked: Instance, setup: Setup, turn: int, large: bool, name: str) -> Case:
    """One of our own instances, as the code is asked about it."""
    if setup.method == "configuration" and "persons" in (data := checked.to_dict()):
        # Theorem 4.1 knows no capacities.
        checked = checked_instance(data | {"persons": {name: {} for name in data["persons"]}})
    return Case(with_lp(checked, turn, large) if setup.own_lp else checked, setup, large, name)


def given_cases(given: Sequence[Instance], setup: Setup) -> list[Case]:
    """The user's own instances."""
    cases = [Case(each, setup, name=each.source or f"your instance {n}") for n, each in enumerate(given, 1)]
    for case in cases:
        if not is_integral(case.checked.problem):
            require_fine(case.prepared, setup.tolerance, case.checked.source)
    return cases


def small_cases(problem: str, setup: Setup, generated: int, size: int | None) -> list[Case]:
    """Those that are followed exactly, if the code can be."""
    cases = []
    for turn, (name, checked) in enumerate(corpus.followable(problem, generating(setup))):
        cases.append(posed(checked, setup, turn, False, f"the hard case {name}"))
        cases[-1].has_rare_edges = name == RARE_EDGES
    if setup.own_lp and problem == "schedule" and not setup.family:
        for family in MAKESPAN, ASSIGNMENT:
            named = ((f"the {family.name} case {name}", family.instance(rows)) for name, _, rows in family.hard_cases)
            cases += [Case(checked, setup, name=name) for name, checked in named]
    more = corpus.generated(problem, generated, setup.seed, generating(setup), size or corpus.MAX_EDGES)
    for number, checked in enumerate(more, 1):
        cases.append(posed(checked, setup, len(cases), False, f"small random instance {number}"))
    return cases


def large_cases(problem: str, setup: Setup, generated: int, size: int | None) -> list[Case]:
    """Those that are only sampled, in every style, and last the sparse one.

    A reference lists every outcome, which no function can do for a large instance, so it has them only with a `size`.
    """
    sizes = effort.sizes(size or (0 if setup.reference else effort.DEFAULT_SIZE), generated)
    wanted = [(each, STYLES[(setup.seed + turn) % len(STYLES)]) for turn, each in enumerate(sizes)]
    if sizes and (size or effort.SPARSE_SIZE) >= effort.SPARSE_SIZE:
        wanted.append((effort.SPARSE_SIZE, SPARSE))
    cases = []
    for each, style in wanted:
        cases.append(posed(corpus.large(problem, each, setup.seed, generating(setup), style), setup, each, True, ""))
        cases[-1].name = f"the {'sparse' if style.has_hub else 'large'} instance of {cases[-1].size:,} edges"
        cases[-1].is_sparse = style.has_hub
    return cases


def require_known_promises(problem: str, setup: Setup, cases: Sequence[Case]) -> None:
    """Raises `InputError` if `--only` or `--skip` names a promise that the problem does not have."""
    if not setup.selection.only and not setup.selection.skip:
        return
    names = [*NAMES, "cost", *(ALONE_NAMES if setup.own_lp else ()), *(name for case in cases for name in case.names())]
    # A promise of the problem is a known name even where these instances do not make it.
    if setup.selection.unknown(names) and not isinstance(setup.family, WholeFamily):
        plain = replace(setup, family=None, takes="instance", reference=None)
        names += [name for *_, checked in corpus.hard_cases(problem) for name in Case(checked, plain).names()]
    if error := setup.selection.unknown([*names, *(promise.name for promise in setup.promises)], hidden=NAMES):
        raise error
