"""The instances of a test: the user's own; or else the hard cases, small random ones and large ones."""

from collections.abc import Sequence
from dataclasses import replace

from exact_round.catalog import EXAMPLES
from exact_round.catalog.hard_graphs import RARE_EDGES
from exact_round.catalog.styles import SPARSE, STYLES, Style
from exact_round.oracle.any_optimum import NAMES as ALONE_NAMES
from exact_round.oracle.case import Case, Setup
from exact_round.oracle.inputs import corpus
from exact_round.oracle.inputs.families import FAMILIES, GRAPH
from exact_round.oracle.inputs.family import Family, WholeFamily
from exact_round.oracle.iterations.resolution import require_fine
from exact_round.oracle.iterations.wording import NAMES
from exact_round.oracle.runner import effort
from exact_round.run.instance import Instance, checked_instance, is_integral


def generating(setup: Setup) -> Family | None:
    """The family that makes the instances, if the problem itself does not."""
    return setup.family if setup.family and setup.family.name != GRAPH else None


def posed(checked: Instance, setup: Setup, turn: int, large: bool, name: str) -> Case:
    """One of our own instances, as the code is asked about it."""
    examples, data = EXAMPLES[checked.problem], checked.to_dict()
    if (suited := examples.for_method(data, setup.method)) is not data:
        checked = checked_instance(suited)
    return Case(examples.for_own_lp(checked, turn, large) if setup.own_lp else checked, setup, large, name)


def given_cases(given: Sequence[Instance], setup: Setup) -> list[Case]:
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
    if setup.own_lp and not setup.family:
        for family in EXAMPLES[problem].own_lp_families:
            for name, _, checked in corpus.hard_cases(problem, FAMILIES[family]):
                cases.append(Case(checked, setup, name=f"the {family} case {name}"))
    more = corpus.generated(problem, generated, setup.seed, generating(setup), size or corpus.MAX_EDGES)
    for number, checked in enumerate(more, 1):
        cases.append(posed(checked, setup, len(cases), False, f"small random instance {number}"))
    return cases


def large_cases(problem: str, setup: Setup, generated: int, size: int | None, is_program: bool) -> list[Case]:
    """Those that are only sampled: rising sizes in every style, the sparse one, and for a program a very long walk.

    A reference lists every outcome, which no function can do for a large instance, so it has them only with a `size`.
    """

    def large(kind: str, edges: int, style: Style) -> Case:
        case = posed(corpus.large(problem, edges, setup.seed, generating(setup), style), setup, edges, True, "")
        case.name, case.is_sparse = f"the {kind} instance of {case.size:,} edges", kind != "large"
        return case

    sizes = effort.sizes(size or (0 if setup.reference else effort.DEFAULT_SIZE), generated)
    cases = [large("large", edges, STYLES[turn % len(STYLES)]) for turn, edges in enumerate(sizes, setup.seed)]
    if sizes and (size or effort.SPARSE_SIZE) >= effort.SPARSE_SIZE:
        cases.append(large("sparse", effort.SPARSE_SIZE, SPARSE))
        if is_program and not setup.family and not setup.own_lp and (style := EXAMPLES[problem].long_style):
            cases.append(large("long", effort.LONG_SIZE, style))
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
