"""A document as text and as HTML. A name never becomes markup, and a page can load nothing from outside."""

import io
import sys
from abc import ABC, abstractmethod
from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib.util import find_spec
from typing import NamedTuple

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from exact_round.printing import printable
from exact_round.report import plots
from exact_round.report.cells import cell, heading, in_words, is_wordy
from exact_round.report.document import (
    MAX_ROWS,
    Code,
    Document,
    Figures,
    Guarantees,
    Listing,
    PageOnly,
    Part,
    Picture,
    Section,
    Strong,
    TextOnly,
)

WIDTH = 120
APPROXIMATE = "≈ marks a long fraction shown as a decimal; --json has the exact values."
_STYLES = {"strong": "bold", "holds": "green", "fails": "bold red"}
# Every rule names the class, so that a notebook's other cells are left alone.
_CSS = """
.exact-round { font: 15px/1.45 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 60rem;
               margin: 0 auto; padding: 1rem; }
.exact-round h1 { font-size: 1.4rem; overflow-wrap: anywhere; }
.exact-round h2 { font-size: 1.15rem; margin: 1.8rem 0 .4rem; }
.exact-round h3 { font-size: 1rem; margin: 1.8rem 0 .4rem; }
.exact-round p { margin: .5rem 0; overflow-wrap: anywhere; }
.exact-round img { max-width: 100%; }
.exact-round table { border-collapse: collapse; }
.exact-round :is(th, td) { padding: .2rem .6rem; text-align: left; vertical-align: top; border-bottom: 1px solid #ddd; }
.exact-round .number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.exact-round :is(div, pre) { overflow: auto; max-height: 30rem; }
.exact-round .holds { color: #17692f; font-weight: 600; }
.exact-round .fails { color: #c0392b; font-weight: 700; }
.exact-round .strong { font-weight: 700; }
.exact-round .note { color: #555; }
.exact-round pre { background: #f5f5f5; padding: .6rem; }
"""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


class _Span(NamedTuple):
    """Plain text. Its `kind` is a class of `_CSS`."""

    text: str
    kind: str = ""


_Line = Sequence[_Span]


class _Writer(ABC):
    """Reduces every part of a document to headings, paragraphs, code and grids."""

    on_page: bool

    def __init__(self, document: Document) -> None:
        self._document, self._words = document, document.words

    @abstractmethod
    def _heading(self, title: str, level: int) -> str: ...
    @abstractmethod
    def _paragraph(self, span: _Span) -> str: ...
    @abstractmethod
    def _code(self, lines: Sequence[str]) -> str: ...
    @abstractmethod
    def _grid(self, head: _Line, rows: Sequence[_Line]) -> str: ...

    def pieces(self) -> Iterator[str]:
        """The whole document, one heading, paragraph or grid at a time."""
        document = self._document
        is_approximate = False
        if document.alert:
            yield self._paragraph(_Span(document.alert, "strong"))
        if document.title:
            yield self._heading(document.title, 1)
        for piece in self._parts(document.blocks, 2):
            is_approximate |= "≈" in piece
            yield piece
        if is_approximate:
            yield from self._parts([Section("", [APPROXIMATE])], 2)

    def _parts(self, parts: Iterable[Part], level: int) -> Iterator[str]:
        for part in parts:
            match part:
                case str():
                    yield self._paragraph(_Span(part))
                case Strong():
                    yield self._paragraph(_Span(part.text, "fails" if part.failure else "strong"))
                case Code():
                    yield self._code(part.lines)
                case Figures():
                    if known := [(label, value) for label, value in part.values.items() if value is not None]:
                        yield self._grid((), [[_Span(in_words(k, self._words)), _Span(cell(v))] for k, v in known])
                case Listing() if part.rows:
                    yield from self._listing(part)
                case Guarantees():
                    yield self._heading("Guarantees", level)
                    yield self._grid((), list(self._guarantees(part)))
                case Section():
                    pieces = self._parts(part.blocks, level + 1 if part.title else level)
                    if (first := next(pieces, None)) is not None:
                        yield from (self._heading(part.title, level), first)
                        yield from pieces
                case TextOnly() if not self.on_page:
                    yield from self._parts(part.blocks, level)
                case PageOnly() if self.on_page:
                    yield from self._parts(part.build(), level)
                case Picture() if self.on_page and find_spec("matplotlib"):
                    source = f"data:image/svg+xml;base64,{b64encode(plots.svg(part.draw).encode()).decode()}"
                    yield f'<img alt="{escape(printable(part.caption))}" src="{source}">'
                    yield self._paragraph(_Span(part.caption, "note"))

    def _listing(self, listing: Listing) -> Iterator[str]:
        kinds = {key: "" if is_wordy(value) else "number" for key, value in listing.rows[0].items()}
        shown = listing.rows[: MAX_ROWS if self.on_page else listing.limit]
        head = [_Span(in_words(heading(key), self._words), kind) for key, kind in kinds.items()]
        yield self._grid(head, [[_Span(cell(row[key]), kind) for key, kind in kinds.items()] for row in shown])
        if more := len(listing.rows) - len(shown):
            yield self._paragraph(_Span(f"... and {more:,} more; --json has them all", "note"))

    def _guarantees(self, part: Guarantees) -> Iterator[_Line]:
        """A line for each guarantee, and for each part of a witness, in exact numbers."""
        for each in part.guarantees:
            mark = _Span("holds", "holds") if each.holds else _Span("FAILS", "fails")
            yield mark, _Span(f"{each.name}: {in_words(each.statement, self._words)} ({each.source})")
            for key, value in (each.witness or {}).items():
                if value != "":
                    yield _Span(""), _Span(f"  {in_words(heading(key), self._words)}: {cell(value, exactly=True)}")
        for name, reason in part.not_applicable.items():
            yield _Span("n/a"), _Span(f"{name}: {reason}")


