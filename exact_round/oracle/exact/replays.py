"""A path again, with the ordinary floats and integers that a real generator could give."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

from exact_round.oracle.exact.draws import REAL, SEED, DrawRecord, Draws, DrawScript, GeneratorUse, Request
from exact_round.oracle.exact.paths import at_random
from exact_round.oracle.exact.python_random import Scratch
from exact_round.oracle.exact.uniforms import Variate
from exact_round.rational import ceil, floor

GRID = 2**53
"""A real generator's uniforms are the multiples of 1/GRID."""
NEAR, FAR = 2**5, 2**13
"""Distances from the end of an interval, in steps of the grid: about 4e-15 and 1e-12."""
NARROW = 4 * NEAR
"""An interval of fewer steps is no wider than the rounding errors of float arithmetic."""
SHOWN_DRAWS = 50


class _Range(NamedTuple):
    """The least and the greatest value in a cell, and the places of its draws, in rising order of value."""

    request: Request
    places: list[int]
    low: int
    high: int


def _middle(place: int, low: int, high: int) -> int:
    """Near the middle, but not at a number that code might test for."""
    return low + (high - low) * 4711 // 10007


class Ranges:
    """The real values that stay on a path. It is a `sliver` if some draw has hardly any, or none."""

    def __init__(self, made: Sequence[DrawRecord]) -> None:
        self.sliver = False
        self.free: list[_Range] = []
        self._fixed = [None if type(record.value) is Variate else record for record in made]
        place_of = {value: place for place, (_, value) in enumerate(made) if type(value) is Variate}
        cells = {draw.cell: made[place].request for draw, place in place_of.items()}
        for cell, request in cells.items():
            scale = GRID if request == REAL else 1
            low, high = ceil(cell.low * scale), ceil(cell.high * scale) - 1
            if request == REAL and high - low < NARROW * len(cell.members):
                self.sliver = True
                low = min(low, floor(cell.high * scale), GRID - 1)
            self.free.append(_Range(request, [place_of[draw] for draw in cell.members], low, max(low, high)))

    def script(self, pick: Callable[[int, int, int], int] = _middle, margin: int = NEAR) -> DrawScript:
        """Each draw's value is `pick(place, low, high)`. Reals keep `margin` from the ends and each other."""
        script = list(self._fixed)
        for request, places, low, high in self.free:
            gap = min(margin, (high - low) // (len(places) + 1)) if request == REAL else 0
            values = sorted([pick(place, low, high - gap * (len(places) + 1)) for place in places])
            for rank, (place, value) in enumerate(zip(places, values, strict=True), 1):
                script[place] = DrawRecord(request, (value + gap * rank) / GRID if request == REAL else value)
        return script

    def at_ends(self, sides: int, margin: int) -> DrawScript:
        """Each draw is just inside one end of its range, as the bits of `sides` say."""
        return self.script(lambda place, low, high: high if sides >> place % 64 & 1 else low, margin)


def shown_draws(script: DrawScript) -> list[object]:
    """A script's draws, for a witness."""
    values = [record.value for record in script if record and record.request != SEED]
    return [repr(value) if type(value) is float else value for value in values[:SHOWN_DRAWS]]


class Continued(Draws):
    """A script, and then random values for as long as the code draws. `tell` hears whether it is still on the script.

    Each message starts the call's time afresh, so only what follows the script's last draw can be a hang.
    """

    def __init__(self, use: GeneratorUse, script: DrawScript, tell: Callable[[bool], None]) -> None:
        super().__init__(use, script)
        self._dice, self._tell = Scratch(0), tell
        self._is_on_script = True

    def _take(self, request: Request) -> Any:
        if self._is_on_script:
            record = self._expected()
            self._is_on_script = record is not None and record.request == request
            self._tell(self._is_on_script)
        if self._is_on_script:
            return super()._take(request)
        if request in (REAL, SEED):
            return self._dice.random()
        odds = request.odds
        return self._dice.randrange(odds) if isinstance(odds, int) else at_random(self._dice, odds)

    def is_drawn(self, kind: str, seed: tuple[Hashable, ...]) -> bool:
        """Any seed will do. Past the script, its generator runs as it really does."""
        return self._take(SEED) is None
