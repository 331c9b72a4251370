"""The grid and the generator of `bipartite`."""

from collections.abc import Iterator

from exact_round.catalog.examples import Examples, Grid
from exact_round.catalog.extensions import EXTENSIONS
from exact_round.catalog.generators import Pick, Weighted
from exact_round.catalog.grids import GRAPHS, VALUES, points
from exact_round.catalog.mixtures import mixture, thinned
from exact_round.catalog.styles import WHOLE, Style
from exact_round.model.fields import Data

CYCLE, LEFT = "a cycle", "a path between left nodes"
TRAILS = CYCLE, "a path from side to side", LEFT, "a path between right nodes"


def _grid(edges: int, denominator: int) -> Iterator[Data]:
    for shape, x in points(edges, denominator, sided=False):
        yield {"edges": [{"left": u, "right": v, "x": value} for (u, v), value in zip(shape, x, strict=True)]}


def _dress(graph: Weighted, pick: Pick) -> Data:
    return {"edges": [{"left": u, "right": v, "x": value} for u, v, value in graph]}


def _mixed(pick: Pick, size: int, style: Style) -> Data:
    return _dress(thinned(mixture(pick, size, style), pick), pick)


EXAMPLES = Examples(
    (Grid(f"{GRAPHS}; {VALUES}", _grid)),
    ({"P1, P2, P3": TRAILS, "Theorem 4.4": TRAILS, "Corollary 4.5": TRAILS}),
    _dress,
    _mixed,
    long_style=WHOLE,  # Dependent rounding needs no elimination, so it gets many nodes.
    extensions=EXTENSIONS,
)
