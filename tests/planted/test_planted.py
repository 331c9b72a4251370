"""The oracle on floating-point walks: its instances catch each planted bug, and no correct run fails."""

from random import Random

import pytest

from planted import measure
from planted.bugs import BUGS, kind_of
from planted.versions import correct_version

SOON = [
    "sched-cap: the chances are exchanged",
    "matching: D3 does not ask for a tight capacity",
    "bipartite: a path starts anywhere",
    "polytope: only equalities and bounds stay tight",
    "outliers: the profit row counts jobs",
    "overlay: a weight goes at two variables",
]
"""One for each walk, which an early instance exposes."""
EACH_BUG = [pytest.param(name, marks=[] if name in SOON else pytest.mark.slow) for name in BUGS]


def test_each_bug_changes_its_walk():
    assert len({bug.source() for bug in BUGS.values()}) == len(BUGS) >= 40


@pytest.mark.parametrize("name", SOON)
def test_plain_checks_find_what_a_bug_breaks(name):
    assert measure.established(name)[0] == kind_of(name)


@pytest.mark.parametrize("name", EACH_BUG)
def test_the_default_instances_catch_the_bug(name):
    assert measure.failures(BUGS[name], watched=True, shrink=False)


@pytest.mark.parametrize("first", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(40, 1_000, 40))])
def test_correct_runs_hold(first):
    found = map(measure.correct_run, range(first, first + 40))
    assert [(described, failed) for described, failed in found if failed] == []


@pytest.mark.slow
def test_a_correct_sched_outlier_passes_a_whole_test():
    assert measure.failures(correct_version("outliers", Random("outliers"))[1], watched=True) == []
