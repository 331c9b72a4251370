"""`bipartite` instances from the shapes that Python callers hold: vectors, matrices, frames and graphs."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from exact_round.errors import InputError, counted
from exact_round.formats.cells import cell_text
from exact_round.formats.reading import read_instance
from exact_round.formats.sources.arrays import WHOLE, entries, is_sparse
from exact_round.formats.sources.frames import is_frame, is_series, read_frame
from exact_round.model.fields import Data, Reader, field_name, list_of, non_negative, number, within
from exact_round.options.reading import ReadOptions
from exact_round.rational import Q, readable
from exact_round.run.instance import Instance, instance
from exact_round.run.result import solve

_Edges = list[tuple[str, str, Q]]
_Restore = Callable[[Sequence[Any]], Any]


def bipartite(
    weights: Any,
    *,
    attribute: str | None = None,
    snap: Any = None,
    strata: Any = None,
    keep_total: bool = False,
    multiple: Any = None,
) -> Instance:
    """The `bipartite` instance of a vector, a matrix, a data frame or a NetworkX graph.

    A vector is one node with an edge for each entry, so k of n items are chosen with the given inclusion
    probabilities. A matrix (nested lists, NumPy, SciPy or pandas) gives edges row by row; an entry that is masked,
    not stored or missing from a frame is no edge. A frame with the columns left, right and x lists edges. A graph gives
    them in the order of `graph.edges`, from the edge `attribute` ("x" or else "weight" by default). `snap` is as for
    `instance`.

    `strata` has a label for each edge, and the sum for each label is kept; for a frame that lists edges it names a
    column. `keep_total` keeps the sum of all. With `multiple`, entries become multiples of it, and the total is kept.

    >>> bipartite(["1/2", "1/2"]).to_dict()["edges"][1]
    {'left': 'all', 'right': '1', 'x': Fraction(1, 2)}
    """
    return _convert(weights, attribute, snap, strata, keep_total, multiple)[0]


def dependent_round(
    weights: Any,
    *,
    seed: Any = None,
    attribute: str | None = None,
    snap: Any = None,
    strata: Any = None,
    keep_total: bool = False,
    multiple: Any = None,
) -> Any:
    """Round what `bipartite` takes, and answer in the same shape; for a graph, a dict from edge to integer.

    Labels, masks and sparsity are kept. A frame that lists edges gives a series with its index.

    >>> sum(dependent_round([0.5, 0.75, 0.75], seed=1))
    2
    >>> [sum(row) for row in dependent_round([["1/3", "2/3"], ["2/3", "4/3"]], seed=1)]
    [1, 2]
    """
    checked, restore = _convert(weights, attribute, snap, strata, keep_total, multiple)
    return restore(solve(checked, seed=seed).rounded)


def _convert(
    weights: Any, attribute: str | None, snap: Any, strata: Any, keep_total: bool, multiple: Any
) -> tuple[Instance, _Restore]:
    if is_frame(weights) and {"left", "right", "x"} <= set(map(field_name, weights.columns)):
        options = ReadOptions(weights, problem="bipartite", snap=snap, keep_total=keep_total, multiple=multiple)
        checked = read_instance(replace(options, strata=() if strata is None else strata), checks_labels=False)
        if not hasattr(type(weights), "index"):
            return checked, list
        return checked, lambda rounded: sys.modules["pandas"].Series(rounded, weights.index, name="rounded")
    # Snapping may lift a value that is a hair below 0, so it must see it first.
    read = non_negative if snap is None else number
    if "networkx" in sys.modules and isinstance(weights, sys.modules["networkx"].Graph):
        edges, restore = _from_graph(weights, attribute, read)
    elif is_frame(weights) or is_series(weights):
        edges, restore = _from_frame(weights, read)
    elif is_sparse(weights) or hasattr(weights, "__array__"):
        edges, restore = _from_array(weights, read)
    else:
        edges, restore = _from_lists(weights, read)
    data: Data = {"problem": "bipartite", "edges": [{"left": left, "right": right, "x": x} for left, right, x in edges]}
    members = {"total": list(range(len(edges)))} if keep_total or multiple is not None else {}
    for edge, label in enumerate(() if strata is None else _labels(strata, weights, len(edges))):
        members.setdefault(f"stratum {label}", []).append(edge)
    groups = [{"name": name, "edges": own} for name, own in members.items()]
    return instance(data | {"groups": groups or None, "multiple": multiple}, snap=snap), restore


def _labels(strata: Any, weights: Any, size: int) -> list[str]:
    if is_series(strata) and is_series(weights) and list(strata.index) != list(weights.index):
        raise InputError("its index is not that of the weights; give them in one order", ["strata"])
    labels: list[str] = within("strata", list_of(cell_text), list(strata) if is_series(strata) else strata)
    if len(labels) != size:
        raise InputError(f"has {counted(len(labels), 'label')}, but the weights have {size:,} entries", ["strata"])
    for edge, label in enumerate(labels):
        # These are how NumPy and pandas print a missing value.
        if label in ("", "nan", "<NA>", "NaT"):
            raise InputError("is blank; every entry needs a stratum", ["strata", edge])
    return labels


def _from_lists(weights: Any, read: Reader) -> tuple[_Edges, _Restore]:
    items = within("weights", list_of(lambda item: item), weights)
    if not items or isinstance(items[0], str) or not hasattr(items[0], "__len__"):
        return [(WHOLE, str(j), x) for j, x in enumerate(within("weights", list_of(read), items))], list
    rows = within("weights", list_of(list_of(read)), items)
    width = len(rows[0])
    for index, row in enumerate(rows):
        if len(row) != width:
            raise InputError(f"has {len(row)} entries, but the first row has {width}", ("weights", index))
    edges = [(str(i), str(j), x) for i, row in enumerate(rows) for j, x in enumerate(row)]
    return edges, lambda rounded: [list(rounded[i * width : (i + 1) * width]) for i in range(len(rows))]


def _from_array(weights: Any, read: Reader) -> tuple[_Edges, _Restore]:
    """A dense, masked or sparse one."""
    import numpy as np

    found = entries(weights)
    shape, rows, columns, values = found
    edges: _Edges = []
    try:
        for row, column, value in zip(rows, columns, values, strict=True):
            edges.append((str(row) if len(shape) == 2 else WHOLE, str(column), read(value)))
    except InputError as error:
        raise InputError(error.cause, ["weights", *found.position(len(edges))]) from None

    def restore(rounded: Sequence[int]) -> Any:
        if max(rounded, default=0) >= 2**63:
            raise InputError(f"{readable(max(rounded))} is too large for an array of integers; give lists")
        indices = tuple(np.array(axis, dtype=int) for axis in (rows, columns)[-len(shape) :])
        if is_sparse(weights):
            stored = type(weights.tocoo())((np.array(rounded, dtype=int), indices), shape=shape)
            stored.eliminate_zeros()
            return stored.asformat(weights.format)
        answer = np.zeros(shape, dtype=int)
        answer[indices] = rounded
        return np.ma.array(answer, mask=np.ma.getmaskarray(weights).copy()) if np.ma.isMA(weights) else answer

    return edges, restore


def _from_frame(weights: Any, read: Reader) -> tuple[_Edges, _Restore]:
    """A frame's missing entry is no edge, and 0 in the answer. In a series it is more likely a slip, and is refused."""
    frame = read_frame(weights)
    edges, restore = _from_array(frame.array(), read)
    if not frame.levels:
        return edges, lambda rounded: restore(rounded).data
    down = {} if frame.is_series else _names(weights.index)
    across = _names(weights.axes[-1])
    axes = {"name": weights.name} if frame.is_series else {"columns": weights.columns}
    return (
        [(down.get(left, left), across.get(right, right), x) for left, right, x in edges],
        lambda rounded: type(weights)(sys.modules["numpy"].asarray(restore(rounded)), index=weights.index, **axes),
    )


