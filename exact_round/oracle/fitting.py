"""Find, by trying them, the settings that suit a sampler: its generator, its inputs and the form of its answers."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import IntEnum, auto
from fractions import Fraction
from itertools import product
from math import ceil

from exact_round.catalog import EXAMPLES
from exact_round.errors import InputError
from exact_round.oracle.case import Case, Setup
from exact_round.oracle.exact.following import THOROUGH, Explorer
from exact_round.oracle.inputs.families import AS_MANY_AS_ENTRIES, FAMILIES
from exact_round.oracle.inputs.family import Family, WholeFamily
from exact_round.oracle.loss import Loss
from exact_round.oracle.selection import Selection
from exact_round.oracle.subject.calls import Finding
from exact_round.oracle.subject.children import HURRY
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.question import RETURNS, TAKES, Outcome
from exact_round.oracle.subject.randomness import Randomness
from exact_round.oracle.subject.streams import Subject
from exact_round.oracle.trial import SIGHTINGS, Trial, broken_by
from exact_round.run.instance import Instance, checked_instance

EXTENSION_RUNS = 50
"""Correct code gives only one outcome of an extension's simplest instance in so many runs with a chance below 1e-14."""
EARLY = 8
"""Code that is called in the wrong way fails within this many instances."""
_TWO_RANDINTS = "calls randint, whose upper end is included by random.Random but not by numpy.random.RandomState"


class OtherGenerator(Exception):
    """The function runs only with another kind of randomness than we guessed, so the test must start again."""

    def __init__(self, kind: Randomness, why: str) -> None:
        self.kind, self.why = kind, why


class _Fit(IntEnum):
    """How well answers fit the shape in which they are read."""

    NO_ANSWER = auto()
    WRONG_TOTALS = auto()
    RIGHT_TOTALS = auto()
    VALID = auto()


def _outcomes(subject: Subject, case: Case, count: int = SIGHTINGS, kind: Randomness | None = None) -> list[Outcome]:
    """The first samples, perhaps with another kind of generator; or none, if a call fails."""
    with suppress(Finding):
        return subject.samples(replace(case.question, generator=kind or case.setup.generator), case.seed, 0, count)
    return []


def fitted(subject: Subject, setup: Setup, given: bool) -> Setup:
    """Find out whether the code always draws as many as x has entries, or how it lists the cells of a matrix."""
    family = setup.family
    if family is FAMILIES["counts"] and not given:
        cases = (Case(each.instance, setup) for each in family.hard_cases())
        telling = (case for case in cases if sum(case.prepared.fractional) != case.size)
        if all(set(map(sum, _outcomes(subject, case))) == {case.size} for case in telling):
            return replace(setup, family=AS_MANY_AS_ENTRIES)
    elif isinstance(family, WholeFamily):
        return replace(setup, apart=None if family.vector else False)
    elif family and not family.vector and setup.returns == "indices":
        # With three cells chosen, pairs cannot be taken for rows and columns apart.
        thirds = FAMILIES["doubly-stochastic"].instance([[Fraction(1, 3)] * 3] * 3)
        for apart in False, True:
            case = Case(thirds, replace(setup, apart=apart))
            try:
                subject.samples(case.question, case.seed, 0, 1)
                return case.setup
            except Finding as finding:
                if finding.kind != "malformed":
                    break
    return setup


def extension_cases(subject: Subject, problem: str, setup: Setup) -> tuple[list[Case], list[str]]:
    """The hard cases of each extension whose simplest instances the code rounds, and the names of the others."""
    if setup.family or setup.reference or setup.selection.derandomized:
        return [], []

    def rounds(case: Case) -> bool:
        with subject.patience.waiting(1):
            outcomes = set(_outcomes(subject, case, EXTENSION_RUNS))
        return len(outcomes) > 1 and not broken_by(case, outcomes)

    plain = replace(setup, selection=Selection(), promises=())
    cases, lacking = [], []
    for each in EXAMPLES[problem].extensions:
        if all(rounds(Case(checked_instance(data), plain)) for data in each.simplest):
            cases += [Case(checked_instance(data), setup, name=f"a hard case with {each.name}") for data in each.hard]
        else:
            lacking.append(each.name)
    return cases, lacking


def try_other_generators(subject: Subject, trial: Trial, max_paths: int) -> None:
    """Raises `OtherGenerator` if the function stopped as it would with the wrong kind, and another kind spares it."""
    case, finding = trial.case, trial.finding
    if not finding or not finding.misuse or not isinstance(subject, Function) or case.setup.generator:
        return
    how = subject.convention(case.question)
    if not how.guessed:
        return
    _settle_randint(subject, case, finding)
    # Samples show that another kind is spared a likely crash. For a rare one, only its paths can.
    sightings = ceil(SIGHTINGS / finding.witness.get("probability", 1))
    is_rare = sightings > THOROUGH
    count = max(trial.samples_to_repeat(), SIGHTINGS if is_rare else sightings)
    for kind in (kind for kind in Randomness if kind not in (how.kind, Randomness.NOTHING)):
        with subject.patience.waiting(HURRY), suppress(Finding):
            answers = _outcomes(subject, case, count, kind)
            if answers and (not is_rare or _on_every_path(subject, case, kind, max_paths)):
                raise OtherGenerator(kind, f"with {how.kind} it stops: {finding}")


