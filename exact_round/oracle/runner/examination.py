"""The work on one instance, in steps that the agenda takes in turn with those of other instances."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from itertools import pairwise

from exact_round.oracle.case import Case, Role, table_of
from exact_round.oracle.exact.agreement import coin_verdict
from exact_round.oracle.exact.enumeration import Followed
from exact_round.oracle.exact.following import Explorer, cross_examined, notice_floats, samples_to_confirm
from exact_round.oracle.exact.memoryless.merging import Merger
from exact_round.oracle.exact.steps.means import step_verdicts
from exact_round.oracle.iterations.invariants import Watched
from exact_round.oracle.iterations.wording import UNBIASED
from exact_round.oracle.loss import Loss
from exact_round.oracle.runner.effort import FEW_PATHS, FIRST_RUNS, POINT_SAMPLES, RUNS_BEFORE_PATHS, Effort
from exact_round.oracle.selection import COIN
from exact_round.oracle.statistical.generator import long_run_verdicts, repeat_verdicts
from exact_round.oracle.statistical.rounds import Sampling, point_by_point
from exact_round.oracle.subject.answers import Response
from exact_round.oracle.subject.calls import MOVED, Finding
from exact_round.oracle.subject.children import OutOfTime, Patience, closing_on_signals
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.program import Program
from exact_round.oracle.subject.question import Outcome
from exact_round.oracle.subject.streams import last_end, next_end
from exact_round.oracle.trial import Trial, broken_by, infeasible, on_some_paths, unanswered
from exact_round.oracle.verdicts import Standing, Verdict, verdicts
from exact_round.rational import Q
from exact_round.run.instance import naming

SLOWER = 2
"""A call on a large instance may take this many times what the cube of its size suggests."""
_TESTS = 4
"""These share an instance's false alarms: its counts, their agreement with its paths, and two tests of a generator."""


class Distrusted(Exception):
    """The code is not what its paths made it seem, so every exact verdict so far is withdrawn."""

    def __init__(self, loss: Loss) -> None:
        self.loss = loss


@contextmanager
def subject_of(effort: Effort, patience: Patience) -> Iterator[Function | Program]:
    """The code under test. Its processes start when it is first asked, and end with the block."""
    sampler = effort.options.sampler
    subject = Program(sampler, patience, effort.options.coins) if effort.is_program else Function(sampler, patience)
    with closing(subject), closing_on_signals(subject.close):
        yield subject


class Examiner:
    """What the examinations in one process share. `false_alarm` is each instance's share."""

    def __init__(self, subject: Function | Program, effort: Effort, false_alarm: Q, lost: Loss | None) -> None:
        self.subject, self.effort, self.false_alarm = subject, effort, false_alarm
        self.explorer = Explorer(subject, effort.options.max_paths, lost)
        self.merger = Merger(self.explorer, bool(effort.given)) if effort.options.memoryless else None
        self.pace = 0.0
        """The seconds that a call took on the last large instance, over the cube of its size. It only sets timeouts."""
        self.is_confirmed = False
        """Whether some exact pass has been confirmed by many real runs."""


