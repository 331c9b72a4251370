"""The model in Outliers/Statements.v against the solver's trees, its last iteration and its search."""

import random
from collections import Counter
from fractions import Fraction

import pytest
from support import FIXTURES, ROOT, assignment, plan_of
from support.coq import Node, evaluate, exact, listing, market, needs_coq, numbered, solver_tree, tree, vector

import exact_round as er
from exact_round import lp
from exact_round.model.graph import Graph
from exact_round.problems.outliers import relaxation as guessing
from exact_round.problems.outliers import sched_outlier
from exact_round.rational import Q

pytestmark = needs_coq

HALF = Fraction(1, 2)
MOST_MOVES = 24
"""Coq is slow to read a larger tree."""
# For each node of a tree, in preorder: the numbers of the machines, and of the jobs, whose rows are gone.
GONE = """(fix gone b y t :=
  let b := outlier_rules M y b in
  let lost row side := [seq v <- iota 0 (size (ends side (variables W))) | b (row v) == dropped] in
  (lost LoadOf (machine_of M), lost AssignOf (job_of M)) ::
  if t is Move d alpha beta up down then gone b (shift y alpha d) up ++ gone b (shift y (- beta) d) down else [::]
) (first_bounds W) x t"""


def ask(folder, terms):
    return evaluate(folder, terms, imports="Outliers.Statements")


def fixture(name):
    return er.load(FIXTURES / f"outliers-{name}.json")


def at(data, x):
    """The instance with `x` as its given point."""
    data = er.instance(data).to_dict()
    return data | {"edges": [edge | {"x": str(value)} for edge, value in zip(data["edges"], x, strict=True)]}


def about(data, root, question):
    """`question`, of the market M, its point x, its walk W and the tree t."""
    x = vector(plan_of(data).fractional)
    names = {"M": market(data), "x": x, "W": "outlier_walk M x", "t": tree(root)}
    return "".join(f"let {name} := {term} in " for name, term in names.items()) + question


def sparse(seed):
    """A point with two machines for most jobs, so that cycles, paths and tails are common."""
    pick, rows = random.Random(seed), []
    machines, jobs = 2 + seed % 3, 2 + seed // 3 % 3
    for job in range(jobs):
        parts = {machine: pick.randint(1, 4) for machine in pick.sample(range(machines), pick.choice([1, 2, 2, 2]))}
        scale = sum(parts.values()) + pick.choice([0, 0, 0, 5] if len(parts) == 2 else [3, 20])
        rows += [
            (f"m{i}", f"j{job}", pick.randint(0, 4), pick.randint(0, 3), Fraction(p, scale)) for i, p in parts.items()
        ]
    profits = {f"j{job}": {"profit": pick.choice([0, 1, 1, 2, 3])} for job in range(jobs)}
    return assignment("outliers", rows, jobs=profits, profit=0, epsilon=pick.choice(["1/10", "1/10", "1/2", "2"]))


def size(node):
    return 0 if node is None else 1 + size(node.up) + size(node.down)


def examples():
    cases = [er.load(path) for path in sorted(FIXTURES.glob("outliers-*.json"))]
    cases += [case["instance"] for case in er.corpus("outliers")] + [sparse(seed) for seed in range(40)]
    return [at(data, plan_of(data).fractional) for data in cases if size(solver_tree(data)) <= MOST_MOVES]


def rows_gone(data):
    """What GONE must be, from the solver's own walk."""
    _, machines = numbered(edge["machine"] for edge in data["edges"])
    _, jobs = numbered(edge["job"] for edge in data["edges"])

    def visit(walk):
        move = walk.offer()
        gone = {row.name for index, row in enumerate(walk.rows) if not walk.live(index)}
        sides = ("load", machines), ("assign", jobs)
        yield [[index for index, name in enumerate(names) if f"{kind}:{name}" in gone] for kind, names in sides]
        for up in (True, False) if move else ():
            branch = walk.fork()
            branch.take(up)
            yield from visit(branch)

    return list(visit(plan_of(data).rounding.start()))


def fractions(ratios):
    return tuple(Fraction(*ratio) for ratio in ratios)


def distribution(leaves):
    found = Counter()
    for top, bottom, point in leaves:
        found[fractions(point)] += Fraction(top, bottom)
    return found


def rules(node):
    return set() if node is None else {*node.rules, *rules(node.up), *rules(node.down)}


