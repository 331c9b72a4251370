"""The oracle on samplers that must keep groups."""

import shlex
import sys

import numpy as np
import pytest
from support import failing
from support.grouped import named, table, vector

import exact_round as er
from exact_round.oracle.inputs import corpus
from exact_round.oracle.inputs.families import FAMILIES

QUICK = {"family": "stratified", "takes": "array", "generated": 0, "samples": 20, "skip": "correlation"}


def systematic(x, rng):
    return np.diff(np.floor(np.append(0, np.cumsum(x)).round(9) + rng.random()))


def by_stratum(x, strata, rng):
    chosen = np.zeros(len(x))
    for stratum in set(strata):
        chosen[strata == stratum] = systematic(x[strata == stratum], rng)
    return chosen


def test_a_stratified_sampler_passes_exactly():
    report = er.check_sampler(by_stratum, **QUICK)
    assert report.holds and report.mode == "exact" and "groups" in {each.name for each in report.guarantees}


@pytest.mark.slow
def test_a_sampler_that_ignores_the_strata_fails_on_two_pairs():
    with pytest.raises(
        AssertionError, match=r"FAILS  groups:(.|\n)*x = \[1/2, 1/2, 1/2, 1/2\]\s+strata = \[0, 1, 0, 1\]"
    ):
        er.assert_sampler(systematic, **QUICK)


@pytest.mark.slow
def test_a_table_sampler_that_lets_the_total_drift_fails():
    def plain(instance, rng):
        return [rng.randrange(2), 1, 1, 1 + rng.randrange(2)]

    report = er.check_sampler(
        plain, instances=table([["1/2", 1], [1, "3/2"]], range(4)), only="groups,degrees", samples=20
    )
    assert failing(report.guarantees) == {"groups"}


def test_a_program_is_sent_the_strata(tmp_path):
    (script := tmp_path / "first.py").write_text(
        "import json, sys\n"
        "for line in sys.stdin:\n"
        "    asked = json.loads(line)\n"
        "    firsts = [int(asked['strata'].index(s) == i) for i, s in enumerate(asked['strata'])]\n"
        "    print(json.dumps({'samples': [firsts] * asked['samples']}), flush=True)\n"
    )
    given = vector(["1/2"] * 4, {0, 3}, {1, 2})
    command = shlex.join([sys.executable, str(script)])
    assert er.check_sampler(command, instances=given, family="stratified", only="groups", samples=5).holds


def test_generated_and_shrunk_instances_stay_in_the_family():
    family = FAMILIES["stratified"]
    cases = [*(each for *_, each in corpus.hard_cases("bipartite", family)), *corpus.generated("", 30, 0, family)]
    simpler = [er.instance(data) for each in cases[3:6] for data in family.simpler(each)]
    assert simpler and all(family.member(each) == each for each in cases + simpler)


@pytest.mark.parametrize(
    ("sets", "words"), [([{0, 1}], "exactly one group"), ([{0}, {1, 2, 3}], "group 'g0': its sum is 1/2")]
)
def test_other_instances_are_not_in_the_family(sets, words):
    with pytest.raises(er.InputError, match=words):
        er.check_sampler(by_stratum, instances=vector(["1/2"] * 4) | {"groups": named(sets)}, **QUICK)
