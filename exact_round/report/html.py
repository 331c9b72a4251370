"""A document as HTML in which every piece of text is escaped, and which can load nothing from outside."""

from base64 import b64encode
from collections.abc import Iterable, Mapping
from html import escape
from importlib.util import find_spec

from exact_round.printing import printable
from exact_round.report import plots
from exact_round.report.cells import APPROXIMATE, cell, heading, in_words, is_wordy, witness_lines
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

# Every rule names the class, so that a notebook's other cells are left alone.
_STYLE = """
.exact-round { font: 15px/1.45 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 60rem;
               margin: 0 auto; padding: 1rem; }
.exact-round h1 { font-size: 1.4rem; overflow-wrap: anywhere; }
.exact-round h2 { font-size: 1.15rem; margin: 0 0 .4rem; }
.exact-round h3 { font-size: 1rem; margin: 0 0 .4rem; }
.exact-round section { margin-top: 1.8rem; }
.exact-round p { margin: .5rem 0; overflow-wrap: anywhere; }
.exact-round img { max-width: 100%; }
.exact-round table { border-collapse: collapse; }
.exact-round :is(th, td) { padding: .2rem .6rem; text-align: left; vertical-align: top; border-bottom: 1px solid #ddd; }
.exact-round .number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.exact-round .scroll { overflow: auto; max-height: 30rem; }
.exact-round .holds { color: #17692f; font-weight: 600; }
.exact-round .fails { color: #c0392b; font-weight: 700; }
.exact-round .strong { font-weight: 700; }
.exact-round .note { color: #555; }
.exact-round pre { background: #f5f5f5; padding: .6rem; overflow: auto; max-height: 24rem; }
"""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def page(document: Document) -> str:
    """A whole file."""
    head = (
        f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"{_element('title', document.title)}<style>{_STYLE}</style>"
    )
    return f'<!doctype html>\n<html lang="en"><head>{head}</head>\n<body>\n{_body(document)}\n</body></html>\n'


def fragment(document: Document) -> str:
    """The same for a notebook."""
    return f"<style>{_STYLE}</style>\n{_body(document)}"


def _body(document: Document) -> str:
    alert = [Strong(document.alert)] if document.alert else []
    body = _element("h1", document.title) + _Writer(document.words).blocks([*alert, *document.blocks], level=2)
    if "≈" in body:
        body += _element("p", APPROXIMATE, "note")
    # The last two classes tell a notebook that a name between dollar signs is not a formula.
    return f'<div class="exact-round tex2jax_ignore mathjax_ignore">\n{body}\n</div>'


def _escaped(text: str) -> str:
    return escape(printable(text))


def _element(tag: str, text: str, kind: str = "") -> str:
    attribute = f' class="{kind}"' if kind else ""
    return f"<{tag}{attribute}>{_escaped(text)}</{tag}>"


def _rows(rows: Iterable[Iterable[str]]) -> str:
    body = "".join(f"<tr>{''.join(cells)}</tr>" for cells in rows)
    return f"<table>{body}</table>" if body else ""


def _picture(picture: Picture) -> str:
    if not find_spec("matplotlib"):
        return ""
    with plots.styled():
        source = f"data:image/svg+xml;base64,{b64encode(picture.draw().encode()).decode()}"
    return f'<img alt="{_escaped(picture.caption)}" src="{source}">' + _element("p", picture.caption, "note")


class _Writer:
    def __init__(self, words: Mapping[str, str]) -> None:
        self._words = words

    def blocks(self, blocks: Iterable[Part], level: int) -> str:
        return "\n".join(html for block in blocks if (html := self._block(block, level)))

    def _block(self, block: Part, level: int) -> str:
        match block:
            case str():
                return _element("p", block)
            case Strong():
                return _element("p", block.text, "fails" if block.failure else "strong")
            case Code():
                more = ["..."] if len(block.lines) > MAX_ROWS else []
                return "<pre>" + "\n".join(map(_escaped, [*block.lines[:MAX_ROWS], *more])) + "</pre>"
            case Figures():
                known = {label: value for label, value in block.values.items() if value is not None}
                return _rows([self._label(label), _element("td", cell(value))] for label, value in known.items())
            case Listing():
                return self._table(block) if block.rows else ""
            case Guarantees():
                return self._section("Guarantees", self._guarantees(block), level)
            case Picture():
                return _picture(block)
            case Section():
                return self._section(block.title, self.blocks(block.blocks, level + 1 if block.title else level), level)
            case PageOnly():
                return self.blocks(block.build(), level)
            case TextOnly():
                return ""

    def _section(self, title: str, body: str, level: int) -> str:
        head = _element(f"h{level}", title) if title else ""
        return f"<section>{head}\n{body}</section>" if body else ""

    def _label(self, text: str, kind: str = "") -> str:
        return _element("th", in_words(text, self._words), kind)

    def _table(self, table: Listing) -> str:
        kinds = {key: "" if is_wordy(value) else "number" for key, value in table.rows[0].items()}
        head = [self._label(heading(key), kind) for key, kind in kinds.items()]
        rows = [[_element("td", cell(row[key]), kind) for key, kind in kinds.items()] for row in table.rows[:MAX_ROWS]]
        html = f'<div class="scroll">{_rows([head, *rows])}</div>'
        if len(table.rows) > MAX_ROWS:
            html += _element("p", f"The first {MAX_ROWS} of {len(table.rows):,} rows; --json has them all.", "note")
        return html

    def _guarantees(self, block: Guarantees) -> str:
        rows = []
        for each in block.guarantees:
            mark = _element("td", "holds", "holds") if each.holds else _element("td", "FAILS", "fails")
            lines = [f"{each.name}: {in_words(each.statement, self._words)}", *witness_lines(each, self._words)]
            rows.append([mark, f"<td>{'<br>'.join(map(_escaped, lines))}</td>", _element("td", each.source)])
        for name, reason in block.not_applicable.items():
            rows.append([_element("td", text) for text in ("n/a", f"{name}: {reason}", "")])
        return _rows(rows)
