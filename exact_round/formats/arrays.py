"""`bipartite` instances from the shapes that Python callers hold: vectors, matrices and NetworkX graphs."""

import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from exact_round.errors import InputError
from exact_round.model.fields import Reader, list_of, non_negative, number, within
from exact_round.rational import Q
from exact_round.run.instance import Instance, instance
from exact_round.run.result import solve

_Edges = list[tuple[str, str, Q]]
_Restore = Callable[[Sequence[Any]], Any]


def bipartite(weights: Any, *, attribute: str | None = None, snap: Any = None) -> Instance:
    """The `bipartite` instance of a vector, a matrix or a NetworkX graph.

    A vector is one node with an edge for each entry, so k of n items are chosen with the given inclusion
    probabilities. A matrix (nested lists or NumPy) gives edges row by row. A graph gives them in the order
    of `graph.edges`, from the edge `attribute` ("x" or else "weight" by default). `snap` is as for `instance`.

    >>> bipartite(["1/2", "1/2"]).to_dict()["edges"][1]
    {'left': 'all', 'right': '1', 'x': Fraction(1, 2)}
    """
    return _convert(weights, attribute, snap)[0]


def dependent_round(weights: Any, *, seed: int | None = None, attribute: str | None = None, snap: Any = None) -> Any:
    """Round what `bipartite` takes, and answer in the same shape; for a graph, a dict from edge to integer.

    >>> sum(dependent_round([0.5, 0.75, 0.75], seed=1))
    2
    >>> [sum(row) for row in dependent_round([["1/3", "2/3"], ["2/3", "4/3"]], seed=1)]
    [1, 2]
    """
    checked, restore = _convert(weights, attribute, snap)
    for message in checked.warnings[:1] if snap is None else ():
        warnings.warn(message, stacklevel=2)
    return restore(solve(checked, seed=seed).rounded)


def _convert(weights: Any, attribute: str | None, snap: Any) -> tuple[Instance, _Restore]:
    # Snapping may lift a value that is a hair below 0, so it must see it first.
    read = non_negative if snap is None else number
    networkx = sys.modules.get("networkx")
    if networkx and isinstance(weights, networkx.Graph):
        edges, restore = _from_graph(weights, attribute, read)
    else:
        edges, restore = _from_array(weights, read)
    listed = [{"left": left, "right": right, "x": x} for left, right, x in edges]
    return instance({"problem": "bipartite", "edges": listed}, snap=snap), restore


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
            return sys.modules["numpy"].array(rounded, dtype=int).reshape(array.shape)
        if is_matrix:
            return [list(rounded[i * width : (i + 1) * width]) for i in range(len(entries))]
        return list(rounded)

    return edges, restore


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
