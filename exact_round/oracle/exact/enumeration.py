"""The exact distribution of a Python sampler, found by running it along every path.

Every path is run at least twice. The second run gets ordinary floats from the middle of the path's
intervals, and must do the same. That catches hidden state, and code that treats a lazy real differently
from a float. A crash or a hang counts as the sampler's own only if that second run repeats it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from exact_round.audit.distribution import Table
from exact_round.oracle.exact.capture import ELSEWHERE, Capture
from exact_round.oracle.exact.paths import NOT_REPEATED, Draws, Fork, Path, Replay, Unfollowable, advance
from exact_round.oracle.exact.sources import ForkingRandom
from exact_round.oracle.subject.calls import Finding, Sampler, call
from exact_round.problems.fields import Data
from exact_round.rational import ZERO, Number, rational

# A sampler with few paths is replayed until it has run about this often.
LEAST_RUNS = 32

_Answer = tuple[Number, ...] | Finding


@dataclass
class Follower:
    """Follows one sampler on instance after instance."""

    sampler: Sampler
    max_paths: int
    capture: Capture

    def distribution(self, data: Data, size: int, timeout: float) -> Table:
        """Raises `Finding`, or `Unfollowable` with the reason."""
        for attempt in range(3):
            # A module that the sampler imports as it runs has references and generators not yet known.
            try:
                table = self._watched(data, size, timeout)
            except Unfollowable:
                if attempt == 2 or not self.capture.is_stale():
                    raise
            else:
                if not self.capture.is_stale():
                    return table
        raise Unfollowable("it loads new modules every time it runs")

    def _watched(self, data: Data, size: int, timeout: float) -> Table:
        with self.capture.active():
            before = self.capture.states()
            try:
                return self._every_path(data, size, timeout, eager=False)
            finally:
                if self.capture.states() != before:
                    raise Unfollowable(f"{ELSEWHERE}: a generator that it keeps")

    def _every_path(self, data: Data, size: int, timeout: float, eager: bool) -> Table:
        table: Table = {}
        forks: list[Fork] = []
        new_path = partial(Path, max_paths=self.max_paths, max_depth=100 + 20 * size, eager=eager)
        run = partial(self._run, data=data, size=size, timeout=timeout)
        for count in range(1, self.max_paths + 1):
            path = new_path(forks)
            try:
                outcome = _confirmed(path, run, new_path, max(1, LEAST_RUNS >> count))
            except Unfollowable:
                # Lazy integers spare paths, but some code needs true ones.
                if path.has_lazy_integer():
                    return self._every_path(data, size, timeout, eager=True)
                raise
            table[outcome] = table.get(outcome, ZERO) + rational(path.probability)
            if not advance(forks):
                return table
        raise Unfollowable(f"it has too many paths: more than {self.max_paths:,} (--max-paths)")

    def _run(self, draws: Draws, data: Data, size: int, timeout: float) -> _Answer:
        self.capture.draws = draws
        answer: _Answer
        try:
            answer = call(self.sampler, data, ForkingRandom(draws), size, timeout)
        except Finding as finding:
            answer = finding
        finally:
            self.capture.draws = None
        if draws.refusal:
            raise Unfollowable(draws.refusal)
        return answer


def _confirmed(
    path: Path, run: Callable[[Draws], _Answer], new_path: Callable[[list[Fork]], Path], replays: int
) -> tuple[Number, ...]:
    """The outcome of one path, once its replays agree."""
    answer = run(path)
    if path.depth < len(path.forks):
        raise Unfollowable(NOT_REPEATED)
    values = path.values()
    if isinstance(answer, Finding):
        again = run(Replay(values))
        if not isinstance(again, Finding):
            raise Unfollowable(f"it uses a draw in a way that cannot be followed ({answer})")
        draws = [value if isinstance(value, int) else repr(float(value)) for value in values[:50]]
        again.witness |= {"draws": draws, "probability": path.probability}
        raise again
    for _ in range(replays):
        if run(new_path(list(path.forks)) if path.is_narrow() else Replay(values)) != answer:
            raise Unfollowable(NOT_REPEATED)
    return answer
