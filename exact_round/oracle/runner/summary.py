"""Merge the trials of a test into its report."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from exact_round.audit.distribution import Distribution
from exact_round.errors import ExactRoundError, counted
from exact_round.model.guarantees import with_parts
from exact_round.oracle.coverage import rules_reached
from exact_round.oracle.inputs.families import AS_MANY_AS_ENTRIES
from exact_round.oracle.iterations.wording import INVARIANTS, UNBIASED, Remark
from exact_round.oracle.own_point import has_point
from exact_round.oracle.report import SamplerReport
from exact_round.oracle.runner.effort import Effort
from exact_round.oracle.runner.instances import generating
from exact_round.oracle.selection import ACCEPTS, CORRELATION, RUNS, with_kind
from exact_round.oracle.trial import Trial
from exact_round.oracle.verdicts import Standing, Verdict, merged, unjudged
from exact_round.rational import ZERO, fraction, public

_NO_POINTS = "it needs the points of a walk that has this invariant, through `watch` or a reply's `points`"
_NOT_HERE = "it does not apply to these instances with these options"


def summary(
    effort: Effort,
    trials: Sequence[Trial],
    failures: Mapping[str, Trial],
    notes: Sequence[str],
    is_complete: bool = True,
    stopped_by: str = "",
) -> SamplerReport:
    """Raises `ExactRoundError` if nothing fails, and yet a promise that was asked for has no verdict."""
    setup = trials[0].case.setup
    failing = list(failures.values())
    answered = [trial for trial in trials if trial.table and not trial.case.large]
    shown = failing[0] if failing else (answered or trials)[-1]
    is_exact = all(trial.exact for trial in failing or answered)
    lines = _lines(trials, failures)
    if not failures:
        _require_verdicts(trials, lines)
    kept = [line for line in lines.values() if is_complete or line.standing is Standing.BROKEN]
    statistics = [trial.statistics for trial in answered if trial.statistics]
    has_marginals = any(line.name == "marginals" and line.standing is Standing.SAMPLED for line in kept)
    ruled_out = max((each.ruled_out for each in statistics if each.ruled_out and has_marginals), default=None)
    detectable = max((each.detectable for each in statistics if each.detectable), default=None)
    drawn = sum(trial.samples for trial in trials if trial.statistics or (trial.table and not trial.exact))
    deviations = [trial.deviation for trial in (*trials, *failing) if trial.deviation is not None]
    watched = [trial.watched for trial in trials if trial.watched.runs]
    distribution = Distribution._of(None if shown.law else shown.table, shown.law) if shown.table else None
    family = generating(setup)
    return SamplerReport(
        problem=shown.case.checked.problem,
        mode="exact" if is_exact else "statistical",
        instances=len(trials),
        exact_instances=sum(trial.exact for trial in trials),
        guarantees=[line.guarantee for line in kept if line.guarantee],
        not_applicable={line.name: line.why for line in kept if not line.guarantee},
        tolerance=fraction(setup.tolerance),
        largest_deviation=public(max(deviations, default=None)),
        samples=max((each.first for each in statistics), default=None if is_exact else shown.samples),
        false_alarm=fraction(effort.false_alarm) if drawn or not is_exact else None,
        detectable_bias=public(detectable and min(detectable, effort.detect or detectable)),
        reasons=_reasons(failing or trials),
        instance=shown.case.checked,
        # A distribution is of vectors, which have no order of draws.
        distribution=Distribution(distribution) if distribution and setup.ordered else distribution,
        details=public(shown.details),
        family=family.name if family else None,
        bias_ruled_out=public(ruled_out),
        samples_drawn=drawn,
        refused=dict(Counter(trial.refusal for trial in trials if trial.refusal)),
        notes=(*(() if failures else _scope(trials)), *notes, *_remarks(trials, failures)),
        sizes=sorted({trial.case.size for trial in trials}),
        largest_exact=max((trial.case.size for trial in trials if trial.exact), default=None),
        large_instances=sum(trial.case.large for trial in trials),
        runs_watched=sum(each.runs for each in watched),
        point_tolerance=public(max((each.tolerance or ZERO for each in watched), default=None)),
        steps_checked=sum(trial.steps for trial in trials),
        not_judged=[] if is_complete else _not_judged(shown, lines, bool(watched)),
        stopped_by=stopped_by,
        assumption=next((trial.assumption for trial in failing or trials if trial.assumption), ""),
        _sum_is_length=family is AS_MANY_AS_ENTRIES,
        _largest_small=max((trial.case.size for trial in trials if not trial.case.large), default=0),
        _unit=shown.case.prepared.claims.step,
        _failures=failures,
    )


def _lines(trials: Sequence[Trial], failures: Mapping[str, Trial]) -> dict[str, Verdict]:
    """One verdict for each promise. The first line of a pass says how the large instances qualify them all."""
    tried = []
    for trial in trials:
        tried += [each.as_support() if trial.case.large and each.guarantee else each for each in trial.verdicts]
    names = dict.fromkeys(each.name for each in tried)
    case = trials[0].case
    found = [
        Verdict(name, Standing.BROKEN, with_parts(trial.failed[name], {"instance": trial.case.question.data}))
        for name, trial in failures.items()
    ]
    found += tried
    if "tails" in names and any(trial.statistics and not trial.case.large for trial in trials):
        found.append(unjudged("tails", "they follow from the correlations, and are not tested apart on samples"))
    if any(trial.watched.runs for trial in trials) and UNBIASED in case.invariants and UNBIASED not in names:
        found.append(unjudged(UNBIASED, "single steps are judged only where the code's draws can be followed"))
    if not any(trial.table for trial in trials):
        found += [unjudged(name, "no instance gave an outcome") for name in case.names() if name in case.selection]
    elif not case.has_marginals and case.size and not case.setup.alone:
        found.append(
            unjudged("marginals", "the last step is biased by design, so the outcome's marginals need not be x")
        )
    lines = merged(found)
    return {name: lines[name] for name in (RUNS, ACCEPTS, *names, *lines) if name in lines}


def _not_judged(shown: Trial, lines: Mapping[str, Verdict], has_points: bool) -> list[str]:
    case = shown.case
    names = [name for name, line in lines.items() if line.guarantee]
    if not shown.refusal:
        names += [promise.name for promise in case.promises]
    if has_points:
        names += [name for name in case.invariants.names() if name in case.invariants]
    broken = {name for name, line in lines.items() if line.standing is Standing.BROKEN}
    return [name for name in dict.fromkeys(names) if name not in broken]


def _require_verdicts(trials: Sequence[Trial], lines: Mapping[str, Verdict]) -> None:
    if not any(trial.table for trial in trials):
        raise ExactRoundError(f"no verdict: it refuses every instance ({trials[0].refusal})")
    case = trials[0].case
    reasons = {name: line.why for name, line in lines.items() if not line.guarantee}
    # A verdict on `tails` alone is none on `correlation`.
    judged = {each for name in lines.keys() - reasons for each in ({name} if name == "tails" else with_kind(name))}
    asked = case.selection.only | (reasons.keys() & {"marginals"} if case.has_marginals else set())
    if name := min(asked - judged, default=None):
        usual = _NO_POINTS if INVARIANTS in with_kind(name) else _NOT_HERE
        raise ExactRoundError(f"no verdict on {name}: {reasons.get(name, usual)}")


def _reasons(trials: Sequence[Trial]) -> tuple[str, ...]:
    """Why instances were not followed. Each line of the code is blamed once."""
    first: dict[tuple[str, str], str] = {}
    for loss in (trial.loss for trial in trials if trial.loss):
        first.setdefault((loss.at, loss.advice), str(loss))
    return tuple(first.values())


def _scope(trials: Sequence[Trial]) -> Iterator[str]:
    """What a pass covers, beyond its first line."""
    large = [trial for trial in trials if trial.case.large and trial.table]
    if counts := ", ".join(f"{trial.samples:,} of {trial.case.size:,} edges" for trial in large if not trial.law):
        yield f"Samples of the large instances: {counts}."
    if sizes := ", ".join(str(trial.case.size) for trial in large if trial.law):
        yield f"Under the assumption, the verdict is exact on the large instances of {sizes} edges."
    if steps := [trial.steps for trial in trials if trial.steps]:
        where = counted(len(steps), "larger instance")
        yield f"The exact means of {counted(sum(steps), 'step')} were checked, in one run each of {where}."
    reached, missed = rules_reached([trial.case for trial in trials])
    if reached:
        yield f"From these points our own walk reaches: {'; '.join(reached)}."
    if missed:
        yield f"It does not reach: {'; '.join(missed)}."


def _remarks(trials: Sequence[Trial], failures: Mapping[str, Trial]) -> Iterator[str]:
    """The first remark of each kind, with its instance; and the options that a failure may call for."""
    kinds: dict[Remark, str] = {}
    for trial in [*failures.values(), *trials]:
        kinds = {kind: f"On {trial.case.name}, {text}" for kind, text in trial.remarks.items()} | kinds
    yield from kinds.values()
    for trial in list(failures.values())[:1]:
        yield from (f"On {trial.case.name}, {text}" for text in trial.watched.unexplained())
    for trial in trials:
        for name in trial.statistics.odd if trial.statistics else ():
            if name not in failures:
                yield f"On {trial.case.name}, the samples look odd for {name}. More samples would settle that."
    is_constant = all(len(trial.table) <= 1 and not trial.remarks for trial in trials)
    if failures.keys() & {"marginals", "mean-utility", "least-marginals"} and is_constant:
        yield "It gave one outcome for each instance. If it is meant to be deterministic, say --derandomized."
    if failures and all(CORRELATION in with_kind(name) for name in failures):
        yield "If the code never promised negative correlation, say --skip correlation."
    if ACCEPTS in failures:
        yield "If it is meant to refuse such instances, say --skip accepts, or choose a narrower --family."
    if names := " and ".join(name for name, trial in failures.items() if not trial.recurs):
        yield f"The failure of {names} did not come again in a new process. It may depend on earlier calls."
    chosen = [trial.case.name for trial in trials if trial.table and not has_point(trial.case.checked)]
    if chosen and not trials[0].case.setup.own_lp:
        yield (
            f"There is no x in {chosen[0]}, so we chose it: an optimum of our LP. Code that solves the LP itself may "
            "round another optimum, and needs --own-lp."
        )
