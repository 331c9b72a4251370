"""Data frames, arrays and sparse matrices as tables. Only a saved sparse matrix needs a library to be installed."""

import io
import zipfile
from collections.abc import Iterable
from importlib import import_module
from typing import Any

from exact_round.errors import InputError
from exact_round.formats.editing.draft import limit_edges
from exact_round.formats.layouts import conflicts
from exact_round.formats.layouts.headers import Headers
from exact_round.formats.layouts.matrix import held_field
from exact_round.formats.layouts.sorted_table import Cells, SortedTable
from exact_round.formats.sources.cell_grid import CellGrid, Stored, cell_text
from exact_round.formats.sources.text import MAX_BYTES
from exact_round.model.columns import Names
from exact_round.model.fields import unknown

Entries = tuple[tuple[int, ...], list[int], list[int], Any]
"""A matrix's shape, and the row, the column and the value of each entry that is an edge, row by row."""

_AS_FRAME = "rename it, or pass a frame with a column for each side"


def is_frame(source: object) -> bool:
    """Whether it is a pandas or Polars data frame."""
    return hasattr(source, "columns") and hasattr(source, "__array__")


def is_series(source: Any) -> bool:
    """Whether it is a pandas series."""
    return hasattr(source, "to_frame") and hasattr(source, "index") and not is_frame(source)


def is_sparse(source: object) -> bool:
    """Whether it is a SciPy sparse matrix or array."""
    return hasattr(source, "tocoo")


def _texts(values: Any) -> list[str]:
    """A column's cells. A float is the decimal that it prints as in its own precision; a missing value is blank."""
    blank = values.isna() if hasattr(values, "isna") else values.is_null()
    narrow = str(values.dtype).lower() in ("float16", "float32")
    cells = map(float, map(str, values.to_numpy())) if narrow else values.to_list()
    return ["" if absent else _text(cell) for cell, absent in zip(cells, blank, strict=True)]


def _text(value: object) -> str:
    return Stored(value) if type(value) is int else cell_text(value)


def grid(frame: Any) -> CellGrid:
    """A frame as its CSV file would be. An index that only numbers the rows is left out of a list of edges."""
    titles = list(frame.columns)
    if any(isinstance(title, tuple) for title in titles):
        raise InputError("the columns have several levels; flatten them")
    columns = [frame.iloc[:, n] for n in range(len(titles))] if hasattr(frame, "iloc") else frame.get_columns()
    header, cells = list(map(cell_text, titles)), list(map(_texts, columns))
    if (index := getattr(frame, "index", None)) is not None:
        if index.nlevels > 1 and None in index.names:
            raise InputError("a level of the index has no name; name each with rename_axis(), or drop it")
        header[:0] = map(cell_text, index.names)
        cells[:0] = (_texts(index.get_level_values(level)) for level in range(index.nlevels))
    if not cells or not cells[0]:
        raise InputError("the table is empty")
    return CellGrid([header, *map(list, zip(*cells, strict=True))], range(len(cells[0]) + 1), None)


def without_index(table: CellGrid) -> CellGrid:
    """The grid without a first column that has no name, as rows that were filtered or sorted have."""
    return table if table.rows[0][0] else CellGrid([row[1:] for row in table.rows], table.lines, None)


def side_grid(frame: Any) -> CellGrid | None:
    """A frame as a side file. Columns that are only numbered are no header."""
    if not len(frame):
        return None
    table = without_index(grid(frame))
    numbered = list(frame.columns) == list(range(len(frame.columns)))
    return CellGrid(table.rows[1:], table.lines[1:], None) if numbered else table


def entries(source: Any) -> Entries:
    """Of a vector or a matrix. An entry that is masked, or that a sparse matrix does not store, is no edge."""
    import numpy as np

    if is_sparse(source):
        return _stored_entries(source)
    try:
        array = np.ma.asarray(source)
    except ValueError:
        raise InputError("the rows differ in length") from None
    if array.ndim not in (1, 2) or array.dtype.names:
        raise InputError("expected the name of a file, a data frame, or a vector or a matrix of numbers")
    kept = ~np.atleast_2d(np.ma.getmaskarray(array))
    limit_edges(int(kept.sum()))
    rows, columns = np.nonzero(kept)
    return array.shape, rows.tolist(), columns.tolist(), np.atleast_2d(np.asarray(array.data))[kept]


