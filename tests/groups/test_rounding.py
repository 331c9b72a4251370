"""The split into two nested families, and the distributions that keep them, against brute force."""

import json
import math
import random
import re
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

import pytest
from support import assignment, failing, plan_of, sums
from support.grouped import (
    can_split,
    cross,
    is_near,
    named,
    nested_with,
    random_matching,
    random_table,
    stars,
    table,
    vector,
)

import exact_round as er
from exact_round.problems.matching import grouped
from exact_round.problems.nested import flow, quotas
from exact_round.problems.nested.families import EdgeSet, nest, split
from exact_round.walk.cycles import CycleWalk
from exact_round.walk.randmove import Walk
from proofs_check.checker.linear import rank

HALF = Fraction(1, 2)
SENIOR = json.loads((Path(__file__).parent / "senior.json").read_text())


def assert_keeps(data, distribution, ends):
    """The promises, worked out again from the list of outcomes."""
    x, outcomes = [Fraction(edge["x"]) for edge in data["edges"]], list(distribution)
    assert [sum(chance * outcome[edge] for outcome, chance in outcomes) for edge in range(len(x))] == x
    sets = [*({edge} for edge in range(len(x))), *stars(data, *ends), *(group["edges"] for group in data["groups"])]
    for outcome, _ in outcomes:
        assert all(is_near(sum(outcome[e] for e in edges), sum(x[e] for e in edges)) for edges in sets)


def assert_loads_near(data, distribution):
    before = sums(data, [edge["x"] for edge in data["edges"]], "machine", "time")
    for outcome, _ in distribution:
        for machine, load in sums(data, outcome, "machine", "time").items():
            longest = max(edge["time"] for edge in data["edges"] if edge["machine"] == machine)
            assert load == before[machine] or abs(load - before[machine]) < longest


def test_a_split_is_found_just_when_some_colouring_works():
    rng, refused = random.Random(1), 0
    for _ in range(400):
        sets = [set(rng.sample(range(7), rng.randint(1, 4))) for _ in range(rng.randint(2, 7))]
        given = [EdgeSet(f"<{number}>", sorted(edges), rng.randint(0, 1)) for number, edges in enumerate(sets)]
        assert (nest(given) is None) == any(cross(*pair) for pair in combinations(sets, 2))
        if can_split(sets):
            families = split(given)
            assert sorted(each.name for family in families for each in family) == [each.name for each in given]
            assert not any(cross({*a.edges}, {*b.edges}) for family in families for a, b in combinations(family, 2))
            continue
        with pytest.raises(er.InputError) as caught:
            split(given)
        ring = [sets[int(number)] for number in re.findall(r"<(\d)>", str(caught.value))]
        assert len(ring) % 2 == 0 and ring[0] is ring[-1] and all(map(cross, ring, ring[1:]))
        refused += 1
    assert 50 < refused < 350


def test_a_long_ring_is_shortened_and_begins_at_a_group():
    ring = [EdgeSet(f"{'group' if n == 9 else 'node'} {n}", [n, (n + 1) % 21], is_group=n == 9) for n in range(21)]
    with pytest.raises(er.InputError, match=r"kept: group 9 crosses .*\(21 sets in all\).* which crosses group 9\. "):
        split(ring)


def test_a_diagonal_is_refused_as_no_lottery_keeps_it():
    data = table([[HALF, HALF], [HALF, HALF]], {0, 3})
    whole = [point for point in product((0, 1), repeat=4) if er.check(data | {"groups": []}, point).holds]
    assert whole and all(point[0] + point[3] != 1 for point in whole)
    with pytest.raises(er.InputError, match=r"group 'g0' crosses (left|right) '.0', which crosses"):
        er.solve(data)


def test_groups_that_cross_only_at_whole_edges_are_kept():
    data = table([[HALF, HALF], [HALF, 1]], {0, 3})
    assert_keeps(data, er.exact_audit(data).distribution, ("left", "right"))


