"""The floors and risks of Lemmas 4.6 to 4.9 and Theorem 4.1."""

import random

import pytest
from support import failing, plan_of
from support.builders import crowd
from support.solutions import forty_persons, rounding_of

from exact_round.audit.law import tabulate
from exact_round.audit.verdicts import Judge
from exact_round.model.promises import Events
from exact_round.problems.max_min.parameters import Parameters
from exact_round.problems.max_min.risks import Risks
from exact_round.rational import Q
from exact_round.walk.enumerator import Budget
from exact_round.walk.stages import Stages
from proofs_check.errata.exposed import crowded_bundle


def test_nobody_is_exposed_if_no_small_good_is_discarded():
    assert crowd().exposure == 0


@pytest.mark.slow
def test_the_asserted_chances_allow_for_the_exposed_person():
    data = crowded_bundle()
    lemmas = {p.name: p for p in plan_of(data, "configuration").claims.promises() if isinstance(p, Events)}
    v_unmatched = [int(edge["good"].startswith("b")) for edge in data["edges"]] + [0] * len(data["edges"])
    for name in "Lemma 4.6", "Lemma 4.8", "Lemma 4.9":
        ((_, happens),) = lemmas[name].events
        assert not happens(v_unmatched)
        assert 1 - Q(1, 5941) - Q(2, 6000) <= lemmas[name].at_least <= 1 - Q(1, 5941)


def test_the_papers_constants_give_the_papers_risks():
    for k in [*range(2, 200), 6000, 10**6]:
        risks = Risks(Parameters.of(k), Q(1), Q(0))
        assert risks.risk_b <= Q(1, k) and risks.good_risk <= Q(1, k**3) and risks.risk_c <= Q(2, k)


def test_a_huge_lambda_gives_a_short_risk():
    assert Risks(Parameters.of(9, Q(10**30)), Q(1), Q(0)).person_risk == Q(3, 5) ** 200


def test_each_lemma_is_asserted_with_its_own_lambda_and_caught_when_broken():
    rounding = rounding_of(forty_persons())
    lemmas = [promise for promise in rounding.promises(0) if isinstance(promise, Events)]
    judge = Judge(tabulate([([0] * 2 * len(rounding.big), Q(1))]), Budget(10**6))
    judge.test(lemmas)
    assert not judge.not_applicable
    assert failing(judge.guarantees) == {"Lemma 4.6", "Lemma 4.8", "Lemma 4.9"}


def test_draws_reach_the_floor_of_theorem_4_1_before_any_leftover():
    rounding = rounding_of(forty_persons())
    size, unmatched = len(rounding.big), 0
    for seed in range(12):
        process, coin = Stages(rounding.stages()), random.Random(seed)
        while (move := process.offer()) is not None:
            process.take(coin.random() * float(move.alpha + move.beta) < float(move.beta))
        end = process.point()
        unmatched += not end[0]
        assert min(rounding.graph.loads(rounding.allocation(end[:size], end[size:]))) >= rounding.risks.floor_all > 0
    assert unmatched


def test_a_run_says_what_theorem_4_1_promises():
    """(60 ε₁ − 15/2)/9 − 300/299 at ε₁ = √(ln 40 / 40), and 40 (3/5)¹⁸ + 40²/9!."""
    assert rounding_of(forty_persons()).outlook().endswith("gets ≈0.18786039 but for a risk of ≈0.0084715693")
    assert crowd().outlook().endswith("here its utility floor is not positive")
