"""Many checked draws from one LP solution."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exact_round.errors import InputError
from exact_round.model.guarantees import require_all
from exact_round.model.prepared import Prepared
from exact_round.options import called_with
from exact_round.options.rounding import SampleOptions
from exact_round.rational import Vector, public_outcome
from exact_round.run.instance import choose, instance, naming, prepare
from exact_round.run.seeds import fresh_seed, whole_seed
from exact_round.walk.drivers import by_coin, drive
from exact_round.walk.replay import Replay

Draw = tuple[int | Fraction, ...]

MAX_ENTRIES = 2_000_000
"""An outcome that comes again is not judged again. Those that are remembered have so many entries in all."""


@called_with(SampleOptions)
def sample(asked: SampleOptions) -> Iterator[Draw]:
    """Solve the LP once, unless the instance gives `x`, and yield `count` outcomes, each checked as `solve` checks it.

    Parameters
    ----------
    {parameters}

    Raises
    ------
    InputError and InfeasibleError at the call; InvariantError in place of a draw that fails a check.

    Examples
    --------
    >>> from exact_round import bipartite, solve
    >>> two = bipartite(["3/4", "3/4", "1/2"])
    >>> list(sample(two, 3, seed=7)) == [solve(two, seed=seed).rounded for seed in (7, 8, 9)]
    True
    """
    checked, count = instance(asked.problem), asked.count
    if isinstance(count, bool) or not isinstance(count, int) or count < 0:
        raise InputError("the count must be a whole number, at least 0")
    first = whole_seed(asked.seed)
    if first is None:
        first = fresh_seed()
    options = replace(choose(checked, asked.method, asked.objective, first), dependent=True)
    if first + count > 2**256:
        raise InputError("the last draw's seed, seed + count − 1, must be below 2^256")
    return _draws(prepare(checked, options), range(first, first + count), checked.source, asked.progress)


def _draws(
    prepared: Prepared, seeds: range, source: str, progress: Callable[[int, int], None] | None
) -> Iterator[Draw]:
    draw = _redrawing(prepared.redraw) if prepared.redraw else _replaying(prepared)
    stride = max(1, 1000 // max(len(prepared.fractional), 1))
    with naming(source):
        for done, seed in enumerate(seeds, 1):
            yield draw(seed)
            if progress and (not done % stride or seed + 1 == seeds.stop):
                progress(done, seeds.stop - seeds.start)


def _replaying(prepared: Prepared) -> Callable[[int], Draw]:
    size = len(prepared.fractional)
    replay = Replay(prepared.rounding.start(), size)
    judged: dict[Any, Draw] = {}

    def draw(seed: int) -> Draw:
        end = replay.end(seed)
        # Only integer ends are remembered: rationals hash slowly, and their walk costs more than judging them.
        if not end or type(end[0]) is not int:
            return _checked(prepared, end, seed)
        key = tuple(end)
        if (found := judged.get(key)) is None:
            found = _checked(prepared, end, seed)
            if len(judged) * max(size, 20) < MAX_ENTRIES:
                judged[key] = found
        return found

    return draw


def _redrawing(redraw: Callable[[int], Prepared]) -> Callable[[int], Draw]:
    def draw(seed: int) -> Draw:
        prepared = redraw(seed)
        return _checked(prepared, drive(prepared.rounding.start(), by_coin(seed)), seed)

    return draw


def _checked(prepared: Prepared, end: Vector, seed: int) -> Draw:
    rounded = prepared.rounding.finish(end)
    require_all(prepared.claims.judge(rounded), f"with seed {seed}, ")
    return public_outcome(rounded)
