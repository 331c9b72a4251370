"""Results as a person reads them. All text goes out as plain `Text`, so a name is never markup."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from exact_round.cli.cells import (
    APPROXIMATE,
    cell,
    heading,
    in_words,
    is_table,
    is_wordy,
    load_summary,
    scalars,
    witness_items,
)
from exact_round.cli.common import printable
from exact_round.model.guarantees import Guarantee

MAX_ROWS = 200


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError


class Screen:
    """Standard output. `words` has a table's own noun for each kind of node, such as "reviewer" for "machine"."""

    def __init__(self, words: Mapping[str, str] | None = None) -> None:
        self._words = words or {}
        self._console = _Console(width=None if sys.stdout.isatty() else 120, highlight=False)
        self._approximate = False

    def line(self, text: str = "", style: str = "") -> None:
        """Print a line or paragraph."""
        self._console.print(self._text(text, style), soft_wrap=not sys.stdout.isatty())

    def figures(self, figures: Mapping[str, Any], title: str = "") -> None:
        """Print named values, one a line, leaving out those that are None."""
        grid = Table.grid(padding=(0, 2))
        for label, value in figures.items():
            if value is not None:
                grid.add_row(self._text(in_words(label, self._words)), self._text(cell(value)))
        if grid.row_count:
            self.line()
            if title:
                self.line(title, "bold")
            self._print(grid)

    def table(self, title: str, rows: Sequence[Mapping[str, Any]], limit: int = MAX_ROWS) -> None:
        """Print rows that share their keys."""
        if not rows:
            return
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for key, sample in rows[0].items():
            table.add_column(
                self._text(self._heading(key)), justify="left" if is_wordy(sample) else "right", overflow="fold"
            )
        for row in rows[:limit]:
            table.add_row(*(self._text(cell(value)) for value in row.values()))
        if title:
            self.line()
            self.line(title, "bold")
        self._print(table)
        if len(rows) > limit:
            self.line(f"... and {len(rows) - limit:,} more; --json has them all")

    def command(self, text: str) -> None:
        """Print a command on one line, to be copied."""
        self.unbroken(f"  {text}")

    def unbroken(self, text: str) -> None:
        """Print a line that is never wrapped, such as a digest."""
        self._console.print(self._text(text), soft_wrap=True)

    def details(self, details: Mapping[str, Any], first: Mapping[str, Any]) -> None:
        """Print a result's tables, then the figures `first` and the result's own."""
        for key, value in details.items():
            if is_table(value) and len(value) > MAX_ROWS and (loads := load_summary(value)):
                self.table(
                    f"Loads of the {len(value):,} {self._heading(key)} (--csv and --json have every pair)", loads
                )
            elif is_table(value):
                self.table(self._heading(key).capitalize(), value)
        self.figures({**first, **scalars(details)})

    def guarantees(self, guarantees: Sequence[Guarantee], not_applicable: Mapping[str, str]) -> None:
        """Print each guarantee with its theorem, and the witness of each that fails."""
        self.line()
        self.line("Guarantees", "bold")
        grid = Table.grid(padding=(0, 2))
        grid.add_column(no_wrap=True)
        grid.add_column(overflow="fold")
        for guarantee in guarantees:
            mark = Text("holds", "green") if guarantee.holds else Text("FAILS", "bold red")
            statement = in_words(guarantee.statement, self._words)
            grid.add_row(mark, self._text(f"{guarantee.name}: {statement} ({guarantee.source})"))
            for key, value in witness_items(guarantee.witness):
                grid.add_row("", self._text(f"  {self._heading(key)}: {cell(value, exactly=True)}"))
        for name, reason in not_applicable.items():
            grid.add_row("n/a", self._text(f"{name}: {reason}"))
        self._print(grid)

    def notes(self, notes: Sequence[str]) -> None:
        """Print the closing remarks."""
        if self._approximate:
            notes = [*notes, APPROXIMATE]
        if notes:
            self.line()
        for note in notes:
            self.line(note)

    def _heading(self, key: str) -> str:
        return in_words(heading(key), self._words)

    def _text(self, text: str, style: str = "") -> Text:
        self._approximate |= "≈" in text
        return Text(printable(text), style)

    def _print(self, table: Table) -> None:
        with self._console.capture() as captured:
            self._console.print(table)
        sys.stdout.write("".join(line.rstrip() + "\n" for line in captured.get().splitlines()))
