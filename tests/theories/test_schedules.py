"""The hypotheses of Theorems 2.3, 3.3 and 4.2 hold of the solver's own points, dual proofs and trees."""

import random
from fractions import Fraction
from itertools import product

import pytest
from support import assignment
from support.builders import goods, graph, random_market, solved
from support.coq import evaluate, exact, listing, model, needs_coq, number, solver_tree, tree, vector
from support.relaxations import Relaxation, proved

import exact_round as er

pytestmark = [needs_coq, pytest.mark.filterwarnings("ignore")]
SLIGHTLY = Fraction(1, 1000)


def random_schedule(rng):
    rows = [(f"m{i}", f"j{j}", rng.randint(1, 9), rng.randint(0, 5)) for i in range(3) for j in range(4)]
    machines = {f"m{i}": {"capacity": rng.randint(1, 3)} for i in range(2)}
    return assignment("schedule", rows, machines=machines, budget=rng.randint(5, 12))


def random_fair(rng):
    data = random_market(rng, "fair-outliers")
    for job in data["jobs"].values():
        job["fairness"] = Fraction(rng.randint(0, 3), 4)
    return data


def random_goods(rng):
    rows = [(f"p{i}", f"g{j}", rng.randint(0, 6)) for i in range(3) for j in range(4)]
    return goods(rows, persons={"p0": {"capacity": rng.randint(1, 2)}})


def runs(generator, method=None):
    """Feasible instances with a fractional optimum: the run, its relaxation, and its tree."""
    rng, found = random.Random(27), []
    while len(found) < 8:
        data = generator(rng)
        result = solved(data, method=method, seed=1, record=True) if data["edges"] else None
        if result and result.steps:
            found.append((result, Relaxation(data, result.fractional), tree(solver_tree(data, method))))
    return found


@pytest.mark.parametrize("generator", [random_schedule, random_fair])
def test_the_least_time_is_proved_and_the_tree_is_a_rounding(generator, tmp_path):
    terms, fair = [], generator is random_fair
    for result, lp, root in runs(generator):
        duals, least = lp.duals(result.certificate()["lp"]), exact(result.bound)
        kind = proved(f"lp_fair {lp.term} {lp.fairness}" if fair else f"lp_cap {lp.term}")
        outcome = "schedule R (derandomised (dot (iota 0 (pairs R)) (price R)) (share R) t)"
        outcome = f"fair_lottery R {lp.fairness} (outcomes (share R) t) {number(2 * least)}" if fair else outcome
        facts = [
            kind,
            f"rounding (sched_cap {str(fair).lower()} R) t",
            outcome,
            f"fits R (share R) {number(least)}",
            f"proves_least R {duals} {number(least)}",
            f"~~ fits R (share R) {number(least - SLIGHTLY)}",
            f"~~ proves_least R {duals} {number(least + SLIGHTLY)}",
        ]
        terms.append(f"let R := {lp.term} in let t := {root} in {listing(facts)}")
    assert evaluate(tmp_path, terms, "StatementsSchedules") == [[True] * 7] * 8


def test_the_greatest_utility_is_proved_and_the_tree_is_a_rounding(tmp_path):
    terms = []
    for result, lp, root in runs(random_goods, "additive"):
        duals, most = lp.duals(result.certificate()["lp"]["assignment"]), exact(result.bound)
        facts = [
            proved(f"lp_max_min {lp.term}"),
            f"rounding (sched_cap true R) {root}",
            f"gives R (share R) {number(most)}",
            f"proves_greatest R {duals} {number(most)}",
            f"~~ gives R (share R) {number(most + SLIGHTLY)}",
            f"~~ proves_greatest R {duals} {number(most - SLIGHTLY)}",
        ]
        terms.append(f"let R := {lp.term} in {listing(facts)}")
    assert evaluate(tmp_path, terms, "StatementsSchedules") == [[True] * 6] * 8


def test_a_lottery_is_fair_only_if_it_keeps_every_promise(tmp_path):
    """Erratum E6's job, of length 100, must run with probability 1/100. Here it costs 1, with a budget of 1/2."""
    jobs = {"j": {"fairness": "1/100"}}
    lp = Relaxation(assignment("fair-outliers", [("m", "j", 100, 1)], jobs=jobs, budget="1/2"), [0])
    cases = {("1/100", "99/100", 100): True, ("1/100", "99/100", 99): False, ("1/101", "100/101", 100): False}
    cases |= {("2/3", "1/3", 100): False, ("1/2", "1/3", 100): False}
    terms = [
        f"fair_lottery {lp.term} {lp.fairness} [:: ({number(p)}, {vector([1])}); ({number(q)}, {vector([0])})] "
        + number(most)
        for p, q, most in cases
    ]
    assert evaluate(tmp_path, terms, "StatementsSchedules") == list(cases.values())


def test_a_false_hypothesis_is_not_proved(tmp_path):
    lp = Relaxation(assignment("fair-outliers", [("m", "j", 1, 1)]), [0])
    with pytest.raises(AssertionError, match="Error"):
        evaluate(tmp_path, [proved(f"lp_cap {lp.term}")], "StatementsSchedules")


def test_corollary_4_3_applies_to_a_good_that_two_persons_share(tmp_path):
    data = graph([("p", "g", "1/3"), ("q", "g", "1/4"), ("q", "h", "1/2")])
    start = f"let W := {model(data)[0]} in let t := {tree(solver_tree(data))} in let m := value W (true, 0)"
    answer = "(rounding W t, ratio (m (origin W)), ratio (chance (origin W) t (fun X => m X == 1%R)))"
    assert evaluate(tmp_path, [f"{start} in {answer}"]) == [[True, [7, 12], [7, 12]]]


def test_the_solver_stops_just_where_no_small_direction_keeps_the_tight_rows(tmp_path):
    cases = [er.instance(case["instance"]).to_dict() for case in er.corpus("polytope")]
    cases = [data for data in cases if len(data["x"]) <= 4 and solver_tree(data)][:10]
    assert len(cases) >= 5
    terms = []
    for data in cases:
        root, size = solver_tree(data), len(data["x"])
        small = listing(map(vector, product((-1, 0, 1), repeat=size)))
        first = vector(root.direction.get(index, 0) for index in range(size))
        facts = [
            f"moves (origin W) {first}",
            f"always (origin W) t (fun X => ~~ has (moves X) {small})",
            f"depth t <= {size + len(data['constraints'])}",
        ]
        moves = "let moves x d := keeps_tight W x d && nonzero W d"
        terms.append(f"let W := {model(data)[0]} in let t := {tree(root)} in {moves} in {listing(facts)}")
    assert evaluate(tmp_path, terms) == [[True] * 3] * len(cases)
