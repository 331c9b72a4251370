"""A grid of cells as the draft of an instance: a list of edges under a header, or a matrix. Nothing is guessed."""

from collections.abc import Mapping
from difflib import get_close_matches
from itertools import repeat
from operator import add, mul

from exact_round.errors import InputError, counted
from exact_round.formats.editing.draft import Draft, limit_edges
from exact_round.formats.layouts import conflicts, edge_list, matrix
from exact_round.formats.layouts.headers import CONFLICT, Headers, key, noun
from exact_round.formats.layouts.sorted_table import Cells, SortedTable, is_numeric
from exact_round.formats.numbers.cell_values import Numbers, mark_of, word
from exact_round.formats.sources.cell_grid import CellGrid
from exact_round.model.columns import EdgeTable
from exact_round.model.fields import number, within
from exact_round.rational import Q
from exact_round.run.instance import Origin

BARRED = "barred"


def sheet_of(grid: CellGrid, headers: Headers) -> SortedTable:
    """Find the table's shape, and sort its cells into fields."""
    layout = headers.layout
    if layout.no_labels:
        grid = matrix.labelled(grid)
    elif layout.header:
        grid = _headed(grid, list(layout.header))
    top = None if layout.matrix or layout.no_labels or layout.transpose else edge_list.find_header(grid, headers)
    if top is not None:
        sheet = edge_list.read(grid, top, headers)
        _refuse_duplicates(sheet)
    elif matrix.is_matrix(grid, top := matrix.find_top(grid), headers):
        sheet = matrix.read(grid, top, headers)
    else:
        raise _no_header(grid, top, headers)
    if top:
        sheet.remarks.insert(0, f"the header is on {grid.place(top)}; what is above it was skipped")
    if layout.ignore:
        labels = set(map(key, [*grid.rows[top], *(cells[0] for cells in grid.rows if sheet.held)]))
        sheet.remarks += [
            f"--ignore: there is no column {name!r} in this table" for name in layout.ignore if key(name) not in labels
        ]
    return sheet


def _headed(grid: CellGrid, header: list[str]) -> CellGrid:
    first = grid.rows[0]
    if list(map(key, first)) == list(map(key, header)):
        return grid
    if len(first) < len(header) or any(first[len(header) :]):
        cause = f"has {counted(len(first), 'cell')}, but --header names {counted(len(header), 'column')}"
        raise InputError(cause, place=grid.place(0))
    return grid.under(header)


def _no_header(grid: CellGrid, row: int, headers: Headers) -> InputError:
    titles, ends = grid.rows[row], headers.ends
    missing = [end for end in ends if end not in map(headers.field, titles)] or ["FIELD"]
    near = get_close_matches(missing[0], titles[:50], n=1)
    likely = next((title for title in titles[:50] if headers.side(title) == missing[0]), None)
    advice = f"name the column with --column {missing[0]}={repr(likely) if likely else 'HEADER'}"
    if near and not likely:
        advice = f"is {near[0]!r} misspelt? If not, {advice}"
    if any(map(is_numeric, titles)):
        advice += "; if the table has no header, name its columns with --header or, for a matrix, give --no-labels"
    cause = f"no header has the columns {', '.join(ends)}; {advice}; or give --matrix FIELD for a labelled matrix"
    return InputError(cause, place=grid.place(row))


def _refuse_duplicates(sheet: SortedTable) -> None:
    first, *others = sheet.ends.values()
    codes = iter(first.numbers)
    for end in others:
        codes = map(add, map(mul, codes, repeat(len(end.names))), end.numbers)
    if len(set(codes)) < len(first.numbers):
        seen: dict[tuple[str, ...], int] = {}
        for edge, ends in enumerate(zip(*sheet.ends.values(), strict=True)):
            if seen.setdefault(ends, edge) != edge:
                raise InputError(f"duplicate: ({', '.join(ends)}) is listed twice", place=sheet.place(edge))


