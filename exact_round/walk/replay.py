"""The driver for many draws of one walk. It remembers the moves that earlier draws made and checked.

A draw follows remembered states by its coin alone, and runs the walk itself from where they end. It flips the
same coins with the same odds as `drive` with `by_coin`, so it ends at the same point.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field

from exact_round.rational import Vector
from exact_round.walk.coin import SeededCoin
from exact_round.walk.move import Process

# To remember a state is to copy the walk, so one draw adds only a few, and all of them hold only so many entries.
NEW_PER_DRAW = 2
MAX_ENTRIES = 400_000


@dataclass(slots=True)
class _State:
    process: Process
    past: int
    odds: tuple[int, int] | None
    """Those of the move on offer; None at an end."""
    branches: "list[tuple[_State, int] | None]" = field(default_factory=lambda: [None, None])
    """Down and up: where each leads, and what it adds to the past."""


class Replay:
    """Draws from the start of `process`, whose points have `size` entries."""

    def __init__(self, process: Process, size: int) -> None:
        self._states: dict[Hashable, _State] = {}
        self._room = MAX_ENTRIES // max(size, 20)
        self._first, _ = self._remember(process)

    def end(self, seed: int) -> Vector:
        """Where the walk ends with this seed."""
        flip = SeededCoin(seed).flip_odds
        state, past, new = self._first, self._first.past, 0
        while state.odds:
            up = flip(*state.odds)
            if (branch := state.branches[up]) is None:
                process = state.process.fork()
                process.take(up)
                if new == NEW_PER_DRAW or len(self._states) >= self._room:
                    while (move := process.offer()) is not None:
                        process.take(flip(*move.odds))
                    if past == state.past:
                        return process.point()
                    _, later = process.state()
                    return process.point(past + later - state.past)
                known, later = self._remember(process)
                branch = state.branches[up] = known, later - state.past
                new += 1
            state, gain = branch
            past += gain
        return state.process.point(past)

    def _remember(self, process: Process) -> tuple[_State, int]:
        future, past = process.state()
        if future not in self._states:
            move = process.offer()
            self._states[future] = _State(process, past, move.odds if move else None)
        return self._states[future], past
