"""The verdict on an implementation, gathered from the verdicts on its instances."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal

from exact_round.audit.distribution import Distribution
from exact_round.errors import ExactRoundError
from exact_round.model.guarantees import Guarantee
from exact_round.oracle.case import Setup, Trial
from exact_round.oracle.investigation import FLOAT_ERROR
from exact_round.oracle.selection import ACCEPTS, CORRELATION, RUNS
from exact_round.oracle.statistical.rounds import VERY_SUSPICIOUS, Sampling
from exact_round.oracle.witnesses import short
from exact_round.rational import ZERO, Q, approximate, fraction, public
from exact_round.run.instance import Instance

INDIRECT = "the theorem promises nothing about the distribution of the final outcome"


@dataclass(frozen=True)
class SamplerReport:
    """The verdict on an implementation. It covers the instances tried, and no others."""

    problem: str
    mode: Literal["exact", "statistical"]
    """A pass is exact if every instance was followed along every path; a failure, if no witness rests on sampling."""
    instances: int
    exact_instances: int
    guarantees: Sequence[Guarantee]
    """One for each promise. The witness of one that fails has its own `instance`."""
    not_applicable: Mapping[str, str]
    tolerance: Fraction
    largest_deviation: Fraction | None
    """Over the exact instances: the largest error of a marginal, excess of a joint probability, or
    probability of breaking a hard guarantee."""
    samples: int | None
    """The first round of each sampled instance."""
    false_alarm: Fraction | None
    """The probability, at most, that a correct implementation fails this test."""
    detectable_bias: Fraction | None
    """An error in a marginal that the test, as it was set, catches at least 99 times in 100."""
    reasons: Sequence[str]
    """Why a Python function was not followed exactly."""
    instance: Instance = field(repr=False)
    """The first failing instance, after shrinking; or the last one tried."""
    distribution: Distribution | None = field(repr=False)
    """On that instance: exact, or the samples' frequencies."""
    details: Mapping[str, Any] = field(repr=False)
    family: str | None = None
    bias_ruled_out: Fraction | None = None
    """With 99% confidence, no marginal of a sampled instance is off by more than this."""
    samples_drawn: int = 0
    """Over all rounds of the sampled instances."""
    refused: Mapping[str, int] = field(default_factory=dict)
    """Each error of its own with which the code refused instances, and how many."""
    notes: Sequence[str] = field(default=(), repr=False)
    _failures: Mapping[str, Trial] = field(default_factory=dict, repr=False, compare=False)

    @property
    def holds(self) -> bool:
        """Whether every guarantee holds."""
        return all(guarantee.holds for guarantee in self.guarantees)


def headline(report: SamplerReport) -> str:
    """The verdict in one line, with what limits it."""
    kind, refused = report.family or report.problem, sum(report.refused.values())
    if report._failures.keys() == {ACCEPTS}:
        return f"FAILS as {kind}: no answer is wrong, but it refuses {refused} of {report.instances} instances"
    if not report.holds:
        return f"FAILS as {kind}"
    kind += ", where the sum is the length" * (NARROWED in report.notes)
    kind += f", on the {report.instances - refused} of {report.instances} instances that it takes" * bool(refused)
    if report.mode == "exact":
        return f"passes as {kind}, exactly"
    bias = report.bias_ruled_out
    if bias is not None and bias >= 1 and report.problem != "polytope":
        return f"passes as {kind}, on samples too few to rule out any bias"
    return f"passes as {kind}, on samples" + (f" that rule out a bias above {approximate(bias, 6)}" if bias else "")


NARROWED = (
    "Whatever the sum of x, it makes one draw for each entry, as a particle filter does. So it was tested only on "
    "counts whose sum is their length."
)


