"""Find, by trying them, the options under which a sampler's call and answer have the right shape."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import ceil

from exact_round.errors import InputError
from exact_round.model.guarantees import witness_of
from exact_round.oracle.case import Case, Setup, table_of
from exact_round.oracle.exact.following import THOROUGH, Explorer
from exact_round.oracle.inputs.families import FAMILIES
from exact_round.oracle.inputs.family import WholeFamily
from exact_round.oracle.loss import Loss
from exact_round.oracle.selection import ACCEPTS, RUNS, Selection
from exact_round.oracle.subject.calls import Finding
from exact_round.oracle.subject.children import HURRY
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.question import RETURNS, TAKES
from exact_round.oracle.subject.signature import GENERATOR, KINDS, LEGACY, NOTHING, STANDARD
from exact_round.oracle.subject.streams import Subject
from exact_round.oracle.trial import SIGHTINGS, Trial
from exact_round.run.instance import Instance

PROBES = 5
NO_ANSWER, ANSWERS, TOTALS, VALID = range(4)
MAX_SEARCHES = 3
EARLY = 8
_MISFIT = re.compile(r"\w*(Type|Attribute|Value|Parameter|Assertion)Error")
_RANDINT = "has no attribute 'randint'"
_TWO_RANDINTS = "calls randint, whose upper end is included by random.Random but not by numpy.random.RandomState"
_OTHER_GENERATOR = (
    "The code uses its generator in a way that this kind lacks. If no one kind fits, or its annotation names the wrong "
    "one, test a lambda that makes what it needs, such as `lambda x, seed: draw(x, make(seed))`."
)
_OTHER_FAMILIES = ("k-of-n", "doubly-stochastic", "weights", "matrix")


def takes_count_from_length(subject: Subject, setup: Setup) -> bool:
    """Whether a sampler of counts makes one draw for each entry whatever their sum, as particle filters do."""
    family = FAMILIES["counts"]
    others = [rows for *_, rows in family.hard_cases if sum(rows[0]) != len(rows[0])]
    try:
        for case in (Case(family.instance(rows), setup) for rows in others):
            if any(sum(outcome) != case.size for outcome in subject.samples(case.question, case.seed, 0, PROBES)):
                return False
    except Finding:
        return False
    return True


def gives_indices_apart(subject: Subject, setup: Setup) -> bool | None:
    """Whether a sampler of matrices gives rows and columns apart. With three entries chosen, only one reading fits."""
    if isinstance(setup.family, WholeFamily):
        return False
    family = FAMILIES["doubly-stochastic"]
    thirds = family.instance([[Fraction(1, 3)] * 3] * 3)
    for apart in False, True:
        case = Case(thirds, replace(setup, apart=apart))
        try:
            subject.samples(case.question, case.seed, 0, 1)
        except Finding as finding:
            if finding.kind != "malformed":
                break
        else:
            return apart
    return None


class OtherGenerator(Exception):
    """The function runs only with another kind of randomness than we guessed, so the test must start again."""

    def __init__(self, kind: str, note: str) -> None:
        self.kind, self.note = kind, note


class GeneratorSearch:
    """If a call fails as it would with the wrong kind of generator, try the other kinds on that instance, once."""

    def __init__(self, subject: Subject, max_paths: int) -> None:
        self._subject, self._max_paths = subject, max_paths
        self._tried: set[str] = set()

    def __call__(self, trial: Trial) -> None:
        """Raises `OtherGenerator`."""
        case, subject = trial.case, self._subject
        witness = witness_of(trial.failed[RUNS]) if RUNS in trial.failed else {}
        cause = trial.refusal or str(witness.get("cause"))
        if not isinstance(subject, Function) or case.setup.generator or not _MISFIT.match(cause):
            return
        if cause in self._tried or len(self._tried) == MAX_SEARCHES:
            return
        self._tried.add(cause)
        guess, _ = subject.guess(case.question)
        if guess and _RANDINT in cause:
            _settle_randint(subject, case)
        # Samples show that another kind is spared a likely crash. For a rare one, only its paths can.
        sightings = ceil(SIGHTINGS / Fraction(witness.get("probability", 1)))
        is_rare = sightings > THOROUGH
        count = max(trial.samples_to_repeat(), PROBES if is_rare else sightings)
        for kind in (kind for kind in KINDS if guess and kind not in (guess, NOTHING)):
            other = _handing(case, kind)
            with subject.patience.waiting(HURRY):
                if _answers(subject, other, count) and (not is_rare or self._on_every_path(subject, other)):
                    raise OtherGenerator(kind, f"It was handed {kind}, since with {guess} it stops: {cause}")

    def _on_every_path(self, subject: Function, case: Case) -> bool:
        with suppress(Finding):
            found = Explorer(subject, self._max_paths).follow(case, self._max_paths, thorough=False)
            return not isinstance(found, Loss) and bool(found[1].table)
        return False


def question_the_guess(subject: Subject, cases: Sequence[Case]) -> None:
    """An optional generator may be meant as NumPy's, though ours does not crash. Raises `OtherGenerator`."""
    if not isinstance(subject, Function) or cases[0].setup.generator:
        return
    if subject.guess(cases[0].question) != (STANDARD, True):
        return
    for case in sorted(cases, key=lambda case: -case.size)[:MAX_SEARCHES]:
        try:
            with subject.patience.waiting(HURRY):
                subject.samples(_handing(case, GENERATOR).question, case.seed, 0, PROBES)
        except Finding as finding:
            if _RANDINT in str(finding):
                _settle_randint(subject, case)


