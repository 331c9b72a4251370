"""The instances of `bipartite`."""

from collections.abc import Iterator

from exact_round.catalog.examples import Branches, Examples, Extension, Grid
from exact_round.catalog.generators import Weighted, graph_of
from exact_round.catalog.grids import GRAPHS, VALUES, points
from exact_round.catalog.mixtures import mixture, thinned
from exact_round.catalog.styles import WHOLE
from exact_round.model.fields import Data

CYCLE, LEFT = "a cycle", "a path between left nodes"
TRAILS = CYCLE, "a path from side to side", LEFT, "a path between right nodes"


def _fields(graph: Weighted) -> Data:
    return {"edges": [{"left": u, "right": v, "x": x} for u, v, x in graph]}


def _grid(edges: int, denominator: int) -> Iterator[Data]:
    return (_fields([(a, b, x) for b, a, x in graph]) for graph in points(edges, denominator, sided=False))


def _instance(table: str, *groups: list[int]) -> Data:
    named = [{"name": f"g{number}", "edges": group} for number, group in enumerate(groups)]
    return {"problem": "bipartite", **_fields(graph_of(table)), "groups": named or None}


_NESTED = [0, 1], [2, 3], [0, 1, 2, 3], [4, 5], [0, 1, 2, 3, 4, 5]
_SEVEN = ".3 .4 .6 .7 .2 .5 .3"
_WEIGHTS = Extension(
    "weights above 1",
    [_instance("2.5 3.5")],
    [*map(_instance, ("1.3 2; .7 5.5", "255.5 .25; 1.5 256.75", "70000.37 1.63; 32767.63 65535.37"))],
)
_GROUPS = Extension(
    "groups",
    # No way of pairing four halves suits all three.
    [_instance(".5 .5 .5 .5", pair) for pair in ([0, 1], [0, 2], [0, 3])],
    [
        _instance(_SEVEN, *_NESTED),
        _instance(_SEVEN, *reversed(_NESTED)),
        _instance(_SEVEN, [6, 0, 3], [0, 3], [5, 1], [1, 2, 5]),
        _instance(".3 .7; .6 .2; .1 .5; .4 .6", [0, 1, 2, 3], [4, 5, 6, 7], [*range(8)]),
        _instance(".3 .7 .5; .6 .2 .4; .1 .5 .8", [0, 2], [3, 4], [1, 7]),
    ],
)
EXAMPLES = Examples(
    Grid(f"{GRAPHS}; {VALUES}", _grid),
    [Branches(claim, TRAILS) for claim in ("P1, P2, P3", "Theorem 4.4", "Corollary 4.5")],
    on_graph=lambda graph, pick: _fields(graph),
    mixed=lambda pick, size, style: _fields(thinned(mixture(pick, size, style), pick)),
    long_style=WHOLE,  # Dependent rounding needs no elimination, so it gets many nodes.
    extensions=[_WEIGHTS, _GROUPS],
    has_weights_above_1=True,
)
