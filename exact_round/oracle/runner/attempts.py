"""Run a test, and start it again whenever the code turns out to need other settings."""

import sys
import time
from contextlib import suppress
from dataclasses import replace

from exact_round.errors import ExactRoundError, InputError, LimitError
from exact_round.model.guarantees import with_parts, witness_of
from exact_round.oracle import fitting
from exact_round.oracle.case import OutcomeAlone, Setup
from exact_round.oracle.exact.following import UsesFloats
from exact_round.oracle.inputs.given import float_tolerance
from exact_round.oracle.loss import Loss
from exact_round.oracle.own_point import ALONE, has_optimum, has_point
from exact_round.oracle.own_promises import OrderCounts
from exact_round.oracle.recorded.reading import read_draws
from exact_round.oracle.report import SamplerReport
from exact_round.oracle.runner import instances, steering
from exact_round.oracle.runner.effort import SPARSE_SIZE, Effort
from exact_round.oracle.runner.examination import Distrusted, Examiner, subject_of
from exact_round.oracle.runner.failures import best_witnesses
from exact_round.oracle.runner.schedule import Agenda
from exact_round.oracle.runner.summary import summary
from exact_round.oracle.selection import ACCEPTS, RUNS
from exact_round.oracle.statistical.rounds import Sampling
from exact_round.oracle.subject.children import OutOfTime, Patience
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.host import Stranded
from exact_round.oracle.subject.program import Program
from exact_round.oracle.subject.replies import UnusableScripts
from exact_round.oracle.trial import Trial, broken_by
from exact_round.run.instance import naming


def report_on(effort: Effort, setup: Setup, notes: list[str]) -> SamplerReport:
    """The verdict, all of which rests on one set of settings. Raises `ExactRoundError` if there is none."""
    options = effort.options
    lost: Loss | None = None
    unusable = ""
    with subject_of(effort, Patience(options.timeout, time.monotonic() + options.time_limit)) as subject:
        while True:
            try:
                if options.draws is not None:
                    return _of_draws(effort, setup, notes)
                setup = fitting.fitted(subject, setup, bool(effort.given))
                report = _of_code(subject, effort, setup, lost, list(notes))
                if unusable and report.holds:
                    raise ExactRoundError(unusable)
                return report
            except UnusableScripts as error:
                unusable = str(error)
                lost = Loss("its runs on a script do not repeat, or have a chance that is no number")
            except Distrusted as distrusted:
                lost = distrusted.loss
            except UsesFloats:
                setup = replace(setup, tolerance=float_tolerance(effort.given))
            except OrderCounts:
                setup = replace(setup, ordered=True)
            except OutcomeAlone:
                setup = replace(setup, alone=True)
                notes.append(ALONE)
            except fitting.OtherGenerator as other:
                setup = replace(setup, generator=other.kind)
                notes.append(f"It was handed {other.kind}, since {other.why}.")
            except OutOfTime:
                raise LimitError("no verdict: the test reached its time limit; raise --time-limit") from None


def _of_code(
    subject: Function | Program, effort: Effort, setup: Setup, lost: Loss | None, notes: list[str]
) -> SamplerReport:
    problem, generated, size = effort.options.problem, effort.options.generated, effort.options.size
    cases = instances.given_cases(effort.given, setup) or instances.small_cases(problem, setup, generated, size)
    instances.require_known_promises(problem, setup, cases)
    fitting.question_the_guess(subject, cases)
    if not effort.given:
        cases += instances.large_cases(problem, setup, generated, size, effort.is_program)
    searched = len(steering.Aim) * steering.TURNS * generated if cases[-1].large else 0

    # The lanes do the agenda's work, so this examiner only meets their failures again.
    examiner = Examiner(subject, effort, effort.false_alarm / (len(cases) + 2 * searched), lost)
    examiner.is_confirmed = True
    if examiner.merger:
        examiner.merger = replace(examiner.merger, insists=False)
    agenda = Agenda(examiner)
    agenda.run(cases)
    if searched and agenda.is_complete:
        more, lacking = fitting.extension_cases(subject, problem, setup)
        if lacking:
            notes.append(
                f"It was not tested with {' or '.join(lacking)}: it does not round the simplest such instances."
            )
        if more:
            agenda.run(more)

    trials = list(agenda.trials.values())
    wrong = [trial for trial in trials if trial.is_wrong]
    refused = [trial for trial in trials if ACCEPTS in trial.failed]
    failures: dict[str, Trial] = {}
    for trial in wrong[:1] + refused[:1]:
        failures |= best_witnesses(examiner, trial)
    if failures:
        with suppress(OutOfTime, Stranded):
            notes += fitting.advice(subject, [*failures.values(), *trials], bool(effort.given))
    elif searched:
        notes.append(f"A search that its own answers steered tried {searched} more instances.")
    if agenda.watches and agenda.is_complete and not any(trial.watched.runs for trial in trials):
        notes.append(f"No invariant was judged, because {cases[0].invariants.why_not or 'it reported no points'}.")
    if printed := subject.printed or agenda.printed:
        print(f"The last that the sampler printed:\n{printed}", file=sys.stderr)
    stopped_by = "--size stops it there" if size and size < SPARSE_SIZE else ""
    if agenda.declined:
        stopped_by = f"it refuses {agenda.declined.case.name} ({agenda.declined.refusal})"
    return summary(effort, trials, failures, notes, agenda.is_complete, "" if wrong else stopped_by)


def _of_draws(effort: Effort, setup: Setup, notes: list[str]) -> SamplerReport:
    """One look at recorded draws, which are all that there will be."""
    options = effort.options
    (case,) = instances.given_cases(effort.given, replace(setup, alone=setup.own_lp))
    instances.require_known_promises(options.problem, case.setup, [case])
    if not has_point(case.checked) and not has_optimum(case.checked):
        cause = "its first stage gives each run another x, so draws can be judged only against a given x"
        raise InputError(cause, source=case.checked.source)
    recorded = read_draws(options.draws, case, options.encoding)
    sampling = Sampling(case, effort.false_alarm)
    with naming(case.checked.source):
        sampling.look(recorded.tally)
    trial, found = sampling.trial(), []
    for each in trial.verdicts:
        if each.guarantee and (outcome := witness_of(each.guarantee).get("outcome")) is not None:
            first = next(one for one in recorded.places if list(one) == outcome and each.name in broken_by(case, [one]))
            each = replace(each, guarantee=with_parts(each.guarantee, {"first_at": recorded.places[first]}))
        # No code was run, so nothing is known of how it answers.
        if each.name not in (RUNS, ACCEPTS):
            found.append(each)
    trial = replace(trial, verdicts=found)
    notes = [*notes, *recorded.remarks, "The draws are taken to be independent of each other."]
    return summary(effort, [trial], dict.fromkeys(trial.failed, trial), notes)
