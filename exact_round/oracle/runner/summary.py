"""Gather the verdicts on single instances into the report."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from exact_round.audit.distribution import Distribution
from exact_round.errors import ExactRoundError
from exact_round.model.guarantees import Guarantee
from exact_round.oracle.exact.following import trial_of
from exact_round.oracle.case import Setup, Trial
from exact_round.oracle.coverage import rules_reached
from exact_round.oracle.runner.witness import FLOAT_ERROR
from exact_round.oracle.iterations.wording import INVARIANTS, NAMES, UNBIASED
from exact_round.oracle.own_point import has_point
from exact_round.oracle.report import SamplerReport
from exact_round.oracle.selection import ACCEPTS, CORRELATION, RUNS
from exact_round.oracle.statistical.rounds import VERY_SUSPICIOUS, Sampling
from exact_round.oracle.witnesses import short
from exact_round.rational import ZERO, Q, approximate, fraction, public

_NO_POINTS = "it needs the points of a walk that has this invariant, through `watch` or a reply's `points`"
INDIRECT = "the last step is biased by design, so the outcome's marginals need not be x"


def gathered(
    setup: Setup,
    results: Sequence[Trial | Sampling],
    failures: Mapping[str, Trial],
    false_alarm: Q,
    detect: Q | None,
    notes: Sequence[str],
) -> SamplerReport:
    """Raises `ExactRoundError` if nothing fails, and yet a promise that was asked for has no verdict."""
    trials = list(map(trial_of, results))
    sampled_ones = [each for each in results if isinstance(each, Sampling) and each.trial.table]
    samplings = [each for each in sampled_ones if not each.case.large]
    large = [each for each in sampled_ones if each.case.large]
    answered = [trial for trial in trials if trial.table and not trial.case.large]
    shown = next(iter(failures.values()), (answered or trials)[-1])
    decisive = list(failures.values()) or answered
    guarantees, unjudged = _lines(setup, trials, failures)
    reached, missed = ([], []) if failures or setup.family or not answered else rules_reached([t.case for t in trials])
    watched = [trial.watched for trial in trials if trial.watched.runs]
    deviation = max((t.deviation for t in (*trials, *failures.values()) if t.deviation is not None), default=None)
    sampled = bool(samplings) or not all(trial.exact for trial in decisive)
    bias = _ruled_out(samplings, detect) if any(g.name == "marginals" and g.holds for g in guarantees) else None
    detectable = [each.detectable for each in samplings if each.detectable and each.case.has_marginals]
    return SamplerReport(
        shown.case.checked.problem,
        "exact" if all(trial.exact for trial in decisive) else "statistical",
        len(trials),
        sum(trial.exact for trial in trials),
        guarantees,
        unjudged,
        fraction(setup.tolerance),
        public(deviation),
        max((each.first for each in samplings), default=shown.samples) if sampled else None,
        fraction(false_alarm) if sampled or large else None,
        public(min([max(detectable), *([detect] if detect else [])]) if detectable else None),
        tuple(dict.fromkeys(trial.reason for trial in (*trials, *failures.values()) if trial.reason)),
        shown.case.checked,
        Distribution._of(shown.table) if shown.table else None,
        public(shown.details),
        setup.family.name if setup.family and setup.family.name != "graph" else None,
        public(bias),
        sum(each.count for each in sampled_ones),
        dict(Counter(trial.refusal for trial in trials if trial.refusal)),
        (
            *_scope_notes(setup, large, failures, reached, missed),
            *notes,
            *_notes(setup, trials, sampled_ones, failures, deviation),
        ),
        sorted({trial.case.size for trial in trials}),
        max((trial.case.size for trial in trials if trial.exact), default=None),
        sum(trial.case.large for trial in trials),
        reached,
        sum(each.runs for each in watched),
        public(max((each.tolerance or ZERO for each in watched), default=None)),
        max(trial.case.size for trial in trials if not trial.case.large),
        failures,
    )


def _lines(
    setup: Setup, trials: Sequence[Trial], failures: Mapping[str, Trial]
) -> tuple[list[Guarantee], dict[str, str]]:
    """Each promise's failure; or else its most qualified wording, which is its longest; or why it has no verdict."""
    found: dict[str, Guarantee] = {}
    # The headline says how the large instances qualify every line.
    large, trials = [t for t in trials if t.case.large], [t for t in trials if not t.case.large]
    for guarantee in (guarantee for trial in trials for guarantee in trial.guarantees):
        found[guarantee.name] = max(found.get(guarantee.name, guarantee), guarantee, key=lambda g: len(g.statement))
    for guarantee in (guarantee for trial in large for guarantee in trial.guarantees):
        found.setdefault(guarantee.name, guarantee)
    unjudged = {name: why for trial in trials for name, why in trial.unjudged.items()}
    if any(trial.table and not trial.exact for trial in trials) and "tails" in found:
        unjudged["tails"] = "they follow from the correlations, and are not tested apart on samples"
    if any(trial.watched.runs for trial in trials) and UNBIASED in trials[0].case.invariants and UNBIASED not in found:
        unjudged[UNBIASED] = "single steps are judged only where the code's draws can be followed"
    for name, trial in failures.items():
        witness = {**(trial.failed[name].witness or {}), "instance": trial.case.question.data}
        found[name] = replace(trial.failed[name], witness=witness)
    unjudged = {name: why for name, why in unjudged.items() if name not in failures}
    order = sorted(found, key=lambda name: (name != RUNS, name != ACCEPTS))
    guarantees = [found[name] for name in order if name not in unjudged]

    case = trials[0].case
    if not any(trial.table for trial in trials):
        unjudged |= {name: "no instance gave an outcome" for name in case.names() if name in setup.selection}
    elif not case.has_marginals and case.size:
        unjudged["marginals"] = INDIRECT
    if not failures:
        _require_verdicts(setup, trials, guarantees, unjudged)
    return guarantees, unjudged


