"""Points at which a rule of Section 2 applies, or only just fails to, before any move is made.

The first machine is the one in question. Where the other machines hold one job each, they bind nothing, so the first
may move in any direction. Its times are such that the wrong rule lets its load pass the theorem's bound.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import floor

from exact_round.catalog.examples import HardCase, shop_table
from exact_round.model.fields import Data


def shop(table: str, *capacities: int | None, minimum: int | None = None) -> Data:
    """The table's edges, with capacities for its first machines and a minimum for the very first."""
    machines: Data = {f"m{i}": {"capacity": most} for i, most in enumerate(capacities) if most is not None}
    if minimum is not None:
        machines["m0"] = machines.get("m0", {}) | {"minimum": minimum}
    return {"edges": shop_table(table), "machines": machines}


def completed(row: str) -> str:
    """The table in which each job of this one machine has the rest of its x on a machine of its own."""
    rests = (1 - Fraction(cell.partition("@")[0]) for cell in row.split())
    return ";".join([row, *("- " * job + f"{rest}@1" for job, rest in enumerate(rests) if rest)])


def job_totals(edges: Sequence[Data]) -> dict[str, Fraction]:
    """Each job's total x."""
    totals: dict[str, Fraction] = {}
    for edge in edges:
        totals[edge["job"]] = totals.get(edge["job"], Fraction(0)) + edge["x"]
    return totals


def required(data: Data) -> Data:
    """With the greatest requirements that x meets."""
    return data | {"jobs": {job: {"requirement": floor(total)} for job, total in job_totals(data["edges"]).items()}}


def _alone(row: str, capacity: int | None = None) -> Data:
    return shop(completed(row), capacity)


_SHARED = "1/2@2 1/3@9 1/6@7; 1/2@10 2/3@1 5/6@9"

WITHOUT_CAPACITIES: Sequence[HardCase] = (
    ("one-floating", "D1: one floating job, beside a whole one", _alone("1/3@9 1@2")),
    ("two-below-one", "D2: two long jobs that sum to less than 1 must not both come", _alone(".3@10 .4@9")),
    ("two-at-one", "D2: two jobs that sum to 1", _alone(".3@10 .7@10")),
    ("two-above-one", "D2: two jobs that sum to more than 1", _alone(".6@10 .7@9")),
    ("two-just-above-one", "D2: two jobs whose sum is 1e-4 above 1", _alone(".4@10 .6001@10")),
    ("two-beside-whole", "D2: the whole jobs are no part of the sum", _alone(".2@10 1@3 .3@9")),
    ("three-no-capacity", "no rule: three floating jobs with a whole sum and no capacity", _alone("1/3@9 " * 3)),
    ("five-fifths", "a load is pinned at its own value, far below T", _alone("1/5@5 " * 5)),
    ("zero-times", "a load whose floating jobs all take no time", _alone("1/3@0 1/2@0 1/4@0")),
    (
        "sum-at-a-whole",
        "D2: a machine's total is whole, and its float sum just above that",
        shop("- .4@1 .2@1 .3@1 .1@1; .5@1 .6@1 .8@1 .7@1 .9@1; .5@1"),
    ),
    (
        "two-whose-floats-pass-a-whole",
        "D2: in floats, 1 + .11 + 1 + .89 is above 3",
        shop(completed("1@1 .11@10 1@1 .89@10")),
    ),
    ("very-unequal", "times of 1,000 and of 1 in one load", _alone(".1@1000 .8@1 .3@900")),
)
WITH_CAPACITIES: Sequence[HardCase] = (
    ("two-with-room", "D2: the sum's ceiling replaces a wider capacity", _alone(".3@10 .4@9", 2)),
    ("three-tight-at-one", "D3: three floating jobs fill a capacity of 1", shop(_SHARED, 1)),
    ("three-tight-at-two", "D3: three floating jobs fill a capacity of 2", shop(_SHARED, None, 2)),
    (
        "three-tight-beside-whole",
        "D3: a whole job takes part of the capacity",
        shop("1/2@2 1/3@9 1/6@7 1@4; 1/2@10 2/3@1 5/6@9", 2),
    ),
    (
        "three-tight-in-tenths",
        "D3: a capacity that floats miss, as .7 + .2 + .1 < 1",
        shop(".7@2 .2@9 .1@7; .3@10 .8@1 .9@9", 1),
    ),
    ("three-tight-alone", "D3: the capacity stays when the load goes", _alone(".3@10 .3@9 .4@8", 1)),
    (
        "needs-d3",
        "D3: the walk meets a capacity, and is at a vertex unless a load goes",
        shop("8/11@2 2/3@2 1/3@7; 3/11@10 1/3@1 2/3@9", 2, 3),
    ),
    ("three-slack", "not D3: three floating jobs and a slack capacity", _alone(".2@10 .2@10 .7@1", 2)),
    ("three-slack-whole", "not D3: the sum is whole, but the capacity is 1 more", _alone(".4@10 .4@10 .2@1", 2)),
    ("three-nearly-tight", "not D3: the capacity is slack by 1e-4", _alone(".6@10 .5@10 .8999@1", 2)),
    ("four-tight", "not D3: four floating jobs and a tight capacity", _alone(".3@10 .7@1 .3@10 .7@1", 2)),
    (
        "four-tight-shared",
        "not D3: two tight machines share four jobs",
        shop(".2@10 .3@9 .7@1 .8@2; .8@1 .7@3 .3@12 .2@11", 2, 2),
    ),
    ("four-slack", "a slack capacity ends a step, and then stays tight", _alone(".1@20 .5@1 .6@2 .6@1", 2)),
)
WITH_MINIMUMS: Sequence[HardCase] = (
    ("two-at-minimum", "D2: two floating jobs just meet a minimum", shop(".3@10 .7@1", minimum=1)),
    ("three-at-minimum", "D3: three floating jobs just meet a minimum", shop(_SHARED, minimum=1)),
    ("three-above-minimum", "not D3: three floating jobs and a slack minimum", shop(".8@10 .8@10 .3@1", minimum=1)),
    ("four-at-minimum", "not D3: four floating jobs just meet a minimum", shop(".7@10 .3@1 .7@10 .3@1", minimum=2)),
)
WITH_ANY_DEGREES: Sequence[HardCase] = (
    ("job-above-one", "a job of degree 3/2 ends with 1 or 2 machines", shop(".5@1; .4@2; .6@3")),
    ("job-of-two", "two jobs that each need 2 of 3 machines", shop(".9@9 .4@8; .6@1 .8@7; .5@5 .8@5")),
    ("two-free-jobs", "Modified D2: two jobs whose sum is 1e-4 above 1 must not both go", shop(".4@10 .6001@10")),
    ("three-free-jobs", "a load must not fall by a whole job", shop(".8@10 .7@9 .6@1")),
)
