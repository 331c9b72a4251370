"""OR-Library generalised assignment files: m and n, then m×n costs, m×n times and m limits.

A file of several instances starts with their count. The two layouts are told apart by which of them
accounts for every number in the file.
"""

import re
from array import array
from itertools import islice

from exact_round.errors import InputError
from exact_round.formats.cells import Cells, limit_edges
from exact_round.formats.numbers import read_in_bulk
from exact_round.model.columns import Column, EdgeTable, Names, packed
from exact_round.model.fields import Reader, non_negative, number
from exact_round.model.record import FORMAT, Record
from exact_round.vectors import Scaled


def recognise(text: str) -> str | None:
    """The text with any title blanked, if it starts with whole numbers between white space."""
    found = re.match(r"((?:\s*\n|[ \t]*[^\W\d][^\n\t,;]*\n|#[^\n]*\n){0,5}+)\s*[0-9]+\s+[0-9]+(\s|$)", text[:4000])
    return found and "\n" * found[1].count("\n") + text[found.end(1) :]


def read(text: str, which: int | None) -> Record:
    """Instance `which`, from 1."""
    words = text.split()

    def place(index: int) -> str:
        line = text.count("\n", 0, next(islice(re.finditer(r"\S+", text), index, None)).start()) + 1
        return f"line {line}, number {index + 1:,} of the file"

    def cells(first: int, length: int) -> Cells:
        return Cells("", words[first : first + length], lambda index: place(first + index))

    def column(first: int, reader: Reader) -> Column:
        values = read_in_bulk(cells(first, size), reader, reader, ".", 1)
        return values if isinstance(values, Scaled) else packed(values)

    starts = _starts(words, 0, 1) or _starts(words, 1, _size(words[0]))
    if not starts:
        cells(0, len(words)).read(number)  # A word that is no number is the likelier fault.
        machines, jobs = map(_size, words[:2])
        raise InputError(
            f"as OR-Library data for {machines} machines and {jobs} jobs the file needs "
            f"{2 + machines * (2 * jobs + 1):,} numbers, but it has {len(words):,}, and they are not "
            f"{machines} instances either; it may be cut off",
            place=place(len(words) - 1),
        )
    if which is None and len(starts) > 1:
        raise InputError(f"the file holds {len(starts)} instances; choose one with --instance K")
    if which is not None and not 1 <= which <= len(starts):
        raise InputError(f"there is no instance {which}: the file holds {len(starts)}")
    start = starts[(which or 1) - 1] + 2
    machines, jobs = map(_size, words[start - 2 : start])
    size = machines * jobs
    limit_edges(size)
    names = [f"m{i + 1}" for i in range(machines)]
    columns: dict[str, Names | Column] = {
        "machine": Names(names, array("i", [i for i in range(machines) for _ in range(jobs)])),
        "job": Names([f"j{j + 1}" for j in range(jobs)], array("i", range(jobs)) * machines),
        "time": column(start + size, non_negative),
        "cost": column(start, number),
    }
    limits = cells(start + 2 * size, machines).read(non_negative)
    table = {machine: {"limit": limit} for machine, limit in zip(names, limits, strict=True)}
    data = {"format": FORMAT, "problem": "schedule", "edges": None, "machines": table, "jobs": {}}
    return Record.of(data, EdgeTable(size, columns))


def _size(word: str) -> int:
    return int(word) if word.isascii() and word.isdigit() and len(word) < 12 else 0


def _starts(words: list[str], position: int, instances: int) -> list[int]:
    """Where each instance starts, if that many fill the file exactly."""
    starts: list[int] = []
    while len(starts) < instances and position + 2 <= len(words):
        machines, jobs = map(_size, words[position : position + 2])
        if not machines or not jobs:
            break
        starts.append(position)
        position += 2 + machines * (2 * jobs + 1)
    return starts if (len(starts), position) == (instances, len(words)) else []
