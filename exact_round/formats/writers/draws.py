"""Draws as CSV, with a column for each edge."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from exact_round.formats.writers.assignments import as_text
from exact_round.problems import PROBLEMS
from exact_round.rational import exact
from exact_round.run.instance import Instance, edge_labels, record_of

_COUNTERS = ("seed", "draw", "run", "replicate")


def draw_header(checked: Instance) -> list[str]:
    """The seed's column and then each edge's, named so that `test --draws` reads them in just one way.

    If a spreadsheet or that reader could take some edge's name for something else, the edges are numbered.
    """
    ends = PROBLEMS[checked.problem].ends
    nodes = {node for end in ends for node in record_of(checked).edges.names(end).names}
    counter = next((word for word in _COUNTERS if word not in nodes), "")
    labels = edge_labels(checked)
    plain = all(node.isprintable() and node == node.strip() and not set(node) & set("–;|") for node in nodes)
    if plain and all(as_text(label) == label for label in labels):
        return [counter, *labels]
    prefix = "edge"
    while any(node.casefold().startswith(prefix) for node in nodes):
        prefix += "s"
    return [counter, *(f"{prefix}{number}" for number in range(1, len(labels) + 1))]


def draw_lines(header: Sequence[str], draws: Iterable[Sequence[int | Fraction]], seed: int) -> Iterator[str]:
    """A header, and a line for each draw as it comes."""
    yield csv_line(header)
    for number, draw in enumerate(draws, seed):
        yield ",".join([str(number), *cells(draw)]) + "\n"


def cells(draw: Sequence[int | Fraction]) -> list[str]:
    return ["0" if not value else "1" if value == 1 else exact(value) for value in draw]


def csv_line(row: Iterable[str]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerow(row)
    return buffer.getvalue().removesuffix("\r\n") + "\n"
