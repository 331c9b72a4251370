"""Try every instance, and find a small confirmed witness for each promise that fails on any."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from exact_round.oracle.exact.following import Bench, Distrusted, hurrying, trial_of
from exact_round.oracle.case import Case, Setup, Trial
from exact_round.oracle.inputs.shrinking import shrink
from exact_round.oracle.runner.effort import LEAST_SIZE, Climb
from exact_round.oracle.selection import RUNS
from exact_round.oracle.statistical.rounds import Goal, Sampling, pursue
from exact_round.rational import Q
from exact_round.run.instance import Instance, record_of

MAX_HANGS = 5
LEAST_SAMPLES = 5
MAX_REPEATED = 20_000
"""A failure that took more samples than this is not met again before it is reported."""
SHRINK_SECONDS, SHRINK_SAMPLED_SECONDS = 60, 8
FLOAT_ERROR = Q(1, 10**9)
"""A deviation below this may be only float arithmetic's, so a witness with a larger one is preferred."""


def _kind(trial: Trial, name: str) -> tuple[object, ...] | None:
    """What tells one way of breaking a promise from another; None if it is kept."""
    if name not in trial.failed:
        return None
    witness = trial.failed[name].witness or {}
    if witness.get("finding") in (None, "hang", "malformed"):
        return witness.get("finding"), _is_slight(trial)
    return witness["finding"], witness.get("at"), witness["cause"].partition(":")[0] if "at" in witness else None


def _is_slight(trial: Trial) -> bool:
    return trial.deviation is not None and trial.deviation < FLOAT_ERROR


def _hangs(trial: Trial) -> bool:
    return (_kind(trial, RUNS) or [None])[0] == "hang"


