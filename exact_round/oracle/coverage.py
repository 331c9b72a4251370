"""Which of a theorem's rules and cases a set of instances reaches.

Another implementation does not say which rule it applies, and may pick other directions. So this counts what our own
walk meets from the same points, on a few seeds.
"""

from collections.abc import Sequence

from exact_round.catalog import EXAMPLES
from exact_round.oracle.case import Case
from exact_round.walk.cases import recording
from exact_round.walk.drivers import by_coin, drive

SEEDS = 4
MAX_EDGES, FEW_EDGES = 20_000, 20
"""The largest instances that are walked with the first seed, and with the others."""
NOT_IN_INSTANCES = {"a variable is fixed"}
"""Only the `bounds` of our own walk fix a polytope's variable. An instance has every bound as a row."""


def rules_reached(cases: Sequence[Case]) -> tuple[list[str], list[str]]:
    """The cases of the rules that are reached, and those that are not."""
    if cases[0].setup.alone or cases[0].family:
        return [], []
    branches = EXAMPLES[cases[0].checked.problem].branches
    listed = [each for each in branches if each.method in (None, cases[0].options.method)]
    names = dict.fromkeys(name for each in listed for name in (*each.cases, *each.near_misses))
    wanted = [name for name in names if name not in NOT_IN_INSTANCES]
    with recording() as reached:
        for seed in range(SEEDS):
            for case in cases:
                if not reached.issuperset(wanted) and case.size <= (FEW_EDGES if seed else MAX_EDGES):
                    drive(case.prepared.rounding.start(), by_coin(seed))
    return [name for name in wanted if name in reached], [name for name in wanted if name not in reached]
