"""The hard cases and generators of the families of whole programs. Each gives the program's arguments.

A matrix of times has a row for each machine. Times are whole numbers, as most schedulers are written to expect.
"""

from collections.abc import Callable
from fractions import Fraction
from math import isqrt, lcm

from exact_round.catalog.examples import FamilyExamples, Plain
from exact_round.catalog.generators import Pick, matrix_of, one_of
from exact_round.catalog.styles import HUB_DEGREE, STYLES, Style

_SUBSETS = (
    ("one-of-two", "a single coin", (2, 1)),
    ("one-of-three", "a chance that no float holds", (3, 1)),
    ("two-of-three", "all but one are chosen", (3, 2)),
    ("two-of-four", "the least size at which right chances of inclusion are not enough", (4, 2)),
    ("three-of-six", "half are chosen", (6, 3)),
    ("none", "k is 0", (3, 0)),
    ("all", "k is n", (3, 3)),
    ("one-of-one", "there is nothing to choose", (1, 1)),
)
_SHUFFLES = (
    ("two", "a single coin", (2,)),
    ("three", "swapping each with any of the n is uneven", (3,)),
    ("four", "even orders alone give each pair of places its right chances", (4,)),
    ("five", "120 orders", (5,)),
    ("one", "there is nothing to shuffle", (1,)),
)
_TIMES = (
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
_TIMES_COSTS_LIMITS = [
    ("one-machine", "there is nothing to choose", "3 1", "2 5", "4"),
    ("all-alike", "every point of the LP is a tie", "1 1; 1 1", "1 1; 1 1", "1 1"),
    ("one-cheap-machine", "it defeats choosing by cost alone", "1 1 1 1; 1 1 1 1", "0 0 0 0; 1 1 1 1", "1 4"),
    ("quick-and-dear", "it defeats choosing by time alone", "1 1; 2 2", "9 9; 1 1", "4 4"),
    ("dear-comes-last", "it defeats filling the cheapest machine first", "1 1 1; 1 1 1", "0 0 0; 1 1 9", "1 3"),
    ("regret", "it defeats placing by regret", "4 1 1 1 1; 1 1 1 1 1", "0 0 0 0 0; 5 3 3 3 3", "4 5"),
    ("cheap-but-too-long", "a job is longer than the limit of its cheapest machine", "9 1; 1 1", "0 0; 9 9", "2 2"),
    ("over-the-limit", "only the LP keeps the limits", "2 2 2; 2 2 2", "1 2 3; 3 1 2", "3 3"),
    ("one-huge-cost", "a small loss beside a huge cost", "1 1; 1 9", "1 1000000; 90 0", "2 2"),
]


def _small_subset(pick: Pick, most: int) -> Plain:
    """Code that shuffles all n has n! paths."""
    n = pick(2, max(min(most, 6), 2))
    return n, pick(1, n - 1)


def _subset(pick: Pick, size: int, style: Style) -> Plain:
    """Code often takes another way for a k that is small or large beside n."""
    return size, style.numerator(pick, 1, size // 8 if style.has_hub else size - 1)


def _makespan(pick: Pick, size: int, style: Style) -> Plain:
    """Unrelated machines, or nearly identical ones. A sparse shop has few machines that suit each job."""
    machines = size // HUB_DEGREE if style.has_hub else max(isqrt(size // 2), 2)
    jobs = range(size // machines)
    drawn = [[style.coefficient(pick) for _ in jobs] for _ in range(machines)]
    unit = lcm(*(time.denominator for row in drawn for time in row))
    if style.has_hub:
        suited = [(0, pick(1, machines - 1)) for _ in jobs]
        return [[[unit * row[j] * (1 if i in suited[j] else 1000) for j in jobs] for i, row in enumerate(drawn)]]
    if pick(0, 2) == 2:
        return [[[unit * time + i + pick(0, 1) for time in drawn[0]] for i in range(machines)]]
    return [[[unit * time for time in row] for row in drawn]]


def _assignment(pick: Pick, size: int, style: Style) -> Plain:
    """The limits are the loads of one schedule, so they bind and can be kept. Quick pairs are often dear."""
    (times,), slope = _makespan(pick, size, style), one_of(pick, (0, 30))
    limits, longest = [Fraction(0)] * len(times), max(map(max, times))
    for job in range(len(times[0])):
        machine = min((pick(0, len(times) - 1) for _ in range(3)), key=lambda each: times[each][job])
        limits[machine] += times[machine][job]
    costs = [[Fraction(pick(0, 9) + slope * (longest - time) // longest) for time in row] for row in times]
    return times, costs, limits


def _small(large: Callable[[Pick, int, Style], Plain]) -> Callable[[Pick, int], Plain]:
    """Up to twice `most` entries, as a scheduler has few paths."""
    return lambda pick, most: large(pick, pick(4, max(2 * most, 4)), one_of(pick, STYLES))


SUBSETS = FamilyExamples(_SUBSETS, _small_subset, _subset)
SHUFFLES = FamilyExamples(_SHUFFLES, lambda pick, most: [pick(2, 4)], lambda pick, size, style: [isqrt(size)])
MAKESPAN = FamilyExamples(
    [(name, why, [matrix_of(times)]) for name, why, times in _TIMES], _small(_makespan), _makespan
)
ASSIGNMENT = FamilyExamples(
    [
        (name, why, [matrix_of(times), matrix_of(costs), limits.split()])
        for name, why, times, costs, limits in _TIMES_COSTS_LIMITS
    ],
    _small(_assignment),
    _assignment,
)
