"""How much work a test does. The options decide all of it, and the clock none.

Budgets are in units of about one call of a vector's sampler on ten entries.
"""

from collections.abc import Sequence
from math import isqrt

from exact_round.model.fields import positive, within
from exact_round.options.testing import SamplerOptions
from exact_round.oracle.case import Case, Role
from exact_round.oracle.subject.program import is_command
from exact_round.oracle.subject.streams import last_end
from exact_round.rational import Q
from exact_round.run.instance import Instance

DEFAULT_BIAS = Q(12, 1000)
DEFAULT_SIZE, LEAST_SIZE, SPARSE_SIZE = 200, 11, 2_112
"""The most edges of the usual large instances, the fewest that make one large, and those of the sparse one."""
LONG_SIZE = 34**2
MOST_LARGE = 8

FIRST_RUNS = 5
RUNS_BEFORE_PATHS = 50
FEW_PATHS = 100
"""An instance with no more paths is followed before the large ones are tried."""
FIRST_ROUND, FIRST_ROUND_GIVEN, DETERMINISTIC_ROUND = 2_000, 10_000, 20
CROSS_SAMPLES, POINT_SAMPLES = 50, 200
MOST_LARGE_SAMPLES, MOST_WATCHED, MOST_RARE_SAMPLES = 1_000, 100, 100_000
SPARSE_SAMPLES, SPARSE_STEPS = 5, 4
SINGLY = 500
"""On an instance of two edges, a program gets this many requests for one sample, as each starts from a new seed."""

SMALL_BUDGET, LARGE_BUDGET, GIVEN_BUDGET, RARE_BUDGET = 28_000, 16_000, 200_000, 80_000
"""For the samples of one small instance, of one large one, of all the user's own, and of the case of rare edges."""
WATCH_BUDGET, STEPS_BUDGET, SHRINK_BUDGET = 8_000, 250_000, 100_000
QUICK = 5
"""A program, and code that rounds an array, get this many times the budget where their calls are most of the work."""


def sizes(most: int, generated: int) -> list[int]:
    """Rising sizes that end at `most`, each about 1.4 times the last: one for every four generated instances.

    >>> sizes(200, 30), sizes(200, 1), sizes(20, 30), sizes(10, 30)
    ([18, 25, 35, 50, 71, 100, 141, 200], [200], [14, 20], [])
    """
    count = min(MOST_LARGE, -(-generated // 4))
    factor = max(2**0.5, (most / 18) ** (1 / (MOST_LARGE - 1)))
    return [size for step in reversed(range(count)) if (size := round(most / factor**step)) >= LEAST_SIZE]


def _walk_cost(case: Case) -> int:
    """A walk has about one iteration for each floating edge, and each may move them all."""
    return max(case.floating, 10) ** 2 // 25 + case.size // 250


def call_cost(case: Case) -> int:
    return isqrt(max(case.size, 10) ** 3 // 1000) if case.family else _walk_cost(case)


class Effort:
    """The options of a test, and the counts that follow from them. `given` are the user's own instances."""

    def __init__(self, options: SamplerOptions, given: Sequence[Instance]) -> None:
        self.options, self.given = options, given
        self.samples, self.derandomized = options.samples, options.derandomized
        self.is_program = options.sampler is not None and is_command(options.sampler)
        self.false_alarm = within("false_alarm", positive, options.false_alarm)
        self.detect = None if options.detect is None else within("detect", positive, options.detect)

    def budget(self, usual: int, case: Case) -> int:
        return usual * QUICK if self.is_program or case.family else usual

    def first_round(self, case: Case) -> int:
        """The samples of an instance before its first look."""
        if case.large:
            most = SPARSE_SAMPLES if case.role is Role.HUGE else MOST_LARGE_SAMPLES
            wanted = self.samples or (DETERMINISTIC_ROUND if self.derandomized else most)
            return min(wanted, most, last_end(self.budget(LARGE_BUDGET, case) // call_cost(case)))
        if self.samples or self.derandomized:
            return self.samples or DETERMINISTIC_ROUND
        return min(FIRST_ROUND_GIVEN if self.given else FIRST_ROUND, self.affordable(case))

    def affordable(self, case: Case) -> int:
        """The most samples that an instance gets, unless they look odd or the user has asked for more."""
        budget = max(self.budget(GIVEN_BUDGET, case) // len(self.given), SMALL_BUDGET) if self.given else SMALL_BUDGET
        return max(last_end(budget // call_cost(case)), FIRST_RUNS)

    def goal(self, case: Case) -> Q | None:
        """The bias that its samples are to rule out."""
        if case.large or (self.samples and not self.detect):
            return None
        return self.detect or DEFAULT_BIAS

    def long_round(self, case: Case) -> int:
        """The samples that test a generator on the case of rare edges."""
        if case.role is not Role.RARE_EDGES or self.samples or self.derandomized:
            return 0
        return min(last_end(self.budget(RARE_BUDGET, case) // call_cost(case)), MOST_RARE_SAMPLES)

    def cross_samples(self, case: Case) -> int:
        """The real samples that a function's exact distribution is tested against, at least."""
        if self.derandomized:
            return self.samples or FIRST_RUNS
        shared = min(self.first_round(case), FIRST_ROUND // len(self.given)) if self.given else 0
        return self.samples or max(CROSS_SAMPLES, shared)

    def singly(self, case: Case) -> int:
        """How many of the first samples each get a request of their own."""
        return SINGLY if self.is_program and case.size <= 2 else 0

    def watched(self, case: Case) -> int:
        """How many samples have their points judged."""
        return min(MOST_WATCHED, last_end(WATCH_BUDGET // _walk_cost(case)))

    def steps(self, case: Case) -> int:
        """How many steps of one run have their exact means checked. Each takes about one more run."""
        return SPARSE_STEPS if case.role is Role.HUGE else max(STEPS_BUDGET // _walk_cost(case), SPARSE_STEPS)
