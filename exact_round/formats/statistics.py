"""Find the lines of a table that are a statistic of other lines, such as their sum.

A line is a node's row or column. It is a summary if every cell fits, to the digits shown, and luck would seldom do
that. A cell's luck is the share of the table's other cells that would have fitted in its place.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, zip_longest
from math import prod

from exact_round.formats.vocabulary import mentions
from exact_round.rational import ONE, ZERO, Q

LUCK = Q(1, 100)
_LINES = 300
"""This many lines from each end are tried."""
_RUNS = 2_000
"""Runs of every length are tried while there are about this many. Beyond, the short ones and those from an end are."""
_OUTER = 6
"""This many lines from each end are tried for the `_STATISTICS`, which take the sorted cells of all further in."""
_STATISTICS: dict[str, Callable[[list[Q]], Q]] = {
    "greatest": max,
    "least": min,
    "median": lambda cells: (cells[len(cells) // 2] + cells[(len(cells) - 1) // 2]) / 2,
    "rounded mean": lambda cells: sum(cells, ZERO) / len(cells),
    "count": lambda cells: Q(len(cells)),
}


class _Crossing:
    """The cells of one line of the other side, by the places of the lines that it crosses."""

    def __init__(self, cells: Mapping[int, Q]) -> None:
        self.cells, self._places = cells, sorted(cells)
        self._sums = list(accumulate(map(cells.__getitem__, self._places), initial=ZERO))

    @cached_property
    def _squares(self) -> "_Crossing":
        return _Crossing({place: value * value for place, value in self.cells.items()})

    def pattern(self, run: range, own: int) -> tuple[Q, Q] | None:
        """A key that crossings with proportional cells share. None if the run has only 0s and copies of line `own`."""
        value, squares = self.cells[own], self._squares.over(run, own)[0]
        if squares == value * self.over(run, own)[0]:
            return None
        first = self.cells.get(run.start + 1 if run.start == own else run.start, ZERO)
        return first * first / squares, value * value / squares

    def within(self, run: range, own: int) -> list[Q]:
        """The cells in a run, without the line `own`."""
        return [value for place, value in self.cells.items() if place in run and place != own]

    def over(self, run: range, own: int) -> tuple[Q, int]:
        """The sum and the number of the cells in a run, without the line `own`."""
        if run.step > 1:
            return sum(cells := self.within(run, own), ZERO), len(cells)
        first, last = bisect_left(self._places, run.start), bisect_left(self._places, run.stop)
        if own in run and own in self.cells:
            return self._sums[last] - self._sums[first] - self.cells[own], last - first - 1
        return self._sums[last] - self._sums[first], last - first


def summary_lines(cells: Sequence[Mapping[int, Q]], names: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each summary among the lines `names`, with what it is. `cells` has each line of the other side, by place."""
    crossings, size = list(map(_Crossing, cells)), len(names)
    lines: dict[int, list[_Crossing]] = {}
    for crossing in crossings:
        for place in crossing.cells:
            if min(place, size - place) <= _LINES:
                lines.setdefault(place, []).append(crossing)
    values: list[Q] = []
    for place, crossed in sorted(lines.items(), reverse=True):
        own = [crossing.cells[place] for crossing in crossed]
        if not any(own) or len(own) < min(2, len(crossings)):
            continue
        slack, name = _slack(own), names[place]
        for run, kind, tries in _fits(place, size, crossed, slack):
            if any(each.over(run, place)[0] and place not in each.cells for each in crossings):
                continue
            values = values or sorted(value for crossing in crossings for value in crossing.cells.values())
            # In a table of products, such as sizes times speeds, one coincidence repeats itself in every cell.
            patterns = {each.pattern(run, place): each.cells[place] for each in crossed}
            telling = [value for pattern, value in patterns.items() if pattern]
            is_sure = luck(telling, own, values, slack) * tries <= LUCK
            is_labelled = mentions(name, "total") and len(telling) >= (min(2, len(crossings)) if kind == "sum" else 2)
            if is_sure or is_labelled:
                yield name, _worded(kind, run, place, names)
        if len(own) > 2 and size > 3:
            yield from ((name, _worded(kind, run, place, names)) for run, kind in _statistics(place, names, crossed))
            # A total that is out of date is no exact sum.
            if mentions(name, "total") and all(_is_greatest(place, each.cells) for each in crossed):
                yield name, "called a total, and greater than the others in every cell"


def _worded(kind: str, run: range, place: int, names: Sequence[str]) -> str:
    first, *_, last = (names[line] for line in run if line != place)
    return f"the {kind} of {first!r} to {last!r}" + (f", in steps of {run.step}" if run.step > 1 else "")


def _unit(values: Sequence[Q]) -> Q:
    """The place of the last digit that any of these numbers shows, or 0 if they are no short decimals."""
    units = (Q(1000, 10**places) for places in range(15))
    return next((unit for unit in units if all((value / unit).q == 1 for value in values)), ZERO)


