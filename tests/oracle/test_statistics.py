"""The bounds against exact sums, and the rounds on simulated samplers."""

from collections import Counter
from fractions import Fraction as F
from math import comb

import numpy as np
import pytest

import exact_round as er
from exact_round.oracle.case import Case, Setup
from exact_round.oracle.selection import Selection
from exact_round.oracle.statistical import bounds
from exact_round.oracle.statistical.rounds import Sampling
from exact_round.oracle.subject.streams import blocks, next_end
from exact_round.rational import Q, fraction, rational

SETUP = Setup(None, Q(0), Selection(), None, "instance", "values", 0)


def chance_of(trials, p, happens):
    return sum(comb(trials, k) * p**k * (1 - p) ** (trials - k) for k in range(trials + 1) if happens(k))


def test_binomial_tails_against_exact_sums():
    for chance, level in (F(1, 3), F(1, 1000)), (F(1, 100), F(1, 10**7)):
        for count in range(61):
            rare = chance_of(60, chance, count.__le__) <= level
            assert bounds.too_many(count, 60, rational(chance), rational(level)) == rare
            assert rare or not bounds.too_much(Q(count), 60, rational(chance), rational(level))
    assert bounds.too_much(Q(40), 60, Q(1, 3), Q(1, 1000))


def test_the_stated_bias_is_detected_99_times_in_100():
    level, trials = Q(1, 10**6), 200
    biased = F(1, 2) + fraction(bounds.detectable_bias(trials, level))
    assert chance_of(trials, biased, lambda k: bounds.too_many(k, trials, Q(1, 2), level)) >= F(99, 100)


def test_a_true_bias_is_seldom_ruled_out_even_by_looking_after_every_sample():
    alive, missed, p = {0: F(1)}, 0, F(1, 2)
    for trials in range(1, 200):
        ahead = Counter()
        for count, chance in alive.items():
            ahead[count + 1] += chance * p
            ahead[count] += chance * (1 - p)
        alive = {k: c for k, c in ahead.items() if not bounds.rules_out(Q(k), trials, Q(3, 10), Q(1, 5))}
        missed += sum(ahead.values()) - sum(alive.values())
    assert F(1, 200) < missed <= F(1, 100)


def test_the_looks_share_one_false_alarm():
    assert sum(bounds.share(look) for look in range(99)) == Q(99, 100)


def test_a_stream_is_the_same_however_it_is_asked_for():
    whole = list(blocks(7, 0, 300_000))
    assert [*blocks(7, 0, 50), *blocks(7, 50, 2000), *blocks(7, 2000, next_end(2000))] == whole[:19]
    assert len({seed for *_, seed in whole}) == len(whole)


class Simulated:
    """Chooses one item, with the first two shifted on one instance."""

    def __init__(self, seed, biased=None, bias=0.0):
        self.rng, self.biased, self.bias = np.random.default_rng(seed), biased, bias

    def samples(self, question, seed, start, stop):
        p = np.array([float(edge["x"]) for edge in question.data["edges"]])
        p[:2] += np.array([1, -1]) * self.bias * (seed == self.biased)
        counts = self.rng.multinomial(stop - start, p)
        return +Counter({tuple(int(k == j) for j in range(len(p))): int(n) for k, n in enumerate(counts)})


def pursued(subject, cases, goal, alarm=F(1, 10**6), first=2000):
    samplings = [Sampling(case, rational(alarm) / len(cases), goal) for case in cases]
    for each in samplings:
        each.look(subject.samples(each.case.question, each.case.seed, 0, first))
        while each.wants_more(None):
            each.look(subject.samples(each.case.question, each.case.seed, each.count, next_end(each.count)))
    return samplings


CASES = [Case(er.bipartite([F(40 + k, 100), F(42 - k, 100), "0.06", "0.06", "0.06"]), SETUP) for k in range(8)]


@pytest.mark.parametrize("seed", range(5))
def test_a_small_bias_on_one_instance_is_chased_and_caught(seed):
    subject = Simulated(seed, CASES[5].seed, 0.012)
    samplings = pursued(subject, CASES, Q(12, 1000))
    assert [set(each.trial().failed) for each in samplings] == [{"marginals"} if k == 5 else set() for k in range(8)]


def test_a_pass_rules_out_the_bias_that_was_asked_for():
    samplings = pursued(Simulated(0), CASES[:2], Q(1, 200))
    assert all(not each.trial().failed and each.trial().statistics.ruled_out <= Q(1, 200) for each in samplings)


def test_false_alarms_stay_within_their_bound_over_all_rounds():
    case, alarm = (
        Case(
            er.bipartite(["1/2", "1/2"]),
            Setup(**vars(SETUP) | {"selection": Selection(frozenset(["marginals", "edges"]))}),
        ),
        F(1, 5),
    )
    alarms = sum(bool(pursued(Simulated(seed), [case], Q(1, 10), alarm, 30)[0].trial().failed) for seed in range(200))
    assert 0 < alarms <= alarm * 200


def unfollowed(draw):
    return lambda x, rng: draw(x, np.random.default_rng(int(float(rng.random()) * 2**53)))


def test_detect_and_the_first_line():
    sampler = unfollowed(lambda x, g: g.multinomial(1, x))
    report = er.check_sampler(
        sampler, instances=er.bipartite(["1/2", "1/2"]), takes="array", samples=100, detect="0.05"
    )
    assert report.samples_drawn > 100
    assert report.bias_ruled_out <= report.detectable_bias == F(1, 20)


def test_wrong_marginals_alone_do_not_fail_correlation():
    report = er.check_sampler(
        unfollowed(lambda x, g: g.random(2) < 0.7), instances=er.bipartite(["1/2", "1/3"]), takes="array", samples=3000
    )
    assert {g.name for g in report.guarantees if not g.holds} == {"degrees", "marginals"}


@pytest.mark.parametrize(("tilt", "holds"), [(0, True), (0.1, False)])
def test_means_are_tested_where_entries_leave_their_floor_and_ceiling(tilt, holds):
    sampler = unfollowed(lambda x, g: g.multinomial(3, x / 3 + [tilt, -tilt, 0]))
    options = {"takes": "array", "skip": "edges,correlation", "samples": 2000}
    assert er.check_sampler(sampler, instances=er.bipartite(["1/5", 1, "9/5"]), **options).holds == holds
