"""The forking random source gives each function its documented distribution, or gives up."""

import bisect
import collections
import contextlib
import copy
import ctypes
import functools
import itertools
import math
import os
import random
import secrets
import threading
import time
from fractions import Fraction as F
from random import random as imported

import numpy as np
import pytest
from scipy import stats

import exact_round as er
from exact_round.oracle.exact.agreement import contradiction
from exact_round.oracle.exact.enumeration import Settings, follow
from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.children import Patience
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.question import Question
from exact_round.rational import Q

OWN, NUMPY_OWN, LEGACY = random.Random(1), np.random.default_rng(1), np.random.RandomState(1)
BOUND, PARTIAL, IN_TUPLE = NUMPY_OWN.random, functools.partial(OWN.uniform, 0, 2), (np.random.default_rng(2),)
WIDENS = np.__version__.startswith("1.")
"""NumPy 1 widens a narrow scalar that meets a Python number, so the same code neither wraps nor rounds there."""


class Holder:
    __slots__ = ("generator",)
    shared = np.random.default_rng(3)

    def __init__(self):
        self.generator = np.random.default_rng(4)


class Squared(random.Random):
    """Its inherited methods must use its own generator."""

    def random(self):
        return super().random() / 2


HOLDER = Holder()


@pytest.fixture(scope="module")
def subject():
    """One pair of processes runs every case, which it is told by number."""
    function = Function(lambda data, rng: [CASES[data["case"]](rng)], Patience(10))
    yield function
    function.close()


def question(draw):
    return Question({"case": CASES.index(draw)}, 1)


def followed(subject, draw):
    return subject.patched(follow, question(draw), Settings(500, 40))


def shuffled(shuffle, items):
    shuffle(items)
    return items[0]


def reused(rng):
    u = rng.random()
    return (u < 0.5) + (copy.deepcopy(u) < 0.25) + (2 * u - u > u)


def coin(p):
    return {1: F(p), 0: 1 - F(p)}


def uniform(values):
    return {value: F(1, len(values)) for value in values}


def seeded(seed, draw):
    seed()
    return draw() < 0.25


def wraps(byte):
    with np.errstate(over="ignore"):
        return byte - 10 < 8


def sorted_then_cut(rng):
    _, middle, _ = sorted(rng.random() for _ in range(3))
    return middle < F(1, 3)


def cut_then_compared(rng):
    u, v = rng.random(), rng.random()
    return 2 if u < 0.5 else u < v