def _on_every_path(subject: Function, case: Case, kind: Randomness, max_paths: int) -> bool:
    other = Case(case.checked, replace(case.setup, generator=kind))
    found = Explorer(subject, max_paths).follow(other, max_paths, thorough=False)
    if isinstance(found, Loss):
        return False
    _, trial = found
    return not trial.finding


def question_the_guess(subject: Subject, cases: Sequence[Case]) -> None:
    """An optional generator may be meant as NumPy's, though ours does not crash. Raises `OtherGenerator`."""
    if not isinstance(subject, Function) or cases[0].setup.generator:
        return
    how = subject.convention(cases[0].question)
    if how.guessed and how.optional and how.kind is Randomness.STANDARD:
        for case in sorted(cases, key=lambda case: -case.size)[:3]:
            try:
                with subject.patience.waiting(HURRY):
                    subject.samples(replace(case.question, generator=Randomness.GENERATOR), case.seed, 0, SIGHTINGS)
            except Finding as finding:
                _settle_randint(subject, case, finding)


def _settle_randint(subject: Subject, case: Case, finding: Finding) -> None:
    """`randint` runs with two kinds and means different things, so no guess may decide between them."""
    both = Randomness.LEGACY, Randomness.STANDARD
    if finding.missing == "randint" and all(_outcomes(subject, case, kind=kind) for kind in both):
        if _outcomes(subject, case, kind=Randomness.NOTHING):
            raise OtherGenerator(Randomness.NOTHING, f"it {_TWO_RANDINTS}")
        raise InputError(f"the function {_TWO_RANDINTS}; annotate its parameter with the one that it is written for")


def advice(subject: Subject, trials: Sequence[Trial], given: bool) -> list[str]:
    """Other options, if the code failed as it would with the wrong shape of call or answer, and those do better."""
    setup = replace(trials[0].case.setup, selection=Selection(), promises=(), reference=None)
    misfits = [trial for trial in trials if trial.finding or trial.failed.keys() & {"edges", "degrees"}]
    # A test stops at its first failure, and a misfit fails at once or is refused throughout.
    is_early = len(trials) <= EARLY or 2 * len(misfits) >= len(trials)
    has_shapes = trials[0].case.checked.problem == Family.problem and not isinstance(setup.family, WholeFamily)
    if not (misfits and is_early and has_shapes) or any(trial.hangs for trial in misfits):
        return []
    own = [trial.case.checked for trial in [*misfits, *trials][:EARLY] if not trial.case.large]
    best, chosen = _fit(subject, setup, own), setup
    for other in _others(setup, best is _Fit.NO_ANSWER, given, isinstance(subject, Function)):
        if best is _Fit.VALID:
            break
        instances = own
        if other.family and other.family is not setup.family and not given:
            # The very first hard cases are too small to tell shapes apart.
            instances = [each.instance for each in other.family.hard_cases()[3 : 3 + EARLY]]
        if (fit := _fit(subject, other, instances)) > best:
            best, chosen = fit, other
    if chosen is setup:
        return []
    words = [f"--family {chosen.family.name}"] if chosen.family and chosen.family is not setup.family else []
    words += [f"--takes {chosen.takes}"] if chosen.takes != setup.takes else []
    words += [f"--returns {chosen.returns}"] if chosen.returns != setup.returns else []
    how = "valid outcomes" if best is _Fit.VALID else "answers of the right shape"
    return [f"The call or its answer may have another shape. With {' '.join(words)} the code gave {how} in a few runs."]


def _others(setup: Setup, silent: bool, given: bool, is_function: bool) -> Iterator[Setup]:
    """Code that answers may still be misread. Code that does not may want another argument."""
    families = [setup.family]
    if silent and (not given or not setup.family):
        families += [FAMILIES[name] for name in ("k-of-n", "doubly-stochastic", "weights", "matrix")]
    elif setup.family and setup.family.name == "counts":
        families.append(FAMILIES["weights"])
    forms = dict.fromkeys([setup.takes, *TAKES]) if silent and is_function else [setup.takes]
    for family, takes, returns in product(families, forms, dict.fromkeys([setup.returns, *RETURNS])):
        other = replace(setup, family=family, takes=takes, returns=returns)
        if other != setup and (family or takes == "instance"):
            yield other


def _fit(subject: Subject, setup: Setup, instances: Sequence[Instance]) -> _Fit:
    """That of the worst of a few answers."""
    broken: set[str] = set()
    with subject.patience.waiting(HURRY), suppress(Finding, InputError):
        for case in (Case(checked, setup) for checked in instances):
            broken |= broken_by(case, subject.samples(case.question, case.seed, 0, SIGHTINGS))
        if not broken:
            return _Fit.VALID
        return _Fit.WRONG_TOTALS if "degrees" in broken else _Fit.RIGHT_TOTALS
    return _Fit.NO_ANSWER
