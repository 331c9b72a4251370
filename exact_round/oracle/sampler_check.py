"""Test another implementation: the Python entry points."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from exact_round.errors import ExactRoundError, InputError, InvariantError, internal_fault
from exact_round.files import write_whole
from exact_round.formats.json_text import instance_text
from exact_round.model.fields import non_negative, one_of, positive, within
from exact_round.oracle import fitting
from exact_round.oracle.inputs import given as lineup
from exact_round.oracle.runner import effort as large
from exact_round.oracle.exact.following import THOROUGH, Bench, UsesFloats
from exact_round.oracle.case import Case, Setup, Trial
from exact_round.oracle.runner.summary import gathered
from exact_round.oracle.inputs import families
from exact_round.oracle.runner.witness import Investigation
from exact_round.oracle.iterations.wording import NAMES
from exact_round.oracle.own_point import has_point
from exact_round.oracle.own_promises import user_functions
from exact_round.oracle.recorded.reading import read_draws
from exact_round.oracle.report import NARROWED, SamplerReport, headline
from exact_round.oracle.selection import Selection
from exact_round.oracle.statistical.rounds import Goal, Sampling
from exact_round.oracle.subject.children import Patience, closing_on_signals
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.loading import REFERENCE
from exact_round.oracle.subject.program import Program
from exact_round.oracle.subject.question import RETURNS, TAKES
from exact_round.oracle.subject.signature import Sampler
from exact_round.oracle.subject.streams import Subject
from exact_round.oracle.witnesses import explained, instance_lines
from exact_round.rational import Q
from exact_round.run.instance import Instance, naming
from exact_round.run.seeds import whole_seed

DEFAULT_BIAS, DEFAULT_SECONDS = Q(12, 1000), 45
"""With no `samples` or `detect`, sampling goes on until this bias is ruled out or the test has taken this long."""
CROSS_SAMPLES = 50
DETERMINISTIC_SAMPLES = 20

FIRST_SECONDS, WATCH_SECONDS = 20, 10
"""Shared among the instances: for first rounds on those with many edges, and for judging the points of samples."""
MAX_SIZE = 100_000
_OUR_NAMES = {
    "runs",
    "accepts",
    "edges",
    "degrees",
    "marginals",
    "tails",
    "support",
    "reference",
    "cost",
    "load",
    *NAMES,
}

Instances = Iterable[Any] | Instance
UserFunctions = Callable[..., Any] | str | Iterable[Callable[..., Any] | str]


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
    size: int | None = None,
    own_lp: bool = False,
    coins: bool = False,
    promise: UserFunctions | None = None,
    reference: Callable[..., Any] | str | None = None,
) -> SamplerReport:
    """Judge an implementation by each promise of its theorem. A function runs in processes of its own.

    Parameters
    ----------
    sampler : a function; its name, as "package.module:function"; or a command that speaks the line protocol.
    problem, method : whose promises to hold it to.
    instances : by default, the hard cases, `generated` small random ones, and large ones of up to `size` edges (200).
        A vector or a matrix is an instance too.
    family : "k-of-n", "stratified", "vector", "counts", "weights", "doubly-stochastic", "matrix" or "graph".
    takes : "instance" for `f(instance, rng)`; "array" or "list" for `f(x)` or `f(x, rng)`.
    returns : "values", a number for each entry; or "indices", the positions chosen.
    only, skip : the promises to judge or to leave out, by name. "correlation" stands for all of that kind.
    derandomized : it is deterministic, so judge hard guarantees and cost.
    tolerance : how far a probability, or an output from an integer, may be off. It is 1e-9 where the code
        works in floats and for `draws`, and else 0. If given, it is also that of the points, in place of 1e-7.
    samples : the first round of each sampled instance; 2,000, or 10,000 on given instances.
    detect : sample until a bias of this size is caught or ruled out.
    draws : in place of a sampler, outcomes of one instance, or a file of them in this `encoding`.
    false_alarm : the total probability that the statistical tests fail a correct implementation.
    seed : decides the generated instances and the samples.
    timeout : seconds for one call. A few slow calls, the first above all, are allowed longer.
    max_paths : beyond this many paths, an instance is tested statistically.
    shrink : whether to shrink a failure; by default, only when `instances` is not given.
    own_lp : instances have no x, and the answer is {"fractional": [...], "rounded": [...]}. That point is judged too.
    coins : the command takes every random choice through `coin(p)`, so it can be followed exactly.
    promise : functions `f(x, outcome)` that must be true of every outcome.
    reference : a function `f(x)` that gives the right distribution, as a dict from outcomes to probabilities.

    A function with a parameter `watch` calls it with the point after each iteration, and is held to the invariants.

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
    started, named = time.monotonic(), families.family_named(family, problem)
    given = lineup.given_instances(problem, instances, named)
    takes, returns = (
        within("takes", one_of("form", *TAKES), takes),
        within("returns", one_of("form", *RETURNS), returns),
    )
    floats = takes == "array" or sampler is None or (family not in (None, families.GRAPH) and _is_command(sampler))
    in_floats = lineup.float_tolerance(given or ())
    slack = within("tolerance", non_negative, (in_floats if floats else 0) if tolerance is None else tolerance)
    alarm = within("false_alarm", positive, false_alarm)
    bias = None if detect is None else within("detect", positive, detect)
    if alarm >= 1 or slack >= 1 or (samples is not None and samples < 1) or max_paths < 1 or not 0 < timeout <= 10**6:
        raise InputError("tolerance and false_alarm must be below 1; samples, max_paths and timeout must be positive")
    if size is not None and (given or not 4 <= size <= MAX_SIZE):
        raise InputError(f"--size is for generated instances, so it takes no FILE; it is from 4 to {MAX_SIZE:,}")
    if coins and not (sampler and _is_command(sampler)):
        raise InputError("--coins goes with --command. A Python function may take a parameter named coin instead")
    references = user_functions("--reference", reference)
    if len(references) > 1 or (references and derandomized):
        raise InputError("--reference takes one function, and does not go with --derandomized")
    setup = Setup(
        method,
        slack,
        Selection.read(only, skip, derandomized, bool(references)),
        lineup.family_for(named, family, problem, takes, given),
        takes,
        returns,
        _seed(seed),
        stated=tolerance is not None,
        own_lp=own_lp,
        promises=user_functions("--promise", promise, _OUR_NAMES),
        reference=next(iter(references), None),
    )
    if bias is not None and (bias <= 2 * slack or derandomized or "marginals" not in setup.selection):
        raise InputError("--detect needs the marginals among the promises, and a bias of over twice the tolerance")
    if (sampler is None) == (draws is None):
        raise InputError("give either a sampler or its recorded draws")
    notes = lineup.snapping_notes(given or ())
    if sampler is None:
        if given is None or len(given) != 1 or samples or bias or shrink or own_lp:
            raise InputError(
                "recorded draws go with one instance, and not with --shrink, --samples, --detect or --own-lp"
            )
        return _recorded(draws, lineup.small_cases(problem, given, setup, 0, None)[0], alarm, encoding, notes)

    # A reference lists every outcome, which no function can do for a large instance.
    most = size or (0 if given or references else large.DEFAULT_SIZE)
    first = samples or (DETERMINISTIC_SAMPLES if derandomized else 10_000 if given else 2_000)
    goal = Goal(bias) if bias else None if samples else Goal(DEFAULT_BIAS, started + DEFAULT_SECONDS)
    subject, other_kinds = _subject(sampler, Patience(timeout), coins), fitting.GeneratorSearch()

    def investigate(setup: Setup) -> Investigation:
        cases, sizes = lineup.small_cases(problem, given, setup, generated, size), large.sizes(most, generated)
        fitting.question_the_guess(subject, cases)
        cross = samples or max(CROSS_SAMPLES, min(first, THOROUGH // len(cases) if given else 0))
        seconds = None if samples else FIRST_SECONDS / len(cases)
        share, watching = alarm / (len(cases) + len(sizes)), WATCH_SECONDS / len(cases)
        bench = Bench(subject, first, cross, share, max_paths, seconds, watching)
        climb = large.Climb(sizes, partial(lineup.large_case, problem, setup), insists=size is not None)
        search = Investigation(bench, setup, goal, instances is None if shrink is None else shrink, climb, other_kinds)
        search.run(cases, progress)
        return search

    try:
        with closing_on_signals(subject.close):
            search, fitted = _fitted(subject, setup, bool(given), in_floats, investigate)
            notes += fitted + search.climb.notes
            if search.failures:
                notes += fitting.advice(subject, search.setup, search.trials, bool(given))
    except InvariantError as error:
        raise ExactRoundError(internal_fault(error)) from error
    finally:
        subject.close()
        if isinstance(subject, Function) and subject.printed:
            print(f"The last that the sampler printed:\n{subject.printed}", file=sys.stderr)
    if subject.watches and not any(trial.watched.runs for trial in search.trials):
        why = search.trials[0].case.invariants.why_not or "it reported no points"
        notes.append(f"No invariant was judged, because {why}.")
    return gathered(search.setup, search.results, search.failures, alarm, bias, notes)


def _fitted(
    subject: Subject, setup: Setup, given: bool, in_floats: Q, investigate: Callable[[Setup], Investigation]
) -> tuple[Investigation, list[str]]:
    """Run the test, and start it again whenever the code turns out to need other settings. Notes say which."""
    notes: list[str] = []
    while True:
        family = setup.family
        if family is families.FAMILIES["counts"] and not given and fitting.takes_count_from_length(subject, setup):
            setup = replace(setup, family=families.AS_MANY_AS_ENTRIES)
            notes.append(NARROWED)
        elif family and not family.vector and setup.returns == "indices":
            setup = replace(setup, apart=fitting.gives_indices_apart(subject, setup))
        try:
            return investigate(setup), notes
        except UsesFloats:
            setup = replace(setup, tolerance=in_floats)
        except fitting.OtherGenerator as other:
            setup = replace(setup, generator=other.kind)
            notes.append(other.note)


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


def _subject(sampler: Any, patience: Patience, coins: bool) -> Subject:
    return Program(sampler, patience, coins) if _is_command(sampler) else Function(sampler, patience)


def _recorded(draws: Any, case: Case, alarm: Q, encoding: str | None, notes: Sequence[str]) -> SamplerReport:
    """One look at draws that are all there will be."""
    own_point = has_point(case.checked)
    if not own_point and case.checked.problem == "overlay":
        cause = "an overlay's first stage gives each run another x, so draws can be judged only against a given x"
        raise InputError(cause, source=case.checked.source)
    recorded = read_draws(draws, case, encoding)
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
    notes = [*notes, *recorded.remarks, "The draws are taken to be independent of each other."]
    return gathered(case.setup, [sampling], dict.fromkeys(trial.failed, trial), alarm, None, notes)
