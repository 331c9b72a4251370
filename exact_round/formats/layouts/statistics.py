"""Find the lines of a table that are the sum or the mean of a run of other lines, whatever their labels say.

A line is a node's row or column. It is a summary if every cell fits, to the digits shown, and luck would seldom do
that. A cell's luck is the share of the table's other cells that would have fitted in its place.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, zip_longest

from exact_round.formats.editing.draft import Draft
from exact_round.formats.vocabulary import mentions
from exact_round.model.columns import Scaled
from exact_round.rational import ONE, ZERO, Q

_LUCK = Q(1, 100)
_CELLS = 10_000
"""Of a larger table, the first lines of the other side that hold this many cells are read."""
_LINES = 300
"""This many lines from each end are tried."""
_RUNS = 2_000
"""Runs of every length are tried while there are about this many. Beyond, the short ones and those from an end are."""


class _Crossing:
    """The cells of one line of the other side, by the places of the lines that it crosses."""

    def __init__(self, cells: Mapping[int, Q]) -> None:
        self.cells, self._places = cells, sorted(cells)
        self._sums = list(accumulate(map(cells.__getitem__, self._places), initial=ZERO))

    @cached_property
    def _squares(self) -> "_Crossing":
        return _Crossing({place: value * value for place, value in self.cells.items()})

    def pattern(self, run: range, own: int) -> tuple[Q, Q] | None:
        """What multiples of a run's cells have in common. None if each is 0 or only a copy of the line `own`."""
        value, squares = self.cells[own], self._squares.over(run, own)[0]
        if squares == value * self.over(run, own)[0]:
            return None
        first = self.cells.get(run.start + 1 if run.start == own else run.start, ZERO)
        return first * first / squares, value * value / squares

    def over(self, run: range, own: int) -> tuple[Q, int]:
        """The sum and the number of the cells in a run, without the line `own`."""
        first, last = bisect_left(self._places, run.start), bisect_left(self._places, run.stop)
        if own in run and own in self.cells:
            return self._sums[last] - self._sums[first] - self.cells[own], last - first - 1
        return self._sums[last] - self._sums[first], last - first