EXACT = [
    (lambda r: r.random() < F(1, 3), coin("1/3")),
    (lambda r: r.random() <= 0.1, coin(0.1)),
    (lambda r: 1 - 4 * r.random() >= 0, coin("1/4")),
    (lambda r: np.float64(0.25) > r.random() / 2, coin("1/2")),
    (lambda r: r.uniform(2, -2) > 1, coin("1/4")),
    (lambda r: abs(r.uniform(-1, 3)) < 1, coin("1/2")),
    (lambda r: r.random() == 0.5 or r.random() > math.inf, {0: 1}),
    (reused, {0: F(1, 2), 1: F(1, 4), 2: F(1, 4)}),
    (lambda r: int(r.random() * 3), uniform(range(3))),
    (lambda r: int(r.uniform(-2, 2)), {-1: F(1, 4), 0: F(1, 2), 1: F(1, 4)}),
    (lambda r: round(r.random() * 2), {0: F(1, 4), 1: F(1, 2), 2: F(1, 4)}),
    (lambda r: math.ceil(r.random() * 2), uniform([1, 2])),
    (lambda r: (r.random() + 0.5) % 1 < 0.25, coin("1/4")),
    (lambda r: bisect.bisect([0.25, 0.5], r.random()), {0: F(1, 4), 1: F(1, 4), 2: F(1, 2)}),
    (lambda r: r.randrange(1, 8, 3), uniform([1, 4, 7])),
    (lambda r: r.randint(1, 3), uniform([1, 2, 3])),
    (lambda r: r.randrange(10**30) < 7, coin(F(7, 10**30))),
    (lambda r: r.randint(1, 100) <= 7.5, coin("7/100")),
    (lambda r: r.randrange(50) == 3, coin("1/50")),
    (lambda r: r.randrange(40) % 4, uniform(range(4))),
    (lambda r: r.randrange(4).bit_length(), {0: F(1, 4), 1: F(1, 4), 2: F(1, 2)}),
    (lambda r: r.getrandbits(2), uniform(range(4))),
    (lambda r: r.choice([5, 5, 7]), {5: F(2, 3), 7: F(1, 3)}),
    (lambda r: r.choices([1, 2, 0], [1, 0, 2])[0], coin("1/3")),
    (lambda r: sum(r.choices([0, 1], cum_weights=[1, 2], k=2)), {0: F(1, 4), 1: F(1, 2), 2: F(1, 4)}),
    (lambda r: shuffled(r.shuffle, [0, 1, 2]), uniform(range(3))),
    (lambda r: sum(r.sample([0, 1], 2, counts=[1, 2])), {1: F(2, 3), 2: F(1, 3)}),
    (lambda r: random.random() < 0.25, coin("1/4")),
    (lambda r: imported() < 0.25, coin("1/4")),
    (lambda r: random.randint(0, 1), coin("1/2")),
    (lambda r: np.random.rand() < 0.25, coin("1/4")),
    (lambda r: np.random.uniform(0, 4) < 1, coin("1/4")),
    (lambda r: (np.random.random(2) < np.array([0.5, 0.5])).all(), coin("1/4")),
    (lambda r: np.searchsorted([0.75], np.random.random_sample()), coin("1/4")),
    (lambda r: np.random.randint(2, 5), uniform([2, 3, 4])),
    (lambda r: np.random.randint(2, size=2).prod(), coin("1/4")),
    (lambda r: np.random.choice([0, 1], p=[0.75, 0.25]), coin("1/4")),
    (lambda r: np.random.choice(3, 2, replace=False).sum(), uniform([1, 2, 3])),
    (lambda r: np.random.binomial(2, 0.5), {0: F(1, 4), 1: F(1, 2), 2: F(1, 4)}),
    (lambda r: np.random.permutation(3)[0], uniform(range(3))),
    (lambda r: shuffled(np.random.shuffle, np.arange(3)), uniform(range(3))),
    (lambda r: r.random() < r.random(), coin("1/2")),
    (sorted_then_cut, coin("7/27")),
    (cut_then_compared, {2: F(1, 2), 1: F(1, 8), 0: F(3, 8)}),
    (lambda r: np.argsort(np.random.rand(3))[0], uniform(range(3))),
    (lambda r: np.searchsorted([0.25], np.random.rand(2)).sum(), {0: F(1, 16), 1: F(6, 16), 2: F(9, 16)}),
    (lambda r: np.array([0.25]).searchsorted(np.random.rand(2)).sum(), {0: F(1, 16), 1: F(6, 16), 2: F(9, 16)}),
    (lambda r: r.randrange(0, 2**66, 2) < 2**64, coin("1/4")),
    (lambda r: r.randrange(10**9) / 10**9 < 0.1, coin("1/10")),
    (lambda r: 100 - r.randint(1, 100) >= 90, coin("1/10")),
    (lambda r: r.choices([1, 0], np.array([200, 100], np.uint8))[0], {1: 1}),
    (lambda r: wraps(NUMPY_OWN.integers(256, dtype=np.uint8)), coin("9/128" if WIDENS else "1/32")),
    (lambda r: OWN.random() < 0.25, coin("1/4")),
    (lambda r: PARTIAL() < 0.5, coin("1/4")),
    (lambda r, default=random.random: default() < 0.25, coin("1/4")),
    (lambda r: random.Random().choice([0, 0, 0, 1]), coin("1/4")),
    (lambda r: Squared().uniform(0, 1) < 0.25, coin("1/2")),
    (lambda r: random.SystemRandom().randint(1, 4) == 2, coin("1/4")),
    (lambda r: secrets.randbelow(3), uniform(range(3))),
    (lambda r: secrets.choice([1, 2]) + secrets.randbits(1), {1: F(1, 4), 2: F(1, 2), 3: F(1, 4)}),
    (lambda r: os.urandom(1)[0] < 64, coin("1/4")),
    (lambda r: NUMPY_OWN.random() < 0.25, coin("1/4")),
    (lambda r: BOUND() < 0.25, coin("1/4")),
    (lambda r: HOLDER.generator.random() < 0.5 and Holder.shared.random() < 0.5, coin("1/4")),
    (lambda r: LEGACY.randint([1, 5], [3, 6]).sum(), uniform([6, 7])),
    (lambda r: NUMPY_OWN.integers(1, 3, endpoint=True), uniform([1, 2, 3])),
    (lambda r: NUMPY_OWN.choice([[1, 2, 3], [4, 5, 6]], axis=1)[1], uniform([4, 5, 6])),
    (lambda r: NUMPY_OWN.choice(3, 2, False, [0.5, 0.25, 0.25])[1], {0: F(1, 3), 1: F(1, 3), 2: F(1, 3)}),
    (lambda r: NUMPY_OWN.permuted([[0, 1], [0, 2]], axis=1)[:, 0].sum(), uniform(range(4))),
    (lambda r: NUMPY_OWN.multinomial(2, [0.5, 0.25, 0])[2], {0: F(9, 16), 1: F(6, 16), 2: F(1, 16)}),
    (lambda r: NUMPY_OWN.multinomial([1, 1], [0.5, 0.5])[:, 0].sum(), {0: F(1, 4), 1: F(1, 2), 2: F(1, 4)}),
    (lambda r: LEGACY.hypergeometric(2, 2, 2), {0: F(1, 6), 1: F(2, 3), 2: F(1, 6)}),
    (lambda r: np.random.binomial(1.0, 0.25), coin("1/4")),
    (lambda r: shuffled(np.random.shuffle, collections.deque([0, 1])), coin("1/2")),
    (lambda r: NUMPY_OWN.spawn(2)[1].random() < 0.25, coin("1/4")),
    (lambda r: np.random.default_rng().random() < 0.25, coin("1/4")),
    (lambda r: np.random.RandomState().rand() < 0.25, coin("1/4")),
    (lambda r: np.random.Generator(np.random.PCG64()).random() < 0.25, coin("1/4")),
    (lambda r: np.random.default_rng(r.randrange(2**31)).random() < 0.25, coin("1/4")),
    (lambda r: np.random.default_rng([int(NUMPY_OWN.integers(2**32)), 7]).random() < 0.25, coin("1/4")),
    (lambda r: np.random.default_rng(np.random.SeedSequence(r.getrandbits(64)).spawn(2)[1]).integers(2), coin("1/2")),
    (lambda r: np.random.RandomState(int(r.random() * 2**32)).rand() < 0.25, coin("1/4")),
    (lambda r: random.Random(r.random()).random() < 0.25, coin("1/4")),
    (lambda r: random.Random(int.from_bytes(os.urandom(8), "little")).random() < 0.25, coin("1/4")),
    (lambda r: seeded(lambda: random.seed(r.getrandbits(32) + 1), random.random), coin("1/4")),
    (lambda r: seeded(lambda: np.random.seed(r.getrandbits(32)), np.random.rand), coin("1/4")),
    (lambda r: seeded(np.random.seed, np.random.ranf), coin("1/4")),
    (lambda r: random.Random(r.randrange(4)).random() < 0.5, coin("1/2")),  # seeds 1 and 3 give less, 0 and 2 more
    (lambda r: random.Random(1).random() < 0.5, {1: 1}),
    (lambda r: seeded(lambda: np.random.seed(0), np.random.rand), {0: 1}),
    (lambda r: isinstance(NUMPY_OWN, np.random.Generator) and isinstance(IN_TUPLE[0], np.random.Generator), {1: 1}),
    (lambda r: stats.bernoulli.rvs(0.25), coin("1/4")),
    (lambda r: stats.binom(2, 0.5).rvs(random_state=NUMPY_OWN), {0: F(1, 4), 1: F(1, 2), 2: F(1, 4)}),
    (lambda r: stats.randint.rvs(1, 4), uniform([1, 2, 3])),
    (lambda r: stats.hypergeom.rvs(4, 2, 2), {0: F(1, 6), 1: F(2, 3), 2: F(1, 6)}),
    (lambda r: stats.multinomial.rvs(1, [0.25, 0.75])[0], coin("1/4")),
    (lambda r: TABLE.rvs(), {3: F(1, 4), 5: F(3, 4)}),
    (lambda r: TABLE.rvs(size=2).sum(), {6: F(1, 16), 8: F(6, 16), 10: F(9, 16)}),
]
NARROW = [
    (lambda r: r.random() < np.float32(0.1), F(13421773, 2**27), "differently when that is a real float"),
    (lambda r: wraps(NUMPY_OWN.integers(2**32, dtype=np.uint32)), F(18, 2**32), "computes with a random integer"),
]
"""Each with its chance if the type is widened, and why it cannot be followed if not."""
EXACT += [(draw, coin(chance)) for draw, chance, _ in NARROW if WIDENS]
TABLE = stats.rv_discrete(values=([3, 5], [0.25, 0.75]))


