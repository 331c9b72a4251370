"""Certificates forged with care. Whatever the checker verifies, the solver must accept and agree with."""

import copy
import json
import random
from fractions import Fraction

import pytest
from support import CLAIMS, ROOT, assignment
from support.builders import HALVES, pair, supplied
from support.builders import program as solver_program
from support.certificates import SAMPLES, at, certify, changed, external, fixture, places

import exact_round as er
from exact_round import lp
from exact_round.catalog import on_random_graph
from exact_round.problems import PROBLEMS
from proofs_check import Malformed, Rejected, verify
from proofs_check.checker import search
from proofs_check.checker.linear import LinearProgram
from proofs_check.cli import main


@pytest.mark.parametrize(
    ("name", "error", "cause"),
    [
        ("max-min-bound", Rejected, "no fractional allocation gives everyone 29"),
        ("overlay-generous", Rejected, "the strict LP is feasible"),
        ("overlay-skipped", Rejected, "lacks q, which was certain"),
        ("overlay-instance", Malformed, "weights throughout"),
        ("schedule-objective", Malformed, "no objective to choose"),
    ],
)
def test_known_forgeries(name, error, cause):
    with pytest.raises(error, match=cause):
        verify((CLAIMS / f"forged-{name}.json").read_bytes())


@pytest.mark.parametrize("key", ["bound", "lp_value", "fractional"])
def test_a_value_without_evidence_is_named_in_the_verdict(key, capsys):
    path = ROOT / "tests" / "stored" / f"unproved-{key.replace('_', '-')}.json"
    assert main(["verify", str(path)]) == 0
    assert f"The value of {key} was not checked." in capsys.readouterr().out
    stored = json.loads(path.read_text())
    assert verify(stored).not_checked == (key,)
    assert verify(certify(stored["instance"], method=stored["method"], seed=0)).not_checked == ()


def test_a_search_that_gives_up_leaves_the_value_unchecked(monkeypatch):
    monkeypatch.setattr(search, "MAX_WORK", -1)
    for name, key in ("max-min-bound", "bound"), ("overlay-generous", "fractional"):
        assert verify((CLAIMS / f"forged-{name}.json").read_bytes()).not_checked == (key,)


def test_the_search_agrees_with_the_solvers_simplex():
    rng, answers = random.Random(40), []
    for _ in range(150):
        size = rng.randint(1, 4)
        rows = []
        for _ in range(rng.randint(1, 4)):
            low = rng.randint(-2, 4)
            bounds = rng.choice([(low, None), (None, low), (low, low), (low, low + 1)])
            rows.append(([rng.randint(-2, 3) for _ in range(size)], *bounds))
        names = list(map(str, range(size)))
        ours = LinearProgram(dict.fromkeys(names, 0), dict.fromkeys(names, (0, 2)))
        for i, (line, *bounds) in enumerate(rows):
            ours.rows[str(i)] = dict(zip(names, line, strict=True)), tuple(bounds)
        box = [([int(i == j) for i in range(size)], 0, 2) for j in range(size)]
        answers.append(isinstance(lp.solve(solver_program([0] * size, rows + box)), lp.Optimal))
        assert search.has_point(ours) is answers[-1]
    assert 40 < sum(answers) < 110


def generated(problem, seed, with_x):
    rng = random.Random(seed)
    data = on_random_graph(problem, rng.randint, 4)
    for edge in () if with_x or problem == "bipartite" else data.get("edges", ()):
        edge.pop("x", None)
    return certify(data, seed=seed)


IDLE = {
    "problem": "overlay",
    "edges": [{"reflector": "r", "sink": "d", "stream": "s", "weight": 1, "cost": 1}],
    "reflectors": {"r": {}, "idle": {}},
    "feeds": [{"reflector": r, "stream": "s"} for r in ("r", "idle")],
    "demands": [{"sink": sink, "stream": "s", "weight": 0} for sink in ("d", "idle")],
}
SMALL = {f"{name}, x {with_x}": generated(name, 5, with_x) for name in PROBLEMS for with_x in (True, False)} | {
    "idle": certify(IDLE),
    "generous": certify(pair("0.99")),
    "strict": certify(pair("0.95") | {"feeds": IDLE["feeds"] + [{"reflector": r, "stream": "s"} for r in "ab"]}),
    "infeasible overlay": certify(pair("0.991")),
    "infeasible": SAMPLES["infeasible"],
    "no profit": certify(assignment("outliers", [("m", "j", 1)], profit=0)),
    "limit": certify(assignment("schedule", [("m", "j", 2, 1), ("n", "j", 1, 3)], machines={"m": {"limit": 2}})),
    "additive": certify(supplied(HALVES), method="additive", seed=0),
    "configuration": certify(fixture("max-min-small-items"), method="configuration", seed=0),
}
FIELDS = (
    "format x time cost max_x capacity limit requirement budget profit epsilon fairness lambda boost weight failure "
    "reliability fanout color name machines jobs persons reflectors feeds bounds configurations"
)
VALUES = [None, "", "\ud800", "word", -1, 0, "1/2", 1, 2, 10**18 + 1, True, [], {}, {"": {}}, {"spare": None}]


