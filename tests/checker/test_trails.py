"""Dependent rounding is replayed alike in integers and in rationals."""

import pytest
from support.certificates import certify, changed

from proofs_check import Rejected, verify
from proofs_check.checker.problems import bipartite


@pytest.mark.parametrize("bits", [1, bipartite.MAX_BITS])
def test_each_length_must_be_the_longest(bits, monkeypatch):
    monkeypatch.setattr(bipartite, "MAX_BITS", bits)
    edges = [{"left": "abc"[k % 3], "right": "uvw"[k // 3], "x": f"{2 * k + 1}/{k + 4}"} for k in range(9)]
    certificate = certify({"problem": "bipartite", "edges": edges}, seed=1)
    assert verify(certificate).steps > 3
    for number, step in enumerate(certificate["steps"]):
        for length in "alpha", "beta":
            with pytest.raises(Rejected, match=f"step {number + 1}, rule '{length}'"):
                verify(changed(certificate, ("steps", number, length), f"{step[length]}0"))
