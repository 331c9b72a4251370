"""The matrices of the families `makespan` and `assignment`: hard cases and generators.

Times are whole numbers, as most schedulers are written to expect. There is a row for each machine.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import isqrt, lcm

from exact_round.catalog.arrays import Array, HardCases, cases, rows_of
from exact_round.catalog.generators import Pick, one_of
from exact_round.catalog.styles import HUB_DEGREE, STYLES, Style


class Shop(list[Sequence[Fraction]]):
    """A matrix of times, with a cost for each and a limit for each machine."""

    def __init__(self, times: Array, costs: Array, limits: Sequence[Fraction]) -> None:
        super().__init__(times)
        self.costs, self.limits = costs, limits


MAKESPAN = cases(
    ("one-job", "the LP splits the job unless it leaves out times above T", "9; 9; 9"),
    ("one-machine", "there is nothing to choose", "3 1 2"),
    ("all-alike", "every point of the LP is a tie", "1 1 1; 1 1 1"),
    ("one-fast-machine", "it defeats giving each job its quickest machine", "9 9 9; 10 10 10; 10 10 10"),
    ("idle-and-slow", "it defeats giving each job the least loaded machine", "13 10 21; 13 38 10; 9 5 21"),
    ("in-turn", "it defeats placing each job in turn where it ends soonest", "10 30 38; 32 17 6; 9 10 36"),
    ("longest-first", "it defeats that rule with the longest job first", "9 23 10; 25 27 10; 17 8 16"),
    ("longest-on-average", "and with jobs by their mean or their worst time", "10 8 16; 10 35 27; 39 16 9"),
    ("shortest-first", "and with the shortest first, even if single jobs then move", "23 16 10; 10 10 18; 10 24 24"),
    (
        "min-min",
        "it defeats placing first the job that can end soonest",
        "9 27 22 27; 7 18 7 28; 12 5 8 10; 38 8 27 28",
    ),
    (
        "sufferage",
        "it defeats placing first the job that loses most by its second choice",
        "16 11 13 10; 10 21 18 28; 25 10 18 13; 7 28 10 27",
    ),
    ("slow-machine", "without filtering, the LP gives a slow machine a share", "2 2 2; 2 2 2; 50 50 50"),
    ("no-time", "some jobs take no time", "0 4 0; 3 0 0"),
)


def _shop(name: str, why: str, times: str, costs: str, limits: str) -> tuple[str, str, Array]:
    return name, why, Shop(rows_of(times), rows_of(costs), rows_of(limits)[0])


ASSIGNMENT: HardCases = [
    _shop("one-machine", "there is nothing to choose", "3 1", "2 5", "4"),
    _shop("all-alike", "every point of the LP is a tie", "1 1; 1 1", "1 1; 1 1", "1 1"),
    _shop("one-cheap-machine", "it defeats choosing by cost alone", "1 1 1 1; 1 1 1 1", "0 0 0 0; 1 1 1 1", "1 4"),
    _shop("quick-and-dear", "it defeats choosing by time alone", "1 1; 2 2", "9 9; 1 1", "4 4"),
    _shop("dear-comes-last", "it defeats filling the cheapest machine first", "1 1 1; 1 1 1", "0 0 0; 1 1 9", "1 3"),
    _shop("regret", "it defeats placing by regret", "4 1 1 1 1; 1 1 1 1 1", "0 0 0 0 0; 5 3 3 3 3", "4 5"),
    _shop(
        "cheap-but-too-long", "a job is longer than the limit of its cheapest machine", "9 1; 1 1", "0 0; 9 9", "2 2"
    ),
    _shop("over-the-limit", "only the LP keeps the limits", "2 2 2; 2 2 2", "1 2 3; 3 1 2", "3 3"),
    _shop("one-huge-cost", "a small loss beside a huge cost", "1 1; 1 9", "1 1000000; 90 0", "2 2"),
]


def large_makespan(pick: Pick, size: int, style: Style) -> Array:
    """Unrelated machines, or nearly identical ones. A sparse shop has few machines that suit each job."""
    machines = size // HUB_DEGREE if style.has_hub else max(isqrt(size // 2), 2)
    jobs = range(size // machines)
    drawn = [[style.coefficient(pick) for _ in jobs] for _ in range(machines)]
    unit = lcm(*(time.denominator for row in drawn for time in row))
    if style.has_hub:
        suited = [(0, pick(1, machines - 1)) for _ in jobs]
        return [[unit * row[j] * (1 if i in suited[j] else 1000) for j in jobs] for i, row in enumerate(drawn)]
    if pick(0, 2) == 2:
        return [[unit * time + i + pick(0, 1) for time in drawn[0]] for i in range(machines)]
    return [[unit * time for time in row] for row in drawn]


def large_assignment(pick: Pick, size: int, style: Style) -> Array:
    """The limits are the loads of one schedule, so they bind and can be kept. Quick pairs are often dear."""
    times, slope = large_makespan(pick, size, style), one_of(pick, (0, 30))
    limits, longest = [Fraction(0)] * len(times), max(map(max, times))
    for job in range(len(times[0])):
        machine = min((pick(0, len(times) - 1) for _ in range(3)), key=lambda each: times[each][job])
        limits[machine] += times[machine][job]
    costs = [[Fraction(pick(0, 9) + slope * (longest - time) // longest) for time in row] for row in times]
    return Shop(times, costs, limits)


def makespan(pick: Pick, most: int) -> Array:
    """Up to twice `most` entries, as a scheduler has few paths."""
    return large_makespan(pick, pick(4, max(2 * most, 4)), one_of(pick, STYLES))


def assignment(pick: Pick, most: int) -> Array:
    """Likewise."""
    return large_assignment(pick, pick(4, max(2 * most, 4)), one_of(pick, STYLES))
