"""Run a test, and start it again whenever the code turns out to need other settings."""

import sys
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace

from exact_round.errors import ExactRoundError, LimitError
from exact_round.options.testing import SamplerOptions
from exact_round.oracle import fitting
from exact_round.oracle.case import Setup
from exact_round.oracle.exact.following import Distrusted, Explorer, UsesFloats
from exact_round.oracle.exact.memoryless.merging import Merger
from exact_round.oracle.inputs import families
from exact_round.oracle.inputs.given import float_tolerance
from exact_round.oracle.loss import Loss
from exact_round.oracle.report import SamplerReport
from exact_round.oracle.runner import extras, instances, schedule, steering
from exact_round.oracle.runner.effort import SPARSE_SIZE, Effort
from exact_round.oracle.runner.examination import Examiner
from exact_round.oracle.runner.failures import witnesses
from exact_round.oracle.runner.summary import summary
from exact_round.oracle.selection import ACCEPTS
from exact_round.oracle.subject.children import OutOfTime, Patience, closing_on_signals
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.host import Stranded
from exact_round.oracle.subject.program import Program, is_command
from exact_round.oracle.subject.replies import UnusableScripts
from exact_round.oracle.trial import Trial
from exact_round.rational import Q
from exact_round.run.instance import Instance

NARROWED = (
    "Whatever the sum of x, it makes one draw for each entry, as a particle filter does. So it was tested only on "
    "counts whose sum is their length."
)


class Test:
    """One test of running code. Each attempt rests on one set of settings, and `notes` say which were changed."""

    def __init__(self, options: SamplerOptions, given: Sequence[Instance], alarm: Q, bias: Q | None, notes: list[str]):
        self._options, self._given, self._alarm, self._notes = options, given, alarm, notes
        self._patience = Patience(options.timeout, time.monotonic() + options.time_limit)
        self._effort = Effort(
            options.samples, bias, options.derandomized, len(given), options.generated, is_command(options.sampler)
        )
        self._subject = self._new_subject()
        """This one is for fitting the options and for shrinking. Each lane has its own."""
        self._other_kinds = fitting.GeneratorSearch(self._subject, options.max_paths)
        self._lost: Loss | None = None

    def report(self, setup: Setup) -> SamplerReport:
        """The verdict. Raises `ExactRoundError` if there is none."""
        unusable: UnusableScripts | None = None
        with closing(self._subject), closing_on_signals(self._subject.close):
            while True:
                try:
                    setup = self._fitted(setup)
                    report = self._attempt(setup)
                    if unusable and report.holds:
                        raise ExactRoundError(*unusable.args)
                    return report
                except UnusableScripts as error:
                    unusable = error
                    self._lost = Loss("its runs on a script do not repeat, or have a chance that is no number")
                except Distrusted as distrusted:
                    self._lost = distrusted.loss
                except UsesFloats:
                    setup = replace(setup, tolerance=float_tolerance(self._given))
                except fitting.OtherGenerator as other:
                    setup = replace(setup, generator=other.kind)
                    self._notes.append(other.note)
                except OutOfTime:
                    raise LimitError("no verdict: the test reached its time limit; raise --time-limit") from None

    def _new_subject(self) -> Function | Program:
        sampler, patience = self._options.sampler, replace(self._patience)
        return Program(sampler, patience, self._options.coins) if is_command(sampler) else Function(sampler, patience)

    def _fitted(self, setup: Setup) -> Setup:
        family, subject = setup.family, self._subject
        if (
            family is families.FAMILIES["counts"]
            and not self._given
            and fitting.takes_count_from_length(subject, setup)
        ):
            self._notes.append(NARROWED)
            return replace(setup, family=families.AS_MANY_AS_ENTRIES)
        if family and not family.vector and setup.returns == "indices":
            return replace(setup, apart=fitting.gives_indices_apart(subject, setup))
        return setup

    def _attempt(self, setup: Setup) -> SamplerReport:
        options, cases = self._options, instances.given_cases(self._given, setup)
        if not cases:
            cases = instances.small_cases(options.problem, setup, options.generated, options.size)
        instances.require_known_promises(options.problem, setup, cases)
        fitting.question_the_guess(self._subject, cases)
        if not self._given:
            cases += instances.large_cases(options.problem, setup, options.generated, options.size)
            if cases[-1].is_sparse and self._effort.is_program:
                cases += extras.long_cases(options.problem, setup)
        searched = len(steering.Aim) * steering.turns(options.generated) if cases[-1].large else 0

        def examiner(subject: Function | Program) -> Examiner:
            explorer = Explorer(subject, options.max_paths, self._lost)
            merger = Merger(explorer, bool(self._given)) if options.memoryless else None
            return Examiner(subject, explorer, self._effort, self._alarm / (len(cases) + 2 * searched), merger)

        work = schedule.Schedule(options.problem, setup, cases, options.size, lambda: examiner(self._new_subject()))
        found = schedule.run(work, own := examiner(self._subject), self._other_kinds, options.progress)
        own.pace, own.is_confirmed, notes = found.pace, True, list(self._notes)
        if searched and found.is_complete:
            more, lacking = extras.extension_cases(options.problem, setup, self._subject)
            notes += lacking
            if more:
                found.add(schedule.run(replace(work, cases=more), own, self._other_kinds, None))
        own.merger = own.merger and replace(own.merger, insists=False)
        shrinks = not self._given if options.shrink is None else options.shrink
        trials = list(found.trials.values())
        failures: dict[str, Trial] = {}
        refused = next((trial for trial in trials if ACCEPTS in trial.failed), None)
        for trial in filter(None, [found.wrong, refused]):
            failures |= witnesses(own, trial, shrinks, is_only=len(cases) == 1)
        if failures:
            with suppress(OutOfTime, Stranded):
                notes += fitting.advice(self._subject, setup, [*failures.values(), *trials], bool(self._given))
        elif searched:
            notes.append(f"A search that its own answers steered tried {searched} more instances.")
        if found.watches and found.is_complete and not any(trial.watched.runs for trial in trials):
            notes.append(f"No invariant was judged, because {cases[0].invariants.why_not or 'it reported no points'}.")
        if printed := self._subject.printed or found.printed:
            print(f"The last that the sampler printed:\n{printed}", file=sys.stderr)
        report = summary(setup, found, failures, self._alarm, self._effort.detect, notes)
        return replace(
            report, stopped_by=self._stopped_by(found), _narrowed=setup.family is families.AS_MANY_AS_ENTRIES
        )

    def _stopped_by(self, found: schedule.Findings) -> str:
        if found.wrong:
            return ""
        if found.declined:
            return f"it refuses {found.declined.case.name} ({found.declined.refusal})"
        return "--size stops it there" if (self._options.size or SPARSE_SIZE) < SPARSE_SIZE else ""
