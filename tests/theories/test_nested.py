"""The walks of StatementsGroups.v against the solver's trees, by the method `prefix` and with groups."""

import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, product

from support import assignment, builders, grouped
from support.coq import evaluate, listing, needs_coq, number, solver_tree, tree, vector
from support.relaxations import Relaxation, proved, sets

import exact_round as er

pytestmark = needs_coq
IMPORTS = "StatementsSchedules StatementsGroups"
HALF = Fraction(1, 2)


def size(node):
    return 0 if node is None else 1 + size(node.up) + size(node.down)


def small_trees(generator, method=None, count=12):
    rng, found = random.Random(5), []
    while len(found) < count:
        if 3 <= size(solver_tree(data := generator(rng), method)) <= 40:
            found.append(data)
    return found


def point(data):
    return [Fraction(edge["x"]) for edge in data["edges"]]


def assert_roundings(folder, cases, method=None):
    """Each case is an instance, its walk, and hypotheses. The tree is a rounding, with the audit's distribution."""
    terms = [
        f"let W := {walk} in let t := {tree(solver_tree(data, method))} in ({listing(given)}, rounding W t, leaves W t)"
        for data, walk, given in cases
    ]
    for (data, _, _), (given, legal, leaves) in zip(cases, evaluate(folder, terms, IMPORTS), strict=True):
        assert all(given) and legal, data
        found = Counter()
        for top, bottom, outcome in leaves:
            found[tuple(Fraction(*value) for value in outcome)] += Fraction(top, bottom)
        assert found == dict(er.exact_audit(data, method=method).distribution), data


def is_mslc(lp):
    return proved(f"mslc {lp.term} (fun=> {number(lp.longest or 1)})")


def two_families(data, family):
    """The walk in these sets, and the hypotheses for a split that brute force finds."""
    x = point(data)
    parts = [{edge for edge in edges if x[edge].denominator != 1} for edges in family]
    pairs = [(i, j) for i, j in combinations(range(len(parts)), 2) if grouped.cross(parts[i], parts[j])]
    sides = next(s for s in product((0, 1), repeat=len(parts)) if all(s[i] != s[j] for i, j in pairs))
    first, second = (sets(edges for edges, s in zip(family, sides, strict=True) if s == side) for side in (0, 1))
    given = [f"nested (floating (iota 0 {len(x)}) {vector(x)}) {each}" for each in (first, second)]
    return data, f"in_sets {len(x)} ({first} ++ {second}) {vector(x)}", given


def groups_of(data):
    return [group["edges"] for group in data["groups"]]


def test_the_prefix_methods_trees_round_the_referees_polytope(tmp_path):
    instances = small_trees(builders.random_matching, "prefix")
    instances += small_trees(lambda rng: grouped.random_matching(rng, most=7) | {"groups": []}, "prefix")
    lps = [(data, Relaxation(data, point(data))) for data in instances]
    cases = [(data, f"by_prefixes {lp.term}", [is_mslc(lp)]) for data, lp in lps]
    assert_roundings(tmp_path, cases, "prefix")


def test_a_table_with_groups_is_rounded_in_two_nested_families(tmp_path):
    tables = small_trees(lambda rng: grouped.random_table(rng, 7))
    cases = [two_families(data, [*grouped.stars(data, "left", "right"), *groups_of(data)]) for data in tables]
    assert_roundings(tmp_path, cases)


def test_a_matching_with_groups_by_prefix_keeps_its_level_sets(tmp_path):
    cases = []
    for data in small_trees(lambda rng: grouped.random_matching(rng, most=6), "prefix"):
        times = [edge["time"] for edge in data["edges"]]
        levels = [{f for f in star if times[f] >= times[e]} for star in grouped.stars(data, "machine") for e in star]
        cases.append(two_families(data, [*grouped.stars(data, "job"), *groups_of(data), *levels]))
    assert_roundings(tmp_path, cases, "prefix")


def test_sched_cap_with_groups_that_nest_with_the_jobs(tmp_path):
    def unequal_times(rng):
        data = grouped.random_matching(rng, most=7)
        for place, edge in enumerate(data["edges"]):
            edge["time"] = place + 1
        return data

    cases = []
    for data in small_trees(unequal_times):
        if max(map(len, grouped.stars(data, "machine"))) > 1:
            lp, groups = Relaxation(data, point(data)), sets(groups_of(data))
            nested = f"let R := {lp.term} in nested (floating (iota 0 (pairs R)) (share R)) (job_sets R ++ {groups})"
            cases.append((data, f"with_groups {lp.term} {groups}", [is_mslc(lp), f"({nested})"]))
    assert len(cases) >= 8
    assert_roundings(tmp_path, cases)


def test_crossing_sets_are_not_nested_and_a_group_binds(tmp_path):
    half, moves = number(HALF), [vector(rates) for rates in ([1, -1], [0, 1, -1])]
    free = {job: {"requirement": 0} for job in "abcd"}
    lp = Relaxation(assignment("matching", [("m", job, 1, 0, HALF) for job in "abcd"], jobs=free), [HALF] * 4)
    walks = [f"with_groups {lp.term} [:: [:: 0; 1]]", f"by_prefixes {lp.term}"]
    terms = [f"strategy ({walk}) (Move {d} {half} {half} Stop Stop)" for walk in walks for d in moves]
    terms += [f"nested {edges} {sets([{0, 1}, {1, 2}])}" for edges in ("[:: 0; 1; 2]", "[:: 0; 1]")]
    assert evaluate(tmp_path, terms, IMPORTS) == [True, False, True, False, False, True]
