"""Numbered samples. Sample k of a seed is the same however the samples are asked for, so a failure comes again."""

from collections import Counter
from collections.abc import Iterator
from typing import Protocol, TypeAlias

from exact_round.oracle.subject.answers import Response
from exact_round.oracle.subject.children import Patience
from exact_round.oracle.subject.question import Outcome, Question

Tally: TypeAlias = Counter[Outcome]

BLOCK = 500
_FIRST_ENDS = (1, 5, 20, 50, 100)


class Subject(Protocol):
    """The code under test."""

    patience: Patience
    watches: bool
    """Whether it has shown that it reports its points."""
    floats: bool
    """Whether it has been seen to answer in floats."""

    def samples(self, question: Question, seed: int, start: int, stop: int) -> Tally:
        """The samples from number `start` up to `stop`. Raises `Finding`."""

    def runs(self, question: Question, seed: int, start: int, stop: int) -> list[Response]:
        """The same samples, each with all that it reports. Raises `Finding`."""

    def close(self) -> None:
        """Stop whatever runs. The next request starts afresh."""


def blocks(seed: int, start: int, stop: int) -> Iterator[tuple[int, int, int]]:
    """The first sample, the number of samples and the seed of each block. No two of a stream share a seed."""
    while start < stop:
        end = min(stop, next((end for end in _FIRST_ENDS if end > start), (start // BLOCK + 1) * BLOCK))
        yield start, end - start, block_seed(seed + start)
        start = end


def block_seed(number: int) -> int:
    """A seed of 31 bits, which every language takes. Neighbouring seeds would give simple generators like streams."""
    # Each step is one-to-one on 31 bits.
    mixed = number * 0x2C1B3C6D % 2**31
    mixed = (mixed ^ mixed >> 15) * 0x297A2D39 % 2**31
    return mixed ^ mixed >> 15