def _require_verdicts(
    setup: Setup, trials: Sequence[Trial], guarantees: Sequence[Guarantee], unjudged: Mapping[str, str]
) -> None:
    if not any(trial.table for trial in trials):
        raise ExactRoundError(f"no verdict: it refuses every instance ({trials[0].refusal})")
    names = {guarantee.name.lower() for guarantee in guarantees}
    names |= {CORRELATION for name in names if name.endswith(CORRELATION)}
    names |= {INVARIANTS for name in names if name in NAMES}
    asked = set(setup.selection.only)
    asked |= {name for trial in trials for name in trial.unjudged if name == "marginals"}
    for name in sorted(asked - names):
        otherwise = (
            _NO_POINTS if name in (*NAMES, INVARIANTS) else "it does not apply to these instances with these options"
        )
        why = unjudged.get(name, otherwise)
        raise ExactRoundError(f"no verdict on {name}: {why}")


def _ruled_out(samplings: Sequence[Sampling], detect: Q | None) -> Q | None:
    bias = ZERO
    for each in samplings:
        bias = each.evidence.ruled_out(bias) or bias
    if detect and bias > detect and all((each.evidence.ruled_out(detect) or ZERO) <= detect for each in samplings):
        return detect
    return bias or None


def _scope_notes(
    setup: Setup,
    large: Sequence[Sampling],
    failures: Mapping[str, Trial],
    reached: Sequence[str],
    missed: Sequence[str],
) -> list[str]:
    """What a pass covers, beyond its first line."""
    notes = []
    if large and not failures:
        counts = ", ".join(f"{each.count:,} of {each.case.size} edges" for each in large)
        bias = _ruled_out(large, None) if "marginals" in setup.selection else None
        rules_out = f" They rule out a bias above {approximate(bias, 6)}." if bias and bias < 1 else ""
        notes.append(f"Samples of the large instances: {counts}.{rules_out}")
    if reached:
        notes.append(f"From these points our own walk reaches: {'; '.join(reached)}.")
    if missed:
        notes.append(f"It does not reach: {'; '.join(missed)}.")
    return notes


def _notes(
    setup: Setup, trials: Sequence[Trial], samplings: Sequence[Sampling], failures: Mapping[str, Trial], size: Q | None
) -> list[str]:
    kinds: dict[str, str] = {}
    for note in (note for trial in [*failures.values(), *trials] for note in trial.notes):
        kinds.setdefault(note.partition(":")[0], note)
    notes = list(kinds.values())
    silent = sum(not trial.table for trial in trials)
    if 0 < silent < len(trials):
        notes.append(f"It gave no outcome on {silent} of {len(trials)} instances. The other lines are about the rest.")
    by_deviation = all(t.exact and t.deviation and name.lower() not in NAMES for name, t in failures.items())
    if failures and size and size < FLOAT_ERROR and by_deviation:
        notes.append(
            f"The largest deviation is only {short(fraction(size))}. If the code uses floats, "
            "give it a tolerance, such as 1e-9."
        )
    if (
        failures.keys() & {"marginals", "mean-utility", "least-marginals"}
        and all(len(trial.table) <= 1 for trial in trials)
        and not notes
    ):
        notes.append("It gave one outcome for each instance. If it is meant to be deterministic, say --derandomized.")
    if failures and all(name.endswith(CORRELATION) or name == "tails" for name in failures):
        notes.append("Only correlation fails. If the code never promised that, say --skip correlation.")
    if needy := [name for name, trial in failures.items() if not trial.alone]:
        notes.append(
            f"The failure of {' and '.join(needy)} did not come again in a new process on that instance alone. It may "
            "depend on earlier calls."
        )
    if any(trial.case.large for trial in trials) and failures:
        most = max(trial.case.size for trial in trials if not trial.case.large)
        notes.append(f"It passed the instances of up to {most} edges. The fault showed only on a larger one.")
    if not setup.own_lp and any(not has_point(trial.case.checked) for trial in trials if trial.table):
        notes.append(
            "An instance has no x, so we chose it: an optimum of our LP. Code that solves the LP itself may round "
            "another optimum, and needs --own-lp."
        )
    if ACCEPTS in failures:
        notes.append("If it is meant to refuse such instances, say --skip accepts, or choose a narrower --family.")
    for name in sorted({name for each in samplings for name in each.suspects(VERY_SUSPICIOUS)} - failures.keys()):
        notes.append(f"The samples look odd for {name}, though not enough to fail it. More samples would settle that.")
    return notes
