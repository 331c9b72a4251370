"""The checker's rules one at a time, each at the edge of what it allows."""

import math
from fractions import Fraction
from hashlib import sha256
from itertools import product

import pytest
from support import CLAIMS, assignment
from support.builders import HALVES, crowd, goods, supplied
from support.certificates import SAMPLES, certify, changed, external, fixture

import exact_round as er
from exact_round.problems.max_min.instance import read_graph
from exact_round.problems.max_min.leftovers import hand_out
from exact_round.rational import rational
from exact_round.run.instance import record_of
from exact_round.walk.coin import SeededCoin
from proofs_check import Malformed, Rejected, verify
from proofs_check.checker import reading, reals
from proofs_check.checker.linear import LinearProgram, rank
from proofs_check.checker.problems import max_min, outliers, overlay
from proofs_check.checker.problems.relaxation import Assignment
from proofs_check.checker.reading import Node, parse
from proofs_check.checker.replay import Walk, comes_up
from proofs_check.checker.rows import near

HALF = Fraction(1, 2)


def accepts(check, *args):
    try:
        check(*args)
    except (Rejected, Malformed):
        return False
    return True


@pytest.mark.parametrize(
    ("read", "good", "bad"),
    [
        (Node.number, ["-1/2", "1e1000", "1e-1000", "0.5"], ["1/0", "1/-2", "1e1001", "1e-1001", "٣", "1/", True]),
        (Node.amount, [0], ["-1/9"]),
        (Node.share, [0, 1], ["10/9"]),
        (Node.count, [0, "4/2"], ["1/2", -1]),
        (Node.quota, [10**18], [10**18 + 1]),
        (lambda node: node.number(1), [1], ["8/9"]),
        (Node.name, ["a", "\ud7ff\ue000"], ["", "\ud800", "\udfff", 1]),
    ],
)
def test_readers(read, good, bad):
    assert [value for value in good + bad if accepts(read, Node(value))] == good


def test_limits_and_places(monkeypatch):
    monkeypatch.setattr(reading, "MAX_DIGITS", 3)
    assert (accepts(parse, b"123"), accepts(parse, b"1234")) == (True, False)
    with pytest.raises(Malformed, match="the key 'b' appears twice"):
        parse(b'{"a": 1, "b": 1, "b": 1}')
    for value, message in (None, "is missing"), ("1", "expected a list"):
        with pytest.raises(Malformed, match=rf"^a\[0\]\.b: {message}$"):
            Node({"a": [{"b": value}]})["a"].items()[0]["b"].items()
    assert str(Rejected("r", "why")) == "rule 'r': why"


def test_a_seed_is_below_2_to_the_256():
    certificate = certify(assignment("matching", [("m", "j", 1)]), seed=0)
    assert verify(changed(certificate, ("result", "seed"), 2**256 - 1))
    assert not accepts(verify, changed(certificate, ("result", "seed"), 2**256))


def test_both_coins_read_as_many_digits_as_it_takes():
    digits = int.from_bytes(b"".join(sha256(f"walk:7:0:{block}".encode()).digest() for block in range(4)))
    for blocks in (1, 2, 3):
        floor, scale = digits >> 256 * (4 - blocks), 2 ** (256 * blocks)
        for offset in (-1, 0, Fraction(1, 9), HALF, Fraction(8, 9), 1, 2):
            chance = Fraction(floor + offset, scale)
            expected = Fraction(digits, 2**1024) < chance
            assert comes_up("walk", 7, 0, chance) == SeededCoin(7).flip(rational(chance)) == expected


def test_a_logarithm_is_rounded_down_with_as_many_digits_as_it_takes():
    for factor in 10**9, -(10**9):
        assert reals.floor_ln(2, factor) == math.floor(math.log(2) * factor)
        assert reals.floor_ln(1, factor) == 0
    assert [reals.floor_ln(1 + Fraction(sign, 10**100)) for sign in (1, -1)] == [0, -1]
    with pytest.raises(Malformed, match="too close"):
        reals.floor_ln(1 + Fraction(1, 10**1300))


