"""An HTML page in which every piece of text is escaped, and which can load nothing from outside."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from exact_round.cli.cells import APPROXIMATE, cell, heading, in_words, is_wordy, witness_items
from exact_round.cli.common import printable
from exact_round.model.guarantees import Guarantee

MAX_ROWS = 200

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 60rem;
       margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.4rem; overflow-wrap: anywhere; }
h2 { font-size: 1.1rem; margin: 2rem 0 .4rem; }
img { max-width: 100%; }
table { border-collapse: collapse; }
th, td { padding: .2rem .6rem; text-align: left; vertical-align: top; border-bottom: 1px solid #e4e4e4; }
td.number, th.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.scroll { overflow: auto; max-height: 30rem; }
.holds { color: #17692f; font-weight: 600; }
.fails { color: #c0392b; font-weight: 700; }
.note { color: #555; }
p { margin: .5rem 0; overflow-wrap: anywhere; }
.warnings { background: #fff6e0; border-left: 4px solid #d98e04; margin: 0; padding: .6rem 1rem .6rem 2rem; }
pre { background: #f5f5f5; padding: .6rem; overflow: auto; max-height: 24rem; }
"""


def _text(value: object) -> str:
    return escape(printable(str(value)))


class Page:
    """Built from top to bottom. `words` has a table's own noun for each kind of node."""

    def __init__(self, title: str, words: Mapping[str, str] | None = None) -> None:
        self._words = words or {}
        self._title = _text(title)
        self._parts: list[str] = []

    def heading(self, text: str) -> None:
        """Start a section."""
        self._parts.append(f"<h2>{_text(text)}</h2>")

    def note(self, text: str) -> None:
        """A remark."""
        self._parts.append(f'<p class="note">{_text(text)}</p>')

    def line(self, text: str) -> None:
        """A sentence of the main text."""
        self._parts.append(f"<p>{_text(text)}</p>")

    def warnings(self, messages: Sequence[str]) -> None:
        """What the reader should check before relying on the rest."""
        self.heading("Warnings")
        if not messages:
            self.line("Reading the input gave no warning.")
            return
        items = "".join(f"<li>{_text(message)}</li>" for message in messages[:MAX_ROWS])
        more = f"<li>and {len(messages) - MAX_ROWS:,} more</li>" * (len(messages) > MAX_ROWS)
        self._parts.append(f'<ul class="warnings scroll">{items}{more}</ul>')

    def code(self, text: str) -> None:
        """A file's text."""
        self._parts.append("<pre>" + "\n".join(map(_text, text.splitlines()[:MAX_ROWS])) + "</pre>")

    def picture(self, svg: str, caption: str) -> None:
        """A picture and what it shows."""
        source = f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"
        self._parts.append(f'<img alt="{_text(caption)}" src="{source}">')
        self.note(caption)

    def figures(self, figures: Mapping[str, Any]) -> None:
        """Named values, leaving out those that are None."""
        rows = (
            f"<tr><th>{self._own(k)}</th><td>{_text(cell(v))}</td></tr>" for k, v in figures.items() if v is not None
        )
        if body := "".join(rows):
            self._parts.append(f"<table>{body}</table>")

    def table(self, rows: Sequence[Mapping[str, Any]]) -> None:
        """Rows that share their keys."""
        kinds = ["" if is_wordy(value) else ' class="number"' for value in rows[0].values()]
        lines = ["".join(f"<th{kind}>{self._own(heading(key))}</th>" for kind, key in zip(kinds, rows[0], strict=True))]
        for row in rows[:MAX_ROWS]:
            lines.append("".join(f"<td{k}>{_text(cell(v))}</td>" for k, v in zip(kinds, row.values(), strict=True)))
        self._parts.append(f'<div class="scroll"><table><tr>{"</tr><tr>".join(lines)}</tr></table></div>')
        if len(rows) > MAX_ROWS:
            self.note(f"The first {MAX_ROWS} of {len(rows):,} rows; --json has them all.")

    def guarantees(self, guarantees: Sequence[Guarantee], not_applicable: Mapping[str, str]) -> None:
        """Each guarantee with its theorem, and the witness of each that fails."""
        self.heading("Guarantees")
        rows = []
        for each in guarantees:
            mark = '<td class="holds">holds</td>' if each.holds else '<td class="fails">FAILS</td>'
            witness = (
                f"<br>{_text(heading(k))}: {_text(cell(v, exactly=True))}" for k, v in witness_items(each.witness)
            )
            rows.append(
                f"<tr>{mark}<td>{self._own(each.statement)}{''.join(witness)}</td><td>{_text(each.source)}</td></tr>"
            )
        rows += [
            f"<tr><td>n/a</td><td>{_text(f'{name}: {why}')}</td><td></td></tr>" for name, why in not_applicable.items()
        ]
        self._parts.append(f"<table>{''.join(rows)}</table>")

    def _own(self, text: str) -> str:
        return _text(in_words(text, self._words))

    def html(self) -> str:
        """The whole page."""
        if any("≈" in part for part in self._parts):
            self.note(APPROXIMATE)
        policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
        head = (
            f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{policy}">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{self._title}</title><style>{_STYLE}</style>"
        )
        body = "\n".join([f"<h1>{self._title}</h1>", *self._parts])
        return f'<!doctype html>\n<html lang="en"><head>{head}</head>\n<body>\n{body}\n</body></html>\n'
