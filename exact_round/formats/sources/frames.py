"""The one reader of pandas and Polars objects. It imports neither library."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from exact_round.errors import InputError
from exact_round.formats.cells import CellGrid, Stored, cell_text


@dataclass(frozen=True)
class Frame:
    """A data frame or a series in plain lists. A missing value is None."""

    titles: list[Hashable]
    columns: list[list[Any]]
    level_titles: list[Hashable]
    levels: list[list[Any]]
    """The labels in each level of the index. A Polars frame has none."""
    across: Hashable
    """The title of the axis of columns."""
    is_series: bool

    @property
    def index(self) -> list[Any]:
        """Each row's label, which is a tuple if there are several levels."""
        return self.levels[0] if len(self.levels) == 1 else list(zip(*self.levels, strict=True))

    def grid(self) -> CellGrid:
        """The cells that its CSV file would have, with the index first."""
        if not self.columns:
            raise InputError("the table is empty")
        if any(isinstance(title, tuple) for title in self.titles):
            raise InputError("the columns have several levels; flatten them")
        if len(self.levels) > 1 and None in self.level_titles:
            raise InputError("a level of the index has no name; name each with rename_axis(), or drop it")
        titled = zip([*self.level_titles, *self.titles], [*self.levels, *self.columns], strict=True)
        columns = [[cell_text(title), *map(_text, values)] for title, values in titled]
        return CellGrid(columns, range(len(columns[0])), labelled=True)

    def array(self) -> Any:
        """The values as NumPy objects, so that each keeps its own type. A frame's missing ones are masked."""
        import numpy as np

        values = np.empty((len(self.columns[0] if self.columns else self.index), len(self.columns)), dtype=object)
        for place, column in enumerate(self.columns):
            values[:, place] = np.fromiter((np.nan if value is None else value for value in column), object)
        return values[:, 0] if self.is_series else np.ma.array(values, mask=values != values)


def is_frame(source: object) -> bool:
    """Whether it is a pandas or Polars data frame. The class is asked, since a label can pose as an attribute."""
    return hasattr(type(source), "columns") and hasattr(type(source), "__array__")


def is_series(source: object) -> bool:
    """Whether it is a pandas series. A Polars series has no labels, and is read as an array."""
    return hasattr(type(source), "to_frame") and hasattr(type(source), "index")


def read_frame(source: Any) -> Frame:
    if not hasattr(type(source), "index"):
        return Frame(source.columns, list(map(_values, source.get_columns())), [], [], None, False)
    index, single = source.index, is_series(source)
    levels = [_values(index.get_level_values(level)) for level in range(index.nlevels)]
    titled = [(source.name, source)] if single else list(source.items())
    titles, columns = [title for title, _ in titled], [_values(column) for _, column in titled]
    return Frame(titles, columns, list(index.names), levels, None if single else source.columns.name, single)


def _values(column: Any) -> list[Any]:
    """A short float becomes the decimal that it prints as, so that 0.1 is 1/10 in every precision."""
    array = column.to_numpy()
    if array.dtype.kind in "iub":
        return list(array.tolist())
    values = map(float, map(str, array)) if array.dtype.kind == "f" and array.itemsize < 8 else column.to_list()
    missing = column.isna() if hasattr(type(column), "isna") else column.is_null()
    return [None if absent else value for value, absent in zip(values, missing, strict=True)]


def _text(value: object) -> str:
    return Stored(value) if type(value) is int else cell_text(value)
