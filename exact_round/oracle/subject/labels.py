"""Put a series or a data frame in the order of an instance's edges."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import permutations, product
from math import prod
from typing import Any

from exact_round.errors import InputError
from exact_round.formats.sources.cell_grid import cell_text
from exact_round.model.fields import Data

_Names = Sequence[Hashable]

_WAYS = dict.fromkeys(("left", "row", "rows"), 0) | dict.fromkeys(("right", "column", "columns", "col"), 1)


def has_labels(answer: Any) -> bool:
    """Whether it is one of pandas'."""
    return type(answer) is not list and hasattr(answer, "reindex") and hasattr(answer, "axes")


def has_own_labels(answer: Any) -> bool:
    """Whether it has labels, and not just those that pandas gives by default."""
    if not has_labels(answer):
        return False
    index = answer.axes[0]
    return not (type(index).__name__ == "RangeIndex" and (index.start, index.step) == (0, 1))


class Labels:
    """What the answers to one question may be labelled with. Unless `numbered`, only names count, and no positions."""

    def __init__(self, edges: Sequence[Data], shape: tuple[int, ...] | None, numbered: bool) -> None:
        ends = [key for key, value in edges[0].items() if isinstance(value, str)] if edges else []
        self._columns: list[_Names] = [[edge.get(end) for edge in edges] for end in ends]
        self._tuples: dict[_Names, _Names] = {
            order: [tuple(map(edge.get, order)) for edge in edges] for order in permutations(ends)
        }
        self._sides = [list(dict.fromkeys(edge.get(end) for edge in edges)) for end in ("left", "right")]
        self._shape, self._numbered = shape if shape and len(shape) == 2 else None, numbered
        self._unknown: dict[tuple[int, frozenset[Hashable]], _Names] = {}

    def aligned(self, answer: Any) -> Any:
        """A whole answer. Raises `InputError`."""
        if answer.ndim == 2:
            if self._is_flipped([axis.name for axis in answer.axes], answer.axes):
                answer = answer.T
            return self._along(self._along(answer, 0, 0), 1, 1)
        index = answer.axes[0]
        if index.nlevels == 2 and self._is_flipped(index.names, list(zip(*index, strict=True))):
            answer = answer.swaplevel()
        labels, titles = list(answer.axes[0]), tuple(answer.axes[0].names)
        if self._shape and index.nlevels == 2:
            levels = [list(dict.fromkeys(level)) for level in zip(*labels, strict=True)]
            if len(labels) == len(set(labels)) == prod(map(len, levels)) and labels:
                sides = (self._ordered(level, [self._sides[way]], way) for way, level in enumerate(levels))
                return _taken(answer, list(product(*sides)), 0)
        names = [self._tuples[titles]] if titles in self._tuples else [*self._columns, *self._tuples.values()]
        if self._shape and len(labels) == self._shape[0]:
            names = [self._sides[0], *names]
        return _taken(answer, self._ordered(labels, names, 0), 0)

    def aligned_rows(self, rows: list[Any]) -> list[Any]:
        """A matrix as a list of rows, each of which may be a series. Raises `InputError`."""
        if all(map(has_labels, rows)):
            named = {getattr(row, "name", None): row for row in rows}
            if len(named) == len(rows):
                rows = [named[name] for name in self._ordered(list(named), [self._sides[0]], 0)]
        return [self._along(row, 0, 1) if has_labels(row) else row for row in rows]

    def aligned_pairs(self, frame: Any) -> Any:
        """A frame of the rows and columns chosen, with the rows first."""
        return frame.iloc[:, ::-1] if self._is_flipped(list(frame.axes[1]), ()) else frame

    def _along(self, answer: Any, way: int, side: int) -> Any:
        return _taken(answer, self._ordered(list(answer.axes[way]), [self._sides[side]], side), way)

    def _is_flipped(self, titles: _Names, levels: Sequence[_Names]) -> bool:
        """Whether the columns come first, by the titles of the two levels or else by the names in them."""
        ways = [_WAYS.get(str(title).lower()) for title in titles]
        if len(ways) == 2 and ways[0] != ways[1]:
            return ways[0] == 1 or ways[1] == 0
        sides = list(map(set, self._sides))
        return sides[0] != sides[1] and list(map(set, levels)) == sides[::-1]

    def _readings(self, labels: _Names, names: Sequence[_Names]) -> Iterator[tuple[_Names, Sequence[_Names]]]:
        """The labels in each spelling, with what they may then stand for. The first that fits counts."""
        yield labels, names
        if self._numbered:
            yield labels, [range(len(labels))]
        yield list(map(str, labels)), names
        # `bipartite` names a node by `str`, and `load` by `cell_text`.
        for text in str, cell_text:
            yield [tuple(map(text, label)) if type(label) is tuple else text(label) for label in labels], names
        if self._numbered:
            yield labels, [range(1, len(labels) + 1)]

    def _ordered(self, labels: _Names, names: Sequence[_Names], way: int) -> _Names:
        """Labels that say nothing of the instance stay as they stand, which is sound only while they stand still."""
        count = len(labels)
        if len(set(labels)) < count:
            return labels
        for given, choices in self._readings(labels, names):
            if given in choices:
                return labels
            places = dict(zip(given, labels, strict=True))
            for wanted in choices:
                if len(wanted) == len(places) == count and places.keys() == set(wanted):
                    return [places[each] for each in wanted]
        if self._unknown.setdefault((way, frozenset(labels)), labels) != labels:
            cause = "its labels are neither positions nor the instance's names, and change their order between answers"
            raise InputError(
                f"{cause}; label it from 0, or return `.to_numpy()` to have it read as it stands", ["rounded"]
            )
        return labels


def _taken(answer: Any, order: _Names, way: int) -> Any:
    places = {label: place for place, label in enumerate(answer.axes[way])}
    return answer if len(places) < len(order) else answer.take([places[label] for label in order], axis=way)