def test_a_vector_may_be_stratified_two_ways_but_not_three():
    ways = [{0, 1, 2, 3}, {4, 5, 6, 7}], [{0, 1, 4, 5}, {2, 3, 6, 7}], [{0, 2, 4, 6}, {1, 3, 5, 7}]
    data = vector(["1/3", "1/2", "3/4", "1/4"] * 2, *ways[0], *ways[1])
    assert_keeps(data, er.exact_audit(data).distribution, ("left",))
    with pytest.raises(er.InputError, match=r"cannot all be kept: group 'g.' crosses group"):
        er.solve(vector([HALF] * 8, *ways[0], *ways[1], *ways[2]))


def test_the_grand_total_drifts_only_without_its_group():
    rows = [[HALF, 1], [1, 3 * HALF]]
    assert {sum(outcome) for outcome, _ in er.exact_audit(table(rows)).distribution} == {3, 4, 5}
    assert {sum(outcome) for outcome, _ in er.exact_audit(table(rows, range(4))).distribution} == {4}


@pytest.mark.parametrize("method", ["walk", "prefix"])
def test_every_paper_gets_a_senior_reviewer(method):
    def lacking(data):
        found = er.exact_audit(data, method=method).distribution
        return sum(chance for x, chance in found if not (x[0] + x[2] and x[4] + x[6]))

    assert lacking(SENIOR) == 0
    assert lacking(SENIOR | {"groups": []}) > 0 or method == "prefix"


def test_tables_keep_every_sum_in_audits_and_lotteries():
    rng = random.Random(2)
    for _ in range(15):
        data = random_table(rng)
        for report in er.exact_audit(data), er.lottery(data):
            assert report.holds
            assert_keeps(data, report.distribution, ("left", "right"))


@pytest.mark.slow
def test_promised_correlation_survives_every_legal_move():
    rng, promised = random.Random(3), set()
    for _ in range(100):
        report = er.exact_audit(random_table(rng, 5), all_moves=True)
        assert report.holds and "all-moves" in {guarantee.name for guarantee in report.guarantees}
        promised |= {guarantee.name for guarantee in report.guarantees}
    assert {"vertex-correlation", "left-correlation", "right-correlation", "group-correlation"} <= promised


def test_the_total_takes_no_promise_away_and_parts_of_rows_leave_the_columns():
    rng = random.Random(8)
    for _ in range(40):
        data = random_table(rng)
        total = plan_of(data | {"groups": named([range(len(data["edges"]))])}).claims
        assert {each.name for each in total.unpromised()} <= {"group-correlation"}
        parts = [{edge for edge in row if rng.random() < 0.6} for row in stars(data, "left")]
        lost = [label for each in plan_of(data | {"groups": named(parts)}).claims.unpromised() for label in each.groups]
        assert not any(label.startswith(("the edges at right", "the edges in group")) for label in lost)


def test_nested_strata_keep_a_vector_negatively_correlated():
    report = er.exact_audit(vector(["1/3", "1/2", "3/4", "1/4", "2/5", "3/5"], {0, 2, 4}, {0, 4}, {1, 3}))
    assert report.holds and "vertex-correlation" in {guarantee.name for guarantee in report.guarantees}
    assert "correlation_not_promised" not in report.details


# Both ways of stratifying have whole sums, so opposite corners are chosen together.
CORNERS = vector([HALF] * 4, {0, 1}, {2, 3}, {0, 2}, {1, 3})


def test_an_audit_reports_the_correlation_that_groups_force():
    report = er.exact_audit(CORNERS)
    assert report.holds and "vertex-correlation" in report.not_applicable
    row = report.details["correlation_not_promised"][0]
    assert (row["among"], row["negative"]) == ("the edges at left all", False)
    assert (len(row["subset"]), row["joint"], row["product"]) == (2, HALF, HALF / 2)


@pytest.mark.slow
def test_the_diagram_reports_it_too():
    blocks = [{first + a, first + b} for first in range(0, 56, 4) for a, b in ((0, 1), (2, 3), (0, 2), (1, 3))]
    report = er.exact_audit(vector([HALF] * 56, *blocks))
    assert report.holds and "diagram" in report.notes[0]
    assert {(row["negative"], row["joint"]) for row in report.details["correlation_not_promised"]} == {(False, HALF)}


