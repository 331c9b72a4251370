"""Test another implementation: the Python entry points."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exact_round.errors import ExactRoundError, InputError, InvariantError, internal_fault
from exact_round.files import write_whole
from exact_round.formats.json_text import instance_text
from exact_round.model.fields import non_negative, one_of, positive, within
from exact_round.oracle import fitting
from exact_round.oracle.bench import THOROUGH, Bench
from exact_round.oracle.case import Case, Setup, Trial
from exact_round.oracle.inputs import corpus, families
from exact_round.oracle.investigation import Investigation
from exact_round.oracle.one_outcome import has_point
from exact_round.oracle.recorded.reading import read_draws
from exact_round.oracle.report import NARROWED, SamplerReport, gathered, headline
from exact_round.oracle.selection import Selection
from exact_round.oracle.statistical.rounds import Goal, Sampling
from exact_round.oracle.subject.calls import Sampler
from exact_round.oracle.subject.children import Patience
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.loading import REFERENCE
from exact_round.oracle.subject.program import Program
from exact_round.oracle.subject.question import RETURNS, TAKES
from exact_round.oracle.subject.streams import Subject
from exact_round.oracle.witnesses import explained, instance_lines
from exact_round.rational import Q
from exact_round.run.instance import Instance, instance, naming, problem_named
from exact_round.run.seeds import whole_seed

DEFAULT_BIAS, DEFAULT_SECONDS = Q(12, 1000), 45
"""With no `samples` or `detect`, sampling goes on until this bias is ruled out or the test has taken this long."""
CROSS_SAMPLES = 50
DETERMINISTIC_SAMPLES = 20

Instances = Iterable[Instance | Mapping[str, Any]] | Instance | Mapping[str, Any]


def check_sampler(
    sampler: Sampler | str | Sequence[str] | None = None,
    problem: str = "bipartite",
    instances: Instances | None = None,
    *,
    family: str | None = None,
    takes: str = "instance",
    returns: str = "values",
    only: str | Iterable[str] | None = None,
    skip: str | Iterable[str] | None = None,
    derandomized: bool = False,
    method: str | None = None,
    tolerance: Any = None,
    samples: int | None = None,
    detect: Any = None,
    draws: str | os.PathLike[str] | Iterable[Any] | None = None,
    encoding: str | None = None,
    false_alarm: Any = Fraction(1, 10**6),
    seed: int = 0,
    timeout: float = 5,
    max_paths: int = 20_000,
    generated: int = 30,
    shrink: bool | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> SamplerReport:
    """Judge an implementation by each promise of its theorem. A function runs in processes of its own.

    Parameters
    ----------
    sampler : a function; its name, as "package.module:function"; or a command that speaks the line protocol.
    problem, method : whose promises to hold it to.
    instances : by default, the hard cases and then `generated` random ones.
    family : "k-of-n", "stratified", "vector", "counts", "weights", "doubly-stochastic", "matrix" or "graph".
    takes : "instance" for `f(instance, rng)`; "array" or "list" for `f(x)` or `f(x, rng)`.
    returns : "values", a number for each entry; or "indices", the positions chosen.
    only, skip : the promises to judge or to leave out, by name. "correlation" stands for all of that kind.
    derandomized : it is deterministic, so judge hard guarantees and cost.
    tolerance : how far a probability, or an output from an integer, may be off. It is 1e-9 where x is given
        as floats and for `draws`, and else 0.
    samples : the first round of each sampled instance; 2,000, or 10,000 on given instances.
    detect : sample until a bias of this size is caught or ruled out.
    draws : in place of a sampler, outcomes of one instance, or a file of them in this `encoding`.
    false_alarm : the total probability that the statistical tests fail a correct implementation.
    seed : decides the generated instances and the samples.
    timeout : seconds for one call. A few slow calls, the first above all, are allowed longer.
    max_paths : beyond this many paths, an instance is tested statistically.
    shrink : whether to shrink a failure; by default, only when `instances` is not given.

    Raises
    ------
    InputError; ExactRoundError if there can be no verdict.

    Examples
    --------
    >>> def independent(x, rng):
    ...     return rng.random(len(x)) < x
    >>> report = check_sampler(independent, family="k-of-n", takes="array", generated=0)
    >>> report.mode, [guarantee.name for guarantee in report.guarantees if not guarantee.holds]
    ('exact', ['degrees'])
    >>> [str(edge["x"]) for edge in report.instance.to_dict()["edges"]]
    ['1/2', '1/2']
    """
    started, given = time.monotonic(), _given(problem, instances)
    takes, returns = (
        within("takes", one_of("form", *TAKES), takes),
        within("returns", one_of("form", *RETURNS), returns),
    )
    floats = takes == "array" or sampler is None or (family not in (None, families.GRAPH) and _is_command(sampler))
    slack = within("tolerance", non_negative, ("1e-9" if floats else 0) if tolerance is None else tolerance)
    alarm = within("false_alarm", positive, false_alarm)
    bias = None if detect is None else within("detect", positive, detect)
    if alarm >= 1 or slack >= 1 or (samples is not None and samples < 1) or max_paths < 1 or not 0 < timeout <= 10**6:
        raise InputError("tolerance and false_alarm must be below 1; samples, max_paths and timeout must be positive")
    chosen = _family(family, problem, takes, given)
    setup = Setup(method, slack, Selection.read(only, skip, derandomized), chosen, takes, returns, _seed(seed))
    if bias is not None and (bias <= 2 * slack or derandomized or "marginals" not in setup.selection):
        raise InputError("--detect needs the marginals among the promises, and a bias of over twice the tolerance")
    if (sampler is None) == (draws is None):
        raise InputError("give either a sampler or its recorded draws")
    if sampler is None:
        if given is None or len(given) != 1 or samples or bias or shrink:
            raise InputError("recorded draws go with one instance, and cannot be shrunk or sampled further")
        return _recorded(draws, _cases(problem, given, setup, 0)[0], setup, alarm, encoding)

    cases, subject = _cases(problem, given, setup, generated), _subject(sampler, Patience(timeout))
    first = samples or (DETERMINISTIC_SAMPLES if derandomized else 10_000 if given else 2_000)
    goal = Goal(bias) if bias else None if samples else Goal(DEFAULT_BIAS, started + DEFAULT_SECONDS)
    try:
        notes = []
        if family == "counts" and not given and fitting.takes_count_from_length(subject, setup):
            setup = replace(setup, family=families.AS_MANY_AS_ENTRIES)
            cases, notes = _cases(problem, None, setup, generated), [NARROWED]
        elif chosen and not chosen.vector and returns == "indices":
            setup = replace(setup, apart=fitting.gives_indices_apart(subject, setup))
            cases = _cases(problem, given, setup, generated)
        cross = samples or max(CROSS_SAMPLES, min(first, THOROUGH // len(cases) if given else 0))
        bench = Bench(subject, first, cross, alarm / len(cases), max_paths)
        search = Investigation(bench, setup, goal, instances is None if shrink is None else shrink)
        search.run(cases, progress)
        if search.failures:
            notes += fitting.advice(subject, setup, search.trials, bool(given))
    except InvariantError as error:
        raise ExactRoundError(internal_fault(error)) from error
    finally:
        subject.close()
        if isinstance(subject, Function) and subject.printed:
            print(f"The last that the sampler printed:\n{subject.printed}", file=sys.stderr)
    return gathered(setup, search.results, search.failures, alarm, bias, notes)


def assert_sampler(
    sampler: Sampler | str | Sequence[str] | None = None,
    problem: str = "bipartite",
    instances: Instances | None = None,
    *,
    save: str | os.PathLike[str] | None = None,
    exact_only: bool = False,
    **options: Any,
) -> SamplerReport:
    """`check_sampler`, raising `AssertionError` with a witness for each promise that fails.

    `save` is a file for the first failing instance. With `exact_only`, a statistical pass is a failure too.
    """
    __tracebackhide__ = True
    report = check_sampler(sampler, problem, instances, **options)
    if not report.holds:
        wrong = report._failures.keys() != {"accepts"}
        lines = [f"the sampler is wrong ({report.mode} test):" if wrong else f"the sampler {headline(report)}"]
        for guarantee in (each for each in report.guarantees if not each.holds):
            case = report._failures[guarantee.name].case
            lines.append(f"  {guarantee.name}: not true that {guarantee.statement} ({guarantee.source})")
            lines += [f"    {label}: {text}" for label, text in explained(guarantee, case).items()]
            lines += [f"    {line}" for line in ["on this instance:", *instance_lines(case)]]
        if kept := [each.name for each in report.guarantees if each.holds]:
            lines.append(f"It keeps: {', '.join(kept)}.")
        lines += report.notes
        if save is not None:
            write_whole(os.fspath(save), [instance_text(report.instance)])
            lines.append(f"saved as {os.fspath(save)}")
        raise AssertionError("\n".join(lines))
    if exact_only and report.mode != "exact":
        raise AssertionError(f"no exact verdict: {'; '.join(report.reasons) or 'only a function can be followed'}")
    return report


def _seed(seed: Any) -> int:
    return seed if type(seed) is int else whole_seed(seed) or 0


def _is_command(sampler: object) -> bool:
    return not callable(sampler) and not (isinstance(sampler, str) and REFERENCE.fullmatch(sampler))


def _subject(sampler: Any, patience: Patience) -> Subject:
    return Program(sampler, patience) if _is_command(sampler) else Function(sampler, patience)


def _given(problem: str, instances: Instances | None) -> list[Instance] | None:
    problem_named(problem)
    if instances is None:
        return None
    given = [instance(each) for each in ([instances] if isinstance(instances, Instance | Mapping) else instances)]
    for checked in given:
        if checked.problem != problem:
            raise InputError(f"this is a {checked.problem} instance, not {problem}", source=checked.source)
    if not given:
        raise InputError("there is no instance to test on")
    return given


def _family(name: str | None, problem: str, takes: str, given: Sequence[Instance] | None) -> families.Family | None:
    """Code that takes x alone needs a shape, which given instances can supply."""
    family = families.family_named(name, problem)
    if family or takes == "instance":
        return family
    if problem != "bipartite":
        raise InputError(f"--takes {takes} is for bipartite instances; a {problem} sampler takes the instance")
    if given is None and name is None:
        raise InputError(f"with --takes {takes}, say which --family the code takes: {', '.join(families.FAMILIES)}")
    return families.widest(given or [], vectors=name is None)


def _cases(problem: str, given: Sequence[Instance] | None, setup: Setup, generated: int) -> list[Case]:
    family = setup.family if setup.family and setup.family.name != families.GRAPH else None
    hard = (checked for *_, checked in corpus.hard_cases(problem, family))
    cases = [Case(each, setup) for each in given or [*hard, *corpus.generated(problem, generated, setup.seed, family)]]
    if setup.selection.only or setup.selection.skip:
        names = [name for case in cases for name in case.names()]
        # A promise of the problem is a known name even where these instances do not make it.
        if setup.selection.unknown(names):
            plain = replace(setup, family=None, takes="instance")
            names += [name for *_, checked in corpus.hard_cases(problem) for name in Case(checked, plain).names()]
        if error := setup.selection.unknown([*names, "cost"]):
            raise error
    return cases


def _recorded(draws: Any, case: Case, setup: Setup, alarm: Q, encoding: str | None) -> SamplerReport:
    """One look at draws that are all there will be."""
    own_point = has_point(case.checked)
    if not own_point and case.checked.problem == "overlay":
        cause = "an overlay's first stage gives each run another x, so draws can be judged only against a given x"
        raise InputError(cause, source=case.checked.source)
    recorded = read_draws(draws, case, encoding)
    if not own_point:
        recorded.remarks.append("The instance has no x, so it is our LP's. Another solver may round another optimum.")
    sampling = Sampling(case, alarm)
    with naming(case.checked.source):
        sampling.add(recorded.tally)
    guarantees = list(sampling.trial.guarantees)
    for number, guarantee in enumerate(guarantees):
        if guarantee.witness and "outcome" in guarantee.witness:
            first = recorded.places[tuple(guarantee.witness["outcome"])]
            guarantees[number] = replace(guarantee, witness={**guarantee.witness, "first_at": first})
    # Nothing was run.
    trial: Trial = replace(sampling.trial, guarantees=[g for g in guarantees if g.name not in ("runs", "accepts")])
    sampling.trial = trial
    notes = [*recorded.remarks, "The draws are taken to be independent of each other."]
    return gathered(setup, [sampling], dict.fromkeys(trial.failed, trial), alarm, None, notes)