@pytest.mark.parametrize(("draw", "expected"), EXACT)
def test_exact_distributions_are_those_of_the_real_generators(subject, draw, expected):
    found = followed(subject, draw)
    assert not isinstance(found, Loss), str(found)
    assert {value: chance for (value,), chance in found.table.items()} == expected
    samples = functools.partial(subject.samples, question(draw), 0)
    assert contradiction(found.table, collections.Counter(), samples, 300, Q(1, 10**9)) is None


def swallowing(rng):
    with contextlib.suppress(BaseException):
        return math.log(rng.random()) < -1
    return 0


def retrying(rng):
    while rng.random() < 0.5:
        pass
    return 0


def in_a_thread(rng):
    drawn = []
    thread = threading.Thread(target=lambda: drawn.append(random.random() < 2))
    thread.start()
    thread.join()
    return drawn[0]


def same_seed_twice(rng):
    seed = rng.getrandbits(32)
    return (random.Random(seed).random() < 0.5) + (random.Random(seed).random() < 0.5)


def seed_and_number(rng):
    seed = rng.getrandbits(32)
    return random.Random(seed).random() < 0.5 and seed < 2**31


def seeds_for_the_next_call(rng):
    heads = OWN.random() < 0.5
    OWN.seed(0)
    return heads


def prefetched(rng):
    if not BUFFER:
        BUFFER.extend(rng.random() for _ in range(3))
    return BUFFER.pop() < 0.5


