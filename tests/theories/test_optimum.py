"""The hypotheses of StatementsOptimum.v hold of an allocation that the solver finds."""

from support.builders import goods
from support.coq import evaluate, needs_coq, number, vector

import exact_round as er

pytestmark = needs_coq


def test_the_solvers_allocation_meets_the_hypotheses_at_its_least_utility(tmp_path):
    result = er.solve(goods([("p", "a", 3), ("p", "b", 1), ("q", "a", 1), ("q", "b", 2)]), seed=1)
    least, allocation = result.details["least_utility"], vector(result.rounded)
    constants = f"(Constants 2 {number(2)} {number(1)} {number('1/2')} {number(1)})"
    bundles = f"[:: Configuration 0 [:: 0] {number(1)}; Configuration 1 [:: 3] {number(1)}]"
    solution = f"(Solution 4 (nth 0 [:: 0; 0; 1; 1]) (nth 0 [:: 0; 1; 0; 1]) {vector([3, 1, 1, 2])} {bundles})"
    terms = [f"solves_lp {constants} {solution}", f"is_allocation {solution} {allocation}"]
    terms += [f"all_have {constants} {solution} {number(value)} {allocation}" for value in (least, least + 1)]
    assert evaluate(tmp_path, terms, "MaxMin.Statements") == [True, True, True, False]
