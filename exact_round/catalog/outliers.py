"""The instances of `outliers` and `fair-outliers`.

A hard case is a point at which a rule or a configuration applies, or only just fails to, before any move is made.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product

from exact_round.catalog import scheduling
from exact_round.catalog.examples import Branches, Examples, Extra, Grid, HardCases
from exact_round.catalog.generators import Pick, Weighted, left_degrees, one_of
from exact_round.catalog.grids import GRAPHS, VALUES, points
from exact_round.catalog.hard_graphs import TINY_UNITS, TOO_SMALL
from exact_round.catalog.mixtures import mixture, thinned
from exact_round.catalog.styles import Style
from exact_round.model.fields import Data
from exact_round.run.instance import Instance, checked_instance
from exact_round.run.result import solve

_STEP_2 = "D1′", "D2′"
_NOT_STEP_2 = "not D1′, two jobs", "not D2′, two machines"
_CONFIGS = [f"Config-{number}" for number in range(1, 6)]
_STEPS = [*_STEP_2, "step 3 drops a load", "step 3 drops an assignment"]
_STEPS += [f"last iteration in {name}" for name in _CONFIGS]
_GRID = (
    f"{GRAPHS}; {VALUES} that runs no job more than once; times 1 or 3; profits 0, 1 or 2; the profit and budget of x"
)
_GRAPH_AS = "with profits, and each job's x scaled to sum to at most 1"
_CYCLES = "four points of 4 to 6 edges that hold a cycle, with times 1 or 3"
# Machine, job and x in twentieths: a cycle, twice; and a tail into a job, then a machine, of degree 3.
_CYCLIC = (
    [(1, 1, 10), (1, 2, 2), (2, 1, 10), (2, 2, 2)],
    [(1, 1, 15), (1, 2, 15), (2, 1, 5), (2, 2, 5)],
    [(1, 1, 2), (1, 2, 10), (2, 2, 5), (3, 3, 10), (3, 2, 5), (2, 3, 10)],
    [(1, 1, 2), (1, 2, 12), (1, 3, 12), (2, 2, 8), (2, 3, 8)],
)


def _market(edges: Sequence[Data], profits: Sequence[int | Fraction] = (), epsilon: str | None = None) -> Data:
    """An instance that asks for just what its x earns and costs. Jobs past the end of `profits` earn 1."""
    totals = scheduling.job_totals(edges)
    profit_of = dict.fromkeys(totals, 1) | dict(zip(totals, profits, strict=False))
    return {
        "edges": edges,
        "jobs": {job: {"profit": profit} for job, profit in profit_of.items()},
        "profit": sum(profit_of[job] * total for job, total in totals.items()),
        "budget": scheduling.cost_of(edges),
        "epsilon": epsilon,
    }


def _fair(data: Data) -> Data:
    """As a `fair-outliers` instance, in which each job asks for the chance that x gives it."""
    totals = scheduling.job_totals(data["edges"])
    jobs = {job: fields | {"fairness": totals[job]} for job, fields in data["jobs"].items()}
    return {name: value for name, value in data.items() if name != "epsilon"} | {"jobs": jobs}


def _grid(edges: int, denominator: int, epsilons: Sequence[str | None] = ("1/10", "1/2")) -> Iterator[Data]:
    for graph in points(edges, denominator):
        shares = left_degrees(graph)
        if max(shares.values()) <= 1:
            for each in product(scheduling.timings(graph, (1, 3)), product((0, 1, 2), repeat=len(shares)), epsilons):
                yield _market(*each)


def _cyclic_vertices() -> Iterator[Data]:
    for edges in _CYCLIC:
        graph = [(f"b{job}", f"a{machine}", Fraction(top, 20)) for machine, job, top in edges]
        yield from map(_market, scheduling.timings(graph, (1, 3)))


def _on_graph(graph: Weighted, pick: Pick) -> Data:
    shares = left_degrees(graph)
    graph = [(job, machine, x / max(shares[job], Fraction(1))) for job, machine, x in graph]
    return _market(scheduling.picked_edges(graph, pick), [one_of(pick, (1, 2, 0, 5)) for _ in shares])


def _mixed(pick: Pick, size: int, style: Style) -> Data:
    graph = thinned(mixture(pick, size, style), pick)
    if size <= 8 and pick(0, 1):  # A singleton job from the start.
        graph = graph[1:]
    profits = [style.coefficient(pick) for _ in left_degrees(graph)]
    return _market(scheduling.styled_edges(graph, pick, style), profits, one_of(pick, style.epsilons))


def _for_own_lp(checked: Instance, turn: int, large: bool) -> Instance:
    """The expensive edges must be guessed within the budget, which takes exponential time on a large instance."""
    data = checked.to_dict()
    return checked_instance(data | {"budget": None if large else max(data["budget"], solve(checked, seed=0).cost or 0)})


def _table(table: str, *profits: int, epsilon: str = "1/10") -> Data:
    return _market(scheduling.table_edges(table), profits, epsilon)


# Each job is all but certain to run on a machine of its own for nothing, and else on another for 1.
_CHEAP_AND_DEAR = [
    {"machine": f"{kind}{job}", "job": f"j{job}", "time": 1, "cost": cost, "x": Fraction(x)}
    for job in range(4)
    for kind, cost, x in (("cheap", 0, ".99"), ("dear", 1, ".01"))
]
_CONFIGURATIONS: HardCases = (
    ("config-1", "Config-1: a cycle, in which each machine takes one job", _table(".5@9 .1@10; .5@10 .1@8")),
    (
        "config-2",
        "Config-2: of two singleton jobs, the poorer is left out",
        _table(".2@10 .5@9; - .5@9 .2@10", 1, 1, 9),
    ),
    ("config-2-richer-first", "Config-2: the richer singleton is the first", _table(".2@10 .5@9; - .5@9 .2@10", 9)),
    (
        "config-2-poorer-earns-more",
        "Config-2: the poorer singleton earns the more in x",
        _table(".6@10 .35@9; - .65@9 .3@10", 10, 1, 19, epsilon="1/100"),
    ),
    (
        "config-2-longer-is-richer",
        "Config-2: the richer singleton has the longer time and the smaller share",
        _table(".3@12 .65@9; - .35@9 .6@2", 19, 1, 10, epsilon="1/100"),
    ),
    (
        "config-2-richer-first-as-text",
        "Config-2: the greater profit is the lesser as text",
        _table(".2@10 .5@9; - .5@9 .2@10", 2, 1, 100),
    ),
    (
        "config-3",
        "Config-3: a tail that ends in a job of degree 3",
        _table(".1@10 .5@9; - .25@9 .5@10; - .25@10 .5@8"),
    ),
    (
        "config-4",
        "Config-4: a machine of degree 3 takes the shorter of its two other jobs",
        _table(".1@10 .6@1 .6@10; - .4@9 .4@10"),
    ),
    (
        "config-4-longer-first",
        "Config-4: the longer of those two jobs is the first",
        _table(".1@10 .6@10 .6@1; - .4@9 .4@10"),
    ),
    (
        "config-4-longer-weighs-less",
        "Config-4: the longer of those two jobs adds less to the load in x, and its time is the lesser as text",
        _table(".1@10 .95@3 .2@10; - .05@9 .8@10"),
    ),
    ("config-5", "Config-5: one edge, whose job must run", _table(".5@3")),
    (
        "long-path",
        "Config-5 with a path of five edges (E1)",
        _table(".1@10 .1@9; - .9@1 .02@10; - - .98@1", epsilon="1/20"),
    ),
    ("long-tail", "Config-4 with a tail of three edges (E1)", _table(".4@9 .4@10; .6@1 .6@12 .4@1; - - .6@9 .1@10")),
    (
        "two-singletons",
        "D2′: two singleton jobs trade their shares at the rate of their profits",
        _table(".5@1; - .3@1", 1, 5),
    ),
    (
        "loose-job",
        "not D2′: a job on two machines keeps its total, though that is below 1",
        _table(".3@1; .4@2; - .5@1"),
    ),
    (
        "two-on-a-machine",
        "not D1′: a machine with two floating jobs keeps its load",
        _table(".1@10 .1@10; .9@1; - .9@1"),
    ),
    (
        "three-on-a-machine",
        "a machine with three floating jobs keeps its load",
        _table(".2@10 .2@9 .3@8; .8@1; - .8@1; - - .7@1"),
    ),
    (
        "times-of-10000",
        "nearly equal times and tied values, on which an elimination with no pivoting drifts",
        _table(".1@10002 .3@10003 .1@10000; - .2@10003 .9@10000; .9@10001 .5@10002", 3, 5, 5, epsilon="1/2"),
    ),
    (
        "whole-beside-floating",
        "whole jobs count in a load, and not in a degree",
        _table("1@5 .2@10 .3@9; - .8@1; - - .7@1"),
    ),
)
_STEP_3: HardCases = (
    ("step-3-two-jobs", "step 3: two jobs that sum to just over 1 − ε", _table(".45@10 .46@9; .55@1 .54@2")),
    (
        "step-3-at-its-bound",
        "step 3: two jobs that sum to exactly 1 − ε (E4)",
        _table(".25@1 .25@1; - .75@1", epsilon="1/2"),
    ),
    ("step-3-just-missed", "not step 3: two jobs that sum to just under 1 − ε", _table(".44@10 .45@10; - .55@1")),
    (
        "step-3-far-missed",
        "not step 3: one machine of a cycle is light, and the other is not",
        _table(".2@10 .3@9; .8@1 .7@2"),
    ),
    ("step-3-three-jobs", "step 3: three jobs that sum to over 2 − ε", _table(".5@10 .7@1 .8@9; - .3@9 .2@10")),
    (
        "step-3-loose-jobs",
        "step 3 drops two jobs' totals, and neither may pass 1 (E3)",
        _table(".45@1 .4@2; .45@2 .4@1"),
    ),
    (TINY_UNITS, TOO_SMALL, _table(".2@5e-10 .2@5e-10 .2@5e-10; .8@1; - .8@1; - - .8@1")),
    (
        "mean-cost",
        "dear edges at 1/100, where a biased step shows in the expected cost",
        _market(_CHEAP_AND_DEAR, (), "1"),
    ),
)
EXAMPLES = Examples(
    Grid(f"{_GRID}; ε = 1/10 or 1/2", _grid),
    [Branches("Theorem 3.1", _STEPS, [*_NOT_STEP_2, "not step 3, a light machine"])],
    on_graph=lambda graph, pick: _on_graph(graph, pick) | {"epsilon": one_of(pick, ("1/2", "1/10", "2"))},
    mixed=_mixed,
    extras=[Extra(_CYCLES, _cyclic_vertices)],
    hard_cases=[*_CONFIGURATIONS, *_STEP_3],
    graph_as=_GRAPH_AS,
    small=8,
    for_own_lp=_for_own_lp,
)
FAIR_EXAMPLES = Examples(
    Grid(f"{_GRID}; the fairness of x", lambda edges, denominator: map(_fair, _grid(edges, denominator, [None]))),
    [
        Branches("Theorem 3.3", [*scheduling.D1_D2, scheduling.MODIFIED], method="matching"),
        Branches("Theorem 3.3", [*_STEP_2, *(f"a vertex in {name}" for name in _CONFIGS)], _NOT_STEP_2, method="paper"),
    ],
    on_graph=lambda graph, pick: _fair(_on_graph(graph, pick)),
    mixed=lambda pick, size, style: _fair(_mixed(pick, size, style)),
    extras=[Extra(_CYCLES, lambda: map(_fair, _cyclic_vertices()))],
    hard_cases=[(name, why, _fair(_market(data["edges"]))) for name, why, data in scheduling.WITHOUT_CAPACITIES]
    + [(name, "as in outliers, for the method paper", _fair(data)) for name, _, data in _CONFIGURATIONS],
    graph_as=_GRAPH_AS,
    small=8,
)
