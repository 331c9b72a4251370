"""Test another implementation on many instances, and shrink what fails."""

import os
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from exact_round.audit.distribution import Distribution
from exact_round.errors import InputError
from exact_round.formats.json_text import instance_text
from exact_round.formats.writing import write_whole
from exact_round.oracle.cases import corpus
from exact_round.oracle.cases.shrinking import shrink as shrink_instance
from exact_round.oracle.subject.calls import Sampler
from exact_round.oracle.subject.program import Program
from exact_round.oracle.trial import Bench, Trial
from exact_round.problems.base import Guarantee
from exact_round.problems.fields import non_negative, positive, within
from exact_round.problems.instance import Instance, instance, problem_named
from exact_round.rational import exact, fraction, public, readable

INDIRECT = "the theorem promises nothing about the distribution of the final outcome"


@dataclass(frozen=True)
class SamplerReport:
    """The verdict on an implementation. It covers the instances tried, and no others."""

    problem: str
    mode: Literal["exact", "statistical"]
    """Exact only if every instance tried was followed along every path."""
    instances: int
    exact_instances: int
    guarantees: Sequence[Guarantee]
    not_applicable: Mapping[str, str]
    tolerance: Fraction
    largest_deviation: Fraction | None
    """Over the exact instances: the largest error of a marginal, excess of a joint probability, or
    probability of breaking a hard guarantee."""
    samples: int | None
    false_alarm: Fraction | None
    """The probability, at most, that a correct implementation fails this test."""
    detectable_bias: Fraction | None
    """An error in a marginal that the samples catch at least 99 times in 100."""
    reasons: Sequence[str]
    """Why a Python function was not followed exactly."""
    instance: Instance = field(repr=False)
    """The failing instance, after shrinking; or the last one tried."""
    distribution: Distribution | None = field(repr=False)
    """On that instance: exact, or the samples' frequencies."""
    details: Mapping[str, Any] = field(repr=False)

    @property
    def holds(self) -> bool:
        """Whether every guarantee holds."""
        return all(guarantee.holds for guarantee in self.guarantees)