def test_rank_and_nearness():
    assert rank([{0: 2, 1: 4}, {0: 3, 1: 6, 2: 0}, {1: 1, 2: 1}, {0: 1, 1: 3, 2: 1}, {}]) == 2
    assert rank([{0: 2}, {0: 3, 1: 1}, {0: 1, 2: 5}]) == 3
    assert [a for a in (-1, 0, HALF, 1, 2) if near([a], [HALF])] == [0, 1]
    assert [a for a in (0, HALF, 1, 2) if near([a], [1])] == [1]


@pytest.mark.parametrize(
    ("rows", "dual", "holds"),
    [((2, None), 1, True), ((1, None), 1, False), ((2, None), 0, False), ((None, 2), 1, False)],
)
def test_a_proof_of_infeasibility_needs_a_strict_contradiction_and_the_right_signs(rows, dual, holds):
    program = LinearProgram({"x": 5}, rows={"row": ({"x": 1}, rows)})
    value = dual * ((rows[0] or 0) - 1)
    proof = {"kind": "infeasible", "value": value, "duals": {"row": dual}, "reduced_costs": {"x": -dual}}
    assert accepts(program.lower_bound, Node(proof)) is holds


def test_a_step_must_move_and_may_not_pass_a_bound():
    def move(alpha, beta):
        Walk([Fraction(1, 4), HALF]).move({0: 1, 1: 1}, alpha, beta, True)

    lengths = [Fraction(n, 4) for n in range(-3, 4)]
    assert [pair for pair in product(lengths, lengths) if accepts(move, *pair)] == [(HALF, Fraction(1, 4))]


@pytest.mark.parametrize("key", ["00", "-0", "٠", "", "1" * 12])
def test_a_direction_names_each_edge_in_one_way(key):
    with pytest.raises(Malformed, match="edge's index"):
        verify(changed(SAMPLES["bipartite"], ("steps", 0, "direction"), {key: 1}))


@pytest.mark.parametrize(
    ("name", "allowed"),
    [
        ("config-1", {"1001", "0110"}),
        ("config-2", {"0101"}),
        ("config-3", {"101100", "100011"}),
        ("config-4", {"11001"}),
        ("config-5", {"1"}),
        ("long-path", {"101"}),
    ],
)
def test_only_the_papers_last_iterations_are_accepted(name, allowed):
    instance = certify(fixture(f"outliers-{name}"))["instance"]
    graph = outliers.Outliers(Node(instance))
    x = graph.given_x()
    claims = product((0, 1), repeat=len(x))
    found = {"".join(map(str, c)) for c in claims if accepts(outliers.last_iteration, graph, x, c, Fraction(1, 10))}
    assert found == allowed
    claim = [int(bit) for bit in min(allowed)]
    if sum(claim) > 1:
        limit = Fraction(1, sum(claim) - 1)
        assert accepts(outliers.last_iteration, graph, x, claim, limit - Fraction(1, 99))
        assert not accepts(outliers.last_iteration, graph, x, claim, limit)


def test_a_vertex_in_no_configuration_is_rejected():
    graph = outliers.Outliers(Node(assignment("outliers", [("m", j, 1, 0, "1/4") for j in "abc"])))
    with pytest.raises(Rejected, match="none of the five"):
        outliers.last_iteration(graph, graph.given_x(), [1, 0, 0], HALF)


