"""Cells as numbers, one column at a time, in the one style that the whole file has."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from exact_round.errors import InputError
from exact_round.formats.layouts.sorted_table import Cells
from exact_round.formats.numbers.decimal_marks import decimal_mark, plain
from exact_round.formats.sources.cell_grid import Stored
from exact_round.formats.vocabulary import declares_conflict
from exact_round.model.columns import Column
from exact_round.model.fields import Reader, number
from exact_round.rational import ZERO, Q

if TYPE_CHECKING:
    from exact_round.formats.numbers.long_columns import Decimals

BULK = 2_000
"""From this many cells, a column repays the import of NumPy."""


@dataclass
class Numbers:
    """Reads one column of cells. For an edge's field, `check` must accept an interval, as only the extremes meet it."""

    cells: Cells
    check: Reader
    negated: bool = False
    words: Mapping[str, Q | None] | None = None
    """The value of each word that the column may hold, in lower case. None bars the pair."""
    barred: list[int] = field(default_factory=list)
    _bulk: "Decimals | None" = None

    def __post_init__(self) -> None:
        if len(self.cells.texts) >= BULK and not self.cells.owners:
            from exact_round.formats.numbers.long_columns import Decimals

            self._bulk = Decimals(self.cells.texts)

    def witnesses(self, typed: bool) -> Iterable[tuple[str, Callable[[], str]]]:
        """The cells that bear on the decimal mark. In a `typed` table, only those that hold text do."""
        texts = self.cells.texts
        indices = self._bulk.witnesses() if self._bulk and not typed else range(len(texts))
        return ((texts[i], partial(self.cells.place, i)) for i in indices if type(texts[i]) is not Stored)

    def read(self, mark: str) -> Column:
        """Every value, with None for a blank cell. The first bad cell is refused."""
        texts = self.cells.texts
        if bulk := self._bulk:
            spelt = {text for text in set(texts) if self._word(text, mark) in self._named} if self._numerals else ()
            unread = bulk.unread(mark, [i for i, text in enumerate(texts) if text in spelt] if spelt else ())
            if self.negated:
                bulk.negate()
            if all(_accepts(self.check, value) for value in bulk.extremes()):
                return bulk.column(dict(zip(unread, self.each(unread, mark), strict=True)))
        return self.each(range(len(texts)), mark)

    def each(self, indices: Iterable[int], mark: str) -> list[Any]:
        """The values of these cells, one by one."""
        texts, values = self.cells.texts, []
        known: dict[tuple[str, type], Any] = {}
        for index in indices:
            text = texts[index]
            if self.words and self.words.get(self._word(text, mark), ZERO) is None:
                self.barred.append(index)
                values.append(ZERO)
                continue
            if (entry := (text, type(text))) not in known:
                try:
                    known[entry] = self._value(text, mark) if text else None
                except InputError as error:
                    error.place = self.cells.place(index)
                    raise
            values.append(known[entry])
        return values

    def _value(self, text: str, mark: str) -> Any:
        value = self._named.get(self._word(text, mark))
        if value is None:
            try:
                value = number(plain(text, "." if type(text) is Stored else mark))
            except InputError as error:
                if self.words is not None and text.replace(" ", "").isalpha() and text.lower() not in ("nan", "inf"):
                    advice = f"--words {str(text)!r}=barred forbids its pairs"
                    if not declares_conflict(text):
                        advice = f"--words {str(text)!r}=SCORE gives it a score, and {advice}"
                    error.cause += f"; {advice}"
                raise
        return self.check(-value if self.negated else value)

    @property
    def _named(self) -> Mapping[str, Q | None]:
        return self.words or {}

    @cached_property
    def _numerals(self) -> dict[str, str]:
        """The words that are numbers, by their exact value."""
        return {str(number(each)): each for each in self._named if _accepts(number, each)}

    def _word(self, text: str, mark: str) -> str:
        """A word that is a number matches it however it is written, as pandas writes -1 as -1.0."""
        if self._numerals and text:
            with suppress(InputError):
                value = number(plain(text, "." if type(text) is Stored else mark))
                return self._numerals.get(str(value), word(text))
        return word(text)


def _accepts(read: Reader, value: object) -> bool:
    try:
        read(value)
    except InputError:
        return False
    return True


def word(text: str) -> str:
    """A bid without regard to letter case and spacing."""
    return " ".join(text.casefold().split())


def mark_of(columns: Sequence[Numbers], delimiter: str | None, chosen: str | None) -> str:
    """The decimal mark that the caller chose, or else the one that the cells show."""
    cells = (cell for column in columns for cell in column.witnesses(typed=delimiter is None))
    return {"point": ".", "comma": ","}.get(chosen or "") or decimal_mark(cells, delimiter)
