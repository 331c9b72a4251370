"""Points at which a rule or a configuration of Sched-Outlier applies, or only just fails to, before any move."""

from collections.abc import Sequence
from fractions import Fraction

from exact_round.catalog.examples import HardCase, shop_table
from exact_round.catalog.hard_matchings import job_totals
from exact_round.model.fields import Data


def market(edges: Sequence[Data], profits: Sequence[int | Fraction] = (), epsilon: str = "1/10") -> Data:
    """An instance that asks for just what its x earns and costs. Jobs past the end of `profits` earn 1."""
    totals = job_totals(edges)
    profit_of = dict.fromkeys(totals, 1) | dict(zip(totals, profits, strict=False))
    return {
        "edges": edges,
        "jobs": {job: {"profit": profit} for job, profit in profit_of.items()},
        "profit": sum(profit_of[job] * total for job, total in totals.items()),
        "budget": sum(edge["cost"] * edge["x"] for edge in edges),
        "epsilon": Fraction(epsilon),
    }


def fair(data: Data) -> Data:
    """As a `fair-outliers` instance, in which each job asks for the chance that x gives it."""
    totals = job_totals(data["edges"])
    jobs = {job: fields | {"fairness": totals[job]} for job, fields in data["jobs"].items()}
    return {name: value for name, value in data.items() if name != "epsilon"} | {"jobs": jobs}


def _market(table: str, *profits: int, epsilon: str = "1/10") -> Data:
    return market(shop_table(table), profits, epsilon)


def _cheap_and_dear(jobs: int) -> Data:
    """Each job is all but certain to run on a machine of its own for nothing, and else on another for 1."""
    edges = [
        {"machine": f"{kind}{job}", "job": f"j{job}", "time": 1, "cost": cost, "x": Fraction(x)}
        for job in range(jobs)
        for kind, cost, x in (("cheap", 0, ".99"), ("dear", 1, ".01"))
    ]
    return market(edges, epsilon="1")


_TAIL = ".4@9 .4@10; .6@1 .6@12 .4@1; - - .6@9 .1@10"

CONFIGURATIONS: Sequence[HardCase] = (
    ("config-1", "Config-1: a cycle, in which each machine takes one job", _market(".5@9 .1@10; .5@10 .1@8")),
    (
        "config-2",
        "Config-2: of two singleton jobs, the poorer is left out",
        _market(".2@10 .5@9; - .5@9 .2@10", 1, 1, 9),
    ),
    ("config-2-richer-first", "Config-2: the richer singleton is the first", _market(".2@10 .5@9; - .5@9 .2@10", 9)),
    (
        "config-2-poorer-earns-more",
        "Config-2: the poorer singleton earns the more in x",
        _market(".6@10 .35@9; - .65@9 .3@10", 10, 1, 19, epsilon="1/100"),
    ),
    (
        "config-2-longer-is-richer",
        "Config-2: the richer singleton has the longer time and the smaller share",
        _market(".3@12 .65@9; - .35@9 .6@2", 19, 1, 10, epsilon="1/100"),
    ),
    (
        "config-3",
        "Config-3: a tail that ends in a job of degree 3",
        _market(".1@10 .5@9; - .25@9 .5@10; - .25@10 .5@8"),
    ),
    (
        "config-4",
        "Config-4: a machine of degree 3 takes the shorter of its two other jobs",
        _market(".1@10 .6@1 .6@10; - .4@9 .4@10"),
    ),
    (
        "config-4-longer-first",
        "Config-4: the longer of those two jobs is the first",
        _market(".1@10 .6@10 .6@1; - .4@9 .4@10"),
    ),
    ("config-5", "Config-5: one edge, whose job must run", _market(".5@3")),
    (
        "long-path",
        "Config-5 with a path of five edges (E1)",
        _market(".1@10 .1@9; - .9@1 .02@10; - - .98@1", epsilon="1/20"),
    ),
    ("long-tail", "Config-4 with a tail of three edges (E1)", _market(_TAIL)),
    (
        "two-singletons",
        "D2′: two singleton jobs trade their shares at the rate of their profits",
        _market(".5@1; - .3@1", 1, 5),
    ),
    (
        "loose-job",
        "not D2′: a job on two machines keeps its total, though that is below 1",
        _market(".3@1; .4@2; - .5@1"),
    ),
    (
        "two-on-a-machine",
        "not D1′: a machine with two floating jobs keeps its load",
        _market(".1@10 .1@10; .9@1; - .9@1"),
    ),
    (
        "three-on-a-machine",
        "a machine with three floating jobs keeps its load",
        _market(".2@10 .2@9 .3@8; .8@1; - .8@1; - - .7@1"),
    ),
    (
        "times-of-10000",
        "nearly equal times and tied values, on which an elimination with no pivoting drifts",
        _market(".1@10002 .3@10003 .1@10000; - .2@10003 .9@10000; .9@10001 .5@10002", 3, 5, 5, epsilon="1/2"),
    ),
    (
        "whole-beside-floating",
        "whole jobs count in a load, and not in a degree",
        _market("1@5 .2@10 .3@9; - .8@1; - - .7@1"),
    ),
)
STEP_3: Sequence[HardCase] = (
    ("step-3-two-jobs", "step 3: two jobs that sum to just over 1 − ε", _market(".45@10 .46@9; .55@1 .54@2")),
    (
        "step-3-at-its-bound",
        "step 3: two jobs that sum to exactly 1 − ε (E4)",
        _market(".25@1 .25@1; - .75@1", epsilon="1/2"),
    ),
    ("step-3-just-missed", "not step 3: two jobs that sum to just under 1 − ε", _market(".44@10 .45@10; - .55@1")),
    (
        "step-3-far-missed",
        "not step 3: one machine of a cycle is light, and the other is not",
        _market(".2@10 .3@9; .8@1 .7@2"),
    ),
    ("step-3-three-jobs", "step 3: three jobs that sum to over 2 − ε", _market(".5@10 .7@1 .8@9; - .3@9 .2@10")),
    (
        "step-3-loose-jobs",
        "step 3 drops two jobs' totals, and neither may pass 1 (E3)",
        _market(".45@1 .4@2; .45@2 .4@1"),
    ),
    ("mean-cost", "dear edges at 1/100, where a biased step shows in the expected cost", _cheap_and_dear(4)),
)
