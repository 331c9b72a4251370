"""The work on one instance, in steps that a schedule takes in turn with those of other instances."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise

from exact_round.oracle.case import Case, table_of
from exact_round.oracle.exact import function_steps, program_steps
from exact_round.oracle.exact.agreement import coin_verdict
from exact_round.oracle.exact.enumeration import Followed
from exact_round.oracle.exact.following import Distrusted, Explorer, cross_examined, notice_floats, samples_to_confirm
from exact_round.oracle.exact.memoryless.merging import Merger
from exact_round.oracle.exact.step_means import Request, step_verdicts
from exact_round.oracle.iterations.invariants import Watched
from exact_round.oracle.iterations.wording import UNBIASED
from exact_round.oracle.loss import Loss
from exact_round.oracle.runner.effort import FEW_PATHS, FIRST_RUNS, Effort
from exact_round.oracle.selection import COIN
from exact_round.oracle.statistical.generator import long_run_verdicts, repeat_verdicts
from exact_round.oracle.statistical.rounds import Sampling, point_by_point
from exact_round.oracle.subject.answers import Response
from exact_round.oracle.subject.calls import MOVED, Finding
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.program import Program
from exact_round.oracle.subject.question import Outcome
from exact_round.oracle.subject.streams import next_end
from exact_round.oracle.trial import Trial, infeasible, unanswered
from exact_round.oracle.verdicts import Standing, Verdict, verdicts
from exact_round.rational import Q
from exact_round.run.instance import naming

SLOWER = 2
"""A call on a large instance may take this many times what the cube of its size suggests."""
POINT_SAMPLES = 200
_TESTS = 4
"""An instance's false alarms are shared by its counts, their agreement with its paths, and two tests of a generator."""


@dataclass
class Examiner:
    """What the examinations in one process share. `false_alarm` is each instance's share."""

    subject: Function | Program
    explorer: Explorer
    effort: Effort
    false_alarm: Q
    merger: Merger | None = None
    pace: float = 0
    """The seconds that a call took on the last large instance, over the cube of its size. It only sets timeouts."""
    is_confirmed: bool = False
    """Whether an exact pass has met many real runs."""

    @property
    def can_follow(self) -> bool:
        """Whether the code's random choices may be ours to make."""
        return isinstance(self.subject, Function) or self.subject.coins


