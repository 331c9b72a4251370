"""Read draws from a file of any format, or from Python's own containers."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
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
from exact_round.oracle.recorded.tables import Legend, PlacedDraw, from_grid
from exact_round.oracle.subject.question import Outcome
from exact_round.run.instance import naming

_LISTS = ("outcomes", "samples", "points")


@dataclass
class Recorded:
    """The draws, where each outcome first stands, and what a reader should know of how they were read."""

    tally: Counter[Any]
    places: dict[Outcome, str]
    remarks: list[str]


def read_draws(source: Any, case: Case, encoding: str | None) -> Recorded:
    """From a CSV, xlsx, npy, JSON or JSON lines file; or from a data frame, an array or any outcomes."""
    legend = Legend(case.question, case.checked.problem, case.labels)
    known: dict[str, Outcome] = {}
    found = Recorded(Counter(), {}, legend.remarks)
    with naming(name_of(source) if isinstance(source, str | os.PathLike) else "draws"):
        for place, draw in placed_rows(source, legend, encoding, "draws"):
            # Equal lists are read only once.
            key = repr(draw) if type(draw) is list else place
            if key not in known:
                known[key] = legend.read(place, draw)
            found.tally[known[key]] += 1
            found.places.setdefault(known[key], place)
    return replace(found, remarks=list(dict.fromkeys(found.remarks)))


def placed_rows(source: Any, legend: Legend, encoding: str | None, noun: str) -> list[PlacedDraw]:
    """Each row with its place, and with its values in the order of the instance."""
    content, remarks = read_source(source, encoding)
    legend.remarks += [f"{remark[0].upper()}{remark[1:]}." for remark in remarks]
    draws = _unlabelled(_placed(content, legend, noun.removesuffix("s")), legend)
    if not draws:
        raise InputError(f"there are no {noun}")
    return legend.positions(draws) if legend.indices else draws


def _placed(content: Any, legend: Legend, noun: str) -> list[PlacedDraw]:
    if is_json(content):
        first, _, rest = content.strip().partition("\n")
        if rest and re.search(r"[]}]\s*$", first) and rest.lstrip()[0] in "[{":
            return _json_lines(content, noun)
        content = _listed(json_text.loads(content), legend)
    elif isinstance(content, Frame) and not content.is_series:
        # The rows are numbered afresh, so that one with nothing in it is still a draw.
        rows = list(range(len(content.columns[0]) if content.columns else 0))
        return from_grid(replace(content, level_titles=[None], levels=[rows]).grid(), legend)
    elif isinstance(content, str | CellGrid):
        return from_grid(grid_of(_with_commas(content, legend) if isinstance(content, str) else content), legend)
    elif isinstance(content, Frame):
        content = content.columns[0]
    elif is_sparse(content):
        content = content.toarray()
    if isinstance(content, Mapping) or not isinstance(content, Iterable) or getattr(content, "ndim", 1) == 0:
        raise InputError("expected a file, a data frame, or a list of outcomes")
    return [PlacedDraw(f"{noun} {number}", _plain(draw, legend)) for number, draw in enumerate(content, 1)]


def _with_commas(text: str, legend: Legend) -> str:
    """Cells between spaces, as R's write.table and NumPy's savetxt write them, as CSV. A name may have spaces in it."""
    lines = text.removeprefix("# ").split("\n")
    if not re.search(r"[\t;,|]", text) and not any(" " in line and line.strip('"') in legend.chosen for line in lines):
        lines = [",".join(re.findall(r'"[^"]*"|\S+', line)) for line in lines]
    return "\n".join(lines)


def _json_lines(text: str, noun: str) -> list[PlacedDraw]:
    """Each line has one draw, or an object that holds a list of them."""
    draws = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        place = f"line {number}"
        try:
            value = json_text.loads(line)
        except InputError as error:
            raise InputError(error.cause, place=place) from None
        if (held := _held(value)) is None:
            draws.append(PlacedDraw(place, value))
        else:
            draws += [PlacedDraw(f"{place}, {noun} {count}", draw) for count, draw in enumerate(held, 1)]
    return draws


def _held(value: Any) -> list[Any] | None:
    """The list of draws under a key such as `outcomes`, if the value has one."""
    lists = (value.get(key) for key in _LISTS if isinstance(value, dict))
    return next((each for each in lists if isinstance(each, list)), None)


def _listed(whole: Any, legend: Legend) -> Any:
    """A file of one JSON value has a list of draws, an object that holds one, or a single draw."""
    if isinstance(whole, dict):
        held = _held(whole)
        return [whole] if held is None else held
    if all(isinstance(draw, list | dict) for draw in whole):
        return whole
    if not legend.indices or len(whole) <= ceil(legend.total):
        return [whole]
    if legend.total != 1:
        raise InputError("this is one long list; write each draw as a list of its own")
    return [[chosen] for chosen in whole]


def _plain(draw: Any, legend: Legend) -> Any:
    """A draw whose values have labels as a dict, and any other as a list."""
    if hasattr(type(draw), "_asdict"):
        labelled = draw._asdict()
    elif isinstance(draw, np.void) and draw.dtype.names:
        labelled = dict(zip(draw.dtype.names, draw.tolist(), strict=True))
    elif is_series(draw):
        series = read_frame(draw)
        labelled = dict(zip(series.index, series.columns[0], strict=True))
    elif isinstance(draw, np.ndarray):
        # A short float is read as the decimal that it prints as, which a Python float would lose.
        return list(draw) if draw.ndim and draw.dtype in (np.float16, np.float32) else draw.tolist()
    elif legend.indices and isinstance(draw, str | int | np.integer):
        return [draw]
    else:
        is_flat = isinstance(draw, set | frozenset) or (isinstance(draw, tuple) and not any(map(np.ndim, draw)))
        return list(draw) if legend.indices and is_flat else draw
    return list(labelled.values()) if legend.indices and not legend.rows and "rounded" not in labelled else labelled


def _unlabelled(draws: list[PlacedDraw], legend: Legend) -> list[PlacedDraw]:
    """Each object as a list: its `rounded`, or its values in the order of the instance."""
    order = cache(lambda keys: legend.order(keys, legend.rows) if legend.rows else legend.columns(keys))

    def listed(place: str, draw: Mapping[Any, Any]) -> Any:
        with at(place):
            if "probability" in mapping(draw):
                raise InputError("these are outcomes with probabilities, not draws")
            if "rounded" in draw:
                return draw["rounded"]
            if legend.indices and not legend.rows:
                raise InputError('expected a list, or an object with "rounded"')
            values = list(draw.values())
            return [values[column] for column in order(tuple(map(str, draw)))]

    return [PlacedDraw(draw.place, listed(*draw)) if isinstance(draw.cells, Mapping) else draw for draw in draws]
