"""The grid and the generator of `outliers` and `fair-outliers`."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import product

from exact_round.catalog import hard_outliers as hard_cases
from exact_round.catalog.examples import Examples, Extra, Grid, by_method
from exact_round.catalog.generators import Pick, Weighted, degrees, one_of, picked_edges, scaled
from exact_round.catalog.grids import GRAPHS, VALUES, Shape, points, timings, weighted
from exact_round.catalog.hard_matchings import WITHOUT_CAPACITIES
from exact_round.catalog.matching import D1_D2, MODIFIED
from exact_round.catalog.mixtures import mixture, shop_edges, thinned
from exact_round.catalog.styles import Style
from exact_round.model.fields import Data

_STEP_2 = "D1′", "D2′"
_NOT_STEP_2 = "not D1′, two jobs", "not D2′, two machines"
_CONFIGURATIONS = [f"Config-{number}" for number in range(1, 6)]
_PROFITS = "that runs no job more than once; times 1 or 3; profits 0, 1 or 2; the profit and budget of x"
_DRESSING = "with profits, and each job's x scaled to sum to at most 1"
_CYCLES = "four points of 4 to 6 edges that hold a cycle, with times 1 or 3"
# Machine, job and x in twentieths: a cycle, twice; and a tail into a job, then a machine, of degree 3.
_CYCLIC = (
    [(1, 1, 10), (1, 2, 2), (2, 1, 10), (2, 2, 2)],
    [(1, 1, 15), (1, 2, 15), (2, 1, 5), (2, 2, 5)],
    [(1, 1, 2), (1, 2, 10), (2, 2, 5), (3, 3, 10), (3, 2, 5), (2, 3, 10)],
    [(1, 1, 2), (1, 2, 12), (1, 3, 12), (2, 2, 8), (2, 3, 8)],
)


def _markets(shape: Shape, x: Sequence[Fraction], profits: Sequence[int], fair: bool) -> Iterator[Data]:
    """The point with times 1 or 3 and each choice of `profits`, asked for what it earns and costs."""
    shares = degrees(weighted(shape, x), 1)
    for listed, chosen in product(timings(shape, x, (1, 3)), product(profits, repeat=len(shares))):
        jobs: Data = {job: {"profit": profit} for job, profit in zip(shares, chosen, strict=True)}
        yield {
            "edges": listed,
            "jobs": {job: jobs[job] | {"fairness": share} for job, share in shares.items()} if fair else jobs,
            "profit": sum(jobs[job]["profit"] * share for job, share in shares.items()),
            "budget": sum(edge["cost"] * edge["x"] for edge in listed),
        }


def _grid(edges: int, denominator: int, fair: bool = False) -> Iterator[Data]:
    for shape, x in points(edges, denominator):
        if max(degrees(weighted(shape, x), 1).values()) <= 1:
            for data in _markets(shape, x, (0, 1, 2), fair):
                yield from [data] if fair else (data | {"epsilon": epsilon} for epsilon in ("1/10", "1/2"))


def _cyclic_vertices(fair: bool = False) -> Iterator[Data]:
    for edges in _CYCLIC:
        shape, x = [(f"a{u}", f"b{v}") for u, v, _ in edges], [Fraction(top, 20) for _, _, top in edges]
        yield from _markets(shape, x, (1,), fair)


def _dress(graph: Weighted, pick: Pick, fair: bool) -> Data:
    graph = scaled(graph, exactly=False)
    edges, shares = picked_edges(graph, pick), degrees(graph, 0)
    profits = {job: one_of(pick, (1, 2, 0, 5)) for job in shares}
    return {
        "edges": edges,
        "jobs": {
            job: {"profit": profits[job], **({"fairness": share} if fair else {})} for job, share in shares.items()
        },
        "profit": sum(profits[job] * share for job, share in shares.items()),
        "budget": sum(edge["cost"] * edge["x"] for edge in edges),
        **({} if fair else {"epsilon": one_of(pick, (Fraction(1, 2), Fraction(1, 10), Fraction(2)))}),
    }


def _mixed(pick: Pick, size: int, style: Style, fair: bool) -> Data:
    graph = thinned(mixture(pick, size, style), pick)
    if size <= 8 and pick(0, 1):  # A singleton job from the start.
        graph = graph[1:]
    profits = [style.coefficient(pick) for _ in degrees(graph, 0)]
    data = hard_cases.market(shop_edges(graph, pick, style), profits, style.epsilon(pick))
    return hard_cases.fair(data) if fair else data


EXAMPLES = Examples(
    (Grid(f"{GRAPHS}; {VALUES} {_PROFITS}; ε = 1/10 or 1/2", _grid)),
    (
        {
            "Theorem 3.1": [
                *_STEP_2,
                "step 3 drops a load",
                "step 3 drops an assignment",
                *(f"last iteration in {name}" for name in _CONFIGURATIONS),
            ]
        }
    ),
    partial(_dress, fair=False),
    partial(_mixed, fair=False),
    ([Extra(_CYCLES, _cyclic_vertices)]),
    hard_cases=[*hard_cases.CONFIGURATIONS, *hard_cases.STEP_3],
    near_misses=[*_NOT_STEP_2, "not step 3, a light machine"],
    dressing=_DRESSING,
    small=8,
)
FAIR_EXAMPLES = Examples(
    (Grid(f"{GRAPHS}; {VALUES} {_PROFITS}; the fairness of x", partial(_grid, fair=True))),
    (
        {
            "Theorem 3.3": by_method("matching", *D1_D2, MODIFIED)
            + by_method("paper", *_STEP_2, *(f"a vertex in {name}" for name in _CONFIGURATIONS))
        }
    ),
    partial(_dress, fair=True),
    partial(_mixed, fair=True),
    ([Extra(_CYCLES, partial(_cyclic_vertices, fair=True))]),
    hard_cases=[
        *((name, why, hard_cases.fair(hard_cases.market(data["edges"]))) for name, why, data in WITHOUT_CAPACITIES),
        *(
            (name, "the outliers case of this name, for the method paper", hard_cases.fair(data))
            for name, _, data in hard_cases.CONFIGURATIONS
        ),
    ],
    near_misses=by_method("paper", *_NOT_STEP_2),
    dressing=_DRESSING,
    small=8,
)
