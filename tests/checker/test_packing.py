"""Format 2, which a large overlay's certificate has."""

import json
import random
from copy import deepcopy
from pathlib import Path

import pytest

import exact_round as er
from exact_round.problems.overlay import relaxation
from exact_round.run import certificate as packing
from proofs_check import Malformed, Rejected, verify
from proofs_check.checker import packing as unpacking
from proofs_check.checker.reading import Node

STORED = Path(__file__).with_name("overlay-format-2.json")


def network():
    """One reflector is named like a ratio."""
    rng, relays, sinks = random.Random(1), ["a", "b", "c", "1234567/7654321"], "uvw"
    edges = [{"reflector": r, "sink": sink, "stream": "s"} for r in relays for sink in sinks]
    return {
        "problem": "overlay",
        "reflectors": {r: {"fanout": 2, "cost": rng.randint(1, 9)} for r in relays},
        "demands": [{"sink": sink, "stream": "s", "reliability": "0.99"} for sink in sinks],
        "edges": [edge | {"cost": rng.randint(1, 9), "failure": f"{rng.randint(20, 99)}/1000"} for edge in edges],
    }


@pytest.fixture
def both(monkeypatch):
    result = er.solve(network(), seed=1, record=True)
    plain = result.certificate()
    monkeypatch.setattr(relaxation, "BRIEF_FROM", 0)
    monkeypatch.setattr(packing, "LONG", 15)
    return plain, result.certificate()


def test_it_is_the_plain_certificate_without_its_reduced_costs(both):
    plain, packed = both
    assert (plain["format"], packed["format"]) == (1, 2)
    assert len(set(packed["integers"])) == len(packed["integers"]) > 10
    assert verify(json.dumps(packed)) == verify(plain)
    for part in plain["lp"], plain["lp"]["generous_lp"]:
        part["proof"]["reduced_costs"] = "derived"
    assert unpacking.unpacked(Node(packed)).value == plain


def test_a_stored_one_still_verifies():
    assert verify(STORED.read_bytes()).lp_checked


def test_a_change_to_any_integer_is_rejected(both):
    for place, text in enumerate(both[1]["integers"]):
        forged = deepcopy(both[1])
        forged["integers"][place] = str(int(text) + 1)
        with pytest.raises(Rejected):
            verify(forged)


def test_derived_reduced_costs_count_in_the_bound(both):
    both[1]["lp"]["proof"]["duals"]["weight:u/s"] = 1000
    with pytest.raises(Rejected, match="do not give the stated value"):
        verify(both[1])


@pytest.mark.parametrize("ratio", [[0], [0, 10**6], [-1, 0], "0/1", [0, 1, 2], [0, None]])
def test_a_bad_reference_is_refused_with_its_place(both, ratio):
    both[1]["result"]["lp_value"] = {"ratio": ratio}
    with pytest.raises(Malformed, match=r"result\.lp_value\.ratio"):
        verify(both[1])


def test_references_cannot_grow_past_the_limit_of_a_file(both, monkeypatch):
    monkeypatch.setattr(unpacking, "MAX_BYTES", 100)
    with pytest.raises(Malformed, match="pass the limit"):
        verify(both[1])


def test_format_1_has_no_references(both):
    with pytest.raises(Malformed, match="unknown field 'integers'"):
        verify(both[1] | {"format": 1})