def check_sampler(
    sampler: Sampler | str | Sequence[str],
    problem: str = "bipartite",
    instances: Iterable[Instance | Mapping[str, Any]] | None = None,
    *,
    method: str | None = None,
    tolerance: Any = 0,
    samples: int | None = None,
    false_alarm: Any = Fraction(1, 10**6),
    seed: int = 0,
    timeout: float = 5,
    max_paths: int = 20_000,
    generated: int = 30,
    shrink: bool | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> SamplerReport:
    """Judge an implementation by the promises of its theorem. The test stops at the first failing instance.

    Parameters
    ----------
    sampler : a function `(instance, rng) -> rounded`, or a command that speaks the line protocol.
    problem, method : whose promises to hold it to.
    instances : by default, the corpus of hard cases and then `generated` random ones.
    tolerance : how far a probability may be off. Float code needs one, such as 1e-9.
    samples : for each instance that is tested statistically; 2,000, or 10,000 on given instances.
    false_alarm : the total probability that the statistical tests fail a correct implementation.
    seed : decides the generated instances and the samples.
    timeout : seconds for one call.
    max_paths : beyond this many paths, an instance is tested statistically.
    shrink : whether to shrink a failure; by default, only when `instances` is not given.

    Examples
    --------
    >>> def independent(instance, rng):
    ...     return [int(rng.random() < edge["x"]) for edge in instance["edges"]]
    >>> report = check_sampler(independent)
    >>> report.mode, report.holds, [str(edge["x"]) for edge in report.instance.to_dict()["edges"]]
    ('exact', False, ['1/2', '1/2'])
    """
    cases = _cases(problem, instances, generated, seed)
    slack, alarm = within("tolerance", non_negative, tolerance), within("false_alarm", positive, false_alarm)
    count = (2_000 if instances is None else 10_000) if samples is None else samples
    if alarm >= 1 or slack >= 1 or count < 1 or max_paths < 1 or not 0 < timeout <= 10**6:
        raise InputError("tolerance and false_alarm must be below 1; samples, max_paths and timeout must be positive")
    subject = sampler if callable(sampler) else Program(sampler)
    bench = Bench(subject, method, slack, count, alarm / len(cases), max_paths)
    trials: list[Trial] = []
    try:
        for index, checked in enumerate(cases):
            trials.append(bench.run(checked, seed * len(cases) + index, timeout))
            if progress:
                progress(index + 1, len(cases))
            if trials[-1].failure():
                if instances is None if shrink is None else shrink:
                    checked, trials[-1] = _smallest(bench, checked, trials[-1], seed, timeout)
                break
    finally:
        if isinstance(subject, Program):
            subject.close()

    last, sampled = trials[-1], not all(trial.exact for trial in trials)
    return SamplerReport(
        problem,
        "statistical" if sampled else "exact",
        len(trials),
        sum(trial.exact for trial in trials),
        last.guarantees if last.failure() else _weakest(trials),
        {"marginals": INDIRECT} if last.table and not last.details["marginals"] and last.table != {(): 1} else {},
        fraction(slack),
        public(max((t.deviation for t in trials if t.deviation is not None), default=None)),
        count if sampled else None,
        fraction(alarm) if sampled else None,
        public(max((t.detectable for t in trials if t.detectable is not None), default=None)),
        tuple(dict.fromkeys(trial.reason for trial in trials if trial.reason)),
        checked,
        Distribution._of(last.table) if last.table else None,
        public(last.details),
    )


def assert_sampler(
    sampler: Sampler | str | Sequence[str],
    problem: str = "bipartite",
    instances: Iterable[Instance | Mapping[str, Any]] | None = None,
    *,
    save: str | os.PathLike[str] | None = None,
    exact_only: bool = False,
    **options: Any,
) -> SamplerReport:
    """`check_sampler`, raising `AssertionError` with the witness if anything fails.

    `save` is a file for the failing instance. With `exact_only`, a statistical pass is a failure too.
    """
    __tracebackhide__ = True
    report = check_sampler(sampler, problem, instances, **options)
    if not report.holds:
        lines = [f"the sampler is wrong ({report.mode} test):"]
        for guarantee in (each for each in report.guarantees if not each.holds):
            lines.append(f"  not true that {guarantee.statement} ({guarantee.source})")
            lines += [
                f"    {key}: {_text(value)}" for key, value in (guarantee.witness or {}).items() if key != "instance"
            ]
        lines += [*hints(report), "on this instance:", instance_text(report.instance)]
        if save is not None:
            write_whole(os.fspath(save), [instance_text(report.instance)])
            lines.append(f"saved as {os.fspath(save)}")
        raise AssertionError("\n".join(lines))
    if exact_only and report.mode != "exact":
        raise AssertionError(f"no exact verdict: {'; '.join(report.reasons) or 'a command can only be sampled'}")
    return report


def hints(report: SamplerReport) -> list[str]:
    """Advice on a failure that looks like float arithmetic's."""
    ran, size = report.guarantees[0].holds, report.largest_deviation
    if report.holds or not ran or report.mode != "exact" or not size or size * 10**14 > 1:
        return []
    return [
        f"The largest deviation is only {readable(size)}. If the code uses floats, give it a tolerance, such as 1e-9."
    ]


def _text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    if isinstance(value, dict):
        return ", ".join(f"{key} {_text(item)}" for key, item in value.items())
    return exact(value) if isinstance(value, Fraction) else str(value)


def _cases(problem: str, given: Iterable[Instance | Mapping[str, Any]] | None, count: int, seed: int) -> list[Instance]:
    problem_named(problem)
    if given is None:
        return [*(checked for _, _, checked in corpus.hard_cases(problem)), *corpus.generated(problem, count, seed)]
    cases = [instance(each) for each in ([given] if isinstance(given, Instance | Mapping) else given)]
    for checked in cases:
        if checked.problem != problem:
            raise InputError(f"this is a {checked.problem} instance, not {problem}", source=checked.source)
    if not cases:
        raise InputError("there is no instance to test on")
    return cases


def _weakest(trials: Sequence[Trial]) -> list[Guarantee]:
    """Each guarantee in its most qualified wording, which is its longest."""
    by_name: dict[str, Guarantee] = {}
    for guarantee in (guarantee for trial in trials for guarantee in trial.guarantees):
        by_name[guarantee.name] = max(by_name.get(guarantee.name, guarantee), guarantee, key=lambda g: len(g.statement))
    if not all(trial.exact for trial in trials):
        by_name.pop("tails", None)
    return list(by_name.values())


def _smallest(bench: Bench, checked: Instance, trial: Trial, seed: int, timeout: float) -> tuple[Instance, Trial]:
    """Each hang costs a whole timeout, so the search waits less, and its result is confirmed in full."""
    hangs = trial.failure() == ("runs", "hang")
    deadline = time.monotonic() + 60 + 10 * timeout

    def fails(candidate: Instance, wait: float = timeout / 10 if hangs else timeout) -> Trial | None:
        found = bench.run(candidate, seed, wait)
        return found if found.failure() == trial.failure() else None

    smaller, found = shrink_instance(checked, trial, lambda each: fails(each) if time.monotonic() < deadline else None)
    confirmed = fails(smaller, timeout) if hangs and smaller is not checked else found
    return (smaller, confirmed) if confirmed else (checked, trial)
