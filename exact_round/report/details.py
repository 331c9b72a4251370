"""The `details` of a result, an audit or a check: a problem's own tables, and then its figures."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from exact_round.report import plots
from exact_round.report.cells import heading, in_words, some
from exact_round.report.document import MAX_ROWS, Figures, Labelled, Listing, PageOnly, Part, Picture, Section, TextOnly


def is_table(value: object) -> bool:
    """Whether a detail is a list of rows."""
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def detail_blocks(details: Mapping[str, Any], first: Labelled, words: Mapping[str, str]) -> list[Part]:
    """A section for each table, and one for the figures, of which `first` lead."""
    blocks: list[Part] = []
    for key, rows in details.items():
        if not is_table(rows):
            continue
        if len(rows) > MAX_ROWS and (loads := _loads(rows)):
            title = f"Loads of the {len(rows):,} {in_words(heading(key), words)} (--csv and --json have every pair)"
            blocks += [TextOnly([Section(title, [Listing(loads)])]), PageOnly(partial(table_blocks, key, rows, words))]
        else:
            blocks += table_blocks(key, rows, words)
    figures = {heading(key): value for key, value in details.items() if not is_table(value)}
    return [*blocks, Section("", [Figures({**first, **figures})])]


def table_blocks(key: str, rows: Sequence[Labelled], words: Mapping[str, str]) -> list[Part]:
    """One table, with a picture if its values have guaranteed ranges."""
    blocks: list[Part] = [Listing(rows)]
    if "guaranteed" in rows[0]:
        caption = f"Each dot must lie in its band.{plots.first_of(rows)}"
        blocks.insert(0, Picture(caption, partial(plots.ranges, rows[: plots.MAX_MARKS])))
    return [Section(in_words(heading(key), words).capitalize(), blocks)]


def _loads(rows: Sequence[Mapping[str, Any]]) -> list[Labelled]:
    """For a table of machines with their jobs, or persons with their goods: how many have each number of them."""
    kind, *others = rows[0]
    if others[:1] not in (["jobs"], ["goods"]):
        return []
    items = others[0]
    groups: dict[int, list[str]] = {}
    for row in rows:
        groups.setdefault(len(row[items]), []).append(row[kind])
    return [
        {items: size, f"{kind}s": len(names), "such_as": some(names[:3], len(names))}
        for size, names in sorted(groups.items())
    ]
