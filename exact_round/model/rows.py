"""The linear functions that guarantees on a graph keep within intervals. See `Claims.rows`."""

from collections.abc import Sequence

from exact_round.model.graph import Graph, Side
from exact_round.model.prepared import Form
from exact_round.rational import Vector


def sums_at(side: Side, weights: Vector | None = None) -> list[Form]:
    """`Side.sums` as a function for each node: its degree, or its total of `weights`."""
    return [{edge: 1 if weights is None else weights[edge] for edge in star} for star in side.all_stars()]


def rows_of(
    graph: Graph, jobs: Sequence[str] = (), machines: Sequence[str] = (), loads: Sequence[str] = ()
) -> dict[str, list[Form]]:
    """The rows of `edges`, and of the named guarantees on the jobs' degrees, the machines' degrees and their loads."""
    return (
        {"edges": []}
        | dict.fromkeys(jobs, sums_at(graph.jobs))
        | dict.fromkeys(machines, sums_at(graph.machines))
        | dict.fromkeys(loads, sums_at(graph.machines, graph.times))
    )
