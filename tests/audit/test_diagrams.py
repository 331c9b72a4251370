"""The diagram against the list of outcomes, on correct walks and on broken ones."""

import csv
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import prod

import pytest
from support import FIXTURES, assignment, failing, plan_of, run, run_json, save
from support.builders import graph, random_graph, random_matching
from support.reference import every_path

import exact_round as er
from exact_round.audit import all_moves, audits
from exact_round.audit.diagrams import law
from exact_round.audit.diagrams.diagram import Diagram
from exact_round.audit.diagrams.law import DiagramLaw, WalkLaw
from exact_round.audit.findings import BY_ONE_STEP, from_diagram, from_list
from exact_round.audit.law import Member, tabulate
from exact_round.formats.writers import covariances
from exact_round.model.guarantees import verdict
from exact_round.model.promises import Correlation, Events, Indicator
from exact_round.rational import Q
from exact_round.walk import cycles, enumerator, trails
from exact_round.walk.cycles import CycleWalk
from exact_round.walk.enumerator import Budget, End, Fork, can_list, explore, list_ends
from exact_round.walk.trails import Trails

HALF = Fraction(1, 2)


def both_ways(plan, promises=None):
    """The findings from the list and from the diagram alone."""
    promises = plan.claims.promises() if promises is None else promises
    states = list(explore(plan.rounding.start(), Budget(10**5)))
    listed = from_list(plan, promises, tabulate(list_ends(states, Budget(10**5))), Budget(10**5))
    return listed, from_diagram(plan, promises, WalkLaw(Diagram(states)), Budget(10**5))


def distribution(found):
    return er.Distribution._of(found.outcomes, found.judge.law)


def same_answers(table, diagram, rng):
    size = len(table.marginals())
    assert diagram.marginals() == table.marginals()
    assert diagram._varying() == table._varying()
    assert diagram.covariance_matrix() == table.covariance_matrix()
    for outcome, chance in list(table)[:3]:
        assert diagram.probability(outcome) == chance
        other = [v + rng.choice([0, 0, 1, -1]) for v in outcome]
        assert diagram.probability(other) == table.probability(other)
        event = {entry: outcome[entry] for entry in rng.sample(range(size), min(size, 2))}
        assert diagram.probability(event) == table.probability(event)
        assert diagram.given(event).covariance_matrix() == table.given(event).covariance_matrix()
        assert diagram.given(event).probability(outcome) == chance / table.probability(event)
    subset = rng.sample(range(size), rng.randint(0, size))
    weights = {entry: Fraction(rng.randint(-3, 3), rng.randint(1, 3)) for entry in range(size)}
    assert diagram.covariance(subset, weights) == table.covariance(subset, weights)
    for quantity in subset, weights:
        assert diagram.expectation(quantity) == table.expectation(quantity)
        assert list(diagram.histogram(quantity).items()) == list(table.histogram(quantity).items())
        low, high = sorted(
            v + Fraction(rng.randint(-1, 1), 7) for v in rng.choices(list(table.histogram(quantity)), k=2)
        )
        for bounds in {"at_least": low}, {"at_most": high}, {"at_least": low, "at_most": high}:
            assert diagram.tail(quantity, **bounds) == table.tail(quantity, **bounds)


@pytest.mark.parametrize("edges_per_move", [trails.EDGES_PER_MOVE, 2], ids=["replanting", "keeping the tree"])
def test_both_ways_agree_on_correct_walks(monkeypatch, edges_per_move):
    monkeypatch.setattr(trails, "EDGES_PER_MOVE", edges_per_move)
    rng = random.Random(1)
    for _ in range(8):
        fair = {"problem": "fair-outliers", "edges": random_matching(rng, "schedule")["edges"]}
        least = random_matching(rng, "schedule") | {"problem": "matching", "machines": {}}
        least["edges"] = [*least["edges"], {"machine": "m0", "job": "forced", "x": 1, "min_x": 1}]
        least["machines"]["m0"] = {"minimum": 1}
        limited = random_matching(rng, "schedule") | {"machines": {"m0": {"limit": 99}}}
        for data, method in (
            (random_graph(rng, 3), None),
            (random_matching(rng), "walk"),
            (random_matching(rng), "prefix"),
            (random_matching(rng, "schedule"), None),
            (least, None),
            (limited, None),
            (fair, None),
        ):
            plan = plan_of(data, method)
            listed, found = both_ways(plan)
            assert not found.judge.unsettled
            assert (found.judge.guarantees, found.judge.details, found.expected_cost) == (
                listed.judge.guarantees,
                listed.judge.details,
                listed.expected_cost,
            )
            same_answers(er.Distribution(every_path(plan)), distribution(found), rng)