def moved(rng):
    u = rng.random()
    return u < (0.5 + 1e-11 if isinstance(u, float) else 0.5)


CALLS, BUFFER, LIBC = itertools.count(), [], ctypes.CDLL(None)
LOST = [
    (lambda r: math.log(r.random()) < -1, "as a float"),
    (swallowing, "as a float"),
    (lambda r: r.random() ** 2 < 0.5, "power"),
    (lambda r: r.random() + r.random() < 1, "two different"),
    (lambda r: r.random() < 2 * r.random(), "scaled or shifted differently"),
    (lambda r: r.gauss(0, 1) < 0, "random.gauss"),
    (lambda r: str(r.random())[2] < "5", "text"),
    (lambda r: r.random().hex() < "0x1", "cannot be followed"),
    (lambda r: isinstance(r.random(), float), "differently when that is a real float"),
    (moved, "differently when that is a real float"),
    (lambda r: next(CALLS) % 7 == 0, "does not repeat"),
    (lambda r: r.random() < 1 / (2 + next(CALLS)), "does not repeat"),
    (lambda r: time.perf_counter_ns() // 1000 % 2, "does not repeat"),
    (lambda r: LIBC.rand() % 2, "compiled code"),
    (prefetched, "keeps"),
    (lambda r: IN_TUPLE[0].random() < 2, "cannot be replaced"),
    (in_a_thread, "another thread"),
    (same_seed_twice, "two generators alike"),
    (seed_and_number, "both as a seed and as a number"),
    (seeds_for_the_next_call, "decides the draws of its next call"),
    (lambda r: random.Random(next(CALLS)).random() < 0.5, "changes from call to call"),
    (lambda r: random.Random(r.getrandbits(32) // 2**31).random() < 0.5, "computes with a random integer"),
    (lambda r: copy.deepcopy(NUMPY_OWN).random() < 0.5, "copies or pickles"),
    (lambda r: copy.copy(OWN).random() < 0.5, "state"),
    (lambda r: np.random.Generator(np.random.PCG64(1).jumped()).random() < 0.5, "moved or set"),
    (lambda r: np.random.normal() < 0, "numpy.random's normal"),
    (lambda r: np.random.shuffle(np.ma.array([1, 2])) or 0, "shuffle a MaskedArray"),
    (retrying, "too many paths"),
    (lambda r: shuffled(r.shuffle, list(range(9))), "too many paths"),
    (lambda r: r.getrandbits(64) % 2, "computes with a random integer"),
    (lambda r: int(r.random() * 10**4) % 2, "10,000 values"),
]
LOST += [(draw, reason) for draw, _, reason in NARROW if not WIDENS]
CASES = [draw for draw, _ in EXACT + LOST]


@pytest.mark.parametrize(("draw", "reason"), LOST)
def test_what_cannot_be_followed_gets_no_exact_verdict(subject, draw, reason):
    loss = followed(subject, draw)
    assert isinstance(loss, Loss)
    assert reason in loss.cause


@pytest.mark.parametrize(("draw", "offset"), [(moved, 1), (same_seed_twice, 2), (LOST[0][0], 0), (LOST[13][0], 0)])
def test_a_loss_names_its_line_and_a_way_round(subject, draw, offset):
    loss = followed(subject, draw)
    assert loss.at == f"test_forking.py, line {draw.__code__.co_firstlineno + offset}"
    assert loss.advice


def test_real_samples_contradict_a_wrong_table(subject):
    samples = functools.partial(subject.samples, question(EXACT[0][0]), 0)
    for table, cause in ({(1,): F(2, 5), (0,): F(3, 5)}, "real samples"), ({(0,): F(1)}, "none of its paths"):
        loss = contradiction(table, collections.Counter(), samples, 1000, Q(1, 10**6))
        assert (cause in loss.cause, loss.unfaithful) == (True, True)


def test_the_test_goes_on_statistically_and_says_why():
    def by_logarithm(instance, rng):
        return [int(math.log(1 - rng.random()) < math.log(0.5))]

    half = [er.bipartite(["1/2"])]
    report = er.check_sampler(by_logarithm, instances=half, samples=300)
    assert (report.holds, report.mode, report.largest_deviation) == (True, "statistical", None)
    assert "as a float" in report.reasons[0]
    with pytest.raises(AssertionError, match="no exact verdict"):
        er.assert_sampler(by_logarithm, instances=half, samples=300, exact_only=True)


def test_the_global_generators_are_left_as_they_were():
    before = random.random, np.random.rand, os.urandom, imported, random.Random.seed, random.getstate()
    for sampler in (lambda i, r: [int(random.random() < 0.5)], lambda i, r: [int(random.gauss(0, 1) < 0)]):
        assert er.check_sampler(sampler, instances=[er.bipartite(["1/2"])], samples=50).holds
    assert before == (random.random, np.random.rand, os.urandom, imported, random.Random.seed, random.getstate())