def test_promising_more_would_fail_the_audit(monkeypatch):
    monkeypatch.setattr(quotas.Quotas, "are_siblings", lambda self, parts: True)
    assert "vertex-correlation" in failing(er.exact_audit(CORNERS).guarantees)


@pytest.mark.parametrize(("times", "sides"), [((0, 1, 2, 5), ["job"]), ((0,), ["job", "machine"]), ((3,), ["machine"])])
def test_matchings_keep_every_sum_and_load(times, sides):
    rng, walks = random.Random(4), set()
    for _ in range(8):
        data = random_matching(rng, times, sides, most=8)
        walks.add(type(plan_of(data).rounding.start()))
        for report in er.exact_audit(data), er.exact_audit(data, method="prefix"), er.lottery(data):
            assert report.holds
            assert_keeps(data, report.distribution, ("job",))
            assert_loads_near(data, report.distribution)
    assert Walk in walks if len(times) > 1 else walks == {CycleWalk}


def timed(*sets):
    rows = [(m, job, time, 0, HALF) for m in "ABC" for job, time in (("x", 1), ("y", 2), ("z", 3))]
    return assignment("matching", rows, groups=named(sets))


def test_with_times_a_department_is_kept_but_a_group_across_a_load_is_refused():
    data = timed(range(6))
    report = er.exact_audit(data)
    assert report.holds
    assert_keeps(data, report.distribution, ("job", "machine"))
    assert_loads_near(data, report.distribution)
    for given in timed({0, 1}), timed({0, 1}) | {"edges": [edge | {"x": None} for edge in data["edges"]]}:
        with pytest.raises(er.InputError, match=r"group 'g0' crosses .*the load of machine 'A' \(its jobs of time 2"):
            er.solve(given)


def live_machine_rows(edges, times, tight):
    """The tight rows that a machine can still have after D1, D2 and D3."""
    load = [{edge: times[edge] for edge in edges}] * (len(edges) > 3 or (len(edges) == 3 and not tight))
    return load + [dict.fromkeys(edges, 1)] * (tight and len(edges) > 1)


def tight_families(own, size):
    """Every family that nests with `own` and can be tight and independent: each set has two edges of its own."""
    subsets = [set(each) for k in range(2, size + 1) for each in combinations(range(size), k)]
    subsets = [each for each in subsets if not any(cross(each, star) for star in own)]

    def grow(family, first):
        yield family
        for place, new in enumerate(subsets[first:], first + 1):
            if not any(cross(new, old) for old in family) and len(new.difference(*family)) > 1:
                yield from grow([*family, new], place)

    return grow([], 0)


def assert_no_vertex(machines, jobs, sizes):
    """Lemma 2.4 with groups, by rank: whatever is tight, fewer rows are independent than edges float."""
    closest = 0
    for size in sizes:
        for pairs in combinations(product(range(machines), range(jobs)), size):
            at = [[{e for e, pair in enumerate(pairs) if pair[side] == n} for n in range(4)] for side in (0, 1)]
            if any([*map(len, side)] != sorted(map(len, side), reverse=True) for side in at):
                continue
            times = [1 + edge * edge for edge in range(size)]
            choices = {
                tuple(t or len(star) != 3 for t, star in zip(each, at[0], strict=False))
                for each in product((False, True), repeat=machines)
            }
            for family, tight in product(tight_families(at[1], size), choices):
                rows = [row for star, t in zip(at[0], tight, strict=False) for row in live_machine_rows(star, times, t)]
                rows += [dict.fromkeys(each, 1) for each in family]
                assert len(rows) < size or rank(rows) < size
                closest += len(rows) == size
    assert closest


def test_lemma_2_4_counts_nested_groups_on_the_jobs_side():
    assert_no_vertex(4, 2, range(2, 7))


@pytest.mark.slow
def test_lemma_2_4_on_larger_graphs_and_walks():
    assert_no_vertex(4, 4, range(2, 9))
    rng = random.Random(5)
    for _ in range(3000):
        assert er.solve(random_matching(rng, most=12), seed=rng.randrange(99)).guarantees


