"""A path again, with the ordinary floats and integers that a real generator could give."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from random import Random
from typing import Any, TypeAlias

from exact_round.oracle.exact.draws import NOT_REPEATED, Draws, Streams, Weights
from exact_round.oracle.exact.paths import Step, index_request
from exact_round.oracle.exact.uniforms import Cell, Uniform
from exact_round.rational import ceil, floor

GRID = 2**53
"""A real generator's uniforms are the multiples of 1/GRID."""
NEAR, FAR = 2**5, 2**13
"""Distances from the end of an interval, in steps of the grid: about 4e-15 and 1e-12."""
SLIVER = 4 * NEAR
"""An interval of fewer steps is no wider than the rounding errors of float arithmetic."""

Script: TypeAlias = list[Step]
Place: TypeAlias = Callable[[int, int, int], int]
"""From the number of a step, and the least and greatest values allowed, one of those values."""


class Ranges:
    """The real values that stay on a path. It is a `sliver` if some draw has hardly any, or none."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self.sliver = False
        self.free: list[tuple[list[int], int, int, bool]] = []
        """For each cell: its draws' steps in rising order, its least and greatest value, and whether it is real."""
        self._steps = [(request, None if type(given) is Uniform else given) for request, given in steps]
        numbers = {given: number for number, (_, given) in enumerate(steps) if type(given) is Uniform}
        cells: dict[Cell, bool] = {draw.cell: steps[number][0] is None for draw, number in numbers.items()}
        for cell, real in cells.items():
            scale = GRID if real else 1
            low, high = ceil(cell.low * scale), ceil(cell.high * scale) - 1
            if real and high - low < SLIVER * len(cell.members):
                self.sliver, low = True, min(low, floor(cell.high * scale), GRID - 1)
            self.free.append(([numbers[draw] for draw in cell.members], low, max(low, high), real))

    def script(self, place: Place, margin: int = NEAR) -> Script:
        """A value for each draw, where `place` puts it. Reals keep `margin` from the ends and from each other."""
        script = list(self._steps)
        for numbers, low, high, real in self.free:
            if not real:
                script[numbers[0]] = script[numbers[0]][0], place(numbers[0], low, high)
                continue
            gap = min(margin, (high - low) // (len(numbers) + 1))
            values = sorted([place(number, low, high - gap * (len(numbers) + 1)) for number in numbers])
            for rank, (number, value) in enumerate(zip(numbers, values, strict=True), 1):
                script[number] = None, (value + gap * rank) / GRID
        return script


def middle(step: int, low: int, high: int) -> int:
    """Near the middle, but not at a number that code might test for."""
    return low + (high - low) * 4711 // 10007


class ScriptedDraws(Draws):
    """Hands out a script's values, as long as the code asks for what it asked for on the path."""

    def __init__(self, streams: Streams, script: Script, watch: Callable[[], None] | None = None) -> None:
        super().__init__(streams)
        self._script, self._next, self._watch = script, 0, watch

    def _expects(self, request: object) -> bool:
        return not self.is_finished() and self._script[self._next][0] == request

    def _take(self, request: object) -> Any:
        if not self._expects(request):
            self.lose(NOT_REPEATED)
        if self._watch:
            self._watch()
        self._next += 1
        return self._script[self._next - 1][1]

    def uniform(self) -> Any:
        return self._take(None)

    def integer(self, count: int, value: Callable[[int], Any] | None = None) -> Any:
        return value(self._take(count)) if value else self._take(count)

    def index(self, weights: Weights) -> int:
        return int(self._take(index_request(weights)))

    def is_drawn(self, kind: str, seed: tuple[Hashable, ...]) -> bool:
        expected: Any = self._script[self._next][0] if self._next < len(self._script) else None
        if type(expected) is tuple and expected[0] == "seed" and expected[1] not in (None, seed):
            cause = "it seeds a generator with something that changes from call to call, such as a counter or the clock"
            self.give_up(cause, "seed it from `rng`, or not at all", unfaithful=True)
        return bool(self._take(("seed", None if expected == ("seed", None) else seed)))

    def is_finished(self) -> bool:
        """Whether every value was taken."""
        return self._next == len(self._script)


class Continued(ScriptedDraws):
    """A script, and then values from `dice` for as long as the code draws. `tell` hears if it is still on the script.

    Each message starts the call's time afresh, so only what follows the script's last draw can be a hang.
    """

    def __init__(self, streams: Streams, script: Script, dice: Random, tell: Callable[[bool], None]) -> None:
        super().__init__(streams, script, partial(tell, True))
        self._dice, self._tell, self._left = dice, tell, False

    def _take(self, request: Any) -> Any:
        if not self._left:
            if self._expects(request):
                return super()._take(request)
            self._left = True
            self._tell(False)
        if request is None:
            return self._dice.random()
        kind, weights = request if type(request) is tuple else ("index", request)
        if kind == "seed":
            return False
        if type(weights) is int:
            return self._dice.randrange(weights)
        return self._dice.choices(range(len(weights)), [top / bottom for top, bottom in weights])[0]

    def is_drawn(self, kind: str, seed: tuple[Hashable, ...]) -> bool:
        return bool(self._take(("seed", None if self._expects(("seed", None)) else seed)))
