"""The proved checker gives each run of the test vectors the mark that it is exported with."""

from collections import Counter

import pytest
from support.coq import needs_coq
from support.covered import COVERED
from support.transcripts import Judgement, compare

import exact_round as er

pytestmark = [needs_coq, pytest.mark.filterwarnings("ignore:.*has degree")]


@pytest.mark.parametrize("problem", dict(COVERED))
def test_each_run_has_the_proved_checkers_mark(problem):
    found = Counter()
    with_groups = er.corpus(family="stratified") if problem == "bipartite" else []
    for case in er.corpus(problem) + with_groups:
        # The proved checker does not read this field, and the method additive does not round it.
        data = {key: value for key, value in case["instance"].items() if key != "configurations"}
        for walk in case["walks"]:
            for run in walk["runs"]:
                verdict = compare(data, run["points"], walk["method"])
                if verdict == "last iteration":
                    # A certificate has no step for it, so the proved checker has rejected the outcome.
                    assert run["step"] >= len(run["points"]) - 1, (case["name"], run)
                else:
                    assert verdict == Judgement(run["result"] == "legal", run.get("step")), (case["name"], run)
                found[run["result"]] += 1
    assert found["legal"] > 50 and found["illegal"] > 50
