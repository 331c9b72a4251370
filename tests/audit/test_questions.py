"""Events, conditioning, functions, distance, entropy and negative association, against plain sums."""

import math
import random
from collections import Counter, namedtuple
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from support import FIXTURES
from support.builders import graph

import exact_round as er
from exact_round.audit.association import _above, _gaining_event, _increasing_events
from exact_round.walk.enumerator import Budget

HALF, THIRD = Fraction(1, 2), Fraction(1, 3)


@pytest.fixture(scope="module")
def two():
    return er.exact_audit(er.load(FIXTURES / "choose-two.json")).distribution


def test_an_edge_has_several_names(two):
    expected = sum(chance for outcome, chance in two if outcome[1])
    for edge in 1, np.int64(1), "pick–b", ("pick", "b"), "b":
        assert two.probability({edge: 1}) == two.expectation(edge) == two.expectation([edge]) == expected
        assert two.expectation({edge: 2}) == 2 * two.probability(lambda outcome, e=edge: outcome[e] == 1)
    assert two.histogram(("a", "b")) == two.histogram((0, 1))
    assert "pick–a, pick–b" in str(two.given({"a": 1}))


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ([1, 1, 0], "4 entries, not 3"),
        ({4: 1}, "no index 4"),
        ({-1: 1}, "no index -1"),
        ({"pick-a": 1}, "did you mean 'pick–a'"),
        ({"pick": 1}, "names 4 edges"),
        ({0: 1, "a": 1}, "twice"),
        ({0: "yes"}, "not a finite number"),
        ({0, 1, 2, 3}, "a set is no event"),
        ("1100", "expected a list"),
        (lambda outcome: None, "True or False"),
        (sum, "True or False"),
    ],
)
def test_a_malformed_event_is_an_error(two, event, message):
    for query in two.probability, two.given:
        with pytest.raises(er.InputError, match=message):
            query(event)


@pytest.mark.parametrize("weights", [[3, 1, 1, 2], [2.0, 1.0, 0.0, 3.0], np.array([0.5, 1, 2, 3]), [5, 6, 7, 8]])
def test_a_list_of_weights_is_an_error(two, weights):
    with pytest.raises(er.InputError, match=r"weights|no index"):
        two.expectation(weights)


def test_conditioning_and_mapping():
    found = er.Distribution({(0, 0): HALF, (0, 1): THIRD, (2, 1): "1/6"})
    expected = er.Distribution({(0, 1): "2/3", (2, 1): THIRD})
    assert found.given({1: 1}) == found.given(lambda outcome: np.bool_(outcome[1])) == expected
    assert found.map(sum) == er.Distribution({(0,): HALF, (1,): THIRD, (3,): "1/6"})
    assert found.map(sum).probability(3) == Fraction(1, 6)
    assert found.map(lambda outcome: (outcome[0] > 5, HALF * outcome[1])).marginals() == [0, HALF / 2]
    for impossible in {0: 1}, lambda outcome: False:
        with pytest.raises(er.InputError, match="probability 0"):
            found.given(impossible)
    for bad in (
        lambda outcome: outcome[: outcome[0]],
        lambda outcome: None,
        lambda outcome: "10",
        lambda _: np.eye(2),
        [0, 1],
    ):
        with pytest.raises(er.InputError):
            found.map(bad)


def test_distance():
    one, other = er.Distribution({(0,): HALF, (1,): HALF}), er.Distribution({(1,): THIRD, (2,): 2 * THIRD})
    assert (one.distance(other), other.distance(one), one.distance(one)) == (2 * THIRD, 2 * THIRD, 0)
    rows = [("a", "u", THIRD), ("a", "v", 2 * THIRD)]
    forwards, backwards = (er.exact_audit(graph(each)).distribution for each in (rows, rows[::-1]))
    assert forwards.distance(backwards) == 0
    with pytest.raises(er.InputError, match="entries"):
        one.distance(forwards)


def test_entropy():
    assert er.Distribution({(0,): HALF, (1,): "1/4", (2,): "1/4"}).entropy() == (Fraction(3, 2), Fraction(3, 2))
    assert er.Distribution({(0,): 1}).entropy() == (0, 0)
    low, high = er.Distribution.from_samples([[0], [1], [2]]).entropy()
    assert low < math.log2(3) < high == low + Fraction(1, 10**9)


def chance_of(found, *events):
    """The probability that all of these events of a witness happen."""
    return found.probability(
        lambda v: all(any(all(v[edge] >= least for edge, least in way.items()) for way in event) for event in events)
    )


def test_dependent_rounding_is_not_negatively_associated():
    rows = [(0, 3, 2), (1, 2, 1), (1, 0, 2), (0, 0, 1), (0, 2, 1), (0, 1, 1)]
    found = er.exact_audit(graph([(left, right, n * THIRD) for left, right, n in rows])).distribution
    edges = [(0, right) for right in range(4)]
    assert found.negative_correlation([[edge] for edge in edges]).holds
    witness = found.negative_association(edges).witness
    assert witness["first"] == [{"0–0": 1}]
    assert witness["second"] == [{"0–1": 1}, {"0–3": 1}]
    assert witness["covariance"] == Fraction(1, 27)


