"""The forking random source gives each function its documented distribution, or gives up."""

import bisect
import contextlib
import copy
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

import exact_round as er
from exact_round.oracle.exact.capture import Capture
from exact_round.oracle.exact.enumeration import Follower
from exact_round.oracle.exact.paths import Unfollowable
from exact_round.oracle.subject.calls import Finding, call
from exact_round.rational import fraction

CAPTURE = Capture()
OWN, NUMPY_OWN = random.Random(1), np.random.default_rng(1)


def distribution(draw):
    table = Follower(lambda data, rng: [draw(rng)], 500, CAPTURE).distribution({}, 1, 10)
    return {value: fraction(chance) for (value,), chance in table.items()}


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


@pytest.mark.parametrize(
    ("draw", "expected"),
    [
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
    ],
)
def test_exact_distributions(draw, expected):
    assert distribution(draw) == expected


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


CALLS = itertools.count()


@pytest.mark.parametrize(
    ("draw", "reason"),
    [
        (lambda r: math.log(r.random()) < -1, "as a float"),
        (swallowing, "as a float"),
        (lambda r: r.random() ** 2 < 0.5, "power"),
        (lambda r: r.random() < r.random(), "two different"),
        (lambda r: r.gauss(0, 1) < 0, "as a float"),
        (lambda r: str(r.random())[2] < "5", "text"),
        (lambda r: r.random().hex() < "0x1", "cannot be followed"),
        (lambda r: isinstance(r.random(), float), "repeat"),
        (lambda r: next(CALLS) % 7 == 0, "repeat"),
        (lambda r: r.random() < 1 / (2 + next(CALLS)), "repeat"),
        (lambda r: time.perf_counter_ns() // 1000 % 2, "repeat"),
        (lambda r: OWN.random() < 2, "elsewhere"),
        (lambda r: NUMPY_OWN.random() < 2, "elsewhere"),
        (lambda r, default=random.random: default() < 2, "elsewhere"),
        (in_a_thread, "elsewhere"),
        (lambda r: random.Random().random() < 2, "elsewhere"),
        (lambda r: random.Random(3).random() < 2, "elsewhere"),
        (lambda r: np.random.default_rng().random() < 2, "elsewhere"),
        (lambda r: random.SystemRandom().random() < 2, "elsewhere"),
        (lambda r: secrets.randbelow(1), "elsewhere"),
        (lambda r: len(os.urandom(1)), "elsewhere"),
        (lambda r: random.seed(0) or 0, "seeds"),
        (lambda r: np.random.seed(0) or 0, "numpy.random.seed"),
        (lambda r: np.random.normal() < 0, "numpy.random.normal"),
        (retrying, "too many paths"),
        (lambda r: shuffled(r.shuffle, list(range(9))), "too many paths"),
        (lambda r: r.getrandbits(64) % 2, "more values"),
    ],
)
def test_what_cannot_be_followed_gets_no_exact_verdict(draw, reason):
    with pytest.raises(Unfollowable, match=reason):
        distribution(draw)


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


def test_a_hang_is_stopped_outside_the_main_thread():
    def spin(data, rng):
        while True:
            pass

    found = []

    def work():
        with pytest.raises(Finding) as finding:
            call(spin, {}, None, 0, 0.05)
        found.append(finding.value.witness["finding"])

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    thread.join(20)
    assert found == ["hang"]
