"""What the headers and the names in recorded draws stand for."""

import re
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any

from exact_round.errors import InputError
from exact_round.formats.label_matching import Naming, match, naming_of
from exact_round.formats.vocabulary import means
from exact_round.oracle.subject.question import Question
from exact_round.problems import PROBLEMS

PlacedDraws = list[tuple[str, Any]]
"""Each draw after its place in the file."""

NUMBER = re.compile(r"[-+−]?[0-9.,]*[0-9][0-9.,]*([eE][-+]?[0-9]+|/[0-9]+)?|true|false", re.IGNORECASE)
_NUMBERED = re.compile(r"([a-z_ .]*)\[?([0-9]+)\]?")


def is_counter(header: str) -> bool:
    """Whether it heads a column that tells the draws apart. pandas calls a blank header "Unnamed: 0"."""
    return header.lower() in ("", "unnamed: 0") or means(header, "counter")


class Legend:
    """The names that one instance's entries go by, and remarks on how its draws were read.

    An edge goes by its label, and by an end that no other edge has. `chosen` names what a draw of indices lists: the
    entries, or for a permutation the columns, and then `rows` names the rows.
    """

    def __init__(self, question: Question, problem: str, labels: Sequence[str]) -> None:
        edges = question.data.get("edges", ())
        ends = [[edge[end] for edge in edges] for end in PROBLEMS[problem].ends]
        unique = [names for names in ends if len(set(names)) == question.size][-1:]
        self.plain_names, self.remarks = (*unique, labels)[0], list[str]()
        self.entries = naming_of(*unique, labels, map("–".join, zip(*ends, strict=True)))
        self.x = [edge.get("x", 0) for edge in edges] or question.data.get("x", [0] * question.size)
        self.total, self.indices = sum(self.x, Fraction(0)), question.returns == "indices"
        sides = [naming_of(dict.fromkeys(names)) for names in ends] if self.indices and question.permutation else None
        self.rows, self.chosen = sides or (naming_of(), self.entries)
        self.choices = len(self.chosen) if sides else question.size

    def columns(self, header: Sequence[str], free_text: Sequence[int] = ()) -> list[int]:
        """For draws of values: the column of each entry. Free text is skipped, as is what tells the draws apart."""
        counters = [n for n, cell in enumerate(header) if is_counter(cell) or means(cell, "counter or choice")]
        # With no column to spare, a header such as STEP may be an entry's name in another case.
        folded = {str(name).casefold() for name in self.entries} if len(header) == len(self.x) else ()
        counters = [n for n in counters if header[n] not in self.entries and header[n].casefold() not in folded]
        kept = self.without(header, sorted({*counters, *free_text}))
        if len(kept) != len(self.x):
            cause = f"the header has {len(kept)} columns of values, but the instance has {len(self.x)} entries"
            others = [repr(header[n]) for n in kept if header[n] not in self.entries]
            if len(others) == len(kept):
                cause += "; if a row lists the positions chosen, say --returns indices"
            elif others:
                cause += f"; {', '.join(others[:5])} names none of them"
            raise InputError(cause)
        return [kept[place] for place in match_header([header[n] for n in kept], self.entries, self.remarks)]

    def without(self, header: Sequence[str], skipped: Sequence[int]) -> list[int]:
        """The other columns, after a remark on each of those that are skipped."""
        self.remarks += [f"The column {repr(header[n]) if header[n] else 'of row names'} was skipped." for n in skipped]
        return [n for n in range(len(header)) if n not in skipped]

    def positions(self, draws: PlacedDraws) -> PlacedDraws:
        """Draws of indices, with positions for names."""
        if any(type(draw) is not list or any(isinstance(c, list | tuple) for c in draw) for _, draw in draws):
            return draws
        cells = {str(cell) for _, draw in draws for cell in draw}
        as_values = cells <= {"0", "1", "0.0", "1.0"} and all(len(draw) == len(self.x) for _, draw in draws)
        if as_values and len(self.x) >= self.total + 1:
            raise InputError("each draw has a 0 or a 1 for every entry, which are not positions; say --returns values")
        found = {cell: self.chosen.get(cell.removesuffix(".0") if NUMBER.fullmatch(cell) else cell) for cell in cells}
        if None in found.values():
            for place, draw in draws:
                for cell in draw:
                    if isinstance(cell, str) and found[cell] is None and not NUMBER.fullmatch(cell):
                        raise InputError(f"{cell!r} names no entry of the instance", place=place)
            return draws
        numbers = {cell: int(text) for cell in cells if (text := cell.removesuffix(".0")).isdecimal()}
        if len(numbers) == len(cells) and all(number < self.choices for number in numbers.values()):
            if numbers != found:
                raise InputError("these numbers may be positions from 0 or the entries' names; write 0s and 1s instead")
            return draws
        self.remarks.append("The draws were read as the names of what was chosen.")
        return [(place, [found[str(cell)] for cell in draw]) for place, draw in draws]


def match_header(header: Sequence[str], naming: Naming, remarks: list[str]) -> list[int]:
    """As `match`, for a file's header, which R may have respelt or numbered as V1, V2. Raises `InputError`."""
    respelt: Naming = {_as_in_r(name): place for name, place in naming.items()}
    if order := match(header, [naming]) or match(list(map(_as_in_r, header)), [respelt]):
        return order
    parts = [part for cell in header if (part := _NUMBERED.fullmatch(cell.lower()))]
    if len(parts) == len(set(naming.values())) and len({part[1] for part in parts}) == 1:
        counted = match([int(part[2]) for part in parts], [], positions=True)
        # R puts an X before a name that is a number, but V only ever counts.
        named = None if parts[0][1] == "v" else match([part[2] for part in parts], [naming])
        if counted and named and counted != named:
            raise InputError(f"{header[0]!r} may name an entry or count the columns; write the names alone")
        if order := counted or named:
            how = "the instance's order" if counted else "names"
            remarks.append(f"The numbers in the headers {header[0]} to {header[-1]} were taken as {how}.")
            return order
    stranger = next((cell for cell in header if _as_in_r(cell) not in respelt), None)
    cause = "two name one entry" if stranger is None else f"{stranger!r} names no entry of the instance"
    raise InputError(f"of the headers, {cause}; name them like {next(iter(naming), '')!r}, or leave them out")


def _as_in_r(name: Hashable) -> str:
    """A name in lower case, with each mark of punctuation as a dot."""
    return re.sub(r"[\W_]", ".", str(name).casefold())
