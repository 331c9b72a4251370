"""Find the lines of a table that are a statistic of other lines, such as their sum.

A line is a node's row or column. It is a summary if every cell fits, to the digits shown, and luck would seldom do
that. A cell's luck is the share of the table's other cells that would have fitted in its place.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import accumulate, islice, zip_longest
from math import gcd, lcm, prod

from exact_round.formats.vocabulary import mentions
from exact_round.model.columns import Names
from exact_round.rational import ONE, ZERO, Q

CELLS = 10_000
"""Of a larger table, about this many cells are read."""
_LUCK = Q(1, 100)
_LINES = 300
"""This many lines from each end are tried."""
_RUNS = 2_000
"""Runs of every length are tried while there are about this many. Beyond, the short ones and those from an end are."""
_UNITS = [Q(1000, 10**places) for places in range(15)]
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
        self._sums = [ZERO, *accumulate(map(cells.__getitem__, self._places))]

    @cached_property
    def _squares(self) -> "_Crossing":
        return _Crossing({place: value * value for place, value in self.cells.items()})

    def within(self, run: range, own: int) -> list[Q]:
        """The cells in a run, without the line `own`."""
        return [value for place, value in self.cells.items() if place in run and place != own]

    def total(self, run: range, own: int) -> tuple[Q, int]:
        """The sum and the number of those cells."""
        if run.step > 1:
            cells = self.within(run, own)
            return sum(cells, ZERO), len(cells)
        first, last = bisect_left(self._places, run.start), bisect_left(self._places, run.stop)
        whole, count = self._sums[last] - self._sums[first], last - first
        return (whole - self.cells[own], count - 1) if own in run and own in self.cells else (whole, count)

    def pattern(self, run: range, own: int) -> tuple[Q, Q] | None:
        """A key that crossings with proportional cells share. None if the run has only 0s and copies of line `own`."""
        value = self.cells[own]
        whole, _ = self.total(run, own)
        squares, _ = self._squares.total(run, own)
        if squares == value * whole:
            return None
        first = self.cells.get(run.start + 1 if run.start == own else run.start, ZERO)
        return first * first / squares, value * value / squares


def summary_lines(cells: Sequence[Mapping[int, Q]], names: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each summary among the lines `names`, with what it is. `cells` has each line of the other side, by place."""
    crossings = list(map(_Crossing, cells))
    size = len(names)
    least = min(2, len(cells))
    values = cache(lambda: sorted(value for crossing in cells for value in crossing.values()))
    lines: dict[int, dict[_Crossing, Q]] = {}
    for crossing in crossings:
        for place, value in crossing.cells.items():
            if min(place, size - place) <= _LINES:
                lines.setdefault(place, {})[crossing] = value
    for place, line in sorted(lines.items(), reverse=True):
        name, own = names[place], list(line.values())
        if not any(own) or len(own) < least:
            continue
        # A line that shows a single digit is taken to be exact.
        largest, unit = max(map(abs, own)), min(_unit(own), ONE)
        slack = max(unit / 2 if largest >= 10 * unit else ZERO, largest / 10**9)
        for run, kind in _sums_and_means(place, size, line, slack):
            if any(each not in line and each.total(run, place)[0] for each in crossings):
                continue
            # In a table of products, such as sizes times speeds, one coincidence repeats itself in every cell.
            patterns = {each.pattern(run, place): value for each, value in line.items()}
            telling = [value for pattern, value in patterns.items() if pattern]
            length = len(run) - (place in run)
            # The odds are multiplied by about the number of runs that were as likely to be meant as this one.
            tries = (1 if length == size - 1 else (size + 2) // 3) * (4 if length == 2 else 1)
            is_labelled = mentions(name, "total") and len(telling) >= (least if kind == "sum" else 2)
            if is_labelled or _luck(telling, own, values(), slack) * tries <= _LUCK:
                yield name, _worded(kind, run, place, names)
        if len(own) > 2 and size > 3:
            yield from ((name, _worded(kind, run, place, names)) for run, kind in _statistics(place, names, line))
            # A total that is out of date is no exact sum.
            others = ((each.within(range(size), place), value) for each, value in line.items())
            if mentions(name, "total") and all(rest and max(rest) < value for rest, value in others):
                yield name, "called a total, and greater than the others in every cell"


def _worded(kind: str, run: range, place: int, names: Sequence[str]) -> str:
    first, *_, last = (names[line] for line in run if line != place)
    return f"the {kind} of {first!r} to {last!r}" + (f", in steps of {run.step}" if run.step > 1 else "")


def _unit(values: Sequence[Q]) -> Q:
    """The place of the last digit that any of these numbers shows, or 0 if they are no short decimals."""
    divisor = Q(gcd(*(int(value.p) for value in values)), lcm(*(int(value.q) for value in values)))
    return next((unit for unit in _UNITS if (divisor / unit).q == 1), ZERO)


def _sums_and_means(place: int, size: int, line: Mapping[_Crossing, Q], slack: Q) -> Iterator[tuple[range, str]]:
    """Each run whose sum or mean gives every cell of a line, with which of the two."""
    lengths = range(2, max(3, min(size, _RUNS // size)))
    runs = [range(size), *(range(start, start + n) for n in lengths for start in (place - n, place + 1))]
    # Another summary may stand between a line and its run.
    runs += [run for gap in (0, 1) for run in (range(place - gap), range(place + 1 + gap, size))]
    # Where two classes are crossed, a subtotal's lines stand at equal distances.
    for step in range(2, size // 2 + 1) if size * size < _RUNS else ():
        runs += range(place % step, place, step), range(place + step, size, step)
    # In a table of equal scores, every line is the mean of every run. In an even progression, the middle one is.
    is_flat = len(line) > 1 and min(line.values()) == max(line.values())
    is_full = len(next(iter(line)).cells) == size
    # Decimals that were rounded before they were saved add up their errors.
    errors_add_up = slack < Q(1, 100)
    for run in dict.fromkeys(runs):
        length = len(run) - (place in run)
        if length < 2 or run.start < 0 or run.stop > size:
            continue
        is_middle = is_full and run.start < place < run.stop - 1
        is_sum = True
        is_mean = run.step == 1 and not (is_flat or is_middle)
        for crossing, value in line.items():
            whole, count = crossing.total(run, place)
            is_sum &= abs(value - whole) <= slack * (count + 1 if errors_add_up else 1)
            is_mean &= any(abs(value * n - whole) <= slack * n for n in (count or 1, length))
            if not (is_sum or is_mean):
                break
        yield from ((run, kind) for kind, fits in (("sum", is_sum), ("mean", is_mean)) if fits)


def _statistics(place: int, names: Sequence[str], line: Mapping[_Crossing, Q]) -> Iterator[tuple[range, str]]:
    """The `_STATISTICS` that give every cell of a line.

    Scores repeat along rows and along lines, so a cell's luck is its value's share of whichever has more of it.
    """
    size, own = len(names), list(line.values())
    named = {"max": "greatest", "min": "least"}.get(names[place].casefold())
    runs = [run for run in (range(place), range(place + 1, size)) if len(run) >= max(4, size - _OUTER)]
    for run in [range(size), *runs] if named else runs:
        slack = min(_unit(own), ONE) / 2
        kinds = list(_STATISTICS)
        repeats, shares = Counter(own), {}
        if len(repeats) == 1:
            # In a full table, the count of all the other lines is the same in every cell.
            kinds = ["count"] if len(run) == size - 1 else []
            repeats.clear()
        for crossing, value in line.items():
            cells = sorted(crossing.within(run, place))
            kinds = [kind for kind in kinds if cells and abs(_STATISTICS[kind](cells) - value) <= slack]
            if not kinds:
                break
            in_row = Q(1 + sum(abs(cell - value) <= slack for cell in cells), len(cells) + 2)
            shares[crossing.pattern(run, place)] = max(in_row, Q(repeats[value], len(own)))
        is_copy = kinds and any([each.cells.get(other) for each in line] == own for other in run if other != place)
        is_sure = not is_copy and prod(shares.values(), start=ONE) <= _LUCK * _LUCK
        yield from ((run, kind) for kind in kinds if is_sure or kind == named)


def _luck(telling: Sequence[Q], own: Sequence[Q], values: Sequence[Q], slack: Q) -> Q:
    """About how often cells like the table's other `values` would all have fitted."""
    chance, mine = ONE, sorted(own)
    # The largest size of any other cell, found from each end of the sorted values.
    ends = zip_longest(values, mine), zip_longest(reversed(values), reversed(mine))
    largest = max(ONE, *(next(abs(value) for value, own in end if own is None or value != own) for end in ends))
    for value in telling:
        near, own_near = (
            bisect_right(each, value + slack) - bisect_left(each, value - slack) for each in (values, mine)
        )
        share = Q(near - own_near + 1, len(values) - len(own) + 1)
        if near == own_near and abs(value) > largest:
            # No other cell is as large. It had only so many steps to land on, and might well have been smaller.
            step = max(_unit(values[:: len(values) // 50 + 1]), 2 * slack)
            share = min(share, step / abs(value)) * (largest / value) ** 2
        chance *= share
    return chance


def subtotals(shown: Callable[[int], Q | None], side: Names) -> Iterator[tuple[str, str]]:
    """A list that falls into blocks, each with its sum under a name of its own. A grand total may stand beyond them."""
    edges = range(len(side.numbers))
    orders = edges[::-1], edges[-2::-1], edges, edges[1:]
    for blocks in filter(None, (_blocks(shown, order) for order in orders)):
        degrees, own = side.degrees(), [cells[0] for cells in blocks.values()]
        # Blocks in the same proportions are one coincidence.
        telling = {cells[1] / cells[0]: cells[0] for cells in blocks.values() if len(cells) > 2}
        values = sorted([*own, *islice((part for cells in blocks.values() for part in cells[1:]), CELLS)])
        is_apart = all(degrees[side.numbers[edge]] == 1 for edge in blocks)
        if is_apart and _luck(list(telling.values()), own, values, ZERO) * len(orders) <= _LUCK:
            yield side.at(min(blocks)), "the sum of the rows beside it"


def _blocks(shown: Callable[[int], Q | None], order: range) -> dict[int, list[Q]]:
    """Each edge that the next ones add up to, with its value and theirs. Nothing, unless these are all the edges."""
    blocks: dict[int, list[Q]] = {}
    left, cells = ZERO, list[Q]()
    for edge in order:
        if not (value := shown(edge)):
            continue
        if not left:
            left, cells = value, blocks.setdefault(edge, [value])
        elif 0 < value <= left:
            left -= value
            cells.append(value)
        else:
            return {}
    return {} if left else blocks
