"""Numbered samples. Sample k of a seed is the same however the samples are asked for, so a failure comes again."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from itertools import count, takewhile
from typing import TypeAlias

from exact_round.oracle.subject.answers import Response
from exact_round.oracle.subject.children import Patience
from exact_round.oracle.subject.question import Outcome, Question

Tally: TypeAlias = Counter[Outcome]

_FIRST_ENDS = 1, 2, 5
_ENDS = 10, 15, 20, 30, 50, 70
"""Later blocks end at these numbers times a power of ten."""
LONGEST_BLOCK = 50_000


class Subject(ABC):
    """The code under test."""

    patience: Patience
    watches = False
    """Whether it has shown that it reports its points."""
    floats = False
    """Whether it has been seen to answer in floats."""

    @property
    def printed(self) -> str:
        """The end of what it has printed, where no witness shows that."""
        return ""

    def runs(self, question: Question, seed: int, start: int, stop: int, record: bool = True) -> list[Response]:
        """The samples from number `start` up to `stop`, with their points if we `record`. Raises `Finding`."""
        runs = self._draw(question, seed, start, stop, record)
        self.floats |= any(run.floats for run in runs)
        return runs

    def samples(self, question: Question, seed: int, start: int, stop: int) -> list[Outcome]:
        return [run.outcome for run in self.runs(question, seed, start, stop, record=False)]

    @abstractmethod
    def _draw(self, question: Question, seed: int, start: int, stop: int, record: bool) -> list[Response]: ...

    @abstractmethod
    def close(self) -> None:
        """Stop whatever runs. The next request starts afresh."""


def _ends() -> Iterator[int]:
    yield from _FIRST_ENDS
    for power in count():
        yield from (end * 10**power for end in _ENDS)


def next_end(number: int) -> int:
    """The next number of samples at which a stream is looked at. It is about half as many again.

    >>> next_end(0), next_end(5), next_end(2_000), next_end(2_500)
    (1, 10, 3000, 3000)
    """
    return next(end for end in _ends() if end > number)


def last_end(number: int) -> int:
    """The greatest such number up to this one; or 1."""
    return max(takewhile(lambda end: end <= number, _ends()), default=1)


def blocks(seed: int, start: int, stop: int, longest: int = LONGEST_BLOCK) -> Iterator[tuple[int, int, int]]:
    """The first sample, the number of samples and the seed of each block. No two of a stream share a seed."""
    while start < stop:
        end = min(stop, next_end(start), start + longest)
        yield start, end - start, block_seed(seed + start)
        start = end


def block_seed(number: int) -> int:
    """A seed of 31 bits, which every language takes. Neighbouring seeds would give simple generators like streams."""
    # Each step is one-to-one on 31 bits.
    mixed = number * 0x2C1B3C6D % 2**31
    mixed = (mixed ^ mixed >> 15) * 0x297A2D39 % 2**31
    return mixed ^ mixed >> 15
