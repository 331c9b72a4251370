"""`bipartite` instances from the shapes that Python callers hold: vectors, matrices, frames and graphs."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from exact_round.errors import InputError
from exact_round.formats.groups import array_fields
from exact_round.formats.reading import read_instance
from exact_round.formats.sources import arrays
from exact_round.formats.sources.frames import is_frame, is_series, read_frame
from exact_round.model.fields import Reader, field_name, list_of, non_negative, number, within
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
    # Snapping may lift a value that is a hair below 0, so it must see it first.
    read = non_negative if snap is None else number
    networkx, masks = map(sys.modules.get, ("networkx", "numpy.ma"))
    if is_frame(weights) and {"left", "right", "x"} <= set(map(field_name, weights.columns)):
        options = ReadOptions(weights, problem="bipartite", snap=snap, keep_total=keep_total, multiple=multiple)
        checked = read_instance(replace(options, strata=() if strata is None else strata), checks_labels=False)
        if not hasattr(type(weights), "index"):
            return checked, list
        return checked, lambda rounded: sys.modules["pandas"].Series(rounded, weights.index, name="rounded")
    if networkx and isinstance(weights, networkx.Graph):
        edges, restore = _from_graph(weights, attribute, read)
    elif is_frame(weights) or is_series(weights):
        edges, restore = _from_frame(weights, read)
    elif arrays.is_sparse(weights) or (masks and masks.isMaskedArray(weights)):
        edges, restore = _from_entries(weights, read)
    else:
        edges, restore = _from_array(weights, read)
    listed = [{"left": left, "right": right, "x": x} for left, right, x in edges]
    fields = array_fields(weights, len(listed), strata, keep_total, multiple)
    return instance({"problem": "bipartite", "edges": listed, **fields}, snap=snap), restore


def _from_array(weights: Any, read: Reader) -> tuple[_Edges, _Restore]:
    array = sys.modules["numpy"].asarray(weights) if hasattr(weights, "__array__") else None
    entries = within("weights", list_of(lambda entry: entry), weights if array is None else array)
    is_matrix = bool(entries) and not isinstance(entries[0], str) and hasattr(entries[0], "__len__")
    if is_matrix:
        rows = within("weights", list_of(list_of(read)), entries)
        width = len(rows[0])
        for index, row in enumerate(rows):
            if len(row) != width:
                raise InputError(f"has {len(row)} entries, but the first row has {width}", ("weights", index))
        edges = [(str(i), str(j), x) for i, row in enumerate(rows) for j, x in enumerate(row)]
    else:
        edges = [("all", str(j), x) for j, x in enumerate(within("weights", list_of(read), entries))]

    def restore(rounded: Sequence[int]) -> Any:
        if array is not None:
            return _integers(rounded).reshape(array.shape)
        if is_matrix:
            return [list(rounded[i * width : (i + 1) * width]) for i in range(len(entries))]
        return list(rounded)

    return edges, restore


def _integers(rounded: Sequence[int]) -> Any:
    try:
        return sys.modules["numpy"].array(rounded, dtype=int)
    except OverflowError:
        raise InputError(f"{readable(max(rounded))} is too large for an array of integers; give lists") from None


def _from_entries(weights: Any, read: Reader) -> tuple[_Edges, _Restore]:
    """A masked array or a sparse matrix."""
    import numpy as np

    shape, rows, columns, values = arrays.entries(weights)
    places = [(j,) if len(shape) == 1 else (i, j) for i, j in zip(rows, columns, strict=True)]
    edges = [
        (str(place[0]) if place[1:] else "all", str(place[-1]), within(f"weights{list(place)}", read, value))
        for place, value in zip(places, values, strict=True)
    ]

    def restore(rounded: Sequence[int]) -> Any:
        if arrays.is_sparse(weights):
            indices = tuple(np.array(axis, dtype=int) for axis in (rows, columns)[-len(shape) :])
            stored = type(weights.tocoo())((_integers(rounded), indices), shape=shape)
            stored.eliminate_zeros()
            return stored.asformat(weights.format)
        answer, mask = np.zeros(shape, dtype=int), np.ma.getmaskarray(weights)
        answer[~mask] = _integers(rounded)
        return np.ma.array(answer, mask=mask.copy())

    return edges, restore


def _from_frame(weights: Any, read: Reader) -> tuple[_Edges, _Restore]:
    """A frame's missing entry is no edge, and 0 in the answer. In a series it is more likely a slip, and is refused."""
    frame = read_frame(weights)
    edges, restore = _from_entries(frame.array(), read)
    if not frame.levels:
        return edges, lambda rounded: restore(rounded).filled(0)
    down, across = {} if frame.is_series else _names(weights.index), _names(weights.axes[-1])
    axes = {"name": weights.name} if frame.is_series else {"columns": weights.columns}
    return (
        [(down.get(left, left), across.get(right, right), x) for left, right, x in edges],
        lambda rounded: type(weights)(restore(rounded).filled(0), index=weights.index, **axes),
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
