"""Merge the trials of a test into its report."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from exact_round.audit.distribution import Distribution
from exact_round.errors import ExactRoundError, counted
from exact_round.model.guarantees import witness_of
from exact_round.oracle.case import Setup
from exact_round.oracle.coverage import rules_reached
from exact_round.oracle.iterations.wording import INVARIANTS, NAMES, UNBIASED, Remark
from exact_round.oracle.own_point import has_point
from exact_round.oracle.report import SamplerReport
from exact_round.oracle.runner.failures import FLOAT_ERROR
from exact_round.oracle.runner.schedule import Findings
from exact_round.oracle.selection import ACCEPTS, CORRELATION, RUNS
from exact_round.oracle.trial import Trial
from exact_round.oracle.verdicts import Standing, Verdict, merged, unjudged
from exact_round.oracle.witnesses import short
from exact_round.rational import ZERO, Q, fraction, public

_NO_POINTS = "it needs the points of a walk that has this invariant, through `watch` or a reply's `points`"
_NO_STEPS = "single steps are judged only where the code's draws can be followed"
_NO_TAILS = "they follow from the correlations, and are not tested apart on samples"
INDIRECT = "the last step is biased by design, so the outcome's marginals need not be x"


def summary(
    setup: Setup, found: Findings, failures: Mapping[str, Trial], false_alarm: Q, detect: Q | None, notes: Sequence[str]
) -> SamplerReport:
    """Raises `ExactRoundError` if nothing fails, and yet a promise that was asked for has no verdict."""
    trials = [found.trials[number] for number in sorted(found.trials)]
    answered = [trial for trial in trials if trial.table and not trial.case.large]
    shown = next(iter(failures.values()), (answered or trials)[-1])
    is_exact = all(trial.exact for trial in list(failures.values()) or answered)
    lines = _lines(setup, trials, failures)
    if not failures:
        _require_verdicts(setup, trials, lines)
    kept = [line for line in lines if found.is_complete or line.standing is Standing.BROKEN]
    statistics = [trial.statistics for trial in answered if trial.statistics]
    has_marginals = any(line.name == "marginals" and line.standing is Standing.SAMPLED for line in kept)
    detectable = max((each.detectable for each in statistics if each.detectable), default=None)
    drawn = sum(trial.samples for trial in trials if trial.statistics or (trial.table and not trial.exact))
    deviation = max((t.deviation for t in (*trials, *failures.values()) if t.deviation is not None), default=None)
    reached, missed = ([], []) if failures or setup.family or not answered else rules_reached([t.case for t in trials])
    watched = [trial.watched for trial in trials if trial.watched.runs]
    scope = [] if failures else list(_scope(trials, reached, missed))
    return SamplerReport(
        problem=shown.case.checked.problem,
        mode="exact" if is_exact else "statistical",
        instances=len(trials),
        exact_instances=sum(trial.exact for trial in trials),
        guarantees=[line.guarantee for line in kept if line.guarantee],
        not_applicable={line.name: line.why for line in kept if not line.guarantee},
        tolerance=fraction(setup.tolerance),
        largest_deviation=public(deviation),
        samples=max((each.first for each in statistics), default=None if is_exact else shown.samples),
        false_alarm=fraction(false_alarm) if drawn or not is_exact else None,
        detectable_bias=public(min(detectable, detect or detectable) if detectable else None),
        reasons=tuple(_reasons([*failures.values()] or trials)),
        instance=shown.case.checked,
        distribution=Distribution._of(None if shown.law else shown.table, shown.law) if shown.table else None,
        details=public(shown.details),
        family=setup.family.name if setup.family and setup.family.name != "graph" else None,
        bias_ruled_out=public(_ruled_out(answered) if has_marginals else None),
        samples_drawn=drawn,
        refused=dict(Counter(trial.refusal for trial in trials if trial.refusal)),
        notes=(*scope, *notes, *_remarks(trials, failures), *_advice(setup, trials, failures, deviation)),
        sizes=sorted({trial.case.size for trial in trials}),
        largest_exact=max((trial.case.size for trial in trials if trial.exact), default=None),
        large_instances=sum(trial.case.large for trial in trials),
        rules_reached=reached,
        runs_watched=sum(each.runs for each in watched),
        point_tolerance=public(max((each.tolerance or ZERO for each in watched), default=None)),
        steps_checked=sum(trial.steps for trial in trials),
        not_judged=[] if found.is_complete else _not_judged(shown, lines, bool(watched)),
        assumption=next((trial.assumption for trial in failures.values() or trials if trial.assumption), ""),
        _largest_small=max(trial.case.size for trial in trials if not trial.case.large),
        _failures=failures,
    )


def _lines(setup: Setup, trials: Sequence[Trial], failures: Mapping[str, Trial]) -> list[Verdict]:
    """One verdict for each promise. The first line of a pass says how the large instances qualify them all."""
    found = []
    for name, trial in failures.items():
        witness = {**witness_of(trial.failed[name]), "instance": trial.case.question.data}
        found.append(Verdict(name, Standing.BROKEN, replace(trial.failed[name], witness=witness)))
    tried = [each.as_support() if t.case.large and each.guarantee else each for t in trials for each in t.verdicts]
    names, case = dict.fromkeys(each.name for each in tried), trials[0].case
    found += tried
    if any(trial.table and trial.statistics and not trial.case.large for trial in trials) and "tails" in names:
        found.append(unjudged("tails", _NO_TAILS))
    if any(trial.watched.runs for trial in trials) and UNBIASED in case.invariants and UNBIASED not in names:
        found.append(unjudged(UNBIASED, _NO_STEPS))
    if not any(trial.table for trial in trials):
        found += [unjudged(name, "no instance gave an outcome") for name in case.names() if name in setup.selection]
    elif not case.has_marginals and case.size and not setup.alone:
        found.append(unjudged("marginals", INDIRECT))
    lines = merged(found)
    order = dict.fromkeys([RUNS, ACCEPTS, *names, *lines])
    return [lines[name] for name in order if name in lines]


def _not_judged(shown: Trial, lines: Sequence[Verdict], has_points: bool) -> list[str]:
    case, broken = shown.case, {line.name for line in lines if line.standing is Standing.BROKEN}
    names = [line.name for line in lines if line.guarantee]
    if not shown.refusal:
        names += [promise.name for promise in case.promises]
    if has_points:
        names += [name for name in case.invariants.names() if name in case.invariants]
    return [name for name in dict.fromkeys(names) if name not in broken]


def _require_verdicts(setup: Setup, trials: Sequence[Trial], lines: Sequence[Verdict]) -> None:
    if not any(trial.table for trial in trials):
        raise ExactRoundError(f"no verdict: it refuses every instance ({trials[0].refusal})")
    names = {line.name.lower() for line in lines if line.guarantee}
    names |= {CORRELATION for name in names if name.endswith(CORRELATION)}
    names |= {INVARIANTS for name in names if name in NAMES}
    reasons = {line.name: line.why for line in lines if not line.guarantee}
    asked = set(setup.selection.only)
    if "marginals" in reasons and trials[0].case.has_marginals:
        asked.add("marginals")
    for name in sorted(asked - names):
        usual = (
            _NO_POINTS if name in (*NAMES, INVARIANTS) else "it does not apply to these instances with these options"
        )
        raise ExactRoundError(f"no verdict on {name}: {reasons.get(name, usual)}")


def _reasons(trials: Sequence[Trial]) -> list[str]:
    """Why instances were not followed. Each line of the code is blamed once."""
    first: dict[tuple[str, str], str] = {}
    for loss in (trial.loss for trial in trials if trial.loss):
        first.setdefault((loss.at, loss.advice), str(loss))
    return list(first.values())


def _ruled_out(trials: Sequence[Trial]) -> Q | None:
    return max((trial.statistics.ruled_out or ZERO for trial in trials if trial.statistics), default=ZERO) or None


def _scope(trials: Sequence[Trial], reached: Sequence[str], missed: Sequence[str]) -> Iterator[str]:
    """What a pass covers, beyond its first line."""
    if large := [trial for trial in trials if trial.case.large and trial.table and not trial.law]:
        counts = ", ".join(f"{trial.samples:,} of {trial.case.size:,} edges" for trial in large)
        yield f"Samples of the large instances: {counts}."
    if merged_sizes := [str(trial.case.size) for trial in trials if trial.case.large and trial.law]:
        yield f"Under the assumption, the verdict is exact on the large instances of {', '.join(merged_sizes)} edges."
    if probed := [trial for trial in trials if trial.steps]:
        steps = counted(sum(trial.steps for trial in probed), "step")
        yield f"The exact means of {steps} were checked, in one run each of {counted(len(probed), 'larger instance')}."
    if reached:
        yield f"From these points our own walk reaches: {'; '.join(reached)}."
    if missed:
        yield f"It does not reach: {'; '.join(missed)}."


def _remarks(trials: Sequence[Trial], failures: Mapping[str, Trial]) -> Iterator[str]:
    """The first remark of each kind, with its instance."""
    kinds: dict[Remark, str] = {}
    for trial in [*failures.values(), *trials]:
        kinds = {kind: f"On {trial.case.name}, {text}" for kind, text in trial.remarks.items()} | kinds
    yield from kinds.values()
    for trial in list(failures.values())[:1]:
        yield from (f"On {trial.case.name}, {text}" for text in trial.watched.unexplained())
    for trial in trials:
        if trial.statistics:
            for name in trial.statistics.odd:
                if name not in failures:
                    yield f"On {trial.case.name}, the samples look odd for {name}. More samples would settle that."


def _advice(setup: Setup, trials: Sequence[Trial], failures: Mapping[str, Trial], size: Q | None) -> Iterator[str]:
    if 0 < (silent := sum(bool(trial.refusal) for trial in trials)) < len(trials):
        yield f"It gave no outcome on {silent} of {len(trials)} instances. The other lines are about the rest."
    by_deviation = all(t.exact and t.deviation and name.lower() not in NAMES for name, t in failures.items())
    if failures and size and size < FLOAT_ERROR and by_deviation:
        largest = f"The largest deviation is only {short(fraction(size))}."
        yield f"{largest} If the code uses floats, give it a tolerance, such as 1e-9."
    is_constant = all(len(trial.table) <= 1 and not trial.remarks for trial in trials)
    if failures.keys() & {"marginals", "mean-utility", "least-marginals"} and is_constant:
        yield "It gave one outcome for each instance. If it is meant to be deterministic, say --derandomized."
    if failures and all(name.endswith(CORRELATION) or name == "tails" for name in failures):
        yield "If the code never promised negative correlation, say --skip correlation."
    if needy := [name for name, trial in failures.items() if not trial.alone]:
        yield (
            f"The failure of {' and '.join(needy)} did not come again in a new process on that instance alone. It may "
            "depend on earlier calls."
        )
    if not setup.own_lp and (chosen := [t.case for t in trials if t.table and not has_point(t.case.checked)]):
        yield (
            f"There is no x in {chosen[0].name}, so we chose it: an optimum of our LP. Code that solves the LP itself "
            "may round another optimum, and needs --own-lp."
        )
    if ACCEPTS in failures:
        yield "If it is meant to refuse such instances, say --skip accepts, or choose a narrower --family."