def test_sched_cap_is_not_negatively_correlated():
    times = (3, 3, 1), (2, 1, 2)
    edges = [{"machine": m, "job": j, "time": times[m][j], "x": HALF} for m in range(2) for j in range(3)]
    found = er.exact_audit({"problem": "schedule", "edges": edges}).distribution
    witness = found.negative_correlation(["0–0", "0–1", "0–2"]).witness
    assert (witness["joint"], witness["product"]) == (Fraction(7, 20), Fraction(1, 4))


def associated_by_brute_force(counts, size):
    def events(entries):
        values = {tuple(outcome[e] for e in entries) for outcome in counts}
        for chosen in (c for n in range(len(values)) for c in combinations(values, n)):
            if all(v in chosen for v in values for low in chosen if all(a >= b for a, b in zip(v, low, strict=True))):
                yield {outcome for outcome in counts if tuple(outcome[e] for e in entries) in chosen}

    def mass(event):
        return sum(counts[outcome] for outcome in event)

    for sides in product(range(3), repeat=size):
        first, second = ([e for e in range(size) if sides[e] == side] for side in (1, 2))
        pairs = product(events(first), events(second)) if first and first < second else ()
        if any(mass(a & b) * counts.total() > mass(a) * mass(b) for a, b in pairs):
            return False
    return True


def test_negative_association_against_brute_force():
    rng, seen = random.Random(1), Counter()
    for _ in range(80):
        size, levels = rng.choice([(4, 2), (4, 2), (3, 3)])
        pool = [v for v in product(range(levels), repeat=size) if sum(v) == 2 or rng.random() < 0.03]
        counts = Counter(pool * 2 + rng.choices(pool, k=rng.randint(0, 14)))
        found = er.Distribution.from_samples(counts.elements())
        verdict = found.negative_association(range(size))
        assert verdict.holds == bool(verdict) == associated_by_brute_force(counts, size)
        seen[verdict.holds, levels] += 1
        if witness := verdict.witness:
            first, second = witness["first"], witness["second"]
            assert set().union(*first).isdisjoint(set().union(*second))
            assert witness["joint"] == chance_of(found, first, second)
            assert witness["joint"] > witness["product"] == chance_of(found, first) * chance_of(found, second)
    assert len(seen) == 4


def test_a_breach_that_needs_two_edges_on_each_side():
    counts = Counter({outcome: 1 for outcome in product((0, 1), repeat=4) if sum(outcome) % 2 == 0})
    witness = er.Distribution.from_samples(counts.elements()).negative_association(range(4)).witness
    assert set().union(*witness["first"], *witness["second"]) == {0, 1, 2, 3}


def test_negative_association_stops_at_its_limit():
    with pytest.raises(er.LimitError, match="fewer edges"):
        er.exact_audit(er.bipartite([THIRD] * 12)).distribution.negative_association(range(12), max_states=100)


def test_an_audit_takes_the_users_promises(tmp_path, monkeypatch):
    def first_or_second(x, outcome):
        assert x.pop("edges")[0]["x"] == THIRD
        return outcome[0] + outcome.pop(1) == 1

    vector = er.bipartite([THIRD, "1/6", HALF])
    found = er.exact_audit(vector, promise=[first_or_second, lambda x, outcome: np.sum(outcome) == 1])
    broken, kept = found.guarantees[-2:]
    assert (found.holds, broken.name, kept.name, kept.holds) == (False, "first_or_second", "promise", True)
    assert broken.witness == {"outcome": [0, 0, 1], "probability": HALF}
    (tmp_path / "mine.py").write_text("def total(x, outcome):\n    return 1 / outcome[0] > 0\n")
    monkeypatch.setattr("sys.path", [])
    with pytest.raises(er.InputError, match=r"--promise total-1: ZeroDivisionError.*mine.py, line 2"):
        er.exact_audit(vector, promise=f"{tmp_path / 'mine.py'}:total")
    with pytest.raises(er.InputError, match="True or False"):
        er.exact_audit(vector, promise=lambda x, outcome: sum(outcome))
    with pytest.raises(er.LimitError, match="no verdict on promise"):
        er.exact_audit(er.bipartite([THIRD] * 90), promise=lambda x, outcome: True)