class _TextWriter(_Writer):
    """With `wrap`, paragraphs are broken at the console's width."""

    on_page = False

    def __init__(self, document: Document, console: Console, wrap: bool) -> None:
        super().__init__(document)
        self._console, self._wrap = console, wrap

    def _heading(self, title: str, level: int) -> str:
        gap = "\n" if title and level > 1 else ""
        return gap + self._paragraph(_Span(title, "strong"))

    def _paragraph(self, span: _Span) -> str:
        return self._printed(_text(span), soft_wrap=not self._wrap)

    def _code(self, lines: Sequence[str]) -> str:
        return "\n".join(map(printable, lines))

    def _grid(self, head: _Line, rows: Sequence[_Line]) -> str:
        if head:
            grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
            for span in head:
                grid.add_column(_text(span), justify="right" if span.kind else "left", overflow="fold")
        else:
            grid = Table.grid(padding=(0, 2))
            grid.add_column(no_wrap=True)
            grid.add_column(overflow="fold")
        for row in rows:
            grid.add_row(*map(_text, row))
        return self._printed(grid, soft_wrap=False)

    def _printed(self, content: Text | Table, soft_wrap: bool) -> str:
        with self._console.capture() as captured:
            self._console.print(content, soft_wrap=soft_wrap)
        return "\n".join(line.rstrip() for line in captured.get().splitlines())


class _PageWriter(_Writer):
    on_page = True

    def _heading(self, title: str, level: int) -> str:
        return _element(f"h{level}", _Span(title))

    def _paragraph(self, span: _Span) -> str:
        return _element("p", span)

    def _code(self, lines: Sequence[str]) -> str:
        shown = [*lines[:MAX_ROWS], "..."] if len(lines) > MAX_ROWS else lines
        return "<pre>" + escape("\n".join(map(printable, shown))) + "</pre>"

    def _grid(self, head: _Line, rows: Sequence[_Line]) -> str:
        cells = [[_element("th", span) for span in head], *([_element("td", span) for span in row] for row in rows)]
        table = "<table>" + "".join(f"<tr>{''.join(row)}</tr>" for row in cells) + "</table>"
        # A listing scrolls, but no guarantee is out of sight.
        return f"<div>{table}</div>" if head else table


def _text(span: _Span) -> Text:
    return Text(printable(span.text), _STYLES.get(span.kind, ""))


def _element(tag: str, span: _Span) -> str:
    attribute = f' class="{span.kind}"' if span.kind else ""
    return f"<{tag}{attribute}>{escape(printable(span.text))}</{tag}>"


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Leave the exit code to the command."""
        raise BrokenPipeError


def plain(document: Document) -> str:
    console = Console(file=io.StringIO(), width=WIDTH, color_system=None, force_jupyter=False)
    return "\n".join(_TextWriter(document, console, wrap=False).pieces())


def show(document: Document) -> None:
    terminal = sys.stdout.isatty()
    for piece in _TextWriter(document, _Console(width=None if terminal else WIDTH), wrap=terminal).pieces():
        sys.stdout.write(f"{piece}\n")


def fragment(document: Document) -> str:
    body = "\n".join(_PageWriter(document).pieces())
    # The last two classes tell a notebook that a name between dollar signs is not a formula.
    return f'<style>{_CSS}</style>\n<div class="exact-round tex2jax_ignore mathjax_ignore">\n{body}\n</div>'


def page(document: Document) -> str:
    return (
        f'<!doctype html>\n<html lang="en"><meta charset="utf-8">{_element("title", _Span(document.title))}'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f'<meta name="viewport" content="width=device-width, initial-scale=1">\n{fragment(document)}\n</html>\n'
    )