@pytest.mark.parametrize(
    ("leaves", "covers"),
    [
        ([""], True),
        (["00", "01"], True),
        (["00 10", "00 11", "01"], True),
        (["00", "01 10", "01 11"], True),
        (["00"], False),
        (["01"], False),
        (["00", "11"], False),
        (["00", "00"], False),
        (["00", "02"], False),
        (["00 10", "01 11", "01"], False),
        (["20", "21"], False),
        ([], False),
    ],
)
def test_the_leaves_must_cover_every_guess(leaves, covers, monkeypatch):
    graph = outliers.Outliers(Node(assignment("outliers", [("m", j, 1) for j in "ab"])))
    monkeypatch.setattr(Assignment, "nothing_fits_below", lambda *_: None)
    tree = [{"guesses": [list(map(int, guess)) for guess in leaf.split()], "proof": None} for leaf in leaves]
    assert accepts(outliers.branching_tree, graph, 1, Node({"leaves": tree})) is covers


def persons(rows, **fields):
    return max_min.market(Node(goods(rows, **fields)))


@pytest.mark.parametrize(
    ("rows", "target", "ratio", "price", "refutes"),
    [
        ([("p", "g", 2), ("q", "g", 2)], 1, 1, 1, True),
        ([("p", "g", 2), ("q", "g", 2)], 1, 1, 0, False),
        ([("p", "g", 2)], 1, 1, 1, False),
        ([("p", "g", 2)], 2, 1, 0, True),
        ([("p", "g", 2)], 3, 2, 1, False),
        ([("p", "g", 2)], 4, 2, 1, True),
        ([("p", "g", 2)], "5/2", 1, 0, False),
        ([("p", "g", "1/2"), ("p", "h", "1/2")], "1/2", 1, 1, False),
        ([("p", "g", "1/2"), ("p", "h", "1/2")], 1, 1, 1, True),
        ([("p", "g", 1), ("q", "h", 1)], 0, 1, 1, False),
        ([("p", "g", 1), ("p", "h", 1)], 1, 1, 5, False),
    ],
)
def test_prices_refute_only_a_target_that_is_out_of_reach(rows, target, ratio, price, refutes):
    proof = Node({"T": target, "prices": {"g": price}, "total_price": price})
    assert accepts(max_min.no_greater_target, persons(rows), proof, ratio) is refutes


@pytest.mark.parametrize(
    ("edges", "valid"), [([0], True), ([1, 2], True), ([1], False), ([0, 1], False), ([1, 1], False), ([4], False)]
)
def test_a_bundle_is_one_big_good_or_small_ones_worth_t(edges, valid):
    graph = persons([("p", "a", 3), ("p", "b", 2), ("p", "c", 2), ("q", "d", 9), ("q", "e", 9)])
    bundles = [("p", edges, 1), ("q", [3], 1)]
    assert accepts(max_min.Configurations, graph, bundles, 4, Fraction(4, 3)) is valid


def test_a_point_that_reaches_the_bound_is_evidence_for_it():
    certificate = certify(goods([("p", "g", 1)]), method="configuration", seed=0)
    del certificate["lp"]["assignment_point"]
    assert verify(certificate).not_checked == ()


def one_reflector(sinks, need, fanout):
    rows = [("r", f"d{j}", "s", 4, 1) for j in range(sinks)]
    demands, table = [{"sink": "d0", "stream": "s", "weight": need}], {"r": {"fanout": fanout, "cost": 2}}
    feeds = [{"reflector": "r", "stream": "s", "cost": 3}]
    data = assignment("overlay", rows, "reflector sink stream weight cost", demands=demands, reflectors=table)
    return overlay.Overlay(Node(data | {"feeds": feeds}))


@pytest.mark.parametrize(
    ("sinks", "need", "fanout", "lp_value", "accepted"),
    [
        (4, "16/3", 2, Fraction(3, 2), True),
        (4, "27/5", 2, Fraction(3, 2), False),
        (4, "16/3", 2, Fraction(149, 100), False),
        (5, "16/3", 2, 9, False),
    ],
)
def test_a_draw_is_accepted_up_to_each_of_its_three_limits(sinks, need, fanout, lp_value, accepted):
    point = dict.fromkeys([*map(str, range(sinks)), "y:r/s"], 1)
    found = overlay.after_draw(one_reflector(sinks, need, fanout), point, lp_value, overlay.Opening(3, ["r"], ["r/s"]))
    assert found == ([1] * sinks if accepted else None)


