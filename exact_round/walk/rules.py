"""How the rules of `exact_round.paper` are put to a walk.

Rules see a walk only as `LiveRows`. So the same rules serve our own `Walk`, and the `Follower` of someone else's.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple, Protocol

from exact_round.paper.system import Row, System
from exact_round.rational import Q, Vector


class LiveRows(System, Protocol):
    """The paper's system, with what an engine adds."""

    @property
    def rows(self) -> Sequence[Row]:
        """The rows as they were at the start."""

    def point(self) -> list[Q]:
        """Where the walk is."""

    def count(self, name: str) -> None:
        """Record that a check was made, and passed."""


class InvariantNames(NamedTuple):
    """What an algorithm calls the invariants that belong to no row."""

    fixed_stays: str = "I1"
    dropped_stays: str = "I4"
    move_exists: str = ""
    """Empty if the walk may reach a vertex."""


class Rules:
    """What a problem adds to the walk. Rules keep no state: the walk holds it all. These drop nothing."""

    names = InvariantNames()
    forgetful = True
    """Whether the box is [0, 1] and the rules see only floating values and each row's slack."""
    ends_whole = True
    """Whether a run must leave no variable floating."""
    ends_at_vertex = False
    """Whether the walk stops at a vertex, from which something else leads to the outcome."""

    def revise(self, walk: LiveRows, touched: Collection[int]) -> None:
        """Drop or rewrite rows before a move. Since the last call, only the `touched` rows lost a variable or moved."""

    def at_vertex(self, walk: LiveRows) -> bool:
        """No move exists. Drop rows and return True, or return False to end the walk."""
        if self.names.move_exists:
            walk.fail(self.names.move_exists, "the point is a vertex, with edges still floating")
        return False

    # These serve traces, and the count of the cases that a sweep reaches.

    def why_revised(self, walk: LiveRows, row: int, rule: str) -> str:
        """The condition under which the rule has just dropped or rewritten this row."""
        return "it chose this row"

    def name_in_paper(self, rule: str) -> str:
        """What the paper calls the rule that certificates call `rule`."""
        return rule

    def cases_of_drop(self, walk: LiveRows, row: int, rule: str) -> Iterable[str]:
        """The cases of the paper's proofs in which the rule is dropping this row."""
        return ()

    def near_miss(self, walk: LiveRows, row: int) -> str | None:
        """The case in which a rule has only just failed to apply to this touched row, if it has."""
        return None

    # The rest serves only to follow someone else's run.

    def unit(self, row: int) -> int:
        """The same number for all the rows that one rule reads or changes together."""
        return row

    def governs(self, unit: int) -> bool:
        """False if no rule ever drops or rewrites a row of this unit, so that none need be asked."""
        return True

    def release(self, walk: LiveRows, rows: Collection[int]) -> None:
        """The drops of `at_vertex`, among the rows of one unit."""

    def check_end(self, walk: LiveRows, outcome: Vector) -> None:
        """If the walk `ends_at_vertex`: fail unless it may stop here and go on to this outcome."""

    def why_live(self, walk: LiveRows, row: int) -> str:
        """Why no rule drops this row, in words that follow a statement that it moved."""
        return ""


def floating_words(count: int, noun: str) -> str:
    """A number of floating variables, for a sentence.

    >>> floating_words(1, "job"), floating_words(12, "edge")
    ('one floating job', '12 floating edges')
    """
    if count == 1:
        return f"one floating {noun}"
    words = "no", "one", "two", "three", "four", "five", "six"
    return f"{words[count] if count < len(words) else count} floating {noun}s"