def _slack(own: Sequence[Q]) -> Q:
    """How far a line's cells may be from what they show. One that shows a single digit is taken to be exact."""
    largest, unit = max(map(abs, own)), min(_unit(own), ONE)
    return max(unit / 2 if largest >= 10 * unit else ZERO, largest / 10**9)


def _fits(place: int, size: int, crossed: Sequence[_Crossing], slack: Q) -> Iterator[tuple[range, str, int]]:
    """Each run whose sum or mean gives every cell of a line, with which of the two, and how many such were tried."""
    lengths = range(2, max(3, min(size, _RUNS // size)))
    beside = [range(place - n, place) for n in lengths] + [range(place + 1, place + 1 + n) for n in lengths]
    # Another summary may stand between a line and its run.
    beside += [run for gap in (0, 1) for run in (range(place - gap), range(place + 1 + gap, size))]
    # Where two classes are crossed, a subtotal's lines stand at equal distances.
    if size * size < _RUNS:
        for step in range(2, size // 2 + 1):
            beside += range(place % step, place, step), range(place + step, size, step)
    # In a table of equal scores, every line is the mean of every run.
    is_flat = len(crossed) > 1 and all(each.cells[place] == crossed[0].cells[place] for each in crossed)
    for run in dict.fromkeys([range(size), *beside]):
        length = len(run) - (place in run)
        if length < 2 or run.start < 0 or run.stop > size:
            continue
        # In an even progression, the middle line is the mean of the others.
        is_middle = run.start < place < run.stop - 1 and len(crossed[0].cells) == size
        kinds = ["sum"] if is_flat or is_middle or run.step > 1 else ["sum", "mean"]
        for crossing in crossed:
            (whole, count), value = crossing.over(run, place), crossing.cells[place]
            # Decimals that were rounded before they were saved add up their errors.
            if "sum" in kinds and abs(value - whole) > slack * (count + 1 if slack < Q(1, 100) else 1):
                kinds.remove("sum")
            if "mean" in kinds and all(abs(value * n - whole) > slack * n for n in (count or 1, length)):
                kinds.remove("mean")
            if not kinds:
                break
        tries = (1 if length == size - 1 else (size + 2) // 3) * (4 if length == 2 else 1)
        yield from ((run, kind, tries) for kind in kinds)


def _statistics(place: int, names: Sequence[str], crossed: Sequence[_Crossing]) -> Iterator[tuple[range, str]]:
    """The `_STATISTICS` that give every cell of a line.

    Scores repeat along rows and along lines, so a cell's luck is its value's share of whichever has more of it.
    """
    size, own = len(names), [each.cells[place] for each in crossed]
    named = {"max": "greatest", "min": "least"}.get(names[place].casefold())
    runs = [run for run in (range(place), range(place + 1, size)) if len(run) >= max(4, size - _OUTER)]
    for run in [range(size), *runs] if named else runs:
        slack, repeats, shares = min(_unit(own), ONE) / 2, Counter(own), {}
        kinds = list(_STATISTICS)
        if len(repeats) == 1:
            # In a full table, the count of all the other lines is the same in every cell.
            kinds, repeats = ["count"] if len(run) == size - 1 else [], Counter()
        for crossing, value in zip(crossed, own, strict=True):
            cells = sorted(crossing.within(run, place))
            if not (kinds := [kind for kind in kinds if cells and abs(_STATISTICS[kind](cells) - value) <= slack]):
                break
            in_row = Q(1 + sum(abs(cell - value) <= slack for cell in cells), len(cells) + 2)
            shares[crossing.pattern(run, place)] = max(in_row, Q(repeats[value], len(own)))
        is_copy = kinds and any([each.cells.get(line) for each in crossed] == own for line in run if line != place)
        is_sure = not is_copy and prod(shares.values(), start=ONE) <= LUCK * LUCK
        yield from ((run, kind) for kind in kinds if is_sure or kind == named)


def luck(telling: Sequence[Q], own: Sequence[Q], values: Sequence[Q], slack: Q) -> Q:
    """About how often cells like the table's other `values` would all have fitted."""
    chance, mine = ONE, sorted(own)
    ends = zip_longest(values, mine), zip_longest(reversed(values), reversed(mine))
    largest = max(ONE, *(next(abs(value) for value, own in end if own is None or value != own) for end in ends))
    for value in telling:
        near = [bisect_right(each, value + slack) - bisect_left(each, value - slack) for each in (values, mine)]
        share = Q(near[0] - near[1] + 1, len(values) - len(own) + 1)
        if near[0] == near[1] and abs(value) > largest:
            # No other cell is as large. It had only so many steps to land on, and might well have been smaller.
            step = max(_unit(values[:: len(values) // 50 + 1]), 2 * slack)
            share = min(share, step / abs(value)) * (largest / value) ** 2
        chance *= share
    return chance


def _is_greatest(place: int, cells: Mapping[int, Q]) -> bool:
    return len(cells) > 1 and all(value < cells[place] for line, value in cells.items() if line != place)
