"""Find, by trying them, the options under which a sampler's call and answer have the right shape."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product

from exact_round.errors import InputError
from exact_round.oracle.bench import hurrying
from exact_round.oracle.case import Case, Setup, Trial, table_of
from exact_round.oracle.inputs.families import FAMILIES
from exact_round.oracle.selection import ACCEPTS, RUNS, Selection
from exact_round.oracle.subject.calls import Finding
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.question import RETURNS, TAKES
from exact_round.oracle.subject.streams import Subject
from exact_round.run.instance import Instance

PROBES = 5
NO_ANSWER, ANSWERS, TOTALS, VALID = range(4)
_OTHER_GENERATOR = (
    "The code expects another kind of generator. With --takes array it gets a numpy.random.Generator, and otherwise a "
    "random.Random. Test a lambda that seeds the right kind, such as RandomState(rng.integers(2**32))."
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


def advice(subject: Subject, setup: Setup, trials: Sequence[Trial], given: bool) -> list[str]:
    """Other options, if most instances failed as a misfit would and those options do better."""
    misfits = [trial for trial in trials if trial.refusal or trial.failed.keys() & {RUNS, ACCEPTS, "edges", "degrees"}]
    hung = any((g.witness or {}).get("finding") == "hang" for trial in misfits for g in trial.failed.values())
    causes = (str((g.witness or {}).get("cause")) for trial in misfits for g in trial.failed.values())
    if any(re.search("(Generator|Random)' object has no attribute", cause) for cause in causes):
        return [_OTHER_GENERATOR]
    if hung or 2 * len(misfits) < len(trials) or trials[0].case.checked.problem != "bipartite":
        return []
    setup = replace(setup, selection=Selection())
    own = [trial.case.checked for trial in misfits[:8]]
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
        with hurrying(subject):
            for case in (Case(checked, setup) for checked in instances):
                for outcome in table_of(subject.samples(case.question, case.seed, 0, PROBES)):
                    broken = {guarantee.name for guarantee in case.judge(outcome) if not guarantee.holds}
                    grade = min(grade, ANSWERS if "degrees" in broken else TOTALS if broken else VALID)
    except (Finding, InputError):
        return NO_ANSWER
    return grade
