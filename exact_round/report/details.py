"""The `details` of a result, an audit or a check: a problem's own tables, and then its figures."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from exact_round.report import plots
from exact_round.report.cells import heading, in_words, is_range
from exact_round.report.document import Figures, Labelled, Listing, Part, Picture, Section


def is_table(value: object) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def detail_blocks(details: Mapping[str, Any], first: Labelled, words: Mapping[str, str]) -> list[Part]:
    """A section for each table, and one for the figures, of which `first` lead."""
    tables = [table_section(key, rows, words) for key, rows in details.items() if is_table(rows)]
    figures = {heading(key): value for key, value in details.items() if not is_table(value)}
    return [*tables, Section("", [Figures({**first, **figures})])]


def table_section(key: str, rows: Sequence[Labelled], words: Mapping[str, str]) -> Section:
    """A range follows the number that it bounds, and the two get a picture."""
    parts: list[Part] = [Listing(rows)]
    keys, cells = list(rows[0]), list(rows[0].values())
    for place in range(2, len(keys)):
        if is_range(cells[place]) and isinstance(cells[place - 1], int | Fraction):
            draw = partial(plots.ranges, rows[: plots.MAX_MARKS], [keys[0], *keys[place - 2 : place + 1]])
            parts.insert(0, Picture(f"Each dot must lie in its band.{plots.first_of(rows)}", draw))
    return Section(in_words(heading(key), words).capitalize(), parts)
