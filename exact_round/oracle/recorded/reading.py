"""Read draws from a file of any format, or from Python's own containers."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil
from typing import Any

import numpy as np

from exact_round.errors import InputError
from exact_round.formats import json_text
from exact_round.formats.sources.cell_grid import from_workbook
from exact_round.formats.sources.detect import kind_of
from exact_round.formats.sources.frames import saved_entries
from exact_round.formats.sources.text import decode, read_bytes, source_name
from exact_round.model.fields import mapping
from exact_round.oracle.case import Case
from exact_round.oracle.recorded.legend import Legend
from exact_round.oracle.recorded.tables import PlacedDraws, from_grid, from_table_text
from exact_round.oracle.subject.question import Outcome, Question
from exact_round.oracle.subject.streams import Tally
from exact_round.run.instance import Instance, edge_labels, naming, record_of

_LISTS = ("outcomes", "samples", "points")


@dataclass
class Recorded:
    """The draws, where each outcome first stands, and what a reader should know of how they were read."""

    tally: Tally = field(default_factory=Counter)
    places: dict[Outcome, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)


def read_draws(source: Any, case: Case, encoding: str | None) -> Recorded:
    """From a CSV, xlsx, npy, JSON or JSON lines file; or from a data frame, an array or any outcomes."""
    found, reading = Recorded(), Legend.of(case.question, case.checked.problem, case.labels)
    for place, outcome in _outcomes(source, case.question, reading, encoding, "draws"):
        found.tally[outcome] += 1
        found.places.setdefault(outcome, place)
    found.remarks = list(dict.fromkeys(reading.remarks))
    return found


def read_points(source: Any, instance: Instance, encoding: str | None = None) -> list[list[Fraction]]:
    """One point a row, from anything that `read_draws` reads, each in the order of the instance's edges.

    No value is moved towards an integer. A float is the decimal that it prints as. Raises `InputError`.
    """
    question = Question(instance.to_dict(), record_of(instance).size)
    reading = Legend.of(question, instance.problem, edge_labels(instance))
    return [list(map(Fraction, point)) for _, point in _outcomes(source, question, reading, encoding, "points")]


def _outcomes(
    source: Any, question: Question, reading: Legend, encoding: str | None, noun: str
) -> Iterator[tuple[str, Outcome]]:
    known = dict[str, Outcome]()
    path = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    with naming(noun if path is None else source_name(path)):
        draws = _from_objects(source, reading) if path is None else _from_file(path, reading, encoding)
        if not draws:
            raise InputError(f"there are no {noun}")
        draws = _unlabelled(draws, reading)
        for place, draw in reading.positions(draws) if reading.indices else draws:
            key = repr(draw) if type(draw) is list else place
            try:
                known[key] = known[key] if key in known else question.read(draw)
            except InputError as error:
                raise _located(error, place, reading) from None
            yield place, known[key]


def _located(error: InputError, place: str, reading: Legend) -> InputError:
    entry = [f"entry {step + 1}" for step in error.path if isinstance(step, int)]
    cause = error.cause
    if not reading.indices and "entries, not" in cause:
        cause += "; if a row lists the positions chosen, say --returns indices"
    elif "is not a position" in cause:
        cause += "; positions count from 0, so subtract 1 from R's, or give each draw as 0s and 1s"
    return InputError(cause, place=", ".join([place, *entry[-1:]]))


def _from_file(path: str, reading: Legend, encoding: str | None) -> PlacedDraws:
    content = read_bytes(path)
    if kind_of(content) == "array":
        shape, _, _, values = saved_entries(content, None)
        return _from_objects(values.reshape(shape), reading)
    if content.startswith(b"PK\x03\x04"):
        return from_grid(from_workbook(content, None), reading)
    text = decode(content, encoding)
    return _from_json(text, reading) if text.lstrip()[0] in "[{" else from_table_text(text, reading)


def _from_objects(draws: Any, reading: Legend) -> PlacedDraws:
    if hasattr(draws, "columns") and hasattr(draws, "to_csv"):
        return from_table_text(draws.reset_index(drop=True).to_csv(), reading, has_header=True)
    if isinstance(draws, Mapping) or not isinstance(draws, Iterable):
        raise InputError("expected a file, a data frame, or a list of outcomes")
    return [(f"draw {number}", _plain(draw, reading)) for number, draw in enumerate(draws, 1)]


def _plain(draw: Any, reading: Legend) -> Any:
    """A draw whose values have labels as a dict, and any other as a list."""
    if hasattr(draw, "_asdict"):
        draw = draw._asdict()
    elif isinstance(draw, np.void) and draw.dtype.names:
        draw = dict(zip(draw.dtype.names, draw.tolist(), strict=True))
    elif hasattr(draw, "to_dict") and getattr(draw, "ndim", 0) == 1:
        draw = draw.to_dict()
    if reading.indices and not reading.slots and isinstance(draw, dict) and "rounded" not in draw:
        return list(draw.values())
    if reading.indices and (isinstance(draw, str | int | np.integer)):
        return [draw]
    is_flat = isinstance(draw, set | frozenset) or (isinstance(draw, tuple) and not any(map(np.ndim, draw)))
    if isinstance(draw, np.ndarray) and draw.dtype not in (np.float16, np.float32):
        return draw.tolist()
    return list(draw) if is_flat and reading.indices else draw


def _from_json(text: str, reading: Legend) -> PlacedDraws:
    """One value a line; or one value in all, which is a list of draws or an object that holds one."""
    try:
        whole = json_text.loads(text)
    except InputError as error:
        if "Extra data" not in error.cause:
            raise
    else:
        if isinstance(whole, list) and all(isinstance(draw, list | dict) for draw in whole):
            whole = {"outcomes": whole}
        elif isinstance(whole, list) and reading.indices and len(whole) > ceil(reading.total):
            if reading.total != 1:
                raise InputError("this is one long list; write each draw as a list of its own")
            whole = {"outcomes": [[item] for item in whole]}
        return _in_value(whole, "")
    draws = []
    for number, line in enumerate(text.split("\n"), 1):
        try:
            draws += _in_value(json_text.loads(line), f"line {number}") if line.strip() else []
        except InputError as error:
            raise InputError(error.cause, place=f"line {number}") from None
    return draws


def _in_value(value: Any, place: str) -> PlacedDraws:
    listed = next((value[key] for key in _LISTS if key in value), None) if isinstance(value, dict) else None
    if not isinstance(listed, list):
        return [(place or "line 1", value)]
    return [(f"{place}, draw {number}".removeprefix(", "), draw) for number, draw in enumerate(listed, 1)]


def _unlabelled(draws: PlacedDraws, reading: Legend) -> PlacedDraws:
    """Each object as a list: its `rounded`, or its values in the order of the instance."""
    orders: dict[tuple[str, ...], list[int]] = {}
    found = []
    for place, draw in draws:
        try:
            if isinstance(draw, Mapping) and "probability" in mapping(draw):
                raise InputError("these are outcomes with probabilities, not draws")
            if isinstance(draw, Mapping) and "rounded" in draw:
                draw = draw["rounded"]
            elif isinstance(draw, Mapping):
                if reading.indices and not reading.slots:
                    raise InputError('expected a list, or an object with "rounded"')
                keys, values = tuple(map(str, draw)), list(draw.values())
                if keys not in orders:
                    orders[keys] = (
                        reading.slots.order(keys, reading.remarks) if reading.slots else reading.columns(keys)
                    )
                draw = [values[column] for column in orders[keys]]
        except InputError as error:
            raise InputError(error.cause, place=place) from None
        found.append((place, draw))
    return found