def test_the_count_fails_for_groups_on_the_machines_side(monkeypatch):
    """Four jobs on one machine, each in a pair with a whole sum, and the load: the paper's walk would stop."""
    rows = [("A", job, time, 0, HALF) for job, time in zip("wxyz", (1, 2, 3, 5), strict=True)]
    rows += [("B", job, time, 0, HALF) for job, time in zip("wxyz", (1, 3, 9, 4), strict=True)]
    data = assignment("matching", rows, groups=named([{0, 1}, {2, 3}]))
    with pytest.raises(er.InputError, match="cannot all be kept"):
        er.solve(data, seed=1)
    monkeypatch.setattr(grouped, "nest", lambda sets: True)
    with pytest.raises(er.InvariantError, match=r"Lemma 2\.4"):
        er.solve(data, seed=1)


def test_a_network_that_forgets_a_group_is_caught(monkeypatch):
    monkeypatch.setattr(flow, "_parts", lambda family, places, values: [0] * len(family.parents))
    data = table([["1/4", "1/4", 0, 0], [0, 0, "1/4", "1/4"]], range(8))
    assert "groups" in failing(er.exact_audit(data).guarantees)


def test_families_that_cross_are_caught(monkeypatch):
    monkeypatch.setattr(quotas, "split", lambda sets: (sets, []))
    with pytest.raises(er.InvariantError, match="two sets of one family cross"):
        er.solve(CORNERS)


@pytest.mark.parametrize("step", [3, 5])
def test_counts_go_to_multiples_with_margins_and_total(step):
    rng = random.Random(step)
    for _ in range(10):
        rows = [[rng.randint(0, 30) for _ in range(3)] for _ in range(3)]
        data = table(rows, range(9), multiple=step)
        scaled = table([[Fraction(value, step) for value in row] for row in rows], range(9))
        for report in er.exact_audit(data), er.lottery(data):
            assert report.holds
            in_units = [([Fraction(value, step) for value in outcome], p) for outcome, p in report.distribution]
            assert_keeps(scaled, in_units, ("left", "right"))
        assert next(er.sample(data, 1, seed=1)) == er.solve(data, seed=1).rounded


def test_check_finds_each_breach_of_a_multiple():
    data = table([[2, 4], [7, 7]], range(4), multiple=5)
    assert er.check(data, [0, 5, 10, 5]).holds
    assert failing(er.check(data, [2, 3, 8, 7]).guarantees) == {"edges"}
    assert failing(er.check(data, [0, 0, 10, 10]).guarantees) == {"degrees"}
    assert failing(er.check(data, [0, 5, 5, 5]).guarantees) == {"groups"}


def test_check_names_the_group():
    found = {g.name: g.witness for g in er.check(SENIOR, [0, 1, 0, 1, 1, 0, 1, 0]).guarantees if not g.holds}
    assert found["groups"] == {"group": "p1 senior", "sum": 0, "fractional_sum": 1}
    assert found.keys() == {"groups", "group-limits"} and found["group-limits"]["group"] == "p1 senior"


def test_an_empty_list_of_groups_changes_no_draw():
    rng = random.Random(6)
    for data in random_table(rng), random_matching(rng):
        plain = {key: value for key, value in data.items() if key != "groups"}
        assert "groups" not in er.instance(plain).to_dict()
        assert list(er.sample(data | {"groups": []}, 20, seed=1)) == list(er.sample(plain, 20, seed=1))


