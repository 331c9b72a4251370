"""The short cuts for long vectors and separate components, against following both branches of every move."""

import random
from fractions import Fraction

import pytest
from support import failing, plan_of
from support.builders import graph

import exact_round as er
from exact_round.audit import audits
from exact_round.audit.diagrams.components import independent_parts
from exact_round.audit.diagrams.diagram import Diagram
from exact_round.audit.diagrams.law import DiagramLaw
from exact_round.audit.diagrams.stars import StarLaw, follow_stars, star_states
from exact_round.audit.diagrams.states import Transition, states_of
from exact_round.audit.law import tabulate
from exact_round.rational import Q
from exact_round.walk import cycles, trails
from exact_round.walk.enumerator import Budget, enumerate_ends, explore, list_ends
from exact_round.walk.trails import Trails

HALF = Fraction(1, 2)


def plainly(data):
    return er.Distribution._of(tabulate(enumerate_ends(plan_of(data).rounding.start(), Budget(10**6))))


def by_exchanges(data):
    stars = follow_stars(plan_of(data).rounding.start(), Budget(10**6))
    return stars and er.Distribution._of(None, StarLaw(Diagram(star_states(stars, Budget(10**6))), stars))


def random_stars(rng, size):
    rows = [(f"hub{rng.randrange(3)}", f"leaf{k}", Fraction(rng.randint(1, 13), 7)) for k in range(size)]
    return graph([(leaf, hub, x) if hub == "hub2" else (hub, leaf, x) for hub, leaf, x in rows])


@pytest.mark.parametrize(("edges_per_move", "fan"), [(64, 16), (2, 16), (1, 3), (3, 4)])
def test_exchanges_give_the_walks_distribution(monkeypatch, edges_per_move, fan):
    monkeypatch.setattr(trails, "EDGES_PER_MOVE", edges_per_move)
    monkeypatch.setattr(trails, "FAN", fan)
    rng = random.Random(fan)
    for number in range(16):
        if number == 10:
            monkeypatch.setattr(cycles, "odds_up", lambda alpha, beta: (beta + 1, alpha + beta + 1))
            monkeypatch.setattr(cycles, "check_unbiased", lambda *_: None)
        data = random_stars(rng, 9) if number % 2 else er.bipartite([Fraction(rng.randint(1, 6), 7) for _ in range(9)])
        plain, short = plainly(data), by_exchanges(data)
        assert all(short.probability(outcome) == chance for outcome, chance in plain)
        quantities = [*range(9), [0, 4, 5], {k: Fraction(rng.randint(-3, 3), 2) for k in range(9)}]
        assert short.covariance_matrix(quantities) == plain.covariance_matrix(quantities)


def test_exchanges_agree_where_the_tree_is_really_kept():
    rng = random.Random(1)
    data = er.bipartite([Fraction(rng.randint(1, 9), 10) for _ in range(130)])
    plain = er.Distribution._of(None, DiagramLaw(Diagram(list(explore(plan_of(data).rounding.start(), Budget(10**6))))))
    short, some = by_exchanges(data), range(0, 130, 5)
    assert short.covariance_matrix(some) == plain.covariance_matrix(some)
    assert short.histogram(some) == plain.histogram(some)


def test_stars_pass_the_one_step_test_only_for_positive_weights_on_disjoint_edges():
    found = by_exchanges(er.bipartite([HALF, HALF, 1]))
    assert found.negative_correlation([0, 1]).holds
    for group in [0, 0], [0, {1: -1, 2: 1}]:
        assert found.negative_correlation(group).witness["joint"] == HALF


@pytest.mark.parametrize(
    "choose",
    [
        lambda alive: alive[:4],
        lambda alive: alive[:1],
        lambda alive: [alive[0], alive[-1]],
        lambda alive: alive[-2:] if alive[-1] % 2 else alive[:2],
    ],
    ids=["four edges", "one edge of several", "no neighbours", "told apart by name"],
)
def test_other_moves_are_no_exchanges(monkeypatch, choose):
    monkeypatch.setattr(Trails, "find", lambda self, floating: choose([e for e, a in enumerate(self._alive) if a]))
    monkeypatch.setattr(cycles.CycleWalk, "_check_degrees", lambda *_: None)
    assert by_exchanges(er.bipartite(["1/7"] * 6)) is None


def test_a_biased_long_vector_fails(monkeypatch):
    monkeypatch.setattr(cycles, "odds_up", lambda alpha, beta: (1, 2))
    monkeypatch.setattr(cycles, "check_unbiased", lambda *_: None)
    assert "marginals" in failing(er.exact_audit(er.bipartite(["1/7", "2/7"] * 40)).guarantees)