def mutate(instance, rng):
    """Set or add a field, remove an entry, repeat one, or spell a name otherwise wherever it occurs."""
    path = rng.choice([p for p in places(instance) if isinstance(at(instance, p), dict | list)])
    part, kind = at(instance, path), rng.random()
    keys = list(part) if isinstance(part, dict) else list(range(len(part)))
    if kind < 0.4 and isinstance(part, dict):
        part[rng.choice(FIELDS.split())] = copy.deepcopy(rng.choice(VALUES))
    elif keys and kind < 0.75:
        part[rng.choice(keys)] = copy.deepcopy(rng.choice(VALUES))
    elif keys and kind < 0.9:
        del part[rng.choice(keys)]
    elif keys and isinstance(part, list):
        part.append(copy.deepcopy(rng.choice(part)))
    elif keys:
        old, new = json.dumps(part[rng.choice(keys)]), json.dumps(rng.choice(VALUES[1:4]))
        return json.loads(json.dumps(instance).replace(old, new)) if old.startswith('"') else instance
    return instance


def agrees_with_the_solver(forged):
    """Whether it verifies. If it does, its instance is legal and its optima are the solver's."""
    try:
        verdict = verify(forged)
    except (Rejected, Malformed):
        return False
    options = {"method": forged["method"], "objective": forged["objective"], "seed": forged["result"].get("seed")}
    true = certify(forged["instance"], derandomize=options["seed"] is None, **options)["result"]
    assert verdict.status == true["status"], forged
    for key in {"lp_value", "bound"} - set(verdict.not_checked):
        ours, theirs = (result.get(key) and Fraction(result[key]) for result in (forged["result"], true))
        assert ours == theirs, forged
    return True


@pytest.mark.parametrize("name", SMALL)
def test_the_checker_refuses_every_instance_that_the_solver_refuses(name, rounds=250):
    rng, verified = random.Random(41), 0
    for _ in range(rounds):
        instance = copy.deepcopy(SMALL[name]["instance"])
        for _ in range(rng.choice([1, 1, 2, 3])):
            instance = mutate(instance, rng)
        objective = rng.choice([None] * 8 + ["cost", "makespan"])
        verified += agrees_with_the_solver(SMALL[name] | {"instance": instance, "objective": objective})
    assert 0 < verified < rounds / 2


@pytest.mark.parametrize(
    ("name", "path", "value"),
    [
        ("idle", ("reflectors", "idle", "color"), ""),
        ("idle", ("reflectors", "idle", "fanout"), 10**18 + 1),
        ("idle", ("reflectors", "idle"), None),
        ("idle", ("reflectors", "\ud800"), {}),
        ("idle", ("reflectors", "é\udfff"), {}),
        ("idle", ("feeds", 1, "cost"), -1),
        ("idle", ("feeds", 1, "failure"), 0),
        ("idle", ("feeds", 1, "stream"), ""),
        ("idle", ("format",), None),
        ("strict", ("feeds", 1, "failure"), 2),
        ("strict", ("demands", 0, "weight"), 1),
        ("overlay, x True", ("boost",), "1/2"),
        ("no profit", ("profit",), None),
        ("additive", ("lambda",), "1/2"),
        ("polytope, x True", ("constraints", 0, "name"), ""),
    ],
)
def test_a_field_that_the_run_never_uses_is_still_read(name, path, value):
    forged = changed(SMALL[name], ("instance", *path), value)
    with pytest.raises(er.InputError):
        er.solve(forged["instance"])
    with pytest.raises(Malformed):
        verify(forged)


def proofs_of(certificate, monkeypatch):
    """Each LP that the checker builds, with the place of its proof."""
    found, real = [], LinearProgram.lower_bound

    def spy(program, node):
        path, part = [], node
        while part.parent:
            path, part = [part.key, *path], part.parent
        found.append((program, tuple(path)))
        return real(program, node)

    with monkeypatch.context() as patch:
        patch.setattr(LinearProgram, "lower_bound", spy)
        verify(certificate)
    return found


def proof_from(program, duals, kind):
    """The reduced costs and the value that these duals give. A side that has no bound counts as 0."""
    reduced = {
        name: cost * (kind == "bound") - sum(dual * program.rows[row][0].get(name, 0) for row, dual in duals.items())
        for name, cost in program.costs.items()
    }
    terms = [(dual, program.rows[row][1]) for row, dual in duals.items()]
    terms += [(weight, program.ranges[name]) for name, weight in reduced.items()]
    value = sum(weight * (bounds[weight < 0] or 0) for weight, bounds in terms)
    return {"kind": kind, "value": value, "duals": duals, "reduced_costs": reduced}