def _names(labels: Any) -> dict[str, str]:
    """The label at each position, if the labels can serve as names."""
    names = list(map(str, labels))
    return {str(n): name for n, name in enumerate(names)} if all(names) and len(set(names)) == len(names) else {}


def _from_graph(graph: Any, attribute: str | None, read: Reader) -> tuple[_Edges, _Restore]:
    import networkx as nx

    if graph.is_multigraph():
        raise InputError("a multigraph is not supported; merge its parallel edges")
    if len({str(node) for node in graph}) != len(graph):
        raise InputError("two nodes of the graph print alike, and their names must differ")
    side = nx.get_node_attributes(graph, "bipartite")
    try:
        if len(side) != len(graph) or not set(side.values()) <= {0, 1}:
            side = {node: 1 - color for node, color in nx.bipartite.color(graph).items()}
    except nx.NetworkXError:
        raise InputError("the graph is not bipartite") from None
    edges = []
    for u, v, fields in graph.edges(data=True):
        attribute = attribute or ("x" if "x" in fields else "weight")
        place = f"edge ({u}, {v})"
        if side[u] == side[v]:
            raise InputError("joins two nodes of the same side", [place])
        if attribute not in fields:
            raise InputError(f"has no attribute {attribute!r}", [place])
        left, right = (v, u) if side[u] else (u, v)
        edges.append((str(left), str(right), within(place, read, fields[attribute])))
    return edges, lambda rounded: dict(zip(graph.edges, rounded, strict=True))