def draft_of(sheet: SortedTable, headers: Headers) -> Draft:
    """Read the numbers of a sheet."""
    layout, slots = headers.layout, headers.slots
    size = len(sheet.ends[headers.ends[0]].numbers)
    limit_edges(size)
    score = _score_field(sheet, headers)
    negated = bool(layout.maximize) and headers.score == "cost"
    words = {word(text): _score(f"--words {text}", value) for text, value in layout.words.items()}
    columns = {
        # An x is checked later, after --snap has seen it.
        name: Numbers(cells, number if name == "x" else slots[name].read, negated and name == "cost")
        for name, cells in sheet.cells.items()
        if name != CONFLICT and not slots[name].is_text
    }
    if score in columns:
        columns[score].words = words
    elif words or layout.missing is not None:
        raise InputError("--words and --missing need a column of scores; name it with --maximize")
    mark = mark_of(list(columns.values()), sheet.delimiter, layout.decimal)

    def locate(edge: int, name: str) -> str:
        if edge >= size:
            return "a pair that the table leaves out"
        return sheet.cells[name].place(edge) if name in sheet.cells else sheet.place(edge)

    edges = EdgeTable(size, dict(sheet.ends) if size else {})
    draft = Draft(headers.problem, {"problem": headers.problem.name, "edges": []}, edges, locate, score)
    draft.listed, draft.remarks = {end: list(names) for end, names in sheet.listed.items()}, sheet.remarks
    for name, cells in sheet.cells.items():
        if name == CONFLICT:
            draft.barred.update(_conflicts(cells))
        elif slots[name].table == "edges":
            draft.put(name, columns[name].read(mark))
            draft.barred.update(columns[name].barred)
        else:
            read = columns[name].each(range(len(cells.texts)), mark) if name in columns else None
            _set_nodes(draft, name, cells, read or [str(text) or None for text in cells.texts], headers)
    if None in words.values() and not columns[score].barred:
        draft.remarks.append("--words: no cell has a word that is 'barred', so no pair was barred by it")
    if layout.missing is not None:
        _fill_missing(draft, _score("--missing", layout.missing), columns[score])
    return draft


def _score_field(sheet: SortedTable, headers: Headers) -> str:
    given = [name for name in (headers.score, "time", "x") if name in sheet.cells]
    return sheet.held or next(iter(given), headers.score)


def _score(option: str, value: object) -> Q | None:
    """None for a score that bars the pair."""
    return None if isinstance(value, str) and word(value) == BARRED else within(option, number, value)


def _conflicts(cells: Cells) -> list[int]:
    conflicts.require_one_sign(cells.texts, f"column {cells.header!r}")
    barring = set()
    for text in dict.fromkeys(cells.texts):
        try:
            if conflicts.bars(text):
                barring.add(text)
        except InputError as error:
            error.place = cells.place(cells.texts.index(text))
            raise
    return [edge for edge, text in enumerate(cells.texts) if text in barring]


def _set_nodes(draft: Draft, name: str, cells: Cells, values: list[object], headers: Headers) -> None:
    slot = headers.slots[name]
    given: dict[tuple[str, ...], object] = {}
    for index, (owner, value) in enumerate(zip(cells.owners, values, strict=True)):
        if value is not None and given.setdefault(owner, value) != value:
            who = " and ".join(f"{end} {node!r}" for end, node in zip(slot.by, owner, strict=True))
            raise InputError(f"an earlier row gives {who} another {slot.key}", place=cells.place(index))
    for entry, value in zip(
        draft.entries(slot, [tuple(map(str, owner)) for owner in given]), given.values(), strict=True
    ):
        entry[slot.key] = value


def _fill_missing(draft: Draft, score: Q | None, column: Numbers) -> None:
    """Give the score to each blank cell, and to each pair that is left out."""
    if score is None:
        draft.barred.update(edge for edge, text in enumerate(column.cells.texts) if not text)
        return
    if len(draft.problem.ends) != 2:
        raise InputError(f"--missing needs a table of pairs, which {draft.problem.name} has not")
    value = within("--missing", column.check, -score if column.negated else score)
    draft.fill(draft.score, value)
    first, second = draft.problem.ends
    down, across = draft.nodes(first), draft.nodes(second)
    limit_edges(len(down) * len(across))
    if dash := next((node for node in (*down, *across) if not node.strip("-–—?")), None):
        raise InputError(f"{dash!r} stands where a name should, and --missing would pair it with all; remove its row")
    present: dict[str, set[str]] = {node: set() for node in down}
    for node, other in zip(draft.edges.names(first), draft.edges.names(second), strict=True):
        present[node].add(other)
    added: dict[str, list[str]] = {first: [], second: []}
    for node, others in present.items():
        added[second] += [other for other in across if other not in others]
        added[first] += [node] * (len(across) - len(others))
    draft.add_edges(added, value)


def origin_of(sheet: SortedTable, draft: Draft, headers: Headers) -> Origin:
    """What a result should say of the table."""
    words = {end: noun(title) or end for end, title in sheet.headers.items()}
    if len(headers.ends) == 2 and {"reviewer", "paper", "submission"} & set(words.values()):
        words = dict(zip(headers.ends, ("reviewer", "paper"), strict=True)) | words
    titles: Mapping[str, str] = {**sheet.headers, **{name: cells.header for name, cells in sheet.cells.items()}}
    sides = [
        f"{counted(len(draft.nodes(end)), end + ' node' * (end in ('left', 'right')))} from {place}"
        for end, place in sheet.found_in.items()
    ]
    summary = ", ".join([*sides, counted(len(draft.edges), "pair")])
    for what, edges in ("barred", draft.barred), ("forced", draft.forced):
        summary += f", {len(edges):,} {what}" * bool(edges)
    scored = bool(headers.layout.maximize) and "cost" in headers.slots
    return Origin(summary, titles, words, scored, headers.layout.keep_headers, draft.score)