WITH_LP = {name: each for name, each in (SMALL | {"guessing": SAMPLES["guessing"]}).items() if each["lp"]}
GIVING_UP = {"steps": [], "coins": "sha256", "result": {"status": "infeasible", "seed": 0}}


@pytest.mark.parametrize("name", WITH_LP)
def test_consistent_but_loose_duals_cannot_change_a_value(name, monkeypatch):
    certificate, rng, refused = WITH_LP[name], random.Random(42), 0
    for program, path in proofs_of(certificate, monkeypatch):
        true = at(certificate, path)
        duals = {row: Fraction(dual) for row, dual in true["duals"].items()}
        assert verify(changed(certificate, path, proof_from(program, duals, true["kind"])))
        for _ in range(8):
            scale, row = rng.choice([0, 1, 1, 2, Fraction(1, 2), -1]), rng.choice(list(program.rows))
            loose = {r: dual * scale for r, dual in duals.items()} | {row: Fraction(rng.randint(-3, 3), 2)}
            proof = proof_from(program, loose, rng.choice([true["kind"]] * 3 + ["bound", "infeasible"]))
            forged = changed(certificate, path, proof)
            refused += not agrees_with_the_solver(forged)
            agrees_with_the_solver(forged | GIVING_UP)
            for key in (key for key in ("lp_value", "bound") if certificate["result"].get(key) is not None):
                claimed = changed(forged, ("result", key), abs(proof["value"]))
                agrees_with_the_solver(claimed)
                bare = {name: part for name, part in claimed["lp"].items() if name != "assignment_point"}
                agrees_with_the_solver(claimed | {"lp": bare})
    assert refused


def three_reflectors():
    """The LP opens `sure` for certain and `half` with probability 1/2; `never` stays shut."""
    rows = [("sure", "d", "s", 7, 0), ("half", "d", "s", 2, 1), ("never", "d", "s", 1, 9)]
    demands, table = [{"sink": "d", "stream": "s", "weight": 8}], {r: {"cost": 1} for r in ("sure", "half", "never")}
    data = assignment("overlay", rows, "reflector sink stream weight cost", demands=demands, reflectors=table)
    return external(certify(data | {"feeds": [{"reflector": r, "stream": "s", "cost": 1} for r in table]}))


@pytest.mark.parametrize(
    ("boost", "opened", "fed", "x", "cause"),
    [
        (1, "sure", "sure", [1, 0, 0], None),
        (1, "sure half", "sure half", [1, 1, 0], None),
        (1, "sure half", "sure", [1, 0, 0], "lacks half/s"),
        (1, "sure", "sure half", [1, 1, 0], "half/s, which had no chance"),
        (1, "sure never", "sure", [1, 0, 0], "never, which had no chance"),
        (1, "sure sure", "sure", [1, 0, 0], "twice"),
        (1, "sure", "sure", [1, 1, 0], "not the point"),
        (2, "sure", "sure", [1, 0, 0], "lacks half,"),
        (2, "sure half", "sure half", [1, "1/2", 0], "steps stop"),
        (3, "sure half", "sure half", [1, "1/2", 0], "no doubling"),
        ("3/2", "sure half", "sure half", [1, "2/3", 0], "no doubling"),
        (4, "sure half", "sure half", [1, "1/2", 0], "no draw could fail"),
    ],
)
def test_an_external_first_stage_must_be_possible(boost, opened, fed, x, cause):
    forged = three_reflectors()
    forged["lp"] |= {"boost": boost, "opened": opened.split(), "fed": [f"{name}/s" for name in fed.split()]}
    forged["result"] |= {"fractional": x, "rounded": x, "cost": 2 + 3 * (x[1] == 1)}
    if cause is None:
        assert verify(forged).status == "solved"
    else:
        with pytest.raises(Rejected, match=cause):
            verify(forged)


def test_a_sampled_point_that_may_pass_the_budget_in_expectation_is_not_checked():
    data = er.load(CLAIMS / "outliers-expected-cost.json").to_dict()
    assert verify(er.solve(data, seed=1, record=True).certificate()).not_checked == ()
    edges = [
        {"machine": "m", "job": "dear", "time": 1, "cost": 1000},
        {"machine": "m", "job": "cheap", "time": 5, "cost": 0},
    ]
    data = {"problem": "outliers", "edges": edges, "jobs": {"dear": {"profit": 1000}}, "profit": 1, "budget": 1}
    lax = er.solve(data | {"epsilon": 5000}, seed=1, record=True).certificate()
    assert (lax["result"]["cost"], verify(lax).not_checked) == ("1000", ())
    for epsilon, not_checked in (1000, ()), ("999.9", ("fractional",)), ("1/10", ("fractional",)):
        assert verify(changed(lax, ("instance", "epsilon"), epsilon)).not_checked == not_checked