def any_trail(monkeypatch, salt):
    """Moves along any floating edges at all, with the walk's own check of the degrees switched off."""

    def offer(self):
        rng, floating = random.Random(f"{salt}{self._values}"), list(self._values)
        return self.offer_along(rng.sample(floating, rng.randint(1, min(4, len(floating))))) if floating else None

    monkeypatch.setattr(CycleWalk, "offer", offer)
    monkeypatch.setattr(CycleWalk, "_check_degrees", lambda *_: None)


def biased(monkeypatch, odds=lambda alpha, beta: (beta + 1, alpha + beta + 1)):
    monkeypatch.setattr(cycles, "odds_up", odds)
    monkeypatch.setattr(cycles, "check_unbiased", lambda *_: None)


def test_both_ways_agree_on_broken_walks(monkeypatch):
    rng, seen = random.Random(2), Counter()
    for number in range(120):
        monkeypatch.undo()
        if number % 4:
            any_trail(monkeypatch, number)
        if number % 4 < 2:
            biased(monkeypatch)
        vector = er.bipartite([Fraction(rng.randint(1, 3), 4) for _ in range(5)])
        plan = plan_of(*rng.choice([(random_graph(rng, 3, 6),), (vector,), (random_matching(rng), "prefix")]))
        listed, found = both_ways(plan)
        assert (
            failing(found.judge.guarantees) - found.judge.unsettled.keys()
            == failing(listed.judge.guarantees) - found.judge.unsettled.keys()
        )
        assert not found.judge.unsettled or "degrees" in failing(found.judge.guarantees)
        assert found.judge.unsettled or found.judge.details == listed.judge.details
        seen.update(failing(found.judge.guarantees))
        same_answers(distribution(listed), distribution(found), rng)
        for guarantee in found.judge.guarantees:
            if "outcome" in (witness := guarantee.witness or {}):
                assert distribution(listed).probability(witness["outcome"]) == witness["probability"] > 0
                assert guarantee.name in failing(plan.claims.judge(witness["outcome"]))
    assert seen.keys() >= {"marginals", "degrees", "job-degree", "capacity", "load", "vertex-correlation"}


def decision_tree(chances):
    """The diagram that fixes the entries in order, with this distribution of 0/1 vectors."""
    size, states, numbers = len(next(iter(chances))), [], iter(range(1, 10**6))

    def grow(number, part, fixed):
        place = next((k for k in range(size) if len({outcome[k] for outcome in part}) > 1), None)
        if place is None:
            return states.append(End(number, lambda gains: [gains >> k & 1 for k in range(size)]))
        halves = [{o: p for o, p in part.items() if o[place] == bit} for bit in (1, 0)]
        ones = [sum(all(o[k] for o in half) << k for k in range(size)) for half in halves]
        children = next(numbers), next(numbers)
        rising = Q(sum(halves[0].values()), sum(part.values()))
        states.append(Fork(number, rising, ones[0] - fixed, children[0], ones[1] - fixed, children[1]))
        for child, half, known in zip(children, halves, ones, strict=True):
            grow(child, half, known)

    grow(0, chances, 0)
    return Diagram(states)


