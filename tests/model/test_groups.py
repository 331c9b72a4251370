from exact_round.model.groups import Groups, GroupSums
from exact_round.rational import Q


def test_an_outcome_that_is_changed_in_place_is_judged_afresh():
    claims = list(GroupSums(Groups(["g"], [[0, 1]], [1], [1]), [Q(1, 2)] * 2).claims())
    outcome = [0, 0]
    for values, holds in ([0, 0], False), ([1, 0], True), ([2, 0], False), ([0, 1], True), ([0, 0], False):
        outcome[:] = values
        assert [claim.judge(outcome).holds for claim in claims] == [holds, holds]