def _settle_randint(subject: Subject, case: Case) -> None:
    """`randint` runs with two kinds and means different things, so no guess may decide between them."""
    if not all(_answers(subject, _handing(case, kind), SIGHTINGS) for kind in (LEGACY, STANDARD)):
        return
    if _answers(subject, _handing(case, NOTHING), SIGHTINGS):
        raise OtherGenerator(NOTHING, f"It was handed {NOTHING}, since it {_TWO_RANDINTS}.")
    raise InputError(f"the function {_TWO_RANDINTS}; annotate its parameter with the one that it is written for")


def _handing(case: Case, kind: str) -> Case:
    return Case(case.checked, replace(case.setup, generator=kind), case.large, case.name)


def _answers(subject: Subject, case: Case, count: int) -> bool:
    try:
        subject.samples(case.question, case.seed, 0, count)
    except Finding:
        return False
    return True


def advice(subject: Subject, setup: Setup, trials: Sequence[Trial], given: bool) -> list[str]:
    """Other options, if an early instance failed as a misfit would and those options do better."""
    misfits = [trial for trial in trials if trial.refusal or trial.failed.keys() & {RUNS, ACCEPTS, "edges", "degrees"}]
    hung = any(witness_of(g).get("finding") == "hang" for trial in misfits for g in trial.failed.values())
    causes = (str(witness_of(g).get("cause")) for trial in misfits for g in trial.failed.values())
    if any(re.search("(Generator|Random)' object has no attribute", cause) for cause in causes):
        return [_OTHER_GENERATOR]
    # A test stops at its first failure, and a misfit fails at once or is refused throughout.
    is_early = len(trials) <= EARLY or 2 * len(misfits) >= len(trials)
    if hung or not misfits or not is_early:
        return []
    if trials[0].case.checked.problem != "bipartite" or isinstance(setup.family, WholeFamily):
        return []
    setup = replace(setup, selection=Selection(), promises=(), reference=None)
    own = [trial.case.checked for trial in [*misfits, *trials][:8] if not trial.case.large]
    best, chosen = _grade(subject, setup, own), None
    for other in _others(setup, best == NO_ANSWER, given, isinstance(subject, Function)):
        family = other.family
        instances = own
        if family and family is not setup.family and not given:
            instances = [family.instance(rows) for *_, rows in family.hard_cases[3:11]]
        if (grade := _grade(subject, other, instances)) > best:
            best, chosen = grade, other
        if best == VALID:
            break
    if chosen is None:
        return []
    words = [f"--family {chosen.family.name}"] if chosen.family and chosen.family is not setup.family else []
    words += [
        f"--{key} {getattr(chosen, key)}" for key in ("takes", "returns") if getattr(chosen, key) != getattr(setup, key)
    ]
    how = "gives valid outcomes" if best == VALID else "gives answers of the right shape"
    return [f"The call or its answer may have another shape than expected. With {' '.join(words)} the code {how}."]


def _others(setup: Setup, silent: bool, given: bool, is_function: bool) -> Iterator[Setup]:
    """Code that answers may still be misread. Code that does not may want another argument."""
    families = [setup.family]
    if silent and (not given or not setup.family):
        families += [FAMILIES[name] for name in _OTHER_FAMILIES]
    elif setup.family and setup.family.name == "counts":
        families.append(FAMILIES["weights"])
    forms = dict.fromkeys([setup.takes, *TAKES]) if silent and is_function else [setup.takes]
    for family, takes, returns in product(families, forms, dict.fromkeys([setup.returns, *RETURNS])):
        other = replace(setup, family=family, takes=takes, returns=returns)
        if other != setup and (family or takes == "instance"):
            yield other


def _grade(subject: Subject, setup: Setup, instances: Sequence[Instance]) -> int:
    """How well the worst of a few answers fits."""
    grade = VALID
    try:
        with subject.patience.waiting(HURRY):
            for case in (Case(checked, setup) for checked in instances):
                for outcome in table_of(dict.fromkeys(subject.samples(case.question, case.seed, 0, PROBES), 1)):
                    broken = {guarantee.name for guarantee in case.judge(outcome) if not guarantee.holds}
                    grade = min(grade, ANSWERS if "degrees" in broken else TOTALS if broken else VALID)
    except (Finding, InputError):
        return NO_ANSWER
    return grade