def test_the_one_step_test_never_passes_a_correlated_group_and_the_search_decides_the_rest():
    rng, seen = random.Random(3), Counter()
    for _ in range(300):
        size = rng.randint(2, 4)
        pool = [v for v in product((0, 1), repeat=size) if rng.random() < 0.2 or sum(v) == size // 2]
        counts = Counter(pool + rng.choices(pool, k=2))
        diagram, table = DiagramLaw(decision_tree(counts)), er.Distribution.from_samples(counts.elements())
        passed = not diagram.to_search([[Member({k: 1}) for k in range(size)]])
        found = er.Distribution._of(None, diagram).negative_correlation(range(size)).witness
        expected = table.negative_correlation(range(size)).witness
        assert (found and len(found["subset"])) == (expected and len(expected["subset"]))
        if found:
            subset, b = found["subset"], found["b"]
            assert found["joint"] == table.probability(lambda v, s=subset, b=b: all(v[k] == b for k in s))
            assert found["product"] == prod(table.probability(lambda v, k=k, b=b: v[k] == b) for k in subset)
        seen[passed, len(found["subset"]) if found else 0] += 1
    assert seen.keys() - {(False, 4)} == {(True, 0), (False, 0), (False, 2), (False, 3)}


def test_the_test_of_signs_is_the_one_step_inequality(monkeypatch):
    def rises(walk, group):
        if (move := walk.offer()) is None:
            return False
        up, down = walk.fork(), walk.fork()
        up.take(True)
        down.take(False)
        here = any(all_moves.one_step(group, walk.point(), up.point(), down.point(), move.probability))
        return here or rises(up, group) or rises(down, group)

    rng, seen = random.Random(4), set()
    for number in range(60):
        any_trail(monkeypatch, number)
        plan = plan_of(er.bipartite([Fraction(rng.randint(1, 4), 5) for _ in range(5)]))
        entries = rng.sample(range(5), rng.randint(2, 4))
        diagram = Diagram(list(explore(plan.rounding.start(), Budget(999))))
        fails = bool(DiagramLaw(diagram).to_search([[Member({e: 1}) for e in entries]]))
        assert fails == rises(plan.rounding.start(), [Indicator("", [e], 0, plan.fractional[e]) for e in entries])
        seen.add(fails)
    assert seen == {True, False}


def unlisted(monkeypatch):
    monkeypatch.setattr(audits, "can_list", lambda *_: False)


def one_bad_move(monkeypatch, trail):
    """The first move is along `trail`, and the others are right."""
    real = Trails.find
    monkeypatch.setattr(Trails, "find", lambda self, floating: trail if all(self._alive) else real(self, floating))


def test_a_large_audit_finds_the_one_correlated_pair(monkeypatch):
    one_bad_move(monkeypatch, [0, 2, 1, 3])
    report = er.exact_audit(er.bipartite([HALF] * 60), max_states=1000)
    assert not report.distribution.listed
    assert failing(report.guarantees) == {"vertex-correlation", "right-correlation"}
    witness = next(g.witness for g in report.guarantees if not g.holds)
    assert (witness["subset"], witness["joint"], witness["product"]) == (["all–0", "all–1"], HALF, HALF / 2)


def test_a_group_that_fails_the_one_step_test_is_searched_or_gets_no_verdict(monkeypatch):
    # Two entries move together on one branch and apart on the other, so they are independent.
    diagram = decision_tree({(0, 0, 0): 1, (0, 1, 1): 1, (1, 0, 1): 1, (1, 1, 0): 1})
    plan = plan_of(graph([(f"a{k}", f"b{k}", HALF) for k in range(3)]))
    pair = [Correlation("pair", "", "", {"the pair": [Indicator(str(k), [k], 0, Q(1, 2)) for k in (1, 2)]})]
    found = from_diagram(plan, pair, DiagramLaw(diagram), Budget(99))
    assert not failing(found.judge.guarantees)
    assert not found.judge.unsettled
    found = from_diagram(plan, pair, DiagramLaw(diagram), Budget(0))
    assert list(found.judge.unsettled) == ["pair"]
    assert "pair" not in {guarantee.name for guarantee in found.judge.guarantees}
    unlisted(monkeypatch)
    monkeypatch.setattr(audits, "from_diagram", lambda *_: found)
    with pytest.raises(er.LimitError, match="no verdict on pair"):
        er.exact_audit(er.bipartite([HALF]))


def test_what_has_no_verdict_is_named_beside_a_failure(monkeypatch):
    any_trail(monkeypatch, 0)
    unlisted(monkeypatch)
    report = er.exact_audit(er.bipartite([[HALF] * 3] * 3))
    assert "degrees" in failing(report.guarantees)
    assert report.not_applicable["left-correlation"].startswith("no verdict")


def test_a_claim_that_is_not_linear_is_never_said_to_hold():
    plan = plan_of(er.bipartite([HALF] * 2))
    claims = replace(plan.claims, judge=lambda rounded: [verdict("curved", "", "", [])])
    found = both_ways(replace(plan, claims=claims), [Events("event", "", "", [("", any)], Q(1))])[1]
    assert found.judge.unsettled.keys() == {"curved", "event"}
    assert [guarantee.name for guarantee in found.judge.guarantees] == ["total"]


@pytest.mark.parametrize("odds", [(1, 1), (0, 1), (3, 2)])
def test_a_move_with_an_improper_probability_fails_the_total(monkeypatch, odds):
    biased(monkeypatch, lambda *_: odds)
    found = both_ways(plan_of(er.bipartite([HALF] * 2)))[1]
    assert "total" in failing(found.judge.guarantees)
    assert 0 in found.judge.law.to_search([[Member({0: 1}), Member({1: 1})]])


@pytest.mark.parametrize(
    ("gains", "last", "message"),
    [
        ((1, 1), 0, "rounded up twice"),
        ((1, -1), 0, "came down"),
        ((1, 2), 1, "ends differ"),
        ((1, 2), HALF, "fractional"),
    ],
)
def test_states_that_are_no_rounding_are_refused(gains, last, message):
    states = [
        Fork(0, Q(1, 2), gains[0], 1, 0, 2),
        Fork(1, Q(1, 2), gains[1], 2, 0, 3),
        End(2, lambda past: [past & 1, past >> 1, 0]),
        End(3, lambda past: [past & 1, past >> 1, last]),
    ]
    with pytest.raises(er.InvariantError, match=message):
        Diagram(states)


def test_a_rare_breach_of_one_edge_is_found():
    plan = plan_of(graph([("a", "u", HALF), ("b", "v", HALF), ("c", "w", 0)]))
    diagram = decision_tree({(0, 0, 0): 10**9, (1, 1, 0): 10**9, (1, 0, 0): 10**9, (0, 1, 0): 10**9, (1, 0, 1): 1})
    edges = from_diagram(plan, [], DiagramLaw(diagram), Budget(0)).judge.guarantees[1]
    assert (edges.witness["outcome"], edges.witness["probability"]) == ([1, 0, 1], Fraction(1, 4 * 10**9 + 1))


@pytest.fixture(scope="module")
def sixty():
    return er.bipartite([Fraction(1 + k * k % 11, 12) for k in range(59)] + [Fraction(5, 12)])


def test_an_audit_with_too_many_outcomes_to_list(sixty):
    report = er.exact_audit(sixty, max_states=3000)
    found, x = report.distribution, report.fractional
    assert report.holds
    assert found
    assert not found.listed
    assert "diagram" in repr(found)
    assert BY_ONE_STEP in report.notes
    assert {"edges", "degrees", "marginals", "vertex-correlation", "tails"} <= {g.name for g in report.guarantees}
    size, excess = divmod(sum(x), 1)
    assert found.histogram(range(60)) == {size: 1 - excess, size + 1: excess}
    matrix = found.covariance_matrix()
    assert [matrix[k][k] for k in range(60)] == [p * (1 - p) for p in x]
    assert sum(map(sum, matrix)) == excess * (1 - excess)
    assert found.tail([3, 40], at_least=2) == matrix[3][40] + x[3] * x[40]
    assert found.probability(er.solve(sixty, seed=1).rounded) > 0
    assert found.negative_correlation(range(60)).holds
    for needs_list in len, list, lambda d: d.expectation(sum), lambda d: d == er.Distribution({(0,): 1}):
        with pytest.raises(er.LimitError, match="too many to list"):
            needs_list(found)
    for quantity in [0, 1, 2, 3, 4, 5], {0: HALF}:
        with pytest.raises(er.InputError, match="0 or 1"):
            found.negative_correlation([quantity, 9])


def test_a_query_with_too_many_values_stops(sixty, monkeypatch):
    monkeypatch.setattr(law, "MAX_QUERY", 50)
    with pytest.raises(er.LimitError, match="too many values"):
        er.exact_audit(sixty, max_states=3000).distribution.histogram({k: 2**k for k in range(60)})


def test_a_long_list_is_kept_beside_the_diagram():
    report = er.exact_audit(er.bipartite(["1/3"] * 24))
    assert BY_ONE_STEP in report.notes
    assert len(report.distribution) == 3**8
    assert report.distribution.expectation(lambda outcome: outcome[0] * outcome[23]) == Fraction(1, 9)


@pytest.mark.parametrize("tracked", [1, 2, 256])
def test_can_list_foresees_the_budget(monkeypatch, tracked):
    monkeypatch.setattr(enumerator, "MAX_TRACKED", tracked)
    states = list(explore(plan_of(er.bipartite(["1/3"] * 9 + [0] * 40)).rounding.start(), Budget(99)))
    budget = Budget(99)
    list(list_ends(states, budget))
    spent = Budget(99).pasts_left - budget.pasts_left
    for left in spent, spent - 1:
        budget.pasts_left = left
        assert can_list(states, 49, budget) is (left == spent)


def test_a_huge_limit_starts_no_hopeless_list():
    assert not er.exact_audit(er.bipartite(["1/3"] * 150), max_states=10**12).distribution.listed


def test_the_states_held_at_once_have_a_limit(monkeypatch):
    monkeypatch.setattr(audits, "default_max_states", lambda process: 5)
    with pytest.raises(er.LimitError, match="held at once"):
        er.exact_audit(er.bipartite([[Fraction(1 + (i + 3 * j * j) % 6, 7) for j in range(4)] for i in range(4)]))


def test_a_walk_on_loads_needs_no_list():
    rows = [(f"m{j}{i}", f"j{j}", 1 + i, i, HALF) for j in range(40) for i in range(2)]
    report = er.exact_audit(assignment("schedule", rows), max_states=200)
    assert report.holds
    assert not report.distribution.listed
    assert report.details["expected_cost"] == 20
    assert report.distribution.probability([1, 0] * 40) == HALF**40


def test_the_command_without_a_list(sixty, tmp_path):
    words = "audit", save(tmp_path, sixty.to_dict()), "--max-states=3000"
    answer = run_json(*words, "--report", tmp_path / "page.html")
    assert (answer["outcomes"], answer["marginals"]) == (None, answer["fractional"])
    assert "<h2>Covariance</h2>" in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "one-step inequality" in run(*words).stdout
    assert "too many to list" in run_json(*words, "--csv", tmp_path / "out.csv", code=2)["error"]
    assert not (tmp_path / "out.csv").exists()


def test_the_covariance_file_has_the_papers_footnote(tmp_path):
    run("audit", FIXTURES / "footnote.json", "--covariance", tmp_path / "out.csv")
    header, *rows = csv.reader((tmp_path / "out.csv").read_text(encoding="utf-8-sig").splitlines())
    assert header[1:] == [row[0] for row in rows]
    assert [row[1:] for row in rows[:2]] == [["1/4", "-1/4", "-1/4", "1/4"], ["-1/4", "1/4", "1/4", "-1/4"]]


def test_a_covariance_file_keeps_whole_edges_and_refuses_too_many(tmp_path, monkeypatch):
    words = "audit", save(tmp_path, er.bipartite(["1/3", 2, "2/3"]).to_dict()), "--covariance", tmp_path / "out.csv"
    run(*words)
    rows = (tmp_path / "out.csv").read_text(encoding="utf-8-sig").splitlines()[1:]
    assert rows == ["all–0,2/9,0,-2/9", "all–1,0,0,0", "all–2,-2/9,0,2/9"]
    monkeypatch.setattr(covariances, "MAX_EDGES", 2)
    assert "has 3 edges" in run_json(*words, code=2)["error"]


def test_the_matrix_of_a_table_has_each_covariance():
    rng = random.Random(5)
    found = er.Distribution.from_samples([7, *(Fraction(rng.randrange(9), 2) for _ in range(3))] for _ in range(500))
    for quantities in range(4), [[1, 2], max], []:
        assert found.covariance_matrix(quantities) == [[found.covariance(a, b) for b in quantities] for a in quantities]
    assert er.Distribution({(0, 1): "1/3", (2, 0): "2/3"}).histogram([0, 1]) == {1: Fraction(1, 3), 2: Fraction(2, 3)}


def test_the_extremes_show_each_entry_and_each_sum_at_both_ends():
    rng = random.Random(6)
    for _ in range(50):
        outcomes = rng.sample(list(product((0, 1), repeat=6)), rng.randint(2, 9))
        diagram, weights = decision_tree(Counter(outcomes)), {k: rng.randint(-3, 3) for k in range(6)}
        extremes = diagram.extremes([diagram.linear(weights)])
        for form in weights, *({k: 1} for k in range(6)):
            found, true = ([sum(w * v[k] for k, w in form.items()) for v in each] for each in (extremes, outcomes))
            assert (min(found), max(found)) == (min(true), max(true))


def test_both_ways_to_a_diagrams_covariances_agree_with_the_list():
    rng = random.Random(7)
    for _ in range(20):
        counts = Counter(rng.choices(list(product((0, 1), repeat=5)), k=9))
        quantities = [0, 3, [1, 2], {0: Fraction(-2, 3), 4: 5}]
        expected = er.Distribution.from_samples(counts.elements()).covariance_matrix(quantities)
        for kind in DiagramLaw, WalkLaw:
            assert er.Distribution._of(None, kind(decision_tree(counts))).covariance_matrix(quantities) == expected
