"""The exact distribution of a program that takes every random choice through `coin(p)`.

A script answers the first calls of `coin`, and the program reports each p. Past the script's end `coin` takes the
likelier side, so one run reaches a leaf and shows where the tree forks on the way. Each fork gives a new script.
"""

import random
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import prod
from typing import NamedTuple

from exact_round.errors import ExactRoundError
from exact_round.oracle.exact.draws import ONLY_SAMPLED, Unfollowable, is_from_floats
from exact_round.oracle.exact.enumeration import ESTIMATE_AFTER, Followed, Leaf, Settings, too_many_paths
from exact_round.oracle.exact.paths import most_forks
from exact_round.oracle.exact.replays import SHOWN_DRAWS
from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.calls import MOVED, Finding
from exact_round.oracle.subject.program import MOST_VALUES, Program
from exact_round.oracle.subject.question import Question
from exact_round.oracle.subject.replies import ScriptedRun, UnusableScripts
from exact_round.rational import ONE, ZERO, Q, approximate, fraction

BATCH, TAIL = 500, 10_000
SLIVER = Q(1, 10**14)
"""A side of a coin that is less likely than this is there only by a rounding error."""


class CoinScript(NamedTuple):
    """Answers to `coin`, and the probabilities with which a run asked for them."""

    answers: tuple[bool, ...] = ()
    chances: tuple[Q, ...] = ()

    def sides(self) -> list[Q]:
        return [p if answer else 1 - p for p, answer in zip(self.chances, self.answers, strict=True)]

    def probability(self) -> Q:
        return prod(self.sides(), start=ONE)

    def shown(self) -> list[bool]:
        return list(self.answers[:SHOWN_DRAWS])

    def continued(self, chances: tuple[Q, ...]) -> "CoinScript":
        """The whole path of a run on this script. Raises `UnusableScripts` if the run's chances differ."""
        if len(chances) < len(self.chances):
            raise _unrepeated(self, f"it stopped before coin {len(chances) + 1}, which it once took")
        for number, (before, now) in enumerate(zip(self.chances, chances, strict=False), 1):
            if before != now:
                both = f"{approximate(before, 17)} and then {approximate(now, 17)}"
                raise _unrepeated(self, f"coin {number} had the probability {both}")
        return CoinScript((*self.answers, *(2 * p >= 1 for p in chances[len(self.answers) :])), chances)

    def turned(self, place: int) -> "CoinScript":
        """The script that leaves this path at this coin."""
        return CoinScript((*self.answers[:place], not self.answers[place]), self.chances[: place + 1])

    def leaf(self, run: ScriptedRun | Finding) -> Leaf:
        """The end of this path, without its points. A crash on a sliver shows that the program computes in floats."""
        is_sliver = any(side < SLIVER for side in self.sides())
        if isinstance(run, Finding):
            return Leaf(run, self.probability(), floats=is_sliver, is_sliver=is_sliver)
        floats = run.run.floats or any(map(is_from_floats, self.chances))
        return Leaf(run.run, self.probability(), {"coins": self.shown()}, floats, is_sliver)


class _EndedPath(NamedTuple):
    path: CoinScript
    run: ScriptedRun
    leaf: Leaf


def _unrepeated(script: CoinScript, cause: str) -> UnusableScripts:
    return UnusableScripts(
        f"no verdict: the program's runs do not repeat: on the script {str(script.shown()).lower()}, {cause}. With "
        "--coins, every random choice must come from coin(p), and nothing may be kept from one run to the next"
    )


