"""Put a series or a data frame in the order of an instance's edges."""

from collections.abc import Hashable, Sequence
from itertools import permutations, product
from math import prod
from typing import Any

from exact_round.errors import InputError
from exact_round.model.fields import Data

_Names = Sequence[Hashable]


def has_labels(answer: Any) -> bool:
    """Whether it is one of pandas'."""
    return type(answer) is not list and hasattr(answer, "reindex") and hasattr(answer, "axes")


class Labels:
    """What the answers to one question may be labelled with. Unless `numbered`, only names count, and no positions."""

    def __init__(self, edges: Sequence[Data], shape: tuple[int, ...] | None, numbered: bool) -> None:
        ends = [key for key, value in edges[0].items() if isinstance(value, str)] if edges else []
        self._edges: list[_Names] = [[edge.get(end) for edge in edges] for end in ends]
        self._edges += [[tuple(map(edge.get, order)) for edge in edges] for order in permutations(ends)]
        self._sides = [list(dict.fromkeys(edge.get(end) for edge in edges)) for end in ("left", "right")]
        self._shape, self._numbered = shape if shape and len(shape) == 2 else None, numbered
        self._unknown: dict[tuple[int, frozenset[Hashable]], _Names] = {}

    def aligned(self, answer: Any) -> Any:
        """A whole answer. Raises `InputError`."""
        labels = list(answer.axes[0])
        if answer.ndim == 2:
            answer = _taken(answer, self._ordered(labels, [self._sides[0]], 0), 0)
            return _taken(answer, self._ordered(list(answer.axes[1]), [self._sides[1]], 1), 1)
        if self._shape and answer.axes[0].nlevels == 2:
            levels = [list(dict.fromkeys(level)) for level in zip(*labels, strict=True)]
            if len(labels) == len(set(labels)) == prod(map(len, levels)) and labels:
                # The names tell where the columns are the outer level.
                flipped = [set(level) for level in levels] == [set(side) for side in self._sides[::-1]]
                if flipped and set(self._sides[0]) != set(self._sides[1]):
                    return self.aligned(answer.swaplevel())
                sides = (self._ordered(level, [self._sides[way]], way) for way, level in enumerate(levels))
                return _taken(answer, list(product(*sides)), 0)
        by_row = self._shape and len(labels) == self._shape[0]
        return _taken(answer, self._ordered(labels, [self._sides[0], *self._edges] if by_row else self._edges, 0), 0)

    def aligned_row(self, row: Any) -> Any:
        """One row of a matrix. Raises `InputError`."""
        return _taken(row, self._ordered(list(row.axes[0]), [self._sides[1]], 1), 0)

    def _ordered(self, labels: _Names, names: Sequence[_Names], way: int) -> _Names:
        """Labels that say nothing of the instance stay as they stand, which is sound only while they stand still."""
        count = len(labels)
        if len(set(labels)) < count or labels in names:
            return labels
        plain, texts = {label: label for label in labels}, {str(label): label for label in labels}
        readings: list[tuple[dict[Any, Hashable], _Names]] = [(plain, each) for each in names]
        if self._numbered:
            readings += [(plain, range(count)), *((texts, each) for each in names), (plain, range(1, count + 1))]
        for given, wanted in readings:
            if len(wanted) == len(given) == count and given.keys() == set(wanted):
                return [given[each] for each in wanted]
        if self._unknown.setdefault((way, frozenset(labels)), labels) != labels:
            cause = "its labels are neither positions nor the instance's names, and change their order between answers"
            raise InputError(
                f"{cause}; label it from 0, or return `.to_numpy()` to have it read as it stands", ["rounded"]
            )
        return labels


def _taken(answer: Any, order: _Names, way: int) -> Any:
    places = {label: place for place, label in enumerate(answer.axes[way])}
    return answer if len(places) < len(order) else answer.take([places[label] for label in order], axis=way)