def test_the_solvers_trees_are_whole_walks_with_its_drops_and_its_outcomes(tmp_path):
    cases = examples()
    trees = [solver_tree(data) for data in cases]
    assert len(cases) >= 50
    assert set().union(*map(rules, trees)) == {"D1′", "D2′", "step 3"}
    question = f"""(well_formed M && fractional_schedule M x && whole_walk M x t, {GONE},
      [seq (ratio o.1, point W (finish M o.2)) | o <- outcomes x t],
      point W (finish M (derandomised (total_cost M) x t)),
      [seq configuration M F | F <- [seq open_edges M o.2 | o <- outcomes x t] & ~~ nilp F])"""
    answers = ask(tmp_path, [about(data, root, question) for data, root in zip(cases, trees, strict=True)])

    reached = set()
    for data, (hypotheses, gone, leaves, cheapest, configurations) in zip(cases, answers, strict=True):
        assert hypotheses, data
        assert gone == rows_gone(data), data
        assert distribution(leaves) == dict(er.exact_audit(data).distribution), data
        assert fractions(cheapest) == er.solve(data, derandomize=True).rounded, data
        reached |= set(configurations)
    assert reached == {1, 2, 3, 4, 5}


def test_sabotaged_trees_are_not_whole_walks(tmp_path):
    def one_machine(profits, times=(1, 1), x="1/4"):
        rows = [("m", job, time, 0, x) for job, time in zip("ab", times, strict=True)]
        jobs = {job: {"profit": profit} for job, profit in zip("ab", profits, strict=True)}
        return assignment("outliers", rows, jobs=jobs, profit=0)

    quarter, twice = Fraction(1, 4), fixture("job-twice")
    swap, good = Node({0: 1, 1: -1}, quarter, quarter), solver_tree(twice)
    x = [exact(value) for value in plan_of(twice).fractional]
    room = [(1 - x[e], x[e]) if rate > 0 else (x[e], 1 - x[e]) for e, rate in good.direction.items()]
    alpha, beta = (
        min(r[side] / abs(rate) for r, rate in zip(room, good.direction.values(), strict=True)) for side in (0, 1)
    )
    assert (alpha, beta) != (good.alpha, good.beta)
    steps = {
        "a legal move": (one_machine((1, 1)), swap),
        "the profit moves": (one_machine((1, 2)), swap),
        "a live load moves": (one_machine((1, 1), times=(1, 2)), swap),
        "step 3 away from a vertex": (one_machine((0, 0), x=HALF), Node({0: 1}, HALF, HALF)),
        "a short step": (one_machine((1, 1)), swap._replace(alpha=quarter / 2)),
        "a job passes 1 (E3)": (twice, Node(good.direction, alpha, beta)),
    }
    stops = {
        "the solver's tree": (twice, good),
        "it stops before a vertex": (one_machine((1, 1)), None),
        "it stops without step 3": (twice, None),
    }
    terms = [about(*case, "strategy W t") for case in steps.values()]
    terms += [about(*case, "whole_walk M x t") for case in stops.values()]
    terms.append(about(twice, None, "at_vertex M (step_2 M x (first_bounds W)) x"))
    verdicts = zip([*steps, *stops, "step 3 is due"], ask(tmp_path, terms), strict=True)
    assert [name for name, verdict in verdicts if verdict] == ["a legal move", "the solver's tree", "step 3 is due"]


def test_the_fair_walk_is_the_papers_method(tmp_path):
    cases = [{key: value for key, value in data.items() if key != "epsilon"} for data in examples()]
    cases = [data | {"problem": "fair-outliers"} for data in cases]
    pairs = [(data, root) for data in cases if size(root := solver_tree(data, "paper")) <= MOST_MOVES]
    assert len(pairs) >= 40
    question = "(well_formed M && fractional_schedule M x && fair_walk M x t, leaves W t)"
    for (data, _), (legal, leaves) in zip(
        pairs, ask(tmp_path, [about(*pair, question) for pair in pairs]), strict=True
    ):
        assert legal, data
        assert distribution(leaves) == dict(er.exact_audit(data, method="paper").distribution), data

    # Neither Sched-Outlier's tree nor an unfinished one will do.
    twice = fixture("job-twice")
    wrong = [about(twice, root, "fair_walk M x t") for root in (solver_tree(twice), None)]
    assert ask(tmp_path, wrong) == [False, False]


def test_the_seeded_test_adds_what_the_solver_adds(tmp_path):
    cases, expected = examples(), []
    for data in cases:
        graph, epsilon = Graph.read(er.instance(data)._record), Q(str(data.get("epsilon", "1/10")))
        expected.append(exact(sched_outlier.most_added_last(graph, plan_of(data).fractional, epsilon)))
    assert fractions(ask(tmp_path, [about(data, None, "ratio (most_added M x)") for data in cases])) == tuple(expected)


