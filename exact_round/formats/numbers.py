"""Cells as numbers, one column at a time, in the one style that the whole file has."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from exact_round.errors import InputError
from exact_round.formats.cells import Stored
from exact_round.formats.decimal_marks import decimal_mark, plain
from exact_round.formats.sorted_table import Cells
from exact_round.formats.vocabulary import declares_conflict
from exact_round.model.columns import Column
from exact_round.model.fields import Reader, number, one_of, within
from exact_round.rational import ZERO, Q, excerpt

if TYPE_CHECKING:
    from exact_round.formats.long_columns import Decimals

BULK = 2_000
"""From this many cells, a column repays the import of NumPy."""


@dataclass
class Numbers:
    """Reads one column of cells. For an edge's field, `check` must accept an interval, as only the extremes meet it."""

    cells: Cells
    check: Reader
    negated: bool = False
    words: Mapping[str | Q, Q | None] | None = None
    """The value of each word that the column may hold. None bars the pair."""
    barred: list[int] = field(default_factory=list)
    _bulk: "Decimals | None" = None
    _met: set[str | Q] = field(default_factory=set)

    def __post_init__(self) -> None:
        if len(self.cells.texts) >= BULK and not self.cells.owners:
            from exact_round.formats.long_columns import Decimals

            self._bulk = Decimals(self.cells.texts)

    def witnesses(self) -> Iterable[tuple[str, Callable[[], str]]]:
        """The cells that bear on the decimal mark. In a workbook or a frame, only those that hold text do."""
        texts = self.cells.texts
        indices = self._bulk.witnesses() if self._bulk and self.cells.delimiter else range(len(texts))
        return ((texts[i], partial(self.cells.place, i)) for i in indices if type(texts[i]) is not Stored)

    def read(self, mark: str) -> Column:
        """Every value, with None for a blank cell. The first bad cell is refused."""
        # A word that is itself a number may stand in any cell.
        if (bulk := self._bulk) and not any(isinstance(key, Q) for key in self.words or ()):
            unread = bulk.unread(mark)
            if self.negated:
                bulk.negate()
            if all(_accepts(self.check, value) for value in bulk.extremes()):
                return bulk.column(dict(zip(unread, self.each(unread, mark), strict=True)))
        values = self.each(range(len(self.cells.texts)), mark)
        # A misspelt word is met by an unknown one in the table, but a wrong number would leave the right one a score.
        for key, value in (self.words or {}).items():
            if isinstance(key, Q) and value is None and key not in self._met:
                raise InputError(f"--words bars the score {key}, which no cell has; correct it, or leave it out")
        return values

    def each(self, indices: Iterable[int], mark: str) -> list[Any]:
        """The values of these cells, one by one."""
        texts, values = self.cells.texts, []
        known: dict[tuple[str, type], Any] = {}
        for index in indices:
            if (entry := (text := texts[index], type(text))) not in known:
                try:
                    known[entry] = self._value(text, "." if type(text) is Stored else mark) if text else None
                except InputError as error:
                    error.place = self.cells.place(index)
                    raise
            if text and known[entry] is None:
                self.barred.append(index)
            values.append(ZERO if text and known[entry] is None else known[entry])
        return values

    def _value(self, text: str, mark: str) -> Any:
        """None for a word that bars the pair."""
        if self.words and (bid := word(text, mark)) in self.words:
            self._met.add(bid)
            value = self.words[bid]
        elif self.words is not None and text[:2].isalpha() and text.lower() not in ("nan", "inf"):
            advice = f"--words {str(text)!r}=barred forbids its pairs"
            if not declares_conflict(text):
                advice = f"--words {str(text)!r}=SCORE gives it a score, and {advice}. --ignore a column of free text"
            raise InputError(f"{excerpt(str(text))} is not a number; {advice}")
        else:
            value = number(plain(text, mark))
        return None if value is None else self.check(-value if self.negated else value)


def _accepts(read: Reader, value: object) -> bool:
    try:
        read(value)
    except InputError:
        return False
    return True


def word(text: str, mark: str = ".") -> str | Q:
    """A bid without regard to letter case and spacing. One that is a number is its value, as pandas writes -1.0."""
    try:
        return number(plain(text.strip(), mark))
    except InputError:
        return " ".join(text.casefold().split())


def mark_of(columns: Sequence[Numbers], chosen: str | None) -> str:
    """The decimal mark that the caller chose, or else the one that the cells show."""
    chosen = chosen and within("decimal", one_of("decimal mark", "point", "comma"), chosen)
    cells = (cell for column in columns for cell in column.witnesses())
    # Where a thousand is written 1.000, commas seldom split a table.
    points_may_group = any(column.cells.delimiter not in (None, ",") for column in columns)
    return {"point": ".", "comma": ","}.get(chosen or "") or decimal_mark(cells, points_may_group)
