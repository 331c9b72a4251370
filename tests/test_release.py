"""A program written against release e7cf668 keeps working. `release.json` is what `surface.py` printed there."""

import json
from functools import cache

import pytest
from support import ROOT
from surface import surface

RELEASE = json.loads((ROOT / "tests" / "release.json").read_text())
now = cache(surface)


@pytest.mark.parametrize("kind", ["classes", "flags", "json"])
def test_no_name_is_lost(kind):
    lost = {owner: set(names) - set(now()[kind].get(owner, ())) for owner, names in RELEASE[kind].items()}
    assert RELEASE[kind].keys() <= now()[kind].keys()
    assert not {owner: names for owner, names in lost.items() if names}


def test_every_call_still_binds():
    for name, old in RELEASE["functions"].items():
        new = now()["functions"][name]
        assert new["positional"][: len(old["positional"])] == old["positional"], name
        assert set(old["named"]) <= {*new["positional"], *new["named"]}, name
        assert set(new["required"]) <= set(old["required"]), name


def test_seeded_draws_are_the_same():
    assert now()["draws"] == RELEASE["draws"]
