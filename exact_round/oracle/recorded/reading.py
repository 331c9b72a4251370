"""Read draws, or the points of a run, from a file of any format or from Python's own containers."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from math import ceil
from typing import Any

import numpy as np

from exact_round.errors import InputError
from exact_round.formats import json_text
from exact_round.formats.cells import CellGrid, at
from exact_round.formats.sources.arrays import is_sparse
from exact_round.formats.sources.detect import grid_of, is_json, name_of, read_source
from exact_round.formats.sources.frames import Frame, is_series, read_frame
from exact_round.model.fields import mapping
from exact_round.oracle.case import Case
from exact_round.oracle.recorded.legend import Legend, PlacedDraws, match_header
from exact_round.oracle.recorded.tables import from_grid, with_commas
from exact_round.oracle.subject.question import Outcome, Question
from exact_round.oracle.subject.streams import Tally
from exact_round.run.instance import naming

_LISTS = ("outcomes", "samples", "points")


@dataclass
class Recorded:
    """The draws, where each outcome first stands, and what a reader should know of how they were read."""

    tally: Tally = field(default_factory=Counter)
    places: dict[Outcome, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)


def read_draws(source: Any, case: Case, encoding: str | None) -> Recorded:
    """From a CSV, xlsx, npy, JSON or JSON lines file; or from a data frame, an array or any outcomes."""
    found, legend = Recorded(), Legend(case.question, case.checked.problem, case.labels)
    for place, outcome in _outcomes(source, case.question, legend, encoding):
        found.tally[outcome] += 1
        found.places.setdefault(outcome, place)
    found.remarks = list(dict.fromkeys(legend.remarks))
    return found


def placed_rows(source: Any, legend: Legend, encoding: str | None, noun: str) -> PlacedDraws:
    """Each row with its place, and with its values in the order of the instance. Raises `InputError`."""
    if not (draws := _placed(source, legend, encoding)):
        raise InputError(f"there are no {noun}")
    draws = _unlabelled(draws, legend)
    return legend.positions(draws) if legend.indices else draws


def read_row(question: Question, legend: Legend, place: str, row: Any) -> Outcome:
    """One number for each edge. Raises `InputError`, with the place."""
    try:
        return question.read(row)
    except InputError as error:
        raise _located(error, place, row, legend) from None


def _outcomes(source: Any, question: Question, legend: Legend, encoding: str | None) -> Iterator[tuple[str, Outcome]]:
    known = dict[str, Outcome]()
    with naming(name_of(source) if isinstance(source, str | os.PathLike) else "draws"):
        for place, draw in placed_rows(source, legend, encoding, "draws"):
            key = repr(draw) if type(draw) is list else place
            known[key] = known[key] if key in known else read_row(question, legend, place, draw)
            yield place, known[key]


def _located(error: InputError, place: str, row: Any, legend: Legend) -> InputError:
    entry = [f"entry {step + 1}" for step in error.path if isinstance(step, int)]
    cause = error.cause
    cells = row if isinstance(row, list | tuple) else None
    if cells is not None and not legend.indices and len(cells) != len(legend.x):
        cause += "; if a row lists the positions chosen, say --returns indices"
    elif legend.indices and str(legend.choices) in map(str, cells or ()):
        cause += "; positions count from 0, so subtract 1 from R's, or give each draw as 0s and 1s"
    return InputError(cause, place=", ".join([place, *entry[-1:]]))


def _placed(source: Any, legend: Legend, encoding: str | None) -> PlacedDraws:
    content, remarks = read_source(source, encoding)
    legend.remarks += [f"{remark[0].upper()}{remark[1:]}." for remark in remarks]
    if is_json(content):
        return _from_json(content, legend)
    if isinstance(content, Frame) and not content.is_series:
        # The rows are numbered afresh, so that one with nothing in it is still a draw.
        rows = list(range(len(source)))
        return from_grid(replace(content, level_titles=[None], levels=[rows]).grid(), legend) if rows else []
    if isinstance(content, str | CellGrid):
        return from_grid(grid_of(with_commas(content, legend) if isinstance(content, str) else content), legend)
    draws = content.columns[0] if isinstance(content, Frame) else content.toarray() if is_sparse(content) else content
    if isinstance(draws, Mapping) or not isinstance(draws, Iterable) or getattr(draws, "ndim", 1) == 0:
        raise InputError("expected a file, a data frame, or a list of outcomes")
    return [(f"draw {number}", _plain(draw, legend)) for number, draw in enumerate(draws, 1)]


def _plain(draw: Any, legend: Legend) -> Any:
    """A draw whose values have labels as a dict, and any other as a list."""
    if hasattr(type(draw), "_asdict"):
        draw = draw._asdict()
    elif isinstance(draw, np.void) and draw.dtype.names:
        draw = dict(zip(draw.dtype.names, draw.tolist(), strict=True))
    elif is_series(draw):
        draw = dict(zip((series := read_frame(draw)).index, series.columns[0], strict=True))
    elif isinstance(draw, np.ndarray):
        # A short float is read as the decimal that it prints as, which a Python float would lose.
        return list(draw) if draw.ndim and draw.dtype in (np.float16, np.float32) else draw.tolist()
    if not legend.indices:
        return draw
    if isinstance(draw, dict) and not legend.rows and "rounded" not in draw:
        return list(draw.values())
    is_flat = isinstance(draw, set | frozenset) or (isinstance(draw, tuple) and not any(map(np.ndim, draw)))
    return list(draw) if is_flat else [draw] if isinstance(draw, str | int | np.integer) else draw


def _from_json(text: str, legend: Legend) -> PlacedDraws:
    """One value a line; or one value in all, which is a list of draws or an object that holds one."""
    if not _is_json_lines(text):
        whole = json_text.loads(text)
        if isinstance(whole, list) and all(isinstance(draw, list | dict) for draw in whole):
            whole = {"outcomes": whole}
        elif isinstance(whole, list) and legend.indices and len(whole) > ceil(legend.total):
            if legend.total != 1:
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


def _is_json_lines(text: str) -> bool:
    first, _, rest = text.strip().partition("\n")
    try:
        json_text.loads(first)
    except InputError:
        return False
    return bool(rest)


def _in_value(value: Any, place: str) -> PlacedDraws:
    listed = next((value[key] for key in _LISTS if key in value), None) if isinstance(value, dict) else None
    if not isinstance(listed, list):
        return [(place or "line 1", value)]
    return [(f"{place}, draw {number}".removeprefix(", "), draw) for number, draw in enumerate(listed, 1)]


def _unlabelled(draws: PlacedDraws, legend: Legend) -> PlacedDraws:
    """Each object as a list: its `rounded`, or its values in the order of the instance."""
    orders: dict[tuple[str, ...], list[int]] = {}

    def listed(place: str, draw: Mapping[Any, Any]) -> Any:
        with at(place):
            if "probability" in mapping(draw):
                raise InputError("these are outcomes with probabilities, not draws")
            if "rounded" in draw:
                return draw["rounded"]
            if legend.indices and not legend.rows:
                raise InputError('expected a list, or an object with "rounded"')
            keys, values = tuple(map(str, draw)), list(draw.values())
            if keys not in orders:
                orders[keys] = match_header(keys, legend.rows, legend.remarks) if legend.rows else legend.columns(keys)
            return [values[column] for column in orders[keys]]

    return [(place, listed(place, draw) if isinstance(draw, Mapping) else draw) for place, draw in draws]