@pytest.mark.parametrize(
    ("path", "value"),
    [(("demands", 0, "weight"), "101/100"), (("reflectors", "a", "fanout"), 1), (("reflectors", "b", "color"), "red")],
)
def test_an_overlays_given_point_must_keep_every_row(path, value):
    rows = [("a", "d", "s", 1, 1), ("b", "d", "s", 0, 1), ("a", "e", "s", 0, 1)]
    table, demands = {"a": {"color": "red", "fanout": 2}, "b": {}}, [{"sink": "d", "stream": "s", "weight": 1}]
    data = assignment("overlay", rows, "reflector sink stream weight x", reflectors=table, demands=demands)
    certificate = external(certify(data))
    assert verify(certificate)
    with pytest.raises(Rejected, match="not in LP-Color2"):
        verify(changed(certificate, ("instance", *path), value))


def test_a_greater_t_cannot_keep_the_proof_of_the_least():
    certificate = certify(assignment("schedule", [("m", job, 1) for job in "uv"]))
    with pytest.raises(Rejected, match="allows a smaller T"):
        verify(changed(certificate, ("result", "bound"), 3))


def test_infeasibility_within_limits_says_nothing_of_the_makespan():
    certificate = certify(assignment("schedule", [("m", "j", 2)], machines={"m": {"limit": 1}}))
    assert verify(certificate).status == "infeasible"
    with pytest.raises(Rejected, match="reduced cost of 0 is wrong"):
        verify(certificate | {"objective": "makespan"})


def test_config_2_must_leave_out_the_job_of_less_profit():
    data = assignment("outliers", [("m", j, 1, 0, "1/4") for j in "ab"], jobs={"a": {"profit": 2}})
    graph = outliers.Outliers(Node(data))
    x = graph.given_x()
    assert [c for c in ([1, 0], [0, 1]) if accepts(outliers.last_iteration, graph, x, c, HALF)] == [[1, 0]]


def small_items(graph, w, matched, monkeypatch):
    """The point that the checker's step 3(d) starts from."""
    monkeypatch.setattr(max_min, "dependent_rounding", lambda *_: matched)
    monkeypatch.setattr(max_min, "sched_cap", lambda steps, graph, x: x)
    solution = object.__new__(max_min.Configurations)  # These weights need not solve the LP.
    big = [weight if value >= 2 else 0 for weight, value in zip(w, graph.times, strict=True)]
    vars(solution).update(graph=graph, w=w, big=big, m_person=graph.machines.sums(big), m_good=graph.jobs.sums(big))
    return max_min.round_configurations(None, solution)[1]


def test_a_good_with_1_plus_psi_claims_is_discarded(monkeypatch):
    rounding = crowd()
    graph = persons([(f"p{i}", *pair) for i in range(7) for pair in ((f"big{i}", 2), ("shared", 1), (f"own{i}", 1))])
    w = [Fraction(str(weight)) for weight in rounding.weights]
    for matched in [0] * 21, [1] + [0] * 20:
        assert list(map(rational, small_items(graph, w, matched, monkeypatch))) == rounding.step_d(matched).x


def test_step_a_discards_a_good_from_1_minus_epsilon_1_on(monkeypatch):
    graph, limit = persons([("p", "g", 2), ("q", "g", 1)]), 1 - max_min.epsilon_1(2)
    for m, kept in (limit, False), (limit - Fraction(1, 10**9), True):
        assert bool(small_items(graph, [m, Fraction(1, 9)], [0, 0], monkeypatch)[1]) is kept


