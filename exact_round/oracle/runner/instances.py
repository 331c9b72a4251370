"""The instances of a test: the user's own; or else the hard cases, small random ones and large ones."""

from collections.abc import Sequence
from dataclasses import replace

from exact_round.catalog import EXAMPLES
from exact_round.catalog.hard_graphs import RARE_EDGES, TINY_UNITS
from exact_round.catalog.styles import SPARSE, STYLES, Style
from exact_round.oracle.case import Case, Role, Setup
from exact_round.oracle.inputs import corpus
from exact_round.oracle.inputs.families import FAMILIES, GRAPH
from exact_round.oracle.inputs.family import Family, WholeFamily
from exact_round.oracle.iterations.resolution import require_fine
from exact_round.oracle.iterations.wording import NAMES
from exact_round.oracle.own_point import ALONE_PROMISES
from exact_round.oracle.runner import effort
from exact_round.run.instance import Instance, checked_instance, is_integral, record_of


def generating(setup: Setup) -> Family | None:
    """The family that makes the instances, if the problem itself does not."""
    return setup.family if setup.family and setup.family.name != GRAPH else None


def posed(checked: Instance, setup: Setup, turn: int, role: Role, name: str) -> Case:
    """One of our own instances, as the code is asked about it. `turn` varies the LP of code that solves its own."""
    examples = EXAMPLES[checked.problem]
    if setup.method:
        data = checked.to_dict()
        if (suited := examples.for_method(data, setup.method)) is not data:
            checked = checked_instance(suited)
    if setup.own_lp:
        checked = examples.for_own_lp(checked, turn, role.is_large)
    return Case(checked, setup, role, name)


def given_cases(given: Sequence[Instance], setup: Setup) -> list[Case]:
    cases = [Case(each, setup, name=each.source or f"your instance {n}") for n, each in enumerate(given, 1)]
    for case in cases:
        if not is_integral(case.checked.problem):
            require_fine(case.prepared, setup.tolerance, case.checked.source)
    return cases


def small_cases(problem: str, setup: Setup, generated: int, size: int | None) -> list[Case]:
    """Those that are followed exactly, if the code can be."""
    cases = []
    hard = corpus.followable(problem, generating(setup))
    for turn, each in enumerate(each for each in hard if each.name != TINY_UNITS or not setup.own_lp):
        role = Role.RARE_EDGES if each.name == RARE_EDGES else Role.SMALL
        cases.append(posed(each.instance, setup, turn, role, f"the hard case {each.name}"))
    if setup.own_lp and not setup.family:
        for family in EXAMPLES[problem].own_lp_families:
            for each in FAMILIES[family].hard_cases():
                cases.append(Case(each.instance, setup, name=f"the {family} case {each.name}"))
    more = corpus.generated(problem, generated, setup.seed, generating(setup), size or corpus.MAX_EDGES)
    for number, checked in enumerate(more, 1):
        cases.append(posed(checked, setup, len(cases), Role.SMALL, f"small random instance {number}"))
    return cases


def large_cases(problem: str, setup: Setup, generated: int, size: int | None, is_program: bool) -> list[Case]:
    """Those that are only sampled: rising sizes in every style, the sparse one, and for a program a very long walk.

    A reference lists every outcome, which no function can do for a large instance, so it has them only with a `size`.
    """

    def large(role: Role, kind: str, edges: int, style: Style) -> Case:
        checked = corpus.large(problem, edges, setup.seed, generating(setup), style)
        return posed(checked, setup, edges, role, f"the {kind} instance of {record_of(checked).size:,} edges")

    sizes = effort.sizes(size or (0 if setup.reference else effort.DEFAULT_SIZE), generated)
    turns = enumerate(sizes, setup.seed)
    cases = [large(Role.LARGE, "large", edges, STYLES[turn % len(STYLES)]) for turn, edges in turns]
    if sizes and (size or effort.SPARSE_SIZE) >= effort.SPARSE_SIZE:
        cases.append(large(Role.HUGE, "sparse", effort.SPARSE_SIZE, SPARSE))
        if is_program and not setup.family and not setup.own_lp and (style := EXAMPLES[problem].long_style):
            cases.append(large(Role.HUGE, "long", effort.LONG_SIZE, style))
    return cases


def require_known_promises(problem: str, setup: Setup, cases: Sequence[Case]) -> None:
    """Raises `InputError` if `--only` or `--skip` names a promise that the problem does not have."""
    if not setup.selection.only and not setup.selection.skip:
        return
    names = [*NAMES, "cost", *(ALONE_PROMISES if setup.own_lp else ())]
    names += [name for case in cases for name in case.names()]
    # A promise of the problem is a known name even where these instances do not make it.
    if setup.selection.unknown(names) and not isinstance(setup.family, WholeFamily):
        plain = replace(setup, family=None, takes="instance", reference=None)
        names += [name for each in corpus.hard_cases(problem) for name in Case(each.instance, plain).names()]
    if error := setup.selection.unknown([*names, *(promise.name for promise in setup.promises)], hidden=NAMES):
        raise error
