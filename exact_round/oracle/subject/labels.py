"""Put the values of a pandas answer in the order of an instance's edges."""

from collections.abc import Hashable, Sequence
from itertools import permutations, product
from math import prod
from typing import Any

from exact_round.errors import InputError
from exact_round.formats.label_matching import Naming, match, naming_of
from exact_round.formats.sources.frames import Frame, is_frame, is_series, read_frame
from exact_round.model.fields import Data

_WAYS = dict.fromkeys(("left", "row", "rows"), 0) | dict.fromkeys(("right", "column", "columns", "col"), 1)


def has_labels(answer: Any) -> bool:
    """Whether it is a pandas series or frame. A Polars frame has no labels."""
    return type(answer) is not list and (is_series(answer) or (is_frame(answer) and hasattr(type(answer), "index")))


def has_own_labels(answer: Any) -> bool:
    """Whether it has labels, and not just those that pandas gives by default."""
    index = answer.index if has_labels(answer) else None
    return index is not None and not (type(index).__name__ == "RangeIndex" and (index.start, index.step) == (0, 1))


class Aligner:
    """Reads the answers to one question by their labels. These are names, or if `numbered`, also positions."""

    def __init__(self, edges: Sequence[Data], shape: tuple[int, ...] | None, numbered: bool) -> None:
        ends = [key for key, value in edges[0].items() if isinstance(value, str)] if edges else []
        self._by_end = [naming_of(edge.get(end) for edge in edges) for end in ends]
        self._by_ends: dict[tuple[Hashable, ...], Naming] = {
            order: naming_of(tuple(map(edge.get, order)) for edge in edges) for order in permutations(ends)
        }
        self._sides = [naming_of(dict.fromkeys(edge.get(end) for edge in edges)) for end in ("left", "right")]
        self._is_matrix, self._numbered = len(shape or ()) == 2, numbered
        self._unknown: dict[tuple[int, frozenset[Hashable]], Sequence[Hashable]] = {}

    def values(self, answer: Any) -> list[Any]:
        """The values of a series, or the rows of a frame. Raises `InputError`."""
        frame = read_frame(answer)
        if frame.is_series:
            return self._series(frame)
        axes, rows = [frame.index, frame.titles], list(zip(*frame.columns, strict=True))
        if self._is_flipped([frame.level_titles[0] if len(frame.levels) == 1 else None, frame.across], axes):
            axes, rows = axes[::-1], list(map(tuple, frame.columns))
        down, across = (self._order(labels, [self._sides[way]], way) for way, labels in enumerate(axes))
        return [[rows[row][column] for column in across] for row in down]

    def rows(self, rows: list[Any]) -> list[Any]:
        """A matrix as a list of rows, each of which may be a series. Raises `InputError`."""
        if all(map(is_series, rows)):
            rows = [rows[place] for place in self._order([row.name for row in rows], self._sides[:1], 0)]
        return [self._row(read_frame(row)) if is_series(row) else row for row in rows]

    def pairs(self, frame: Any) -> Any:
        """A frame of the rows and columns chosen, with the rows first."""
        return frame.iloc[:, ::-1] if self._is_flipped(list(frame.columns), ()) else frame

    def _series(self, series: Frame) -> list[Any]:
        labels, titles, levels = series.index, tuple(series.level_titles), series.levels
        if len(levels) == 2 and self._is_flipped(titles, levels):
            labels, titles, levels = [label[::-1] for label in labels], titles[::-1], levels[::-1]
        values, axes = series.columns[0], [list(dict.fromkeys(level)) for level in levels]
        if self._is_matrix and len(axes) == 2 and 0 < len(labels) == len(set(labels)) == prod(map(len, axes)):
            sides = ([axis[n] for n in self._order(axis, [self._sides[way]], way)] for way, axis in enumerate(axes))
            return list(map(dict(zip(labels, values, strict=True)).get, product(*sides)))
        namings = [self._by_ends[titles]] if titles in self._by_ends else [*self._by_end, *self._by_ends.values()]
        if self._is_matrix:
            namings.insert(0, self._sides[0])
        return [values[place] for place in self._order(labels, namings, 0)]

    def _row(self, series: Frame) -> list[Any]:
        return [series.columns[0][place] for place in self._order(series.index, self._sides[1:], 0)]

    def _is_flipped(self, titles: Sequence[Hashable], levels: Sequence[Sequence[Hashable]]) -> bool:
        """Whether the columns come first, by the titles of the two levels or else by the names in them."""
        ways = [_WAYS.get(str(title).lower()) for title in titles]
        if len(ways) == 2 and ways[0] != ways[1]:
            return ways[0] == 1 or ways[1] == 0
        sides = list(map(set, self._sides))
        return sides[0] != sides[1] and list(map(set, levels)) == sides[::-1]

    def _order(self, labels: Sequence[Hashable], namings: Sequence[Naming], way: int) -> Sequence[int]:
        """Labels that say nothing of the instance are read as they stand, so they must be the same in every answer."""
        if (order := match(labels, namings, self._numbered)) is not None:
            return order
        if len(set(labels)) == len(labels) and self._unknown.setdefault((way, frozenset(labels)), labels) != labels:
            cause = "its labels are neither positions nor the instance's names, and change their order between answers"
            advice = "label it from 0, or return `.to_numpy()` to have it read as it stands"
            raise InputError(f"{cause}; {advice}")
        return range(len(labels))
