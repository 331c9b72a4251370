"""A document as text. Every string goes out as a plain `Text`, so a name is never markup."""

import io
import sys
from collections.abc import Iterable, Iterator, Mapping

from rich import box, table
from rich.console import Console
from rich.text import Text

from exact_round.printing import printable
from exact_round.report.cells import APPROXIMATE, cell, heading, in_words, is_wordy, witness_lines
from exact_round.report.document import Code, Document, Figures, Guarantees, Listing, Part, Section, Strong, TextOnly

WIDTH = 120


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Leave the exit code to the command."""
        raise BrokenPipeError


def plain(document: Document) -> str:
    """With no colour, and no line break inside a paragraph."""
    console = Console(file=io.StringIO(), width=WIDTH, color_system=None, force_jupyter=False)
    return "\n".join(_Writer(console, document.words, wrap=False).document(document))


def show(document: Document) -> None:
    """Print on standard output."""
    terminal = sys.stdout.isatty()
    writer = _Writer(_Console(width=None if terminal else WIDTH), document.words, wrap=terminal)
    for line in writer.document(document):
        sys.stdout.write(f"{line}\n")


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


class _Writer:
    def __init__(self, console: Console, words: Mapping[str, str], wrap: bool) -> None:
        self._console, self._words, self._wrap = console, words, wrap

    def document(self, document: Document) -> Iterator[str]:
        head = [Strong(text) for text in (document.alert, document.title) if text]
        approximate = False
        for line in self._blocks([*head, *document.blocks]):
            approximate |= "≈" in line
            yield line
        if approximate:
            yield from self._blocks(["", APPROXIMATE])

    def _blocks(self, blocks: Iterable[Part]) -> Iterator[str]:
        for block in blocks:
            match block:
                case str():
                    yield from self._lines(_text(block))
                case Strong():
                    yield from self._lines(_text(block.text, "bold red" if block.failure else "bold"))
                case Code():
                    yield from map(printable, block.lines)
                case Figures():
                    yield from self._figures(block)
                case Listing():
                    yield from self._table(block)
                case Guarantees():
                    yield from self._guarantees(block)
                case Section():
                    yield from self._section(block)
                case TextOnly():
                    yield from self._blocks(block.blocks)

    def _section(self, section: Section) -> Iterator[str]:
        lines = self._blocks(section.blocks)
        if (first := next(lines, None)) is None:
            return
        yield ""
        if section.title:
            yield from self._lines(_text(section.title, "bold"))
        yield first
        yield from lines

    def _figures(self, figures: Figures) -> list[str]:
        grid = table.Table.grid(padding=(0, 2))
        for label, value in figures.values.items():
            if value is not None:
                grid.add_row(_text(in_words(label, self._words)), _text(cell(value)))
        return self._lines(grid) if grid.row_count else []

    def _table(self, block: Listing) -> Iterator[str]:
        if not block.rows:
            return
        grid = table.Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for key, sample in block.rows[0].items():
            title = _text(in_words(heading(key), self._words))
            grid.add_column(title, justify="left" if is_wordy(sample) else "right", overflow="fold")
        for row in block.rows[: block.limit]:
            grid.add_row(*(_text(cell(value)) for value in row.values()))
        yield from self._lines(grid)
        if len(block.rows) > block.limit:
            yield f"... and {len(block.rows) - block.limit:,} more; --json has them all"

    def _guarantees(self, block: Guarantees) -> Iterator[str]:
        grid = table.Table.grid(padding=(0, 2))
        grid.add_column(no_wrap=True)
        grid.add_column(overflow="fold")
        for each in block.guarantees:
            mark = Text("holds", "green") if each.holds else Text("FAILS", "bold red")
            grid.add_row(mark, _text(f"{each.name}: {in_words(each.statement, self._words)} ({each.source})"))
            for line in witness_lines(each, self._words):
                grid.add_row("", _text(f"  {line}"))
        for name, reason in block.not_applicable.items():
            grid.add_row("n/a", _text(f"{name}: {reason}"))
        yield from self._blocks(["", Strong("Guarantees")])
        yield from self._lines(grid)

    def _lines(self, content: Text | table.Table) -> list[str]:
        with self._console.capture() as captured:
            self._console.print(content, soft_wrap=isinstance(content, Text) and not self._wrap)
        return [line.rstrip() for line in captured.get().splitlines()]
