"""The drivers that follow one path: a coin samples, a cost comparison derandomises."""

from collections.abc import Callable
from typing import TypeAlias

from exact_round.rational import ZERO, Vector
from exact_round.walk.coin import SeededCoin
from exact_round.walk.move import Move, Process

Chooser: TypeAlias = Callable[[Move], bool]


def by_coin(seed: int) -> Chooser:
    """Go up with the move's exact probability."""
    flip = SeededCoin(seed).flip_odds
    return lambda move: flip(*move.odds)


def by_cost(costs: Vector | None) -> Chooser:
    """Go up unless that raises the cost. Cost is linear, so this is all of Lemma 2.6."""
    if costs is None:
        return lambda move: True
    return lambda move: sum((costs[index] * rate for index, rate in move.direction.items()), ZERO) <= 0


def drive(process: Process, choose: Chooser, observe: Callable[[Move, bool], None] | None = None) -> Vector:
    """Run `process` to its end and return the point. `observe` sees each move and its branch."""
    while (move := process.offer()) is not None:
        up = choose(move)
        process.take(up)
        if observe:
            observe(move, up)
    return process.point()
