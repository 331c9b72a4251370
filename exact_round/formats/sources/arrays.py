"""NumPy arrays and SciPy sparse matrices, in memory or saved. Only a saved sparse matrix needs SciPy."""

import io
from importlib import import_module
from typing import Any, NamedTuple

from exact_round.errors import InputError
from exact_round.formats.cells import limit_edges
from exact_round.model.fields import unknown

WHOLE = "all"
"""The one node at the other end of a vector's entries."""


class ArrayEntries(NamedTuple):
    """The entries of a vector or a matrix that are edges, row by row."""

    shape: tuple[int, ...]
    rows: list[int]
    columns: list[int]
    values: Any

    def position(self, edge: int) -> list[int]:
        return [self.rows[edge], self.columns[edge]][-len(self.shape) :]


def is_sparse(source: object) -> bool:
    return hasattr(type(source), "tocoo")


def entries(source: Any) -> ArrayEntries:
    """An entry that is masked, or that a sparse matrix does not store, is no edge."""
    import numpy as np

    try:
        array: Any = source.tocoo(copy=True) if is_sparse(source) else np.ma.asarray(source)
    except ValueError:
        raise InputError("the rows differ in length") from None
    if array.ndim not in (1, 2) or array.dtype.names:
        raise InputError("expected the name of a file, a data frame, or a vector or a matrix of numbers")
    if not is_sparse(source):
        limit_edges(array.count())
        kept = ~np.atleast_2d(np.ma.getmaskarray(array))
        rows, columns = np.nonzero(kept)
        return ArrayEntries(array.shape, rows.tolist(), columns.tolist(), np.atleast_2d(np.asarray(array.data))[kept])
    if source.format in ("bsr", "dia"):
        # These fill out their blocks and diagonals with zeros.
        array.eliminate_zeros()
    order = np.lexsort((array.col, array.row))
    rows, columns = array.row[order], array.col[order]
    twins = np.flatnonzero((np.diff(rows) == 0) & (np.diff(columns) == 0))
    if len(twins):
        cause = "it is stored twice; if their sum is meant, call sum_duplicates() first"
        raise InputError(cause, place=f"entry [{rows[twins[0]]}, {columns[twins[0]]}]")
    return ArrayEntries(array.shape, rows.tolist(), columns.tolist(), array.data[order])


def saved_array(content: bytes, name: str | None) -> Any:
    """That of a .npy file; or of a .npz file that holds a sparse matrix, one array, or one of this `name`."""
    import numpy as np

    file = io.BytesIO(content)
    try:
        saved = np.load(file, allow_pickle=False)
        if isinstance(saved, np.ndarray):
            if file.tell() < len(content):
                raise InputError("more follows the first array; save one array to a file, or several with savez")
            return saved
        if {"format", "shape", "data"} <= set(saved.files):
            matrix = import_module("scipy.sparse").load_npz(io.BytesIO(content))
            if hasattr(matrix, "check_format"):
                matrix.check_format(full_check=True)
            return matrix
        if name is not None and name not in saved.files:
            raise InputError(unknown("array", name, saved.files))
        if name is None and len(saved.files) > 1:
            raise InputError(f"it holds several arrays ({', '.join(saved.files)}); choose one as FILE#{saved.files[0]}")
        return saved[name or saved.files[0]]
    except (InputError, MemoryError):
        raise
    except ImportError:
        raise InputError("this file holds a sparse matrix, and reading it needs SciPy: pip install scipy") from None
    except Exception as error:
        # The zip layer, the header's parser and SciPy each have errors of their own for a damaged file.
        raise InputError(f"not a readable NumPy file of numbers; it may be damaged or cut off ({error})") from None
