"""The exact distribution of a program that takes every random choice through `coin(p)`.

A script answers the first calls of `coin`, and the program reports each p. Past the script's end `coin` takes the
likelier side, so one run reaches a leaf and shows where the tree forks on the way. Each fork gives a new script.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import prod

from exact_round.errors import ExactRoundError
from exact_round.oracle.exact.draws import Loss, is_from_floats
from exact_round.oracle.exact.enumeration import SHOWN_DRAWS, Followed
from exact_round.oracle.exact.paths import MORE_PATHS
from exact_round.oracle.subject.calls import MOVED, Finding
from exact_round.oracle.subject.program import Program
from exact_round.oracle.subject.question import Question
from exact_round.oracle.subject.replies import ScriptedRun
from exact_round.rational import ONE, Q, approximate, fraction

BATCH = 500
SLIVER = Q(1, 10**14)
"""A side of a coin that is less likely than this is there only by a rounding error."""


@dataclass(frozen=True)
class _Script:
    """Answers to `coin`, and the probabilities with which an earlier run asked for them."""

    answers: tuple[bool, ...] = ()
    chances: tuple[Q, ...] = ()

    def sides(self) -> list[Q]:
        return [p if answer else 1 - p for p, answer in zip(self.chances, self.answers, strict=True)]

    def probability(self) -> Q:
        return prod(self.sides(), start=ONE)

    def shown(self) -> list[bool]:
        return list(self.answers[:SHOWN_DRAWS])

    def continued(self, chances: Sequence[Q]) -> "_Script":
        """The whole path of a run on this script."""
        return _Script((*self.answers, *(2 * p >= 1 for p in chances[len(self.answers) :])), tuple(chances))

    def forks(self, after: int) -> Iterator["_Script"]:
        """The scripts that leave this path at one of its later coins."""
        for place in range(after, len(self.answers)):
            if 0 < self.chances[place] < 1:
                yield _Script((*self.answers[:place], not self.answers[place]), self.chances[: place + 1])


def follow(program: Program, question: Question, seed: int, max_paths: int, repeats: int) -> Followed | Loss:
    """Every path. Then some are run again, and must end alike. Raises `ExactRoundError` if the runs do not repeat."""
    found, waiting, leaves = Followed(), [_Script()], list[tuple[_Script, ScriptedRun]]()
    depth, size = 100 + 20 * question.size, 1
    while waiting:
        if found.paths + len(waiting) > max_paths:
            return Loss(f"it has too many paths: more than {max_paths:,}", MORE_PATHS, by_size=True)
        batch, waiting, size = waiting[-size:], waiting[:-size], min(4 * size, BATCH)
        for script, answer in _answers(program, question, seed, batch):
            found.paths += 1
            if isinstance(answer, Finding):
                if loss := _add_finding(found, script, answer):
                    return loss
                continue
            _require_repeated(script, answer)
            if sum(0 < p < 1 for p in answer.chances) > depth:
                cause = f"it has too many paths: one has over {depth:,} coins, as a loop of retries has"
                return Loss(cause, "such code can only be sampled")
            leaves.append((path := script.continued(answer.chances), answer))
            waiting += path.forks(len(script.answers))
    for path, answer in leaves:
        found.add(answer.run, path.probability(), {"coins": path.shown()})
        found.floats |= answer.run.floats or any(map(is_from_floats, answer.chances))
    again = random.Random(0).choices(leaves, k=repeats) if leaves else []
    repeated = _answers(program, question, seed + 1, [path for path, _ in again])
    for (path, first), (_, second) in zip(again, repeated, strict=True):
        if isinstance(second, Finding) or (first.chances, first.run.outcome) != (second.chances, second.run.outcome):
            raise _unrepeated(f"two runs on the script {_text(path)} ended differently")
    return found


def _answers(
    program: Program, question: Question, seed: int, batch: Sequence[_Script]
) -> Iterator[tuple[_Script, ScriptedRun | Finding]]:
    """A batch that fails is halved until the script that fails it is alone."""
    if not batch:
        return
    try:
        answers = program.scripted(question, seed, [script.answers for script in batch])
    except Finding as finding:
        if finding.kind == MOVED:
            raise
        if len(batch) == 1 or finding.kind == "hang":
            yield batch[0], finding
            return
        yield from _answers(program, question, seed, batch[: len(batch) // 2])
        yield from _answers(program, question, seed, batch[len(batch) // 2 :])
    else:
        yield from zip(batch, answers, strict=True)


def _add_finding(found: Followed, script: _Script, finding: Finding) -> Loss | None:
    """A crash is the program's on some path that starts with this script, though the rest of that path is not known."""
    if finding.kind == "hang":
        cause = "a run on a script did not end, as when a loop retries until an unlikely side of a coin comes"
        return Loss(cause, "such code can only be sampled", unfaithful=True)
    if finding.kind == "malformed" and not script.answers:
        if '"runs"' in (reply := str(finding.witness.get("reply"))):
            advice = "each of the chances must be a finite number, so clamp p to [0, 1] as the example clients do"
            raise ExactRoundError(f"no verdict: the reply to a script cannot be read: {finding}, in {reply}; {advice}")
        raise ExactRoundError(f'with --coins, the program must also answer a request that has "scripts": {finding}')
    sliver = any(side < SLIVER for side in script.sides())
    witness = finding.witness | {"coins": script.shown(), "probability": fraction(script.probability())}
    found.findings.append((witness, sliver))
    found.floats |= sliver
    return None


def _require_repeated(script: _Script, answer: ScriptedRun) -> None:
    for place, before in enumerate(script.chances):
        if place == len(answer.chances):
            raise _unrepeated(f"on the script {_text(script)} it stopped before coin {place + 1}, which it once took")
        if answer.chances[place] != before:
            both = " and then ".join(approximate(p, 17) for p in (before, answer.chances[place]))
            raise _unrepeated(f"after the same answers, coin {place + 1} had the probability {both}")


def _text(script: _Script) -> str:
    return str(script.shown()).lower()


def _unrepeated(cause: str) -> ExactRoundError:
    return ExactRoundError(
        f"no verdict: the program's runs do not repeat: {cause}. With --coins, every random choice must come from "
        "coin(p), and nothing may be kept from one run to the next"
    )
