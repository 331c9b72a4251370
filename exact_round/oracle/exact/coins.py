"""The exact distribution of a program that takes every random choice through `coin(p)`.

A script answers the first calls of `coin`, and the program reports each p. Past the script's end `coin` takes the
likelier side, so one run reaches a leaf and shows where the tree forks on the way. Each fork gives a new script.
"""

import random
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import prod

from exact_round.errors import ExactRoundError
from exact_round.oracle.exact.draws import is_from_floats
from exact_round.oracle.exact.enumeration import SHOWN_DRAWS, Followed
from exact_round.oracle.exact.paths import MORE_PATHS
from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.calls import MOVED, Finding
from exact_round.oracle.subject.program import MOST_VALUES, Program
from exact_round.oracle.subject.question import Question
from exact_round.oracle.subject.replies import ScriptedRun, UnusableScripts
from exact_round.rational import ONE, ZERO, Q, approximate, fraction

BATCH = 500
ESTIMATE_AFTER = 64
TAIL = 10_000
SLIVER = Q(1, 10**14)
"""A side of a coin that is less likely than this is there only by a rounding error."""
_ONLY_SAMPLED = "such code can only be sampled"


@dataclass(frozen=True)
class Script:
    """Answers to `coin`, and the probabilities with which an earlier run asked for them."""

    answers: tuple[bool, ...] = ()
    chances: tuple[Q, ...] = ()

    def sides(self) -> list[Q]:
        return [p if answer else 1 - p for p, answer in zip(self.chances, self.answers, strict=True)]

    def probability(self) -> Q:
        return prod(self.sides(), start=ONE)

    def is_sliver(self) -> bool:
        return any(side < SLIVER for side in self.sides())

    def shown(self) -> list[bool]:
        return list(self.answers[:SHOWN_DRAWS])

    def continued(self, chances: Sequence[Q]) -> "Script":
        """The whole path of a run on this script."""
        return Script((*self.answers, *(2 * p >= 1 for p in chances[len(self.answers) :])), tuple(chances))

    def turned(self, place: int) -> "Script":
        """The script that leaves this path at this coin."""
        return Script((*self.answers[:place], not self.answers[place]), self.chances[: place + 1])

    def forks(self, after: int) -> Iterator["Script"]:
        """The scripts that leave this path at one of its later coins."""
        return (self.turned(place) for place in range(after, len(self.answers)) if 0 < self.chances[place] < 1)


def follow(program: Program, question: Question, seed: int, max_paths: int, repeats: int) -> Followed | Loss:
    """Every path, up to the first that fails. Then some are run again, and must end alike.

    Raises `ExactRoundError` if the runs do not repeat.
    """
    found, waiting, leaves = Followed(), deque([Script()]), list[tuple[Script, ScriptedRun]]()
    depth, size, explored = 100 + 20 * question.size, 1, ZERO
    while waiting:
        # Fair coins would reach the paths so far with the chance `explored`, which gives an estimate of them all.
        is_hopeless = len(leaves) >= ESTIMATE_AFTER and len(leaves) > 2 * max_paths * explored
        if is_hopeless or found.paths + len(waiting) > max_paths:
            by = "by an estimate, " if is_hopeless else ""
            return Loss(f"it has too many paths: {by}more than {max_paths:,}", MORE_PATHS, by_size=True)
        batch = [waiting.popleft() for _ in range(min(size, len(waiting)))]
        size = min(4 * size, BATCH, MOST_VALUES // (question.size + 1) ** 2 + 1)
        for script, answer in answers(program, question, seed, batch):
            found.paths += 1
            if isinstance(answer, Loss):
                return answer
            if isinstance(answer, Finding):
                found.findings.append((answer, script.is_sliver()))
                if not script.is_sliver():
                    return found
                found.floats = True
                continue
            forks = sum(0 < p < 1 for p in answer.chances)
            if forks > depth:
                cause = f"it has too many paths: one has over {depth:,} coins, as a loop of retries has"
                return Loss(cause, _ONLY_SAMPLED)
            leaves.append((path := script.continued(answer.chances), answer))
            waiting += path.forks(len(script.answers))
            explored += Q(1, 2**forks)
    for path, answer in leaves:
        found.add(answer.with_trail(question), path.probability(), {"coins": path.shown()})
        found.floats |= answer.run.floats or any(map(is_from_floats, answer.chances))
    again = random.Random(0).choices(leaves, k=repeats) if leaves else []
    repeated = answers(program, question, seed + 1, [path for path, _ in again])
    for (path, first), (_, second) in zip(again, repeated, strict=True):
        if not isinstance(second, ScriptedRun) or (first.chances, first.run) != (second.chances, second.run):
            raise _unrepeated(f"two runs on the script {_text(path)} ended differently")
    return found


def answers(
    program: Program, question: Question, seed: int, batch: Sequence[Script]
) -> Iterator[tuple[Script, ScriptedRun | Finding | Loss]]:
    """The run on each script. A batch that fails is run again, one script at a time. Raises `ExactRoundError`."""
    try:
        runs = program.scripted(question, seed, [script.answers for script in batch]) if batch else []
    except Finding as finding:
        if finding.kind == MOVED:
            raise
        if len(batch) == 1:
            yield batch[0], _failure(program, question, seed, batch[0], finding)
        else:
            yield from (pair for script in batch for pair in answers(program, question, seed, [script]))
    else:
        for script, run in zip(batch, runs, strict=True):
            _require_repeated(script, run)
            yield script, run


def _failure(program: Program, question: Question, seed: int, script: Script, finding: Finding) -> Finding | Loss:
    """A crash is the program's on some path that starts with this script, though the rest of that path is not known."""
    if finding.kind == "hang" and _ends_on_fair_coins(program, question, seed, script):
        cause = "a run on a script did not end, as when a loop retries until an unlikely side of a coin comes"
        return Loss(cause, _ONLY_SAMPLED, unfaithful=True)
    if finding.kind == "malformed" and not script.answers and not program.takes_scripts:
        cause = f"{finding}, in {finding.witness['reply']}"
        raise ExactRoundError(
            f'with --coins, the program must answer a request that has "scripts" with "runs": {cause}'
        )
    finding.witness |= {"coins": script.shown(), "probability": fraction(script.probability())}
    return finding


def _ends_on_fair_coins(program: Program, question: Question, seed: int, script: Script) -> bool:
    """A loop of retries may never end on the likelier sides alone, but ends on these. A hang does not."""
    tail = random.Random(0).choices([True, False], k=TAIL)
    try:
        with program.patience.waiting(program.patience.share or 1):
            program.scripted(question, seed, [[*script.answers, *tail]])
    except Finding as finding:
        return finding.kind != "hang"
    return True


def _require_repeated(script: Script, answer: ScriptedRun) -> None:
    for place, before in enumerate(script.chances):
        if place == len(answer.chances):
            raise _unrepeated(f"on the script {_text(script)} it stopped before coin {place + 1}, which it once took")
        if answer.chances[place] != before:
            both = " and then ".join(approximate(p, 17) for p in (before, answer.chances[place]))
            raise _unrepeated(f"after the same answers, coin {place + 1} had the probability {both}")


def _text(script: Script) -> str:
    return str(script.shown()).lower()


def _unrepeated(cause: str) -> UnusableScripts:
    return UnusableScripts(
        f"no verdict: the program's runs do not repeat: {cause}. With --coins, every random choice must come from "
        "coin(p), and nothing may be kept from one run to the next"
    )