def test_the_lp_is_the_best_whole_assignment():
    rng, outcomes = random.Random(7), set()
    for _ in range(30):
        rows = [(machine, job, 0, rng.randint(-5, 5)) for machine in "ABCD" for job in "xy"]
        data = assignment("matching", rows, jobs={job: {"requirement": 2} for job in "xy"})
        data["machines"] = {machine: {"capacity": rng.randint(1, 2)} for machine in "ABCD"}
        data["groups"] = named(each for end in ("job", "machine") for each in nested_with(rng, stars(data, end), 8, 2))
        for group in data["groups"]:
            group[rng.choice(["minimum", "capacity"])] = len(group["edges"]) // 2 + rng.choice([0, 0, 1])

        def allowed(x, data=data):
            counts = sums(data, x, "machine")
            return all(
                g.get("minimum", 0) <= sum(x[e] for e in g["edges"]) <= g.get("capacity", 8) for g in data["groups"]
            ) and all(counts[machine] <= entry["capacity"] for machine, entry in data["machines"].items())

        points = [x for x in product((0, 1), repeat=8) if sum(x[::2]) == sum(x[1::2]) == 2 and allowed(x)]
        outcomes.add(bool(points))
        if points:
            best = min(sum(row[3] * value for row, value in zip(rows, x, strict=True)) for x in points)
            assert er.solve(data, seed=1).lp_value == best
        else:
            with pytest.raises(er.InfeasibleError, match="the limits of groups g"):
                er.solve(data, seed=1)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("groups", "words"),
    [
        ([{"edges": [], "minimum": 1}], "Group 'g0' needs 1 assignment, but it has no candidate"),
        ([{"edges": [0], "minimum": 2}], "Group 'g0' needs 2 assignments, but it has only 1 candidate"),
        ([{"edges": [3], "capacity": 0}], "The forced pairs give group 'g0' 1 assignment, but it may have only 0"),
        (
            [{"edges": [0, 1, 2, 3], "capacity": 1}],
            "needs 2 assignments, but can have only 1 within the capacity of group",
        ),
        (
            [{"edges": [0, 1], "minimum": 2}, {"edges": [2], "minimum": 1}],
            "needs 3 for the minimum of groups 'g0', 'g1'",
        ),
    ],
)
def test_infeasibility_names_the_group(groups, words):
    data = assignment("matching", [(machine, "x") for machine in "ABCD"], jobs={"x": {"requirement": 2}})
    data["edges"][3]["min_x"] = 1
    with pytest.raises(er.InfeasibleError, match=f"{words}.*the limits of groups g"):
        er.solve(data | {"groups": [{"name": f"g{n}", **group} for n, group in enumerate(groups)]})


def test_too_few_seniors_are_counted():
    data = SENIOR | {"edges": [edge | {"x": None} for edge in SENIOR["edges"]]}
    data["machines"] = {name: {"capacity": most} for name, most in (("ann", 1), ("bob", 0), ("cy", 2), ("di", 2))}
    with pytest.raises(er.InfeasibleError, match=r"2 assignments needed by 2 groups \(p1 senior, p2 senior\), 1 avail"):
        er.solve(data)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"groups": named([{0, 4}])}, r"groups\[0\].edges\[1\]: there is no edge 4; the instance has 4 edges"),
        ({"groups": named([[1, 1]])}, r"groups\[0\].edges\[1\]: edge 1 is listed twice"),
        ({"groups": named([{-1}])}, r"groups\[0\].edges\[0\]: must not be negative"),
        ({"groups": named([{True}])}, r"groups\[0\].edges\[0\]"),
        ({"groups": named([{0}]) * 2}, r"groups\[1\].name: two groups are named"),
        ({"groups": named([{0}], minimum=2, capacity=1)}, "minimum 2, above its capacity 1"),
        ({"groups": named([{0, 1}], minimum=2)}, "under x, group 'g0' has sum 1, which is 1 below 2"),
        ({"groups": named([{0, 1, 2}], capacity=1)}, "under x, group 'g0' has sum 3/2, which is 1/2 above 1"),
        ({"groups": named([{0}], capacity=4), "multiple": 3}, r"groups\[0\].capacity: must be a multiple of 3"),
        ({"multiple": 0}, "multiple: must be at least 1"),
        ({"groups": {"a": [0]}}, "groups: expected a list"),
    ],
)
def test_bad_groups_are_refused_with_their_place(fields, words):
    with pytest.raises(er.InputError, match=words):
        er.solve(vector([HALF] * 4) | fields)


def test_snapping_makes_a_nearly_whole_group_whole():
    data = vector([0.1234567, 0.8765432, 0.2345678, 0.7654323], {0, 1}, {2, 3})
    with pytest.warns(UserWarning, match="group 'g0' has sum"):
        er.instance(data)
    x = [edge["x"] for edge in er.instance(data, snap="1e-6").to_dict()["edges"]]
    assert x[0] + x[1] == x[2] + x[3] == 1 and math.isclose(x[0], 0.1234567, abs_tol=1e-6)
