"""A long column of decimals, read with integer arithmetic on arrays.

Only a cell such as -12.5 or 0,25, with at most 18 significant digits, is read here. Any other is `odd`, and is left
to the reader of one cell, which alone refuses things. No float is involved.
"""

from array import array
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from exact_round.rational import Q
from exact_round.vectors import MAX_SHIFT, Scaled, Shifted

_WIDTH = 26
_CHUNK = 2**15
_LIMIT = 10**18


class Decimals:
    """A cell that is not odd has the value digits / 10^places."""

    def __init__(self, cells: Sequence[str]) -> None:
        self._cells, size = cells, len(cells)
        self._digits, self._places = np.zeros(size, np.int64), np.zeros(size, np.int8)
        self._marks = np.zeros(size, np.uint8)
        self._odd, self._like_thousands = np.zeros(size, np.bool_), np.zeros(size, np.bool_)
        for start in range(0, size, _CHUNK):
            self._scan(slice(start, start + _CHUNK), cells[start : start + _CHUNK])

    def _scan(self, part: slice, cells: Sequence[str]) -> None:
        """Horner's rule, on one character of every cell at a time."""
        try:
            text = np.array(cells, dtype=f"S{_WIDTH}")
        except UnicodeEncodeError:
            text = np.array([cell if cell.isascii() else "" for cell in cells], dtype=f"S{_WIDTH}")
        letters = np.ascontiguousarray(text.view(np.uint8).reshape(-1, _WIDTH).T)
        digits, places, marks, odd = self._digits[part], self._places[part], self._marks[part], self._odd[part]
        negative, count = letters[0] == ord("-"), np.zeros(len(cells), np.int8)
        odd |= letters[-1] != 0
        for position, letter in enumerate(letters):
            if not letter.any():
                break
            value = letter - np.uint8(ord("0"))
            is_digit, is_mark, marked = value < 10, (letter == ord(".")) | (letter == ord(",")), marks != 0
            odd |= ~(is_digit | (is_mark & ~marked) | (letter == 0 if position else negative))
            if position >= 18:
                odd |= is_digit & (digits >= _LIMIT // 10)
                is_digit &= ~odd
            digits *= is_digit * np.uint8(9) + np.uint8(1)
            digits += value * is_digit
            places += is_digit & marked
            count += is_digit
            marks |= letter * is_mark
        odd |= count == 0
        leading = np.array([_LIMIT] * 4 + [10**3, 10**4, 10**5, _LIMIT])[np.minimum(count, 7)]
        self._like_thousands[part] = (places == 3) & (digits >= leading)
        np.negative(digits, out=digits, where=negative)

    def witnesses(self) -> list[str]:
        """The cells that say as much of the decimal mark as all do: the odd ones, and the first of each form."""
        found = np.flatnonzero(self._odd).tolist()
        for mark in b".,":
            for form in self._like_thousands, ~self._like_thousands:
                if (alike := (self._marks == mark) & form & ~self._odd).any():
                    found.append(alike.argmax())
        return [self._cells[index] for index in sorted(found)]

    def settle(self, mark: str, sign: int) -> list[int]:
        """Fix the decimal mark and multiply by the sign. Returns the cells that are then odd."""
        self._odd |= (self._marks != 0) & (self._marks != ord(mark))
        self._digits[self._odd] = self._places[self._odd] = 0
        self._digits *= sign
        return list(np.flatnonzero(self._odd).tolist())

    def extremes(self) -> Iterator[Q]:
        """Some of the values that were read, among them the least and the greatest."""
        read = ~self._odd if self._odd.any() else slice(None)
        for extreme, start in (np.minimum, _LIMIT), (np.maximum, -_LIMIT):
            by_places = np.full(_WIDTH, start)
            extreme.at(by_places, self._places[read], self._digits[read])
            yield from (Q(top, 10**places) for places, top in enumerate(by_places.tolist()) if top != start)

    def column(self, others: Mapping[int, Q | None]) -> Scaled | list[Q | None]:
        """All the values, given those of the odd cells."""
        left = {}
        for index, value in others.items():
            if value is not None and (decimal := _as_decimal(value)):
                self._digits[index], self._places[index] = decimal
            else:
                left[index] = value
        most = int(self._places.max(initial=0))
        shifts = most - self._places
        if int(np.abs(self._digits).max(initial=0)) * 10 ** int(shifts.max(initial=0)) < _LIMIT:
            scaled = Scaled(_array("q", self._digits * 10 ** shifts.astype(np.int64)), 10**most)
        else:
            scaled = Scaled(Shifted(_array("q", self._digits), _array("b", shifts)), 10**most)
        return [left.get(index, value) for index, value in enumerate(scaled.values)] if left else scaled


def _as_decimal(value: Q) -> tuple[int, int] | None:
    top, bottom = int(value.p), int(value.q)
    places = next((places for places in range(MAX_SHIFT + 1) if not 10**places % bottom), None)
    if places is None or abs(digits := top * 10**places // bottom) >= _LIMIT:
        return None
    return digits, places


def _array(code: str, values: NDArray[np.integer]) -> "array[int]":
    result = array(code)
    result.frombytes(values.data.cast("B"))
    return result