def dear(seed):
    """An instance with no point, whose budget is small beside its costs."""
    pick = random.Random(seed)
    rows = [(machine, job, pick.randint(1, 5), pick.randint(0, 9)) for machine in ("m1", "m2") for job in "abc"]
    fields = {"profit": pick.choice(["3/2", "2", "5/2"]), "epsilon": pick.choice(["1/10", "1/2"])}
    return assignment("outliers", rows, budget=pick.randint(4, 10), **fields)


def solvers_search(data, seeded, monkeypatch):
    """The LP's point, or None, under each list of guesses that the solver tried; and its result, or None."""
    points, least_time = {}, guessing.least_time

    def watched(relaxation):
        answer = least_time(relaxation)
        points[tuple(relaxation.guesses.items())] = None if isinstance(answer, lp.Infeasible) else answer.x
        return answer

    with monkeypatch.context() as patch:
        patch.setattr(guessing, "least_time", watched)
        try:
            return points, er.solve(data, seed=0) if seeded else er.solve(data, derandomize=True)
        except er.InfeasibleError:
            return points, None


def branched_on(points, guesses):
    return next((longer[-1][0] for longer in points if longer and longer[:-1] == guesses), None)


def search_term(points, guesses=()):
    if points[guesses] is None:
        return "Infeasible"
    if (edge := branched_on(points, guesses)) is None:
        return f"(Solved {vector(points[guesses])})"
    zero, one = (search_term(points, (*guesses, (edge, value))) for value in (0, 1))
    return f"(Guess {vector(points[guesses])} {edge} {zero} {one})"


@pytest.mark.parametrize("seeded", [False, True], ids=["derandomised", "seeded"])
def test_the_solvers_search_is_legal_and_accepts_what_the_model_accepts(seeded, tmp_path, monkeypatch):
    cases = [fixture("guessing"), er.load(ROOT / "tests" / "claims" / "outliers-expected-cost.json")]
    terms, expected, endings = [], [], Counter()
    for data in cases + [dear(seed) for seed in range(40)]:
        points, result = solvers_search(data, seeded, monkeypatch)
        rejected = [x for guesses, x in points.items() if branched_on(points, guesses) is not None]
        endings[bool(rejected), result is not None] += 1
        question = "(well_formed M && searched M [::] s, branchings s, map (ratio \\o horizon M) (waiting s))"
        terms.append(f"let M := {market(data)} in let s := {search_term(points)} in {question}")
        tried = [at(data, x) for x in rejected + ([result.fractional] if result else [])]
        question = f"(whole_walk M x t, accepted M {str(seeded).lower()} x t)"
        tests = listing(f"({about(point, solver_tree(point), question)})" for point in tried)
        terms.append(f"({tests} : seq (bool * bool))")
        expected.append((data, len(rejected), result))
    assert endings[True, True] >= 5 and endings[True, False] and endings[False, True]

    answers = iter(ask(tmp_path, terms))
    for (data, rejections, result), (legal, branchings, bounds), tests in zip(expected, answers, answers, strict=True):
        assert legal and branchings == rejections, data
        assert min(fractions(bounds), default=None) == (result and result.bound), data
        assert tests == [[True, False]] * rejections + [[True, True]] * (result is not None), data


def test_sabotaged_searches_are_not_legal(tmp_path):
    def solved(*x):
        return f"(Solved {vector(x)})"

    def guess(x, edge, zero, one):
        return f"(Guess {vector(x)} {edge} {zero} {one})"

    # One job, on a fast machine that is too dear, a slow one or a slower one. Only the first edge is expensive.
    rows = [("fast", "a", 1, 4), ("slow", "a", 2, 0), ("slower", "a", 3, 0)]
    data, split, slow = assignment("outliers", rows, profit=1, budget=2), (HALF, HALF, 0), solved(0, 1, 0)
    searches = {
        "legal": guess(split, 0, slow, "Infeasible"),
        "a feasible branch is closed": guess(split, 0, "Infeasible", "Infeasible"),
        "T is not least": guess(split, 0, solved(0, 0, 1), "Infeasible"),
        "a point ignores its guess": guess(split, 0, solved(*split), "Infeasible"),
        "a point passes the budget": guess(split, 0, slow, solved(1, 0, 0)),
        "a point earns too little": solved(0, HALF, 0),
        "a cheap edge is guessed": guess(split, 1, solved(0, 0, 1), slow),
        "a whole edge is guessed": guess((0, 1, 0), 0, slow, "Infeasible"),
    }
    verdicts = ask(tmp_path, [f"searched {market(data)} [::] {each}" for each in searches.values()])
    assert [name for name, verdict in zip(searches, verdicts, strict=True) if verdict] == ["legal"]