class Examination:
    """After any step, `trial` gives the verdicts so far. A step does nothing once the code has given no outcome."""

    def __init__(self, examiner: Examiner, case: Case, merges: bool = True) -> None:
        self.case = case
        self._examiner, self._subject, self._effort = examiner, examiner.subject, examiner.effort
        self._level = examiner.false_alarm / _TESTS
        self._merger = examiner.merger if merges else None
        self._can_follow = isinstance(self._subject, Function) or self._subject.coins
        self._runs: list[Response] = []
        """The first samples, with their points."""
        self._outcomes: list[Outcome] = []
        self._watched = Watched()
        self._exact: Trial | None = None
        self._followed = Followed()
        self._loss: Loss | None = None
        self._sampling: Sampling | None = None
        self._more: list[Verdict] = []
        """Those on single steps, on the generator and on unfinished searches."""
        self._steps = self._asked = 0
        self._ended: Trial | None = None
        """A trial that no further step can change."""
        self._has_news = False

    def trial(self) -> Trial:
        """Where there are paths, samples only add to them, unless they show a fault."""
        if self._ended:
            return self._ended
        exact = self._exact
        if exact and (exact.failed or not self._sampling):
            return replace(exact, samples=self._asked)
        if self._sampling:
            sampled = self._sampling.trial().with_points(self._watched, Standing.SAMPLED)
        else:
            table = {key: times / len(self._outcomes) for key, times in table_of(Counter(self._outcomes)).items()}
            found = verdicts(self.case.on_outcomes(table, "frequency"), Standing.SUPPORTED)
            sampled = Trial(self.case, False, found, table, samples=len(self._outcomes))
            sampled = sampled.with_points(self._watched, Standing.SUPPORTED)
        sampled = replace(sampled, verdicts=[*sampled.verdicts, *self._more], loss=self._loss, steps=self._steps)
        if not exact or sampled.failed:
            return sampled
        support = [each.as_support() for each in sampled.verdicts if each.guarantee]
        return replace(exact, verdicts=[*exact.verdicts, *support], samples=sampled.samples)

    def news(self) -> Trial | None:
        """The trial, if a step has done anything since this was last asked."""
        has_news, self._has_news = self._has_news, False
        return self.trial() if has_news else None

    def start(self) -> None:
        """One call, which is not judged."""
        with suppress(Finding), self._subject.patience.waiting(1):
            self._subject.samples(self.case.question, self.case.seed, 0, 1)

    def glance(self, runs: int = 0, paths: int = FEW_PATHS, thorough: bool = False) -> None:
        """A few real runs, with their points; then the paths, if they are no more than `paths`."""
        case, patience = self.case, self._subject.patience
        with self._working():
            patience.longest = 0
            self._watch(1)
            if case.role is Role.LARGE:
                self._examiner.pace = patience.longest / case.size**3
            self._watch(runs or min(FIRST_RUNS, self._effort.first_round(case)))
        stopped = self._ended
        if stopped and stopped.finding and self._runs and not stopped.hangs:
            # The paths give a crash its probability, and the draws that lead to it.
            self._ended = None
            try:
                self._follow(FEW_PATHS)
            finally:
                if not self._ended and not (self._exact and self._exact.finding):
                    self._ended = stopped
        elif case.setup.stated and self.trial().failed:
            # A tolerance may excuse an unlikely breach, which only the paths can show.
            paths = self._effort.options.max_paths
        self._follow(paths, thorough)

    def follow_all(self) -> None:
        """Every path. On the user's own instance, some real runs come first, as they may show a fault far sooner."""
        paths = self._effort.options.max_paths
        if self._effort.given and not self._exact:
            self.glance(last_end(min(RUNS_BEFORE_PATHS, self._effort.first_round(self.case))), paths)
        else:
            self._follow(paths)

    def sample(self, count: int = 0) -> None:
        """The first round of samples, and more while they look odd. A function with an exact verdict needs none."""
        count = count or self._effort.first_round(self.case)
        if not self._exact:
            self._merge()
        if self._ended or (self._exact and (isinstance(self._subject, Function) or self._exact.failed)):
            return
        with self._working():
            if not self._exact:
                self._watch(min(count, self._effort.watched(self.case)))
                self._more += long_run_verdicts(self.case, self._runs, self._level)
            sampling = Sampling(self.case, self._level, self._effort.goal(self.case))
            self._look(sampling, count, most=0)
            self._sampling = sampling

    def sample_more(self) -> None:
        """Rounds of samples, until they rule out the bias that is sought."""
        if self._sampling and not self._ended:
            most = None if self._effort.detect else self._effort.affordable(self.case)
            with self._working():
                self._look(self._sampling, self._effort.long_round(self.case), most)

    def probe(self) -> None:
        """Where only its size keeps an instance from being followed, single steps still can be."""
        self._merge()
        case = self.case
        too_large = case.large or (self._loss and self._loss.by_size)
        has_steps = self._watched.runs and UNBIASED in case.invariants
        if too_large and has_steps and self._can_follow and not self._ended and not self._examiner.explorer.lost:
            with self._working():
                found, self._steps = step_verdicts(self._subject, case, self._effort.steps(case))
                self._more += found

    def repeat(self, failure: Trial, name: str, samples: int, thorough: bool = False) -> Trial:
        """Take just those steps that can show the failure of this promise, until one does."""
        runs = 1 if self.case.large else min(FIRST_RUNS, max(samples, 1))
        self.glance(runs, max(FEW_PATHS, 2 * failure.paths), thorough)
        if name not in self.trial().failed and (failure.steps or not failure.statistics or failure.exact):
            self.probe()
        was_sampled = not failure.exact or not failure.table
        if was_sampled and (name not in self.trial().failed or (self._effort.given and failure.statistics)):
            self.sample(max(samples, FIRST_RUNS))
        return self.trial()

    @contextmanager
    def _working(self) -> Iterator[None]:
        """Code that gives no outcome ends the examination."""
        case = self.case
        self._has_news = True
        self._subject.patience.expected = SLOWER * self._examiner.pace * case.size**3 if case.large else 0
        try:
            with naming(case.checked.source):
                yield
        except Finding as finding:
            if finding.kind == MOVED:
                self._ended = self._at_each_point()
            else:
                is_exact = self._can_follow and not case.large and not self._loss
                self._ended = replace(unanswered(self.case, finding, is_exact, self._asked), loss=self._loss)
        except OutOfTime:
            # The trial then judges every outcome that was drawn.
            self._exact = self._sampling = None
            raise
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

    def _follow(self, paths: int, thorough: bool = False) -> None:
        """Raises `Distrusted` or `UsesFloats`."""
        examiner, is_function = self._examiner, isinstance(self._subject, Function)
        if self._ended or (self._exact and not thorough) or self.case.large or not self._can_follow:
            return
        with self._working():
            try:
                found = examiner.explorer.follow(self.case, paths, thorough)
            except OutOfTime:
                self._more += on_some_paths(self.case, examiner.explorer.met)
                raise
            if is_function and not isinstance(found, Loss):
                found = self._cross_examine(*found, thorough) or found
            if isinstance(found, Loss):
                self._lose(found)
                return
            self._followed, self._exact = found
            self._loss = None
            if not thorough and not examiner.is_confirmed and not self._exact.failed and len(self._exact.table) > 2:
                examiner.is_confirmed = True
                self._follow(paths, thorough=is_function)

    def _cross_examine(self, followed: Followed, trial: Trial, thorough: bool) -> Loss | None:
        def draw(start: int, stop: int) -> list[Outcome]:
            # The first runs are not made again, since code that keeps state might then answer otherwise.
            return self._outcomes[start:stop] + self._draw(max(start, len(self._outcomes)), stop)

        count = max(self._effort.cross_samples(self.case), len(self._outcomes))
        if thorough and (trial.failed or not self._effort.samples):
            count = max(count, min(samples_to_confirm(trial), self._effort.affordable(self.case)))
        return cross_examined(followed, trial, draw, count, self._level / 2)

    def _lose(self, loss: Loss) -> None:
        if loss.unfaithful and not self._examiner.explorer.lost:
            raise Distrusted(loss)
        self._exact, self._loss = None, loss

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
                    self._loss = found.loss
                    self._more += found.broken

    def _look(self, sampling: Sampling, count: int, most: int | None) -> None:
        """Look at `count` samples, and then at more for as long as they are wanted."""
        if count > sampling.count:
            sampling.look(self._drawn(sampling.count, count))
        while not self._is_broken(sampling.tally) and sampling.wants_more(most):
            sampling.look(self._drawn(sampling.count, next_end(sampling.count)))
        if self._exact and not self._is_broken(sampling.tally):
            coin = coin_verdict(self._followed.table, Counter(sampling.tally), self._draw, self._level / 2)
            if isinstance(coin, Loss):
                self._lose(coin)
            elif COIN in self.case.selection:
                self._more.append(coin)
            elif coin.standing is Standing.BROKEN:
                self._lose(Loss("its real coin does not keep the chances that it is given", unfaithful=True))

    def _drawn(self, first: int, count: int) -> list[Outcome]:
        """The samples from `first` to `count`. A breach ends them early, unless the instance is the user's own."""
        block = self._outcomes
        while len(self._outcomes) < count and (self._effort.given or not self._is_broken(block)):
            start = len(self._outcomes)
            block = self._draw(start, min(next_end(start), count))
            self._outcomes += block
            self._more += repeat_verdicts(block, self._level / ((start + 1) * (start + 2)))
        return self._outcomes[first:]

    def _draw(self, start: int, stop: int) -> list[Outcome]:
        self._asked = max(self._asked, stop)
        singles = range(start + 1, min(self._effort.singly(self.case) + 1, stop))
        pieces = pairwise([start, *singles, stop]) if start < stop else ()
        return [each for piece in pieces for each in self._subject.samples(self.case.question, self.case.seed, *piece)]

    def _is_broken(self, outcomes: Iterable[Outcome]) -> bool:
        others = [*self._watched.guarantees, *(each.guarantee for each in self._more if each.guarantee)]
        return bool(broken_by(self.case, outcomes)) or not all(each.holds for each in others)

    def _at_each_point(self) -> Trial:
        """Code whose LP gives several points is sampled, and each point is judged on its own samples."""
        case = self.case
        count = max(min(self._effort.first_round(case), POINT_SAMPLES), FIRST_RUNS)
        try:
            runs = self._subject.runs(replace(case.question, point=None), case.seed, 0, count)
        except Finding as finding:
            return unanswered(case, finding, False, count)
        return point_by_point(case, runs, self._level)