@dataclass(frozen=True)
class ScriptRunner:
    """A program's runs on one instance. The methods raise `Unfollowable` or `ExactRoundError`."""

    program: Program
    question: Question
    seed: int

    def follow(self, settings: Settings, leaves: list[Leaf]) -> Followed:
        """Add every path to `leaves`, up to the first that fails. Then some are run again, and must end alike."""
        most, depth = settings.max_paths, most_forks(self.question.size)
        waiting, ended = deque([CoinScript()]), list[_EndedPath]()
        size, explored = 1, ZERO
        while waiting:
            # Fair coins would reach the paths so far with the chance `explored`, which gives an estimate of them all.
            is_hopeless = len(ended) >= ESTIMATE_AFTER and len(ended) > 2 * most * explored
            if is_hopeless or len(leaves) + len(waiting) > most:
                raise too_many_paths(most, is_hopeless)
            batch = [waiting.popleft() for _ in range(min(size, len(waiting)))]
            size = min(4 * size, BATCH, MOST_VALUES // (self.question.size + 1) ** 2 + 1)
            for script, (path, run) in zip(batch, self.runs(batch), strict=True):
                leaf = path.leaf(run)
                leaves.append(leaf)
                if isinstance(run, Finding):
                    if leaf.is_sliver:
                        continue
                    return Followed(leaves)
                forks = [place for place, p in enumerate(path.chances) if 0 < p < 1]
                if len(forks) > depth:
                    cause = f"it has too many paths: one has over {depth:,} coins, as a loop of retries has"
                    raise Unfollowable(Loss(cause, ONLY_SAMPLED))
                ended.append(_EndedPath(path, run, leaf))
                waiting += [path.turned(place) for place in forks if place >= len(script.answers)]
                explored += Q(1, 2 ** len(forks))
        for each in ended:
            each.leaf.ending = each.run.with_trail(self.question)
        if ended:
            self._repeat(random.Random(0).choices(ended, k=settings.repeats))
        return Followed(leaves)

    def _repeat(self, ended: Sequence[_EndedPath]) -> None:
        """With another seed, these paths must end as they did."""
        repeated = replace(self, seed=self.seed + 1).runs([each.path for each in ended])
        for first, (path, second) in zip(ended, repeated, strict=True):
            if isinstance(second, Finding) or path != first.path or second.run != first.run.run:
                raise _unrepeated(first.path, "two runs ended differently")

    def runs(self, batch: Sequence[CoinScript]) -> Iterator[tuple[CoinScript, ScriptedRun | Finding]]:
        """Each script's whole path and run. A batch that fails is run again, one script at a time."""
        try:
            runs = self.program.scripted(self.question, self.seed, [each.answers for each in batch]) if batch else []
        except Finding as finding:
            if finding.kind == MOVED:
                raise
            if len(batch) == 1:
                yield batch[0], self._failure(batch[0], finding)
            else:
                yield from (pair for script in batch for pair in self.runs([script]))
        else:
            yield from ((script.continued(run.chances), run) for script, run in zip(batch, runs, strict=True))

    def _failure(self, script: CoinScript, finding: Finding) -> Finding:
        """A crash is the program's on some path that starts with this script, though the rest of it is not known."""
        if finding.kind == "hang" and self._ends_on_fair_coins(script):
            cause = "a run on a script did not end, as when a loop retries until an unlikely side of a coin comes"
            raise Unfollowable(Loss(cause, ONLY_SAMPLED, unfaithful=True))
        if finding.kind == "malformed" and not script.answers and not self.program.takes_scripts:
            cause = 'with --coins, the program must answer a request that has "scripts" with "runs"'
            raise ExactRoundError(f"{cause}: {finding}, in {finding.witness['reply']}")
        finding.witness |= {"coins": script.shown(), "probability": fraction(script.probability())}
        return finding

    def _ends_on_fair_coins(self, script: CoinScript) -> bool:
        """A loop of retries may never end on the likelier sides alone, but ends on these. A hang does not."""
        tail, patience = random.Random(0).choices([True, False], k=TAIL), self.program.patience
        try:
            with patience.waiting(patience.share or 1):
                self.program.scripted(self.question, self.seed, [[*script.answers, *tail]])
        except Finding as finding:
            return finding.kind != "hang"
        return True