def summaries(draft: Draft, end: str, names: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each summary among the lines `names`, which are in the table's order, with what it is."""
    crossings, size = _crossings(draft, end, names), len(names)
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
        slack = _slack(own)
        for run, kind, tries in _fits(place, size, crossed, slack):
            if any(each.over(run, place)[0] and place not in each.cells for each in crossings):
                continue
            values = values or sorted(value for crossing in crossings for value in crossing.cells.values())
            # In a table of products, such as sizes times speeds, one coincidence repeats itself in every cell.
            patterns = {each.pattern(run, place): each.cells[place] for each in crossed}
            telling = [value for pattern, value in patterns.items() if pattern]
            is_tiny = len(telling) < (3 if len(run) - (place in run) < 3 else 1)
            is_sure = not is_tiny and _luck(telling, own, values, slack) * tries <= _LUCK
            if is_sure or (len(telling) > 1 and mentions(names[place], "total")):
                first, *_, last = (names[line] for line in run if line != place)
                yield names[place], f"the {kind} of {first!r} to {last!r}"
        word = names[place].casefold()
        if word in ("max", "min") and size > 3 and len(own) > 2 and _is_extreme(place, crossed):
            yield names[place], "the greatest or the least of the others in every cell"


def _crossings(draft: Draft, end: str, names: Sequence[str]) -> list[_Crossing]:
    side, (other,) = draft.edges.names(end), (draft.edges.names(each) for each in draft.problem.ends if each != end)
    column = draft.edges.columns[draft.score]
    score = column.at if isinstance(column, Scaled) else draft.edges.given(draft.score).__getitem__
    place_of = {name: place for place, name in enumerate(names)}
    count = max(3, _CELLS * len(other.names) // len(draft.edges))
    crossings: dict[int, dict[int, Q]] = {}
    for edge in other.edges_at(range(min(count, len(other.names)))):
        value = score(edge)
        if value is not None and (value or edge not in draft.barred):
            crossings.setdefault(other.numbers[edge], {})[place_of[side.names[side.numbers[edge]]]] = value
    return list(map(_Crossing, crossings.values()))


def _unit(values: Sequence[Q]) -> Q:
    """The place of the last digit that any of these numbers shows, or 0 if they are no short decimals."""
    units = (Q(1000, 10**places) for places in range(15))
    return next((unit for unit in units if all((value / unit).q == 1 for value in values)), ZERO)


def _slack(own: Sequence[Q]) -> Q:
    """How far a line's cells may be from what they show. One that shows a single digit is taken to be exact."""
    largest, unit = max(map(abs, own)), min(_unit(own), ONE)
    return max(unit / 2 if largest >= 10 * unit else ZERO, largest / 10**9)


def _fits(place: int, size: int, crossed: Sequence[_Crossing], slack: Q) -> Iterator[tuple[range, str, int]]:
    """The runs that give every cell of a line: all the others, or some beside it. Each has the number of its like."""
    lengths = range(2, max(3, min(size, _RUNS // size)))
    beside = [range(place - n, place) for n in lengths] + [range(place + 1, place + 1 + n) for n in lengths]
    # Another summary may stand between a line and its run.
    beside += [run for gap in (0, 1) for run in (range(place - gap), range(place + 1 + gap, size))]
    # In a table of equal scores, every line is the mean of every run.
    is_flat = len(crossed) > 1 and all(each.cells[place] == crossed[0].cells[place] for each in crossed)
    for run in dict.fromkeys([range(size), *beside]):
        length = len(run) - (place in run)
        if length < 2 or run.start < 0 or run.stop > size:
            continue
        # In an even progression, the middle line is the mean of the others.
        is_middle = run.start < place < run.stop - 1 and len(crossed[0].cells) == size
        kinds = ["sum"] if is_flat or is_middle else ["sum", "mean"]
        for crossing in crossed:
            (whole, count), value = crossing.over(run, place), crossing.cells[place]
            # Decimals that were rounded before they were saved add up their errors.
            if "sum" in kinds and abs(value - whole) > slack * (count + 1 if slack < Q(1, 100) else 1):
                kinds.remove("sum")
            if "mean" in kinds and all(abs(value * n - whole) > slack * n for n in (count or 1, length)):
                kinds.remove("mean")
            if not kinds:
                break
        yield from ((run, kind, 1 if length == size - 1 else (size + 2) // 3) for kind in kinds)


def _luck(telling: Sequence[Q], own: Sequence[Q], values: Sequence[Q], slack: Q) -> Q:
    """About how often cells like the table's other `values` would all have fitted."""
    luck, mine = ONE, sorted(own)
    ends = zip_longest(values, mine), zip_longest(reversed(values), reversed(mine))
    largest = max(ONE, *(next(abs(value) for value, own in end if own is None or value != own) for end in ends))
    for value in telling:
        near = [bisect_right(each, value + slack) - bisect_left(each, value - slack) for each in (values, mine)]
        share = Q(near[0] - near[1] + 1, len(values) - len(own) + 1)
        if near[0] == near[1] and abs(value) > largest:
            # No other cell is as large. It had only so many steps to land on, and might well have been smaller.
            step = max(_unit(values[:: len(values) // 50 + 1]), 2 * slack)
            share = min(share, step / abs(value)) * (largest / value) ** 2
        luck *= share
    return luck


def _is_extreme(place: int, crossed: Sequence[_Crossing]) -> bool:
    others = [[value for line, value in each.cells.items() if line != place] for each in crossed]
    own = [each.cells[place] for each in crossed]
    return all(others) and own in (list(map(max, others)), list(map(min, others)))