class Examination:
    """After any step, `trial` gives the verdicts so far. A step does nothing once the code has given no outcome."""

    def __init__(self, examiner: Examiner, case: Case) -> None:
        self._examiner, self._subject, self._effort, self.case = examiner, examiner.subject, examiner.effort, case
        self._level = examiner.false_alarm / _TESTS
        self._runs: list[Response] = []
        """The first samples, with their points."""
        self._outcomes: list[Outcome] = []
        self._watched = Watched()
        self._exact: tuple[Followed, Trial] | None = None
        self._loss: Loss | None = None
        self._sampling: Sampling | None = None
        self._more: list[Verdict] = []
        self._steps = self._asked = 0
        self._ended: Trial | None = None
        self._merger = examiner.merger
        self.work_done = 0
        """It rises with every step that does anything."""

    @property
    def has_wrong_run(self) -> bool:
        """Whether the first real runs, before any round of samples, show a fault."""
        return bool(self._runs) and not self._sampling and self.trial().is_wrong

    def trial(self) -> Trial:
        """Where there are paths, samples only add to them, unless they show a fault."""
        if self._ended:
            return self._ended
        exact = self._exact[1] if self._exact else None
        if exact and (exact.failed or not self._sampling):
            return replace(exact, samples=self._asked)
        if self._sampling:
            sampled = self._sampling.trial().with_points(self._watched, Standing.SAMPLED)
        else:
            sampled = self._on_outcomes().with_points(self._watched, Standing.SUPPORTED)
        sampled = replace(sampled, verdicts=[*sampled.verdicts, *self._more], loss=self._loss, steps=self._steps)
        if not exact or sampled.failed:
            return sampled
        support = [each.as_support() for each in sampled.verdicts if each.guarantee]
        return replace(exact, verdicts=[*exact.verdicts, *support], samples=sampled.samples)

    def glance(self, count: int) -> None:
        """A few real runs, with their points."""
        with self._working():
            self._subject.patience.longest = 0
            self._watch(1)
            if self.case.large and not self.case.is_sparse:
                self._examiner.pace = self._subject.patience.longest / self.case.size**3
            self._watch(count)
        stopped = self._ended
        if stopped and self._runs and not stopped.table and not stopped.hangs:
            # The paths give a crash its probability, and the draws that lead to it.
            self._ended = None
            self.follow(FEW_PATHS)
            self._ended = self._ended or (None if self._exact and not self._exact[1].table else stopped)
        elif not stopped and self.trial().failed:
            # A tolerance may excuse an unlikely breach, which only the paths can show.
            self.follow(self._examiner.explorer.max_paths if self.case.setup.stated else FEW_PATHS)

    def follow(self, paths: int, thorough: bool = False) -> None:
        """Every path, unless there are more than `paths`. Raises `Distrusted` or `UsesFloats`."""
        examiner = self._examiner
        if self._ended or (self._exact and not thorough) or self.case.large or not examiner.can_follow:
            return
        with self._working():
            found = examiner.explorer.follow(self.case, paths, thorough)
            if not isinstance(found, Loss) and isinstance(self._subject, Function):
                found = self._cross_examine(*found, thorough) or found
            if isinstance(found, Loss):
                self._lose(found)
            else:
                self._exact, self._loss = found, None
                if not thorough and not examiner.is_confirmed and not found[1].failed and len(found[1].table) > 2:
                    examiner.is_confirmed = True
                    self.follow(paths, thorough=isinstance(self._subject, Function))

    def sample(self, count: int) -> None:
        """The first round of samples, and more while they look odd. A function with an exact verdict needs none."""
        if not self._exact:
            self._merge()
        if self._ended or (self._exact and (isinstance(self._subject, Function) or self._exact[1].failed)):
            return
        with self._working():
            if not self._exact:
                self._watch(min(count, self._effort.watched(self.case)))
                self._more += long_run_verdicts(self.case, self._runs, self._level)
            self._sampling = Sampling(self.case, self._level, self._effort.goal(self.case))
            self._look(self._sampling, count, most=0)

    def sample_more(self) -> None:
        """Rounds of samples, until they rule out the bias that is sought."""
        if self._sampling and not self._ended:
            most = None if self._effort.detect else self._effort.affordable(self.case)
            with self._working():
                self._look(self._sampling, self._effort.long_round(self.case), most)

    def probe(self) -> None:
        """Where only its size keeps an instance from being followed, single steps still can be."""
        self._merge()
        case, subject = self.case, self._subject
        too_large = case.large or (self._loss is not None and self._loss.by_size)
        if self._ended or not too_large or not self._watched.runs or UNBIASED not in case.invariants:
            return
        if self._examiner.can_follow and not self._examiner.explorer.lost:
            allowed = [case.tolerance + each for each in case.invariants.allowances()]
            request = Request(case.prepared.fractional, allowed, case.seed, self._effort.steps(case))
            with self._working():
                if isinstance(subject, Function):
                    probed = function_steps.probe(subject, case.question, request)
                else:
                    probed = program_steps.probe(subject, case.question, request)
                if probed:
                    self._more, self._steps = [*self._more, *step_verdicts(case, probed)], probed.steps

    def _merge(self) -> None:
        """Once, if the code is said to be memoryless. A verdict from its states ends the examination."""
        merger, self._merger = self._merger, None
        if merger and not self._ended:
            with self._working():
                count = self._effort.first_round if self._effort.is_program else self._effort.cross_samples
                found = merger.examine(self.trial(), count(self.case), self._level)
                if isinstance(found, Trial):
                    self._ended = found
                elif found:
                    self._loss, self._more = found.loss, [*self._more, *found.broken]

    @contextmanager
    def _working(self) -> Iterator[None]:
        """Code that gives no outcome ends the examination."""
        case, examiner, self.work_done = self.case, self._examiner, self.work_done + 1
        self._subject.patience.expected = SLOWER * examiner.pace * case.size**3 if case.large else 0
        try:
            with naming(case.checked.source):
                yield
        except Finding as finding:
            if finding.kind == MOVED:
                self._ended = self._at_each_point()
            else:
                is_exact = examiner.can_follow and not case.large and not self._loss
                self._ended = replace(unanswered(self.case, finding, is_exact, self._asked), loss=self._loss)
        notice_floats(case, self._subject.floats)

    def _watch(self, count: int) -> None:
        """Go on to this many runs, and judge their points."""
        if self._ended or count <= len(self._runs) or len(self._runs) < len(self._outcomes):
            return
        self._asked = max(self._asked, count)
        new = self._subject.runs(self.case.question, self.case.seed, len(self._runs), count)
        notice_floats(self.case, self._subject.floats)
        if self.case.setup.own_lp and not self.case.point:
            self.case = self.case.at(new[0].fractional or ())
            if not (self.case.point and self.case.point.prepared):
                self._ended = infeasible(self.case, new[0])
                return
        self._runs += new
        self._outcomes += [run.outcome for run in new]
        self._watched = self._watched.joined(self.case.invariants.of_runs(new))

    def _draw(self, start: int, stop: int) -> list[Outcome]:
        self._asked = max(self._asked, stop)
        singles = range(start + 1, min(self._effort.singly(self.case) + 1, stop))
        pieces = pairwise([start, *singles, stop]) if start < stop else ()
        return [each for piece in pieces for each in self._subject.samples(self.case.question, self.case.seed, *piece)]

    def _look(self, sampling: Sampling, count: int, most: int | None) -> None:
        """Look at `count` samples, and then at more for as long as they are wanted."""
        if count > sampling.count:
            self._draw_to(count)
            sampling.look(self._outcomes[sampling.count :])
        while not self._is_broken(sampling.tally) and sampling.wants_more(most):
            self._draw_to(next_end(sampling.count))
            sampling.look(self._outcomes[sampling.count :])
        if self._exact and not self._is_broken(sampling.tally):
            coin = coin_verdict(self._exact[0].table, Counter(sampling.tally), self._draw, self._level / 2)
            if isinstance(coin, Loss):
                self._lose(coin)
            elif COIN in self.case.selection:
                self._more.append(coin)
            elif coin.standing is Standing.BROKEN:
                self._lose(Loss("its real coin does not keep the chances that it is given", unfaithful=True))

    def _draw_to(self, count: int) -> None:
        """One of our own instances stops at the first block with a breach. The user's gets a verdict on every line."""
        block = self._outcomes
        while (start := len(self._outcomes)) < count and (self._effort.given or not self._is_broken(set(block))):
            block = self._draw(start, min(next_end(start), count))
            self._outcomes += block
            self._more += repeat_verdicts(block, self._level / ((start + 1) * (start + 2)))

    def _is_broken(self, outcomes: "set[Outcome] | Counter[Outcome]") -> bool:
        found = [each for outcome in table_of(dict.fromkeys(outcomes, 1)) for each in self.case.judge(outcome)]
        found += [*self._watched.guarantees, *(each.guarantee for each in self._more if each.guarantee)]
        return not all(each.holds for each in found)

    def _on_outcomes(self) -> Trial:
        table = {outcome: times / len(self._outcomes) for outcome, times in table_of(Counter(self._outcomes)).items()}
        found = verdicts(self.case.on_outcomes(table, "frequency"), Standing.SUPPORTED)
        return Trial(self.case, False, found, table, samples=len(self._outcomes))

    def _cross_examine(self, followed: Followed, trial: Trial, thorough: bool) -> Loss | None:
        count = self._effort.cross_samples(self.case)
        if thorough and (trial.failed or not self._effort.samples):
            count = max(count, min(samples_to_confirm(trial), self._effort.affordable(self.case)))
        return cross_examined(followed, trial, self._with_earlier, max(count, len(self._outcomes)), self._level / 2)

    def _with_earlier(self, start: int, stop: int) -> list[Outcome]:
        """The first runs are not made again, since code that keeps state might then answer otherwise."""
        return self._outcomes[start:stop] + self._draw(max(start, len(self._outcomes)), stop)

    def _lose(self, loss: Loss) -> None:
        if loss.unfaithful and not self._examiner.explorer.lost:
            raise Distrusted(loss)
        self._exact, self._loss = None, loss

    def _at_each_point(self) -> Trial:
        """Code whose LP gives several points is sampled, and each point is judged on its own samples."""
        case = self.case
        count = max(min(self._effort.first_round(case), POINT_SAMPLES), FIRST_RUNS)
        try:
            runs = self._subject.runs(replace(case.question, point=None), case.seed, 0, count)
        except Finding as finding:
            return unanswered(case, finding, False, count)
        return point_by_point(case, runs, self._level)
