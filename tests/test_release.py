"""A program written against a release keeps working. Each file of `releases` is what `surface.py` printed at one."""

import json
from functools import cache

import pytest
from support import ROOT
from support.surface import surface

now = cache(surface)


@pytest.fixture(params=["e7cf668", "a3d4da7"])
def release(request):
    return json.loads((ROOT / "tests" / "releases" / f"{request.param}.json").read_text())


@pytest.mark.parametrize("kind", ["classes", "flags", "json"])
def test_no_name_is_lost(release, kind):
    lost = {owner: set(names) - set(now()[kind].get(owner, ())) for owner, names in release[kind].items()}
    assert release[kind].keys() <= now()[kind].keys()
    assert not {owner: names for owner, names in lost.items() if names}


def test_every_call_still_binds(release):
    for name, old in release["functions"].items():
        new = now()["functions"][name]
        assert new["positional"][: len(old["positional"])] == old["positional"], name
        assert set(old["named"]) <= {*new["positional"], *new["named"]}, name
        assert set(new["required"]) <= set(old["required"]), name


def test_seeded_draws_are_the_same(release):
    assert now()["draws"] == release["draws"]