def test_a_vector_of_a_thousand():
    rng = random.Random(1000)
    data = er.bipartite([Fraction(rng.randrange(1, 1000), 1000) for _ in range(1000)])
    report = er.exact_audit(data)
    assert report.holds
    assert {"marginals", "vertex-correlation", "tails"} <= {guarantee.name for guarantee in report.guarantees}
    assert report.details["states"] < 5000
    assert report.distribution.probability(er.solve(data, seed=1).rounded) > 0


def blocks(rng, number, rows, columns):
    cells = [(k, i, j) for i in range(rows) for j in range(columns) for k in range(number)]
    return graph([(f"{k}.{i}", f"{k}.{j}", Fraction(rng.randint(1, 4), 5)) for k, i, j in cells])


@pytest.mark.parametrize(("edges_per_move", "shape"), [(64, (2, 3)), (2, (2, 2)), (2, (2, 3))])
def test_components_give_the_walks_distribution(monkeypatch, edges_per_move, shape):
    monkeypatch.setattr(trails, "EDGES_PER_MOVE", edges_per_move)
    rng = random.Random(2)
    for _ in range(4):
        data = blocks(rng, 2, *shape)
        assert er.exact_audit(data).distribution == plainly(data)


def test_components_depend_on_each_other_where_the_tree_is_kept(monkeypatch):
    data = blocks(random.Random(3), 2, 2, 4)
    monkeypatch.setattr(trails, "EDGES_PER_MOVE", 9)
    assert len(list(independent_parts(plan_of(data).rounding.start()))) == 1
    alone = er.exact_audit(data | {"edges": data["edges"][::2]}).distribution
    assert plainly(data).map(lambda outcome: outcome[::2]) != alone


@pytest.mark.parametrize("shape", [(7, 3, 3), (60, 2, 2)])
def test_the_states_of_components_add_up(shape):
    report = er.exact_audit(blocks(random.Random(4), *shape))
    assert report.holds
    assert report.details["states"] < 1500


def test_a_large_tree_is_refused_early():
    rng, left, rows = random.Random(1), {0}, []
    for node in range(1, 101):
        parent = rng.randrange(node)
        if parent not in left:
            left.add(node)
        rows.append((*((parent, node) if parent in left else (node, parent)), Fraction(rng.randint(1, 9), 10)))
    seen = [0]
    with pytest.raises(er.LimitError, match="on course to pass"):
        er.exact_audit(graph(rows), progress=seen.append)
    assert seen[-1] < audits.default_max_states(plan_of(graph(rows)).rounding.start()) / 2


def test_any_graph_of_states_makes_a_diagram():
    branches = {
        "start": [Transition(Q(1, 2), [0], "end"), Transition(Q(1, 3), [], "on"), Transition(Q(1, 6), [0], "on")],
        "on": [Transition(Q(1), [1], "last"), Transition(Q(0), [], "never")],
        "last": [Transition(Q(1, 4), [2], "end"), Transition(Q(3, 4), [], "other end")],
    }
    states = states_of("start", lambda state: branches.get(state, []), [0, 0, 5])
    expected = {(1, 0, 5): Q(1, 2), (0, 1, 6): Q(1, 12), (0, 1, 5): Q(1, 4), (1, 1, 6): Q(1, 24), (1, 1, 5): Q(1, 8)}
    assert tabulate(list_ends(states, Budget(99))) == DiagramLaw(Diagram(states)).joint([{0: 1}, {1: 1}, {2: 1}])
    assert tabulate(list_ends(states, Budget(99))) == expected
    for last, message in ([Transition(Q(1), [], "on")], "comes back"), ([Transition(Q(1, 2), [], "end")], "sum to 1/2"):
        with pytest.raises(er.InvariantError, match=message):
            states_of("start", lambda state, last=last: (branches | {"last": last}).get(state, []), [0, 0, 5])


def test_a_long_vector_stops_at_the_limit_before_it_has_followed_every_exchange():
    budget = Budget(5)
    with pytest.raises(er.LimitError):
        follow_stars(plan_of(er.bipartite(["1/3"] * 90)).rounding.start(), budget)
    assert budget.states == 6


def test_a_tail_needs_no_histogram():
    found = er.exact_audit(er.bipartite(["1/3"] * 90)).distribution
    # The last two items outweigh all the others, and the sum has some 2⁸⁰ values.
    weights = {item: 2**item for item in range(90)}
    assert found.tail(weights, at_least=2**89 + 2**88) == found.probability({88: 1, 89: 1})
