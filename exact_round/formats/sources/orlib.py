"""OR-Library generalised assignment files: m and n, then m×n costs, m×n times and m limits.

A file of several instances starts with their count. The two layouts are told apart by which of them
accounts for every number in the file.
"""

import re
from array import array
from itertools import islice

from exact_round.errors import InputError
from exact_round.model.columns import Column, EdgeTable, Names, Scaled
from exact_round.model.fields import MAX_EDGES, non_negative, number
from exact_round.model.record import FORMAT, Record
from exact_round.rational import Q


def recognise(text: str) -> str | None:
    """The text with any title blanked, if it starts with whole numbers between white space."""
    title = re.match(r"(?:\s*\n|[ \t]*[^\W\d][^\n\t,;]*\n|#[^\n]*\n){0,5}", text[:2000])
    start = title.end() if title else 0
    if not re.compile(r"\s*[0-9]+\s+[0-9]+(\s|$)").match(text, start):
        return None
    return "\n" * text.count("\n", 0, start) + text[start:]


def read(text: str, which: int | None) -> Record:
    """Instance `which`, from 1."""
    words = text.split()
    starts = _layout(words, 0, 1) or _layout(words, 1, _size(words[0]))
    if starts is None:
        for index in range(len(words)):
            _value(text, words, index, signed=True)
        machines, jobs = _size(words[0]), _size(words[1])
        raise InputError(
            f"as OR-Library data for {machines} machines and {jobs} jobs the file needs "
            f"{2 + machines * (2 * jobs + 1):,} numbers, but it has {len(words):,}, and they are not "
            f"{machines} instances either; it may be cut off",
            place=_line(text, len(words) - 1),
        )
    if which is None and len(starts) > 1:
        raise InputError(f"the file holds {len(starts)} instances; choose one with --instance K")
    if which is not None and not 1 <= which <= len(starts):
        raise InputError(f"there is no instance {which}: the file holds {len(starts)}")
    start = starts[(which or 1) - 1]
    machines, jobs = _size(words[start]), _size(words[start + 1])
    size = machines * jobs
    if size > MAX_EDGES:
        raise InputError(f"the instance has {size:,} edges; the limit is {MAX_EDGES:,}")

    def block(first: int, length: int, signed: bool) -> Scaled | list[Q]:
        """Plain integers, as the published files have, are read in bulk."""
        part = words[first : first + length]
        if max(map(len, part)) < 18 and (digits := "".join(part)).isascii() and digits.isdigit():
            return Scaled(array("q", map(int, part)))
        return [_value(text, words, index, signed) for index in range(first, first + length)]

    costs = block(start + 2, size, signed=True)
    times = block(start + 2 + size, size, signed=False)
    limits = [_value(text, words, start + 2 + 2 * size + i, signed=False) for i in range(machines)]
    machine_names, job_names = [f"m{i + 1}" for i in range(machines)], [f"j{j + 1}" for j in range(jobs)]
    columns: dict[str, Names | Column] = {
        "machine": Names(machine_names, array("i", [i for i in range(machines) for _ in range(jobs)])),
        "job": Names(job_names, array("i", range(jobs)) * machines),
        "time": times,
        "cost": costs,
    }
    table = {machine: {"limit": limit} for machine, limit in zip(machine_names, limits, strict=True)}
    data = {"format": FORMAT, "problem": "schedule", "edges": None, "machines": table, "jobs": {}}
    return Record.of(data, EdgeTable(size, columns))


def _size(word: str) -> int:
    return int(word) if word.isascii() and word.isdigit() and len(word) < 12 else 0


def _layout(words: list[str], position: int, instances: int) -> list[int] | None:
    """Where each instance starts, if that many fill the file exactly."""
    starts = []
    for _ in range(instances):
        if position + 2 > len(words):
            return None
        machines, jobs = _size(words[position]), _size(words[position + 1])
        if not machines or not jobs:
            return None
        starts.append(position)
        position += 2 + machines * (2 * jobs + 1)
    return starts if position == len(words) else None


def _value(text: str, words: list[str], index: int, signed: bool) -> Q:
    try:
        return number(words[index]) if signed else non_negative(words[index])
    except InputError as error:
        error.place = f"{_line(text, index)}, number {index + 1:,} of the file"
        raise


def _line(text: str, index: int) -> str:
    word = next(islice(re.finditer(r"\S+", text), index, None))
    line = text.count("\n", 0, word.start()) + 1
    return f"line {line}"
