"""Any finite graph of states with exact chances, as the two-way states that a diagram or a list is made from."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from functools import partial
from graphlib import CycleError, TopologicalSorter
from itertools import count
from typing import Generic, NamedTuple, TypeVar

from exact_round.errors import InvariantError
from exact_round.rational import ONE, Q, total
from exact_round.walk.enumerator import Budget, End, Fork

State = TypeVar("State", bound=Hashable)


class Transition(NamedTuple, Generic[State]):
    """With this chance the `raised` edges settle at their ceilings, and the walk goes on from `state`."""

    chance: Q
    raised: Collection[int]
    state: State


def states_of(
    start: State,
    branches: Callable[[State], Iterable[Transition[State]]],
    floors: Sequence[int],
    budget: Budget | None = None,
) -> list[Fork | End]:
    """The states that `start` leads to, each after all that lead to it.

    `branches` is asked once of each state, and gives none at an end. An edge that a path never raises ends at its
    floor. More than two branches become a row of two-way choices, which spoils the one-step inequality there.
    """
    fresh = count(1)
    numbers, queue = {start: 0}, [start]
    states: dict[int, Fork | End] = {}
    for state in queue:
        ways = []
        for chance, raised, later in branches(state):
            if chance:
                if later not in numbers:
                    numbers[later] = next(fresh)
                    queue.append(later)
                ways.append((chance, sum(1 << edge for edge in set(raised)), numbers[later]))
        number = numbers[state]
        if not ways:
            states[number] = End(number, partial(_outcome, floors))
            continue
        if (mass := total(chance for chance, _, _ in ways)) != 1:
            raise InvariantError("total", f"the chances of a state's branches sum to {mass}")
        if budget:
            budget.spend(1)
        while len(ways) > 2:
            chance, gain, child = ways.pop()
            states[number] = Fork(number, chance / mass, gain, child, 0, rest := next(fresh))
            number, mass = rest, mass - chance
        # A single branch is both sides of a fair coin.
        rising = ways[0][0] / mass if len(ways) == 2 else ONE / 2
        states[number] = Fork(number, rising, *ways[0][1:], *ways[-1][1:])
    children = {n: (state.up, state.down) if isinstance(state, Fork) else () for n, state in states.items()}
    try:
        return [states[number] for number in TopologicalSorter(children).static_order()][::-1]
    except CycleError:
        raise InvariantError("progress", "the walk comes back to a state that it has left") from None


def _outcome(floors: Sequence[int], gains: int) -> list[int]:
    return [floor + (gains >> edge & 1) for edge, floor in enumerate(floors)]
