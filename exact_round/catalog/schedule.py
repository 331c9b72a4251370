"""The grid and the generator of `schedule`."""

from collections.abc import Iterator
from itertools import product

from exact_round.catalog.examples import Examples, Grid
from exact_round.catalog.generators import Pick, Weighted, degrees, picked_capacities, picked_edges, scaled
from exact_round.catalog.grids import GRAPHS, VALUES, capacity_choices, points, timings, weighted
from exact_round.catalog.hard_matchings import WITH_CAPACITIES, WITHOUT_CAPACITIES
from exact_round.catalog.matching import CAPACITIES, D1_D2, D3, NOT_D3, SHARED_JOBS
from exact_round.catalog.mixtures import mixture, mostly_tight, shop_edges
from exact_round.catalog.styles import Style
from exact_round.model.fields import Data


def _grid(edges: int, denominator: int) -> Iterator[Data]:
    for shape, x in points(edges, denominator):
        if set(degrees(weighted(shape, x), 1).values()) == {1}:
            for listed, machines in product(timings(shape, x, (0, 1, 3)), capacity_choices(shape, x)):
                yield {"edges": listed, "machines": machines}


def _dress(graph: Weighted, pick: Pick) -> Data:
    graph = scaled(graph, exactly=True)
    return {"edges": picked_edges(graph, pick), "machines": picked_capacities(graph, pick)}


def _mixed(pick: Pick, size: int, style: Style) -> Data:
    graph = mixture(pick, size, style)
    return {"edges": shop_edges(graph, pick, style), "machines": mostly_tight(graph, pick)}


EXAMPLES = Examples(
    (Grid(f"{GRAPHS}; {VALUES} that assigns each job once; {CAPACITIES}", _grid)),
    ({"Theorem 2.3": [*D1_D2, "D2, sum above 1", *D3]}),
    _dress,
    _mixed,
    [SHARED_JOBS],
    hard_cases=[*WITHOUT_CAPACITIES, *WITH_CAPACITIES],
    near_misses=NOT_D3,
    dressing="with each job's x scaled to sum to 1",
    small=10,
    own_lp_families=("makespan", "assignment"),
)
