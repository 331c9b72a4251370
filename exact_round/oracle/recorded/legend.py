"""Which entry of the instance a column's header, or a name in a draw, stands for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from exact_round.errors import InputError
from exact_round.oracle.subject.question import Question
from exact_round.problems import PROBLEMS

NUMBER = re.compile(r"[-+−]?[0-9.,]*[0-9][0-9.,]*([eE][-+]?[0-9]+|/[0-9]+)?|true|false", re.IGNORECASE)
DRAW_LABELS = {"", "unnamed: 0", "draw", "seed", "run", "replicate", "rep", "date", "iteration", "step"}
"""Headers of a column that tells the draws apart."""
MAYBE_LABELS = {"id", "sample", "outcome", "index"}
"""These may also head a column of what was chosen."""

_NUMBERED = re.compile(r"([a-z_ .]*)\[?([0-9]+)\]?")


def _loose(name: str) -> str:
    """A name without its case, and with its punctuation as R rewrites it."""
    return re.sub(r"[\W_]", ".", name.casefold())


@dataclass(frozen=True)
class Names:
    """The names that each of some things goes by. The first is the plainest."""

    each: Sequence[Sequence[str]]

    def find(self, name: str) -> int | None:
        """The thing of exactly this name."""
        return self._exact.get(name)

    @cached_property
    def _exact(self) -> dict[str, int]:
        return {name: place for place, names in enumerate(self.each) for name in names}

    def order(self, header: Sequence[str], remarks: list[str]) -> list[int]:
        """The place in `header` of each thing: by name, or else by the numbers of headers like V1 and V2."""
        size, loose = len(self.each), {_loose(name): place for name, place in self._exact.items()}
        everything, found = list(range(size)), [self._exact.get(cell, loose.get(_loose(cell), -1)) for cell in header]
        if sorted(found) == everything:
            return [found.index(place) for place in everything]
        parts = [part for cell in header if (part := _NUMBERED.fullmatch(cell.lower()))]
        if len(parts) == size and len({part[1] for part in parts}) == 1:
            numbers = [int(part[2]) for part in parts]
            counted = [number - min(min(numbers), 1) for number in numbers]
            # R puts an X before a name that is a number, but V only ever counts.
            named = [self._exact.get(part[2], -1) if part[1] != "v" else -1 for part in parts]
            readings = {tuple(each) for each in (counted, named) if sorted(each) == everything}
            if len(readings) > 1:
                raise InputError(f"{header[0]!r} may name an entry or count the columns; write the names alone")
            if readings:
                (reading,) = readings
                how = "the instance's order" if list(reading) == counted else "names"
                remarks.append(f"The numbers in the headers {header[0]} to {header[-1]} were taken as {how}.")
                return [reading.index(place) for place in everything]
        cause = f"{header[found.index(-1)]!r} names no entry of the instance" if -1 in found else "two name one entry"
        example = ", ".join(names[0] for names in self.each[:3])
        raise InputError(f"of the headers, {cause}; name them {example} and so on, or leave them out")


@dataclass
class Legend:
    """What is known of the instance whose draws are read, and what a user should be told of how they were."""

    entries: Names
    chosen: Names
    """What a draw of indices lists: entries, or for a permutation columns."""
    slots: Names | None
    """For a permutation, the rows."""
    x: Sequence[Fraction]
    indices: bool
    remarks: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, question: Question, problem: str, labels: Sequence[str]) -> Self:
        """An edge goes by its label, and by an end that no other edge has."""
        edges = question.data.get("edges", ())
        ends = [[edge[end] for edge in edges] for end in PROBLEMS[problem].ends]
        unique = [names for names in ends if len(set(names)) == question.size][-1:]
        joined = [["–".join(each) for each in zip(*ends, strict=True)]] if ends else []
        entries = Names(list(zip(*unique, labels, *joined, strict=True)))
        x = [edge.get("x", Fraction(0)) for edge in edges] or question.data.get("x", [Fraction(0)] * question.size)
        indices = question.returns == "indices"
        if not (indices and question.permutation):
            return cls(entries, entries, None, x, indices)
        rows, columns = (Names([[name] for name in dict.fromkeys(names)]) for names in ends)
        return cls(entries, columns, rows, x, indices)

    @property
    def total(self) -> Fraction:
        """The sum of x."""
        return sum(self.x, Fraction(0))

    def columns(self, header: Sequence[str]) -> list[int]:
        """For draws of values: the column of each entry. One that tells the draws apart is skipped."""
        labels = DRAW_LABELS | MAYBE_LABELS
        kept = [n for n, cell in enumerate(header) if self.entries.find(cell) is not None or cell.lower() not in labels]
        self.skipped([cell for n, cell in enumerate(header) if n not in kept])
        if len(kept) != len(self.x):
            cause = f"the header has {len(kept)} columns of values, but the instance has {len(self.x)} entries"
            others = [repr(header[n]) for n in kept if self.entries.find(header[n]) is None]
            if len(others) < len(kept):
                raise InputError(cause + f"; {', '.join(others[:5])} names none of them" * bool(others))
            raise InputError(f"{cause}; if a row lists the positions chosen, say --returns indices")
        return [kept[place] for place in self.entries.order([header[n] for n in kept], self.remarks)]

    def skipped(self, headers: Sequence[str]) -> None:
        """Remark on the columns that were left out."""
        self.remarks += [f"The column {repr(cell) if cell else 'of row names'} was skipped." for cell in headers]

    def positions(self, draws: list[tuple[str, Any]]) -> list[tuple[str, Any]]:
        """Draws of indices, with positions for names."""
        if any(type(draw) is not list or any(isinstance(c, list | tuple) for c in draw) for _, draw in draws):
            return draws
        cells, size = {str(cell) for _, draw in draws for cell in draw}, len(self.chosen.each)
        as_values = cells <= {"0", "1", "0.0", "1.0"} and all(len(draw) == len(self.x) for _, draw in draws)
        if as_values and len(self.x) >= self.total + 1:
            raise InputError("each draw has a 0 or a 1 for every entry, which are not positions; say --returns values")
        found = {cell: self.chosen.find(cell.removesuffix(".0") if NUMBER.fullmatch(cell) else cell) for cell in cells}
        if None in found.values():
            for place, draw in draws:
                for cell in draw:
                    if isinstance(cell, str) and found[cell] is None and not NUMBER.fullmatch(cell):
                        raise InputError(f"{cell!r} names no entry of the instance", place=place)
            return draws
        numbers = {cell: int(text) for cell in cells if (text := cell.removesuffix(".0")).isdecimal()}
        if len(numbers) == len(cells) and all(number < size for number in numbers.values()):
            if numbers != found:
                raise InputError("these numbers may be positions from 0 or the entries' names; write 0s and 1s instead")
            return draws
        self.remarks.append("The draws were read as the names of what was chosen.")
        return [(place, [found[str(cell)] for cell in draw]) for place, draw in draws]
