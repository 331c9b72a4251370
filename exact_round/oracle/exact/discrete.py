"""The finite distributions that the stand-ins share, as exact forks."""

from collections.abc import Callable, Sequence
from math import comb
from typing import Any, NoReturn

from exact_round.oracle.exact.draws import ONLY_SAMPLED, Draws
from exact_round.oracle.exact.lazy import exactly, in_users_words
from exact_round.rational import ONE, Q

MAX_TRIALS = 2_000


def modelled(draws: Draws, name: str, model: Callable[..., Any], /, *given: Any, **named: Any) -> Any:
    """Call a stand-in. Whatever it raises is its own fault, and never the user's."""
    try:
        return model(draws, *given, **named)
    except Exception as error:
        said = in_users_words(f"{type(error).__name__}: {error}")
        cause = f"it calls {name} with arguments that cannot be followed ({said})"
        draws.give_up(cause, "pass plain numbers, lists or arrays")


def refuse(draws: Draws, name: str) -> NoReturn:
    """Give up at a method that has no model."""
    if name.endswith("state"):
        draws.give_up("it reads or sets a generator's state", "make a new generator instead")
    draws.give_up(f"it calls {name}, which is not followed", ONLY_SAMPLED)


def weight(draws: Draws, given: Any) -> Q:
    """A weight or a probability, exactly."""
    value = exactly(given)
    if value is None or value < 0:
        draws.give_up("it draws with a weight that is negative, random or not a finite number")
    return value


def without_replacement(draws: Draws, size: int, count: int) -> list[int]:
    """Distinct indices below `size`, in random order."""
    moved: dict[int, int] = {}
    chosen = []
    for left in range(size, size - count, -1):
        index = draws.index(left)
        chosen.append(moved.get(index, index))
        moved[index] = moved.get(left - 1, left - 1)
    return chosen


def _few(draws: Draws, trials: int) -> range:
    if trials > MAX_TRIALS:
        draws.give_up(f"it draws a count of up to {trials:,}, which is too many paths", "test smaller instances")
    return range(trials + 1)


def binomial(draws: Draws, trials: int, chance: Q) -> int:
    return draws.index([comb(trials, k) * chance**k * (1 - chance) ** (trials - k) for k in _few(draws, trials)])


def multinomial(draws: Draws, trials: int, chances: Sequence[Q]) -> list[int]:
    """The count of each category. The last takes whatever probability the others leave."""
    counts, left = [], ONE
    for chance in chances[:-1]:
        counts.append(binomial(draws, trials, min(chance / left, ONE)) if trials else 0)
        trials, left = trials - counts[-1], left - chance
    return [*counts, trials]


def hypergeometric(draws: Draws, good: int, bad: int, taken: int) -> int:
    """The number of good items among those taken."""
    return draws.index([Q(comb(good, k) * comb(bad, taken - k)) for k in _few(draws, taken)])