def test_leftovers_go_as_the_solver_hands_them_out():
    rows = [("p", f"g{j}", 1) for j in range(4)] + [("q", "worthless", 0)]
    graph, ours = (
        persons(rows, persons={"p": {"capacity": 2}}),
        read_graph(record_of(er.instance(goods(rows)))),
    )
    assert max_min.leftovers(graph, [0] * 5) == hand_out(ours, [2, None], [0] * 5) == [1, 1, 0, 0, 1]


def test_max_min_needs_a_person():
    with pytest.raises(Rejected, match="needs a person"):
        verify(changed(SAMPLES["max-min"], ("instance",), goods([])) | {"result": {"seed": 1, "fractional": []}})


def test_a_proof_that_would_not_be_read_is_refused():
    additive = certify(goods([("p", "g", 1)]), method="additive", seed=0)
    for certificate in additive, certify(supplied(HALVES), seed=0):
        assert not accepts(verify, changed(certificate, ("lp", "configuration"), {}))
    overlay = certify(two_streams())
    assert not accepts(verify, changed(overlay, ("lp", "generous"), True))
    assert not accepts(verify, changed(overlay, ("lp", "generous_lp"), {}))


def two_streams():
    rows, demands = [("r", "d", stream, 1, 1) for stream in "st"], [{"sink": "d", "stream": "s", "weight": 1}]
    return assignment("overlay", rows, "reflector sink stream weight cost", demands=demands)


def test_an_open_reflector_gets_no_stream_that_the_lp_does_not_send():
    certificate = external(certify(two_streams()))
    assert verify(certificate)
    with pytest.raises(Rejected, match="r/t, which had no chance"):
        verify(changed(certificate, ("lp", "fed"), ["r/s", "r/t"]))


def test_a_legal_step_down_the_other_branch_is_rejected():
    data = assignment("bipartite", [("a", "u", "1/2", 1)], "left right x cost")
    runs = {run["steps"][0]["branch"]: run for run in (certify(data, seed=seed) for seed in range(9))}
    with pytest.raises(Rejected, match="the seed gives the other branch"):
        verify(changed(runs["up"], ("result", "seed"), runs["down"]["result"]["seed"]))
    with pytest.raises(Rejected, match="the cost rule takes the other branch"):
        verify(external(runs["up"]) | {"coins": "cost"})
    assert (verify(runs["up"]).coins_replayed, verify(external(runs["up"])).coins_replayed) == (True, False)


def test_a_direction_may_not_list_a_zero():
    certificate = certify({"problem": "polytope", "x": ["1/2"] * 2, "constraints": [], "bounds": [0, 1]}, seed=0)
    with pytest.raises(Rejected, match="lists a zero"):
        verify(changed(certificate, ("steps", 0, "direction", "1"), 0))


def test_an_infeasible_result_has_no_values():
    with pytest.raises(Malformed, match="unknown field 'cost'"):
        verify(changed(SAMPLES["infeasible"], ("result", "cost"), 0))


def test_x_may_not_pass_max_x():
    certificate = certify(assignment("matching", [("m", "j", 1, 0, 1)]), seed=0)
    with pytest.raises(Rejected, match="out of its bounds"):
        verify(changed(certificate, ("instance", "edges", 0, "max_x"), "1/2"))


def test_the_boost_doubles_after_every_four_draws():
    certificate = certify(er.load(CLAIMS / "overlay-boost.json"))
    assert (certificate["lp"]["boost"], verify(certificate).status) == ("65536", "solved")


def test_the_last_iteration_can_add_the_dearest_edges_of_a_few_jobs():
    """With ε = 1/2, they are the two dearest of three floating jobs."""
    rows = [("m", "a", 1, 1), ("n", "a", 1, 2), ("m", "b", 1, 4), ("m", "c", 1, 6), ("m", "whole", 1, 9)]
    graph = outliers.Outliers(Node(assignment("outliers", rows)))
    assert outliers.last_costs(graph, [HALF] * 4 + [1], HALF) == [6, 4]