def test_the_flow_finds_a_gaining_event_just_when_there_is_one():
    rng, values, seen = random.Random(2), sorted(product((0, 1), repeat=4), reverse=True), Counter()
    events = list(_increasing_events(values))
    assert len(events) == 168  # Dedekind's number
    for _ in range(300):
        gains = {value: rng.randint(-4, 4) + 3 - 2 * sum(value) for value in rng.sample(values, 16)}
        event = _gaining_event(gains, lambda low: [high for high in values if _above(high, low)], Budget(999))
        assert event in events
        assert (sum(map(gains.get, event)) > 0) == bool(event) == any(sum(map(gains.get, e)) > 0 for e in events)
        seen[bool(event)] += 1
    assert min(seen[True], seen[False]) > 20


def test_a_tuple_that_is_both_a_cell_and_a_sum_is_refused():
    found = er.exact_audit(er.bipartite([[HALF, HALF], [HALF, HALF]])).distribution
    for ask in (
        lambda: found.expectation((0, 1)),
        lambda: found.histogram((0, "1")),
        lambda: found.tail((np.int64(0), 1), at_least=1),
        lambda: found.covariance((0, 1), lambda outcome: 1),
        lambda: found.negative_correlation([(0, 1), (1, 0)]),
    ):
        with pytest.raises(er.InputError, match="may be an edge or a sum"):
            ask()
    cells = [("0", "1"), ("1", "0")]
    assert (found.expectation(cells[0]), found.covariance(*cells)) == (HALF, HALF / 2)
    assert not found.negative_correlation(cells).holds
    assert found.expectation([0, 1]) == found.expectation((0, 3)) == 1


@pytest.mark.parametrize("outcome", [{0: 1, 1: 1}, {0, 1}, {0: 1, 1: 1}.keys()])
def test_a_dict_or_a_set_is_no_outcome_and_no_list_of_them(two, outcome):
    with pytest.raises(er.InputError, match="not a dict or a set"):
        er.Distribution.from_samples([outcome])
    with pytest.raises(er.InputError, match="not a dict or a set"):
        two.map(lambda _: outcome)
    with pytest.raises(er.InputError, match="not a dict or a set"):
        er.Distribution.from_samples(Counter([(0,), (0,), (1,)]))


def test_distributions_are_equal_just_when_their_distance_is_zero():
    def star(names, chances):
        edges = [{"left": "p", "right": name, "x": Fraction(x, 4)} for name, x in zip(names, chances, strict=True)]
        return er.exact_audit({"problem": "bipartite", "edges": edges}).distribution

    first, turned, renamed = star("abcd", (3, 3, 1, 1)), star("dcba", (1, 1, 3, 3)), star("dcba", (3, 3, 1, 1))
    assert (first == turned, first.distance(turned)) == (True, 0)
    assert (first == renamed, first.distance(renamed)) == (False, HALF)
    assert first != star("ab", (2, 2))


def test_an_iterator_given_twice_is_the_same_sum_twice(two):
    edges = iter("ab")
    assert two.covariance(edges, edges) == Fraction(1, 4)


def test_an_event_with_labels_is_read_by_them():
    found = er.exact_audit(er.bipartite(pd.Series({"a": 0.1, "b": 0.3, "c": 0.7, "d": 0.9}))).distribution
    event = {"d": 1, "c": 1, "b": 0, "a": 0}
    record = namedtuple("Record", event)(**event)
    for labelled in pd.Series(event), pd.Series(event) == 1, record, pd.DataFrame([event]).to_records(index=False)[0]:
        assert found.probability(labelled) == found.probability(event) > 0
        assert found.given(labelled).marginals() == [0, 0, 1, 1]
        with pytest.raises(er.InputError, match="indices or weights"):
            found.expectation(labelled)
    with pytest.raises(er.InputError, match="no event"):
        found.probability(pd.DataFrame([[0, 0, 1, 1]]))
    assert found.probability(pd.Series([0, 0, 1, 1])) == found.probability(event)
    with pytest.raises(er.InputError, match="4 entries, not 2"):
        found.probability(pd.Series([2, 3]))
    numbered = er.exact_audit(er.bipartite(pd.Series({1: 0.25, 0: 0.75}))).distribution
    with pytest.raises(er.InputError, match="an index or a name"):
        numbered.probability(pd.Series({0: 1, 1: 0}))


def test_a_functions_outcome_equals_a_list():
    found = er.Distribution({(0, 1, 1): "1/3", (1, 0, 1): "2/3"})
    events = lambda o: o == [0, 1, 1], lambda o: o[:2] in [[0, 1]], lambda o: o != [1, 0, 1], lambda o: o in {(0, 1, 1)}
    assert {3 * found.probability(event) for event in events} == {1}


def test_samples_may_be_a_frame_or_booleans_but_not_in_two_orders():
    frame = pd.DataFrame({"a": [1, 0, 0], "b": [0, 1, 1]})
    for samples in frame, frame == 1, frame.to_numpy() == 1:
        assert er.Distribution.from_samples(samples) == er.Distribution({(1, 0): "1/3", (0, 1): "2/3"})
    with pytest.raises(er.InputError, match="labels differ"):
        er.Distribution.from_samples([frame.iloc[0], frame.iloc[1][::-1]])
