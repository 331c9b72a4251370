"""Open each side file, and find its header."""

import os
import re
from dataclasses import replace
from difflib import get_close_matches
from itertools import compress
from typing import Any

from exact_round.errors import InputError
from exact_round.formats.cells import CellGrid
from exact_round.formats.draft import Draft
from exact_round.formats.headers import Headers, Slot
from exact_round.formats.side_files.names import KnownNodes, has_meaning, skip_title
from exact_round.formats.side_files.nodes import NodeFile
from exact_round.formats.side_files.pairs import PairRules, read_pairs
from exact_round.formats.sources.detect import grid_of, name_of, read_source
from exact_round.formats.sources.frames import Frame
from exact_round.formats.vocabulary import is_numeric, mentions
from exact_round.model.spelling import finder
from exact_round.run.instance import naming


class SideFiles:
    """Reads the side files into a draft. The nodes' `fields` are kept apart, to be set after the options."""

    def __init__(self, draft: Draft) -> None:
        self.fields: list[tuple[Slot, dict[tuple[str, ...], object]]] = []
        self._draft, self._options = draft, draft.headers.options
        self._rules: PairRules = {}

    def read_rosters(self) -> None:
        self._read("machines", self._options.machines)
        self._read("jobs", self._options.jobs)

    def read_others(self) -> None:
        self._read("capacities", self._options.capacities)
        for option, sources in ("conflicts", self._options.conflicts), ("constraints", self._options.constraints):
            for source in _several(sources):
                self._read(option, source)

    def _read(self, option: str, source: Any) -> None:
        if source is None:
            return
        draft, headers = self._draft, self._draft.headers
        if len(headers.ends) != 2:
            raise InputError(f"--{option} needs a problem whose edges are pairs, not {headers.problem.name}")
        is_pairs = option in ("conflicts", "constraints")
        end = headers.ends[1] if option == "jobs" else headers.ends[0]
        sides = [KnownNodes(draft, each) for each in (headers.ends if is_pairs else [end])]
        name = name_of(source)
        with naming(name):
            content, remarks = read_source(source, self._options.encoding)
            for remark in remarks:
                draft.remark(remark, name)
            grid = _headed(content, sides, headers)
            skip_title(draft, grid.title, name)
            if is_pairs and not grid.labelled and _is_strange(grid.row(0), headers):
                draft.remark(f"{grid.place(0)} was taken as a header; if it is a pair, correct its names", name)
            headers.seen |= dict.fromkeys(grid.row(0))
            columns = [each for each in grid.body() if not headers.ignores(each.header)] or grid.body()
            if is_pairs:
                if len(grid) > 1:
                    read_pairs(draft, columns, sides, self._rules, bars_all=option == "conflicts")
                return
            if any(_is_same(file, source) for file in _several(self._options.conflicts)):
                # These columns are judged when it is read as conflicts.
                columns = [each for each in columns if not _lists_pairs(each.header, end, headers)]
            file = NodeFile(draft, sides[0], name)
            fields = file.capacities(columns) if option == "capacities" else file.roster(columns)
            self.fields += fields.items()


def _several(given: Any) -> Any:
    """One file or a list of them, as a list. A list of rows is one file."""
    is_several = isinstance(given, list | tuple) and not (given and isinstance(given[0], list | tuple))
    return given if is_several else [given]


def _is_same(first: Any, second: Any) -> bool:
    return first is second or (isinstance(first, str | os.PathLike) and name_of(first) == name_of(second))


def _lists_pairs(header: str, end: str, headers: Headers) -> bool:
    """Whether a column of a roster of `end` is about the nodes' conflicts."""
    is_own = headers.makes_groups(header) or headers.field(header) in headers.slots.keys() - headers.ends
    return not is_own and (mentions(header, "restriction") or headers.side(header) not in (None, end))


def _headed(content: Any, sides: list[KnownNodes], headers: Headers) -> CellGrid:
    """A side file's cells below any title, and under a blank header if it has none."""
    grid = grid_of(content)
    is_bare = not isinstance(content, str | CellGrid | Frame)

    def is_data(cell: str) -> bool:
        return is_numeric(cell) or any(known.knows(cell) for known in sides)

    if isinstance(content, Frame):
        grid = replace(grid, columns=grid.columns[1:]) if content.level_titles == [None] else grid
        is_bare = content.titles in ([None], list(range(len(content.titles))))
    elif not is_bare:
        # The table starts at the first row of several cells, or sooner at one of names or numbers.
        head = [list(filter(None, cells)) for cells in grid.head()]
        starts = (len(cells) > 1 if len(grid.columns) > 1 else headers.side(cells[0]) for cells in head)
        top = next(compress(range(len(head)), starts), 0)
        data = (row for row in range(top) if is_data(head[row][0]) or all(map(is_data, head[row][0].split())))
        grid = grid.from_row(next(data, top))
    first = grid.row(0)
    names_sides = len(first) > 1 and set(map(headers.side, first)) >= {known.end for known in sides}
    if is_bare or (any(map(is_data, first)) and not names_sides):
        return (grid if is_bare else replace(grid, labelled=False)).under([""] * len(first))
    if not (grid.labelled or names_sides) and _may_be_row(grid, sides, headers):
        titles = " and ".join(repr(known.end) for known in sides)
        raise InputError(f"this may be a header or a misspelt row; head the names {titles}", place=grid.place(0))
    return grid


def _may_be_row(grid: CellGrid, sides: list[KnownNodes], headers: Headers) -> bool:
    """Whether a first row with no number and no node's name may still be a row, whose names are misspelt."""
    first = grid.row(0)
    strange = [cell for cell in first if not _is_familiar(cell, headers)]
    names_in = finder(name for known in sides for name in known.names if not is_numeric(name))
    if any(map(names_in, strange)):
        return True
    if len(strange) < len(first):
        return False
    is_near = any(get_close_matches(cell, known.names) for cell in first for known in sides)
    return is_near or len(first) == 1 or len(grid) == 1 or bool(re.search(r"\d", "".join(first)))


def _is_strange(header: list[str], headers: Headers) -> bool:
    """Whether there is a header, but none of its words is known."""
    return any(header) and not any(_is_familiar(cell, headers) for cell in header)


def _is_familiar(header: str, headers: Headers) -> bool:
    has_known_word = mentions(header, "identifier", "constraint", "restriction")
    return has_known_word or headers.asks_for(header) or has_meaning(header, headers)
