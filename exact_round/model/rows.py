"""The linear functions that guarantees on a graph keep within intervals. See `Claims.rows`."""

from exact_round.model.graph import Side
from exact_round.model.plan import Form
from exact_round.rational import Vector


def sums_at(side: Side, weights: Vector | None = None) -> list[Form]:
    """`Side.sums` as a function for each node: its degree, or its total of `weights`."""
    stars = side.group(range(len(side.of)))
    return [{edge: 1 if weights is None else weights[edge] for edge in star} for star in stars]
