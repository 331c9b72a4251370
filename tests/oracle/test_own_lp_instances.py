"""What code with its own LP is asked, and what large entries do to the default tolerance."""

from fractions import Fraction

import pytest
from support import assignment, failing

import exact_round as er
from exact_round.catalog import EXAMPLES
from exact_round.oracle.inputs import corpus


def posed(problem, seed):
    given = [*(checked for *_, checked in corpus.hard_cases(problem)), *corpus.generated(problem, 30, seed, None, 10)]
    for turn, checked in enumerate(given):
        data = EXAMPLES[problem].for_own_lp(checked, turn, False).to_dict()
        yield data | {"edges": [{key: edge[key] for key in edge.keys() - {"x"}} for edge in data["edges"]]}


@pytest.mark.parametrize("problem", ["matching", "schedule", "outliers", "fair-outliers"])
def test_every_default_instance_is_feasible_without_its_point(problem):
    assert not any(failing(er.solve(data, seed=0).guarantees) for data in posed(problem, seed=2))


@pytest.mark.parametrize("field", ["budget", "limit"])
def test_an_lp_that_forgets_a_field_gets_another_answer(field):
    def optimum(data):
        result = er.solve(data, seed=0)
        return result.bound, result.lp_value

    def forgetful(data):
        machines = {name: entry | {field: None} for name, entry in data["machines"].items()}
        return data | ({"budget": None} if field == "budget" else {"machines": machines})

    assert any(optimum(data) != optimum(forgetful(data)) for data in posed("schedule", seed=0))


def test_an_infeasible_point_fails_nothing_else():
    rows = [(machine, job, 2, cost) for job in "ab" for machine, cost in (("A", 1), ("B", 9))]
    over_budget = {"fractional": [1, 0, 0, 1], "rounded": [1, 0, 0, 1]}
    data = assignment("schedule", rows, budget=4)
    report = er.check_sampler(lambda instance, rng: over_budget, "schedule", data, own_lp=True, samples=50)
    assert failing(report.guarantees) == {"fractional"}


@pytest.mark.parametrize(("bias", "holds"), [(0, True), (1e-5, False)])
def test_the_default_tolerance_follows_large_entries(bias, holds):
    def sampler(x, rng):
        return [int(x[0]) + (rng.random() < x[0] % 1 + bias)]

    given = er.bipartite([10**8 + Fraction(1, 3)])
    assert er.check_sampler(sampler, instances=given, takes="array", samples=50).holds == holds
