"""The oracle's own instances: what they reach, how large they are, and how quickly a large one shrinks."""

from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import exact_round as er
from exact_round.catalog import EXAMPLES, shrinking
from exact_round.oracle.inputs import corpus
from exact_round.oracle.inputs.families import FAMILIES
from exact_round.problems import PROBLEMS
from exact_round.walk.cases import recording

pytestmark = pytest.mark.filterwarnings("ignore:.*has degree")
KINDS = [*((name, None) for name in PROBLEMS), *(("bipartite", family) for family in FAMILIES.values())]
every_kind = pytest.mark.parametrize(("problem", "family"), KINDS, ids=[f.name if f else p for p, f in KINDS])


def size_of(checked):
    data = checked.to_dict()
    return len(data.get("edges") or data["x"])


def reached(checked):
    methods, seen = PROBLEMS[checked.problem].methods, set()
    for method in methods:
        if method != "configuration" or not any(person for person in checked.to_dict().get("persons", {}).values()):
            with recording() as cases:
                assert er.exact_audit(checked, method=method).holds
            seen |= {f"{method}: {case}" if len(methods) > 1 else case for case in cases}
    return seen


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_hard_cases_reach_every_case_and_near_miss(problem):
    cases = list(corpus.hard_cases(problem))
    seen = set().union(*(reached(checked) for *_, checked in cases))
    examples = EXAMPLES[problem]
    wanted = set().union(*examples.cases.values())
    for each in examples.branches:
        wanted |= {f"{each.method}: {name}" if each.method else name for name in each.near_misses}
    # Only the field `bounds` fixes a variable, and the oracle writes every bound as a row.
    assert wanted - seen == ({"a variable is fixed"} if problem == "polytope" else set())
    assert len({name for name, *_ in cases}) == len(cases)


def test_a_description_is_of_the_problems_own_instance():
    whys = {problem: {name: why for name, why, _ in corpus.hard_cases(problem)} for problem in PROBLEMS}
    assert [problem for problem in PROBLEMS if "a path of one edge" in whys[problem]["one-edge"]] == ["bipartite"]


def test_generated_schedules_have_something_to_round_and_often_a_crowded_tight_machine():
    tight = Counter()
    for checked in corpus.generated("schedule", 30, 0):
        data, floating, totals = checked.to_dict(), Counter(), Counter()
        for edge in data["edges"]:
            floating[edge["machine"]] += 0 < edge["x"] < 1
            totals[edge["machine"]] += edge["x"]
        assert any(floating.values())
        full = [name for name, fields in data.get("machines", {}).items() if fields.get("capacity") == totals[name]]
        tight.update({floating[name] for name in full})
    assert min(tight[3], tight[4]) >= 2


@every_kind
def test_small_instances_keep_to_their_size(problem, family):
    assert all(size_of(each) <= most for most in (4, 8) for each in corpus.generated(problem, 6, 1, family, most))
    with pytest.raises(er.InputError, match="at least 4 edges"):
        next(corpus.generated(problem, 1, 0, family, 3))


@every_kind
def test_large_instances_are_valid_and_nearly_of_their_size(problem, family):
    for size in 9, 17, 50, 200:
        checked = corpus.large(problem, size, 0, family)
        assert 0.85 * size <= size_of(checked) <= size
        assert family is None or family.member(checked).to_dict() == checked.to_dict()
    data = corpus.large(problem, 50, 1, family).to_dict()
    assert data == corpus.large(problem, 50, 1, family).to_dict()
    # A shuffle has one instance of each size.
    assert data != corpus.large(problem, 50, 2, family).to_dict() or family is FAMILIES["shuffle"]
    assert all(guarantee.holds for guarantee in er.solve(data, seed=0).guarantees)
    if problem not in ("bipartite", "polytope"):
        without_x = data | {"edges": [{k: v for k, v in edge.items() if k != "x"} for edge in data["edges"]]}
        assert all(guarantee.holds for guarantee in er.solve(without_x, seed=0).guarantees)


@every_kind
def test_a_large_instance_shrinks_in_few_trials(problem, family, monkeypatch):
    def fails(candidate):
        if not family:
            er.solve(candidate, seed=0, method="additive" if problem == "max-min" else None)
        return size_of(candidate) > 30

    monkeypatch.setattr(shrinking, "MAX_TRIALS", 12)
    steps = (family or EXAMPLES[problem]).simpler
    assert 30 < size_of(shrinking.shrink(corpus.large(problem, 120, 0, family), fails, steps)) <= 50


def test_shrinking_leaves_only_the_fields_and_numbers_that_matter():
    def fails(candidate):
        er.solve(candidate, seed=0)
        return any(edge["time"] >= 5 for edge in candidate.to_dict()["edges"])

    data = shrinking.shrink(corpus.large("outliers", 20, 0), fails, shrinking.simpler).to_dict()
    (edge,) = data["edges"]
    assert (edge["cost"], data["profit"], "budget" in data) == (0, 0, False)
    assert 5 <= edge["time"] < 10


@pytest.mark.parametrize("problem", ["bipartite", "overlay"])
def test_a_witness_that_must_be_large_loses_every_spare_edge(problem):
    def fails(candidate):
        return sum(0 < edge["x"] < 1 for edge in candidate.to_dict()["edges"]) >= 64

    assert size_of(shrinking.shrink(corpus.large(problem, 100, 0), fails, shrinking.simpler)) == 64


def test_a_witness_that_must_be_large_gets_simple_values():
    family = FAMILIES["vector"]
    found = shrinking.shrink(
        corpus.large("bipartite", 100, 0, family), lambda each: size_of(each) >= 64, family.simpler
    )
    assert family.rows(found) == [[0.5] * 64]


def test_an_instance_with_no_edges_is_shrunk_to_itself():
    empty = er.instance({"problem": "bipartite", "edges": []})
    assert shrinking.shrink(empty, lambda candidate: True, shrinking.simpler) == empty


def systematic(p, rng):
    return np.diff(np.floor(np.append(0, p.cumsum()) + rng.random()))


@pytest.mark.slow
@pytest.mark.parametrize(("epsilon", "holds"), [(1e-3, False), (1e-5, False), (1e-9, True)])
def test_small_units_must_not_be_dropped(epsilon, holds):
    def drops_small_units(p, rng):
        q = np.where(p < epsilon, 0, p)
        floating = (q > 0) & (q < 1)
        q[floating] *= (p.sum() - (q == 1).sum()) / q[floating].sum()
        return systematic(q, rng)

    cases = [checked for *_, checked in corpus.hard_cases("bipartite", FAMILIES["k-of-n"])]
    small = [each for each in cases if any(0 < edge["x"] < Fraction(1, 1000) for edge in each.to_dict()["edges"])]
    report = er.check_sampler(drops_small_units, instances=small, family="k-of-n", takes="array", only="marginals")
    assert report.holds == holds