def _stored_entries(matrix: Any) -> Entries:
    import numpy as np

    stored = matrix.tocoo(copy=True)
    if len(stored.shape) > 2:
        raise InputError(f"expected a vector or a matrix, but it has {len(stored.shape)} dimensions")
    if matrix.format in ("bsr", "dia"):
        # These fill out their blocks and diagonals with zeros.
        stored.eliminate_zeros()
    order = np.lexsort((stored.col, stored.row))
    rows, columns = stored.row[order], stored.col[order]
    for twin in np.flatnonzero((np.diff(rows) == 0) & (np.diff(columns) == 0))[:1]:
        cause = "it is stored twice; if their sum is meant, call sum_duplicates() first"
        raise InputError(cause, place=f"entry [{rows[twin]}, {columns[twin]}]")
    return stored.shape, rows.tolist(), columns.tolist(), stored.data[order]


def index_labels(series: Any) -> dict[str, object]:
    """The label of each entry of a series, under its name."""
    labels: dict[str, object] = {}
    index = series.index.get_level_values(0)
    for entry, (name, label) in enumerate(zip(_texts(index), index, strict=True)):
        if not name or name in labels:
            cause = f"the label {str(name)!r} appears twice" if name else "the label is missing"
            raise InputError(f"{cause}; to do without labels, pass its to_numpy()", place=f"entry [{entry}]")
        labels[str(name)] = label
    return labels


def _check_titles(series: Any, side: str, held: str, headers: Headers) -> None:
    """What a series and its index are called must agree with how they are read."""
    title, across = cell_text(series.name), cell_text(series.index.names[0])
    if (headers.side(across) or side) != side:
        raise InputError(f"the index is named {across!r}, but would be read as the {side} of each edge; {_AS_FRAME}")
    if (headers.field(title) or held) != held or conflicts.in_header(title):
        raise InputError(f"it is named {title!r}, but would be read as the {held} of each edge; {_AS_FRAME}")


def sheet(found: Entries, headers: Headers, series: Any = None) -> SortedTable:
    """Rows and columns are named by their numbers, from 0, unless the entries are those of a `series`."""
    shape, rows, columns, values = found
    if len(headers.ends) != 2:
        raise InputError(f"an array cannot hold the edges of {headers.problem.name}; list them in a table")
    first, second = headers.ends[::-1] if headers.layout.transpose else headers.ends
    held, vector = held_field(headers), len(shape) == 1
    down = ["all"] if vector else list(map(str, range(shape[0])))
    across = list(map(str, range(shape[-1])) if series is None else index_labels(series))
    if series is not None:
        _check_titles(series, second, held, headers)
    ends = {first: Names.of(map(down.__getitem__, rows)), second: Names.of(map(across.__getitem__, columns))}
    numbers: Iterable[Any] = values.tolist() if values.dtype == "float64" else values

    def place(edge: int) -> str:
        return f"entry [{columns[edge]}]" if vector else f"entry [{rows[edge]}, {columns[edge]}]"

    # NaN is refused like any other bad number, unless the caller has said what a missing entry is worth.
    blank = "nan" if headers.layout.missing is not None else None
    texts = ["" if text == blank else text for text in map(Stored, numbers)]
    return SortedTable(
        {end: ends[end] for end in headers.ends},
        {held: Cells(headers.layout.maximize or held, texts, place)},
        place,
        {},
        {first: "rows", second: "columns"},
        held,
        listed={first: down, second: across},
    )


def saved_entries(content: bytes, name: str | None) -> Entries:
    """Of a .npy file; or of a .npz file that holds a sparse matrix, one array, or one of this `name`."""
    import numpy as np

    try:
        saved = np.load(file := io.BytesIO(content), allow_pickle=False)
        if isinstance(saved, np.ndarray):
            if file.tell() < len(content):
                raise InputError("more follows the first array; save one array to a file, or several with savez")
            return entries(saved)
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(f"the file unpacks to more than the limit of {MAX_BYTES // 2**20} MiB")
        if {"format", "shape", "data"} <= set(saved.files):
            return entries(_sparse(content))
        if name is not None and name not in saved.files:
            raise InputError(unknown("array", name, saved.files))
        if name is None and len(saved.files) > 1:
            raise InputError(f"it holds several arrays ({', '.join(saved.files)}); choose one with --sheet")
        return entries(saved[name or saved.files[0]])
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # The zip layer, the header's parser and SciPy each have errors of their own for a damaged file.
        raise InputError(f"not a readable NumPy file of numbers; it may be damaged or cut off ({error})") from None


def _sparse(content: bytes) -> Any:
    try:
        matrix = import_module("scipy.sparse").load_npz(io.BytesIO(content))
    except ImportError:
        raise InputError(
            "this file holds a SciPy sparse matrix, and reading it needs SciPy: pip install scipy"
        ) from None
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix
