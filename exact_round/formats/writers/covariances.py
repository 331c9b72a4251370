"""The covariance of every two edges, as CSV."""

from collections.abc import Iterator

from exact_round.audit.distribution import Distribution
from exact_round.errors import InputError
from exact_round.files import encoding_for, write_whole
from exact_round.formats.writers.assignments import as_text
from exact_round.formats.writers.draws import cells, csv_line
from exact_round.rational import approximate
from exact_round.run.instance import Instance, edge_labels, record_of

MAX_EDGES = 10_000


def require_writable(checked: Instance) -> None:
    """Before long work: refuse a matrix that would fill the disk."""
    if (size := record_of(checked).size) > MAX_EDGES:
        cause = f"has {size:,} edges, and --covariance writes every pair of at most {MAX_EDGES:,}"
        raise InputError(f"{cause}; in Python, covariance_matrix takes the edges that you want", source=checked.source)


def write_covariance(target: str, checked: Instance, distribution: Distribution, decimals: bool = False) -> None:
    """The matrix, with the edges' names along its top and down its side. `decimals` have the 17 digits of a double."""
    labels, varying = [as_text(label) for label in edge_labels(checked)], distribution._varying()
    rows = dict(zip(varying, distribution.covariance_matrix(varying), strict=True))

    def lines() -> Iterator[str]:
        yield csv_line(["edge", *labels])
        for edge, label in enumerate(labels):
            row = ["0"] * len(labels)
            values = rows.get(edge, ())
            texts = [approximate(value, 17) for value in values] if decimals else cells(values)
            for other, text in zip(varying, texts, strict=False):
                row[other] = text
            yield csv_line([label, *row])

    write_whole(target, lines(), encoding_for(labels))