@dataclass
class Investigation:
    """After `run`, `results` has an entry for each instance tried, and `failures` a witness for each broken promise."""

    bench: Bench
    setup: Setup
    goal: Goal | None
    shrinks: bool
    climb: Climb
    on_no_answer: Callable[[Bench, Trial], None]
    """Hears of each instance without an outcome, and may end the test by raising."""
    results: list[Trial | Sampling] = field(default_factory=list)
    failures: dict[str, Trial] = field(default_factory=dict)
    _tried: dict[tuple[str, bool], Trial | Sampling] = field(default_factory=dict)

    @property
    def trials(self) -> list[Trial]:
        """The verdict on each instance."""
        return list(map(trial_of, self.results))

    @property
    def samplings(self) -> list[Sampling]:
        """The instances that were tested statistically, apart from the large ones."""
        return [each for each in self.results if isinstance(each, Sampling) and not each.case.large]

    def run(self, cases: Sequence[Case], progress: Callable[[int, int], None] | None) -> None:
        """If exact mode proves unfaithful anywhere, all starts again without it."""
        try:
            self._run(cases, progress)
        except Distrusted:
            self._run(cases, progress)

    def _run(self, cases: Sequence[Case], progress: Callable[[int, int], None] | None) -> None:
        self.results, self.failures, self._tried = [], {}, {}
        hangs = 0

        def tried(found: Trial | Sampling) -> None:
            self.results.append(found)
            if not trial_of(found).table:
                self.on_no_answer(self.bench, trial_of(found))
            if progress:
                progress(len(self.results), len(cases) + len(self.climb.sizes))

        for case in cases:
            # One hang settles that promise. A further one only means that this instance cannot be judged.
            with hurrying(self.bench.subject, hangs > 0):
                tried(self.bench.run(case))
            if (hangs := hangs + _hangs(trial_of(self.results[-1]))) == MAX_HANGS:
                break
        self._cross_examine()
        if not any(trial.failed for trial in self.trials):
            small = len(self.results)
            self.climb.run(self.bench, tried)
            large = [each for each in self.results[small:] if isinstance(each, Sampling)]
            settled = [name for trial in self.trials for name in trial.failed]
            pursue(self.bench.subject, large, settled, None, time.monotonic() + SHRINK_SAMPLED_SECONDS)
        with hurrying(self.bench.subject, hangs > 0):
            settled = [name for trial in self.trials for name in trial.failed]
            pursue(self.bench.subject, self.samplings, settled, self.goal, None)
        sampled_deadline = time.monotonic() + SHRINK_SAMPLED_SECONDS
        for name in dict.fromkeys(name for trial in self.trials for name in trial.failed):
            self.failures[name] = self._witness(name, sampled_deadline)
        if len(cases) > 1:
            self._try_alone()

    def _try_alone(self) -> None:
        """Meet the witnesses in a new process, as the printed command will, since state may have brought a failure."""
        self.bench.subject.close()
        again: dict[Case, Trial] = {}
        for name, trial in self.failures.items():
            if not _hangs(trial) and trial.samples <= MAX_REPEATED:
                if trial.case not in again:
                    count = trial.samples_to_repeat()
                    found = self.bench.run(trial.case, count, cross=0 if trial.table else count)
                    if isinstance(found, Sampling):
                        pursue(self.bench.subject, [found], (), None, time.monotonic() + SHRINK_SAMPLED_SECONDS)
                    again[trial.case] = trial_of(found)
                self.failures[name] = replace(trial, alone=name in again[trial.case].failed)

    def _cross_examine(self) -> None:
        """Give one exact pass, and each first exact failure, many more real runs. Any of them may be withdrawn."""
        trials = self.trials
        exact = [place for place, trial in enumerate(trials) if trial.exact and trial.table]
        passes = [place for place in exact if not trials[place].failed and len(trials[place].table) > 1]
        if len(trials) > 1 and passes:
            place = max(passes, key=lambda each: (min(len(trials[each].table), 4), -trials[each].case.size))
            self.results[place] = self.bench.run(trials[place].case, thorough=True)
        confirmed: set[int] = set()
        while True:
            names = dict.fromkeys(name for trial in self.trials for name in trial.failed)
            firsts = {self._first(name) for name in names}.intersection(exact) - confirmed
            if not firsts:
                return
            for place in sorted(firsts):
                confirmed.add(place)
                self.results[place] = self.bench.run(trials[place].case, thorough=True)

    def _first(self, name: str) -> int:
        """The instance that best shows a promise to fail: the first hang, else one that is plain and exact."""
        trials = self.trials
        failing = [place for place, trial in enumerate(trials) if name in trial.failed]
        if name == RUNS:
            return failing[0]
        return min(failing, key=lambda place: (_is_slight(trials[place]), not trials[place].exact))

    def _witness(self, name: str, sampled_deadline: float) -> Trial:
        trial = self.trials[self._first(name)]
        if not self.shrinks:
            return trial
        kind, subject, hangs = _kind(trial, name), self.bench.subject, _hangs(trial)
        deadline = time.monotonic() + SHRINK_SECONDS
        if not trial.exact and trial.table:
            deadline = max(sampled_deadline, time.monotonic() + SHRINK_SAMPLED_SECONDS / 4)

        def fails(candidate: Instance) -> Trial | None:
            if time.monotonic() > deadline:
                return None
            key = repr(candidate.to_dict()), hangs
            if key not in self._tried:
                samples = max(self.bench.samples, trial.samples // 4 if trial.table else trial.samples)
                case = Case(candidate, self.setup, trial.case.large and record_of(candidate).size >= LEAST_SIZE)
                self._tried[key] = self.bench.run(case, max(trial.samples, LEAST_SAMPLES) if case.large else samples)
            found = self._tried[key]
            if isinstance(found, Sampling):
                pursue(subject, [found], {p.name for p in found.promises} - {name}, None, deadline)
            other = trial_of(found)
            return other if _kind(other, name) == kind and (other.exact or not trial.exact) else None

        # Each hang costs a whole wait, so the search waits less, and its result is confirmed in full.
        with hurrying(subject, any(map(_hangs, self.trials))):
            smaller = shrink(trial.case.checked, trial, fails, self.setup.family)
        if smaller is not trial and (hangs or (smaller.exact and smaller.table)):
            key = repr(smaller.case.checked.to_dict()) + "confirmed", hangs
            if key not in self._tried:
                self._tried[key] = self.bench.run(smaller.case, trial.samples if hangs else None, thorough=not hangs)
            smaller = trial_of(self._tried[key])
        return smaller if _kind(smaller, name) == kind else trial