def gathered(
    setup: Setup,
    results: Sequence[Trial | Sampling],
    failures: Mapping[str, Trial],
    false_alarm: Q,
    detect: Q | None,
    notes: Sequence[str],
) -> SamplerReport:
    """Raises `ExactRoundError` if nothing fails, and yet a promise that was asked for has no verdict."""
    trials = [each if isinstance(each, Trial) else each.trial for each in results]
    samplings = [each for each in results if isinstance(each, Sampling) and each.trial.table]
    answered = [trial for trial in trials if trial.table]
    shown = next(iter(failures.values()), (answered or trials)[-1])
    decisive = list(failures.values()) or answered
    guarantees, unjudged = _lines(setup, trials, failures)
    deviation = max((t.deviation for t in (*trials, *failures.values()) if t.deviation is not None), default=None)
    sampled = bool(samplings) or not all(trial.exact for trial in decisive)
    bias = _ruled_out(samplings, detect) if any(g.name == "marginals" and g.holds for g in guarantees) else None
    detectable = [each.detectable for each in samplings if each.detectable and each.case.plan.rounding.direct]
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
        fraction(false_alarm) if sampled else None,
        public(min([max(detectable), *([detect] if detect else [])]) if detectable else None),
        tuple(dict.fromkeys(trial.reason for trial in (*trials, *failures.values()) if trial.reason)),
        shown.case.checked,
        Distribution._of(shown.table) if shown.table else None,
        public(shown.details),
        setup.family.name if setup.family and setup.family.name != "graph" else None,
        public(bias),
        sum(each.count for each in samplings),
        dict(Counter(trial.refusal for trial in trials if trial.refusal)),
        (*notes, *_notes(setup, trials, samplings, failures, deviation)),
        failures,
    )


def _lines(
    setup: Setup, trials: Sequence[Trial], failures: Mapping[str, Trial]
) -> tuple[list[Guarantee], dict[str, str]]:
    """Each promise's failure; or else its most qualified wording, which is its longest; or why it has no verdict."""
    found: dict[str, Guarantee] = {}
    for guarantee in (guarantee for trial in trials for guarantee in trial.guarantees):
        found[guarantee.name] = max(found.get(guarantee.name, guarantee), guarantee, key=lambda g: len(g.statement))
    unjudged = {name: why for trial in trials for name, why in trial.unjudged.items()}
    if any(trial.table and not trial.exact for trial in trials) and "tails" in found:
        unjudged["tails"] = "they follow from the correlations, and are not tested apart on samples"
    for name, trial in failures.items():
        witness = {**(trial.failed[name].witness or {}), "instance": trial.case.question.data}
        found[name] = replace(trial.failed[name], witness=witness)
    unjudged = {name: why for name, why in unjudged.items() if name not in failures}
    order = sorted(found, key=lambda name: (name != RUNS, name != ACCEPTS))
    guarantees = [found[name] for name in order if name not in unjudged]

    case = trials[0].case
    if not any(trial.table for trial in trials):
        unjudged |= {name: "no instance gave an outcome" for name in case.names() if name in setup.selection}
    elif not case.plan.rounding.direct and case.size:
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
    asked = set(setup.selection.only)
    asked |= {name for trial in trials for name in trial.unjudged if name == "marginals"}
    for name in sorted(asked - names):
        why = unjudged.get(name, "it does not apply to these instances with these options")
        raise ExactRoundError(f"no verdict on {name}: {why}")


def _ruled_out(samplings: Sequence[Sampling], detect: Q | None) -> Q | None:
    bias = ZERO
    for each in samplings:
        bias = each.evidence.ruled_out(bias) or bias
    if detect and bias > detect and all((each.evidence.ruled_out(detect) or ZERO) <= detect for each in samplings):
        return detect
    return bias or None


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
    if failures and size and size < FLOAT_ERROR and all(t.exact and t.deviation for t in failures.values()):
        notes.append(
            f"The largest deviation is only {short(fraction(size))}. If the code uses floats, "
            "give it a tolerance, such as 1e-9."
        )
    if "marginals" in failures and all(len(trial.table) <= 1 for trial in trials) and not notes:
        notes.append("It gave one outcome for each instance. If it is meant to be deterministic, say --derandomized.")
    if failures and all(name.endswith(CORRELATION) or name == "tails" for name in failures):
        notes.append("Only correlation fails. If the code never promised that, say --skip correlation.")
    if needy := [name for name, trial in failures.items() if not trial.alone]:
        notes.append(
            f"The failure of {' and '.join(needy)} did not come again in a new process on that instance alone. It may "
            "depend on earlier calls."
        )
    if ACCEPTS in failures:
        notes.append("If it is meant to refuse such instances, say --skip accepts, or choose a narrower --family.")
    for name in sorted({name for each in samplings for name in each.suspects(VERY_SUSPICIOUS)} - failures.keys()):
        notes.append(f"The samples look odd for {name}, though not enough to fail it. More samples would settle that.")
    return notes
