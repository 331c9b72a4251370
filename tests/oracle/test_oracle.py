import json
import random
import shlex
import shutil
import subprocess
import sys
from fractions import Fraction

import pytest
from support import FIXTURES, ROOT, assignment, failing, run, run_json, samplers, save

import exact_round as er
from exact_round.oracle.inputs.corpus import hard_cases
from exact_round.problems import PROBLEMS

HALF = Fraction(1, 2)
SAMPLERS = ROOT / "tests" / "support" / "samplers.py"
FIRST = [checked for *_, checked in hard_cases("bipartite")][:16]
PERL = ["perl", str(ROOT / "tests" / "sampler.pl")]
needs_perl = pytest.mark.skipif(not shutil.which("perl"), reason="no Perl")


def values(report):
    return [edge["x"] for edge in report.instance.to_dict()["edges"]]


def witness(report, name):
    return next(guarantee.witness for guarantee in report.guarantees if guarantee.name == name)


@pytest.mark.parametrize("sampler", [samplers.exact, samplers.exact_by_integers])
def test_exact_samplers_pass_exactly(sampler):
    report = er.check_sampler(sampler)
    assert (report.holds, report.mode, report.instances, report.largest_deviation) == (True, "exact", 61, 0)


@pytest.mark.slow
def test_a_float_sampler_gets_a_tolerance_unless_that_is_refused():
    report = er.check_sampler(samplers.floats)
    assert (report.holds, report.mode, report.tolerance) == (True, "exact", Fraction(1, 10**9))
    assert 0 < report.largest_deviation < Fraction(1, 10**11)
    with pytest.raises(AssertionError, match="FAILS  marginals"):
        er.assert_sampler(samplers.floats, generated=0, tolerance=0)


@pytest.mark.parametrize(
    ("sampler", "broken", "smallest"),
    [
        (samplers.swapped, "marginals", [Fraction(1, 3)]),
        (samplers.independent, "degrees", [HALF] * 2),
        (samplers.systematic, "vertex-correlation", [HALF] * 3),
        (samplers.not_maximal, "degrees", [HALF] * 2),
        (samplers.slightly_biased, "marginals", [HALF]),
    ],
)
def test_bugs_are_caught_with_a_minimal_witness(sampler, broken, smallest):
    report = er.check_sampler(sampler, instances=FIRST, only=broken, shrink=True, samples=20)
    assert (report.mode, values(report)) == ("exact", smallest)
    assert broken in failing(report.guarantees)
    assert not er.check_sampler(sampler, instances=[report.instance]).holds


def test_the_bias_of_1e_minus_12_is_measured_exactly():
    assert er.check_sampler(samplers.slightly_biased, instances=er.bipartite([HALF])).largest_deviation == Fraction(
        1, 10**12
    )
    assert er.check_sampler(samplers.slightly_biased, instances=er.bipartite([HALF]), tolerance=1e-12).holds


def test_a_loop_on_float_residue_is_a_finding():
    report = er.check_sampler(samplers.waits_on_residue, timeout=0.1, generated=0)
    assert witness(report, "runs")["finding"] == "hang"
    assert "samplers.py, line" in witness(report, "runs")["at"]
    assert len(values(report)) == 3


def test_numpy_sampling_without_replacement_misses_k_times_p():
    p = [HALF, Fraction(1, 4), Fraction(1, 8), Fraction(1, 8)]
    included = [a + sum(b * a / (1 - b) for j, b in enumerate(p) if j != i) for i, a in enumerate(p)]
    report = er.check_sampler(samplers.numpy_choice, instances=[er.bipartite([2 * a for a in p])])
    assert report.mode == "exact"
    assert [row["mean"] for row in report.details["marginals"]] == included
    assert report.largest_deviation == 1 - included[0] == Fraction(4, 21)


@pytest.mark.parametrize(
    ("sampler", "finding"),
    [
        (lambda i, r: 1 / 0, "crash"),
        (lambda i, r: sys.exit(), "crash"),
        (lambda i, r: None, "malformed"),
        (lambda i, r: [], "malformed"),
    ],
)
def test_crashes_and_malformed_answers(sampler, finding):
    found = witness(er.check_sampler(sampler, generated=0), "runs")
    assert found["finding"] == finding
    assert found["instance"]["edges"][0]["x"] == HALF


def test_a_rare_breach_of_a_hard_guarantee_counts_as_a_deviation():
    def rarely_wrong(instance, rng):
        return [1, 1] if rng.random() < Fraction(1, 10**15) else samplers.exact(instance, rng)

    pair = [er.bipartite([HALF, HALF])]
    assert "degrees" in failing(er.check_sampler(rarely_wrong, instances=pair).guarantees)
    excused = er.check_sampler(rarely_wrong, instances=pair, tolerance=1e-12)
    assert (excused.holds, excused.largest_deviation) == (True, Fraction(1, 10**15))
    assert any("within the tolerance" in guarantee.statement for guarantee in excused.guarantees)


def ours(instance, rng):
    if instance["problem"] == "max-min":
        edges = [{key: value for key, value in edge.items() if key != "x"} for edge in instance["edges"]]
        return er.solve(instance | {"edges": edges}, seed=rng.getrandbits(64) + 0, method="additive").rounded
    return er.solve(instance, seed=rng.getrandbits(64) + 0).rounded


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.slow
def test_every_problem_passes_its_own_solver_and_fails_a_constant(problem):
    cases = [checked for *_, checked in hard_cases(problem)][2:20:4]
    report = er.check_sampler(ours, problem, cases, samples=15)
    assert (report.holds, report.mode) == (True, "statistical")
    twos = er.check_sampler(
        lambda data, rng: [2] * len(data.get("edges") or data["x"]),
        problem,
        cases[2],
        samples=5,
        shrink=True,
        derandomized=True,
    )
    data = twos.instance.to_dict()
    assert not twos.holds
    assert len(data.get("edges") or data["x"]) == 1


def test_the_lp_supplies_x():
    demo = er.load(FIXTURES / "schedule-demo.json")
    assert er.check_sampler(ours, "schedule", [demo], samples=30).holds


def unfollowed(sampler):
    return lambda instance, rng: sampler(instance, random.Random(rng.random() ** 2))


@pytest.mark.parametrize(
    ("sampler", "broken"),
    [
        (samplers.exact, set()),
        (samplers.swapped, {"marginals"}),
        (samplers.systematic, {"vertex-correlation", "right-correlation"}),
    ],
)
def test_statistics(sampler, broken):
    point = ["1/4", "3/4"] if sampler is samplers.swapped else [HALF] * 4
    report = er.check_sampler(unfollowed(sampler), instances=[er.bipartite(point)], samples=1000)
    assert (report.mode, failing(report.guarantees)) == ("statistical", broken)
    assert report.false_alarm == Fraction(1, 10**6)
    assert Fraction(1, 10) < report.detectable_bias < Fraction(1, 5)


def test_a_polytopes_mean_is_tested_on_samples():
    line = {"problem": "polytope", "x": [1], "constraints": [], "bounds": [0, 4]}
    for top, broken in (1, set()), (2, {"marginals"}):
        sampler = unfollowed(lambda instance, rng, top=top: [4 * (rng.randrange(4) < top)])
        assert failing(er.check_sampler(sampler, "polytope", [line], samples=500).guarantees) == broken


@needs_perl
def test_another_language():
    report = run_json(
        "test", "--problem", "bipartite", "--command", shlex.join(PERL), "--samples", 500, "--generated", 5
    )
    assert (report["holds"], report["mode"], report["false_alarm"]) == (True, "statistical", "1/1000000")
    wrong = er.check_sampler([*PERL, "swapped"], samples=500, generated=0, only="marginals")
    assert (failing(wrong.guarantees), len(values(wrong))) == ({"marginals"}, 1)


@pytest.mark.parametrize(
    ("code", "finding"),
    [
        ("import time; time.sleep(60)", "hang"),
        ("import sys; sys.stdin.readline() and sys.exit('broken')", "crash"),
        ("print('hello')", "malformed"),
        ("print('{\"samples\": []}')", "malformed"),
        ("print('{\"samples\": [[1, 1, 1]]}')", "malformed"),
    ],
)
def test_a_program_that_misbehaves_is_a_finding(code, finding):
    wait = 0.1 if finding == "hang" else 30
    found = witness(
        er.check_sampler([sys.executable, "-c", code], instances=[er.bipartite([HALF])], timeout=wait), "runs"
    )
    assert (found["finding"], found["samples"], len(found["instance"]["edges"])) == (finding, 1, 1)
    assert ("broken" in found["stderr"]) == (finding == "crash")


@pytest.mark.slow
def test_a_failure_is_saved_and_runs_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("exact-round-failure.json", "exact-round-failure-2.json"):
        outcome = run(
            "test", "--problem", "bipartite", "--sampler", f"{SAMPLERS}:systematic", "--generated", 0, "--samples", 20
        )
        assert outcome.exit_code == 1
        again = shlex.split(outcome.stdout.splitlines()[-1])
        assert again[:3] == ["exact-round", "test", name]
        assert run_json(*again[1:], code=1)["mode"] == "exact"


def test_what_a_sampler_prints_stays_out_of_the_json(tmp_path):
    (tmp_path / "noisy.py").write_text("print('loading')\ndef f(instance, rng):\n    print('hi')\n    return [1]\n")
    path = save(tmp_path, er.bipartite([1]).to_dict())
    assert run_json("test", path, "--sampler", f"{tmp_path / 'noisy.py'}:f")["holds"]


@pytest.mark.parametrize(
    ("args", "message"),
    [
        ([], "either --sampler"),
        (["--sampler", "absent.py:f"], "no such file"),
        (["--sampler", f"{SAMPLERS}:exatc"], "did you mean 'exact'"),
        (["--sampler", SAMPLERS], "FILE.py:FUNCTION"),
        (["--command", "./no-such-program"], "cannot be run"),
        (["--command", "'"], "cannot be split"),
        (["--sampler", f"{SAMPLERS}:exact", "--tolerance", "-1"], "must not be negative"),
        (["--sampler", f"{SAMPLERS}:exact", "--samples", "0"], "must be positive"),
        ([FIXTURES / "schedule-demo.json", "--sampler", f"{SAMPLERS}:exact"], "schedule"),
    ],
)
def test_bad_usage(args, message):
    assert message in run_json("test", "--problem", "bipartite", *args, code=2)["error"]


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*.json")), ids=lambda path: path.stem)
def test_check_accepts_our_own_results(tmp_path, path):
    method = ["--method", "additive"] * ("max-min" in path.name)
    result = save(tmp_path, run_json("solve", path, "--derandomize", *method), "result.json")
    assert run_json("check", path, result, "--derandomized")["holds"]


def test_check_rejects(tmp_path):
    path = save(tmp_path, assignment("schedule", [(m, "j", 1, c) for m, c in (("A", 0), ("B", 2))]))

    def check(result, *options, code=1):
        return run_json("check", path, save(tmp_path, result, "result.json"), *options, code=code)

    def broken(answer):
        return {g["name"]: g["witness"] for g in answer["guarantees"] if not g["holds"]}

    assert broken(check({"rounded": [1, 1], "fractional": [0.5, 0.5]}))["assigned"]["job"] == "j"
    assert "edges" in broken(check({"rounded": [0.5, 0.5], "fractional": [0.5, 0.5]}))
    assert "0.1" in broken(check({"rounded": [1, 0], "fractional": [0.5, 0.4]}))["fractional"]["cause"].replace(
        "1/10", "0.1"
    )
    assert check({"rounded": [0, 1], "fractional": [0.5, 0.5]}, code=0)["not_applicable"]["cost"]
    assert broken(check({"rounded": [0, 1], "fractional": [0.5, 0.5]}, "--derandomized")).keys() == {"cost"}
    assert broken(check({"rounded": [1, 1]})).keys() == {"assigned"}
    assert "result.json: rounded: has 1 entries, not 2" in check({"rounded": [1]}, code=2)["error"]


@pytest.mark.filterwarnings("ignore:.*has degree")
@pytest.mark.slow
def test_the_exported_corpus():
    cases = run_json("corpus")["cases"]
    assert {case["problem"] for case in cases} == PROBLEMS.keys()
    for case in cases:
        reference = er.Distribution((row["rounded"], row["probability"]) for row in case["reference"])
        assert er.instance(case["instance"]).problem == case["problem"]
        assert case["marginals"] is None or reference.marginals() == [Fraction(x) for x in case["marginals"]]
        assert case["valid_outcomes"] is None or all(list(v) in case["valid_outcomes"] for v, _ in reference)
    assert next(case for case in cases if case["name"] == "square")["valid_outcomes"] == [[0, 1, 1, 0], [1, 0, 0, 1]]
    assert 0.7 + 0.2 + 0.1 < 1 < 0.2 + 0.4 + 0.3 + 0.1
    assert "ten-tenths" in run("corpus").stdout


def test_the_pytest_plugin(tmp_path):
    (tmp_path / "test_it.py").write_text(
        "def test_it(assert_sampler):\n    assert_sampler(lambda i, rng: [0] * len(i['edges']), only='marginals')\n"
    )
    command = [sys.executable, "-m", "pytest", "--exact-round-save", "found", "-p", "no:cacheprovider"]
    outcome = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "FAILS  marginals: E[X] = x" in outcome.stdout
    (saved,) = (tmp_path / "found").iterdir()
    assert json.loads(saved.read_text())["edges"][0]["x"] == "1/2"


def test_numbers_that_differ_in_a_witness_never_look_equal():
    def nearly(x, rng):
        return [1, 0] if rng.random() < 0.499999 else [0, 1]

    text = str(er.check_sampler(nearly, instances=[0.5, 0.5], family="k-of-n", only="marginals"))
    assert "mean: ≈0.499999" in text or "mean: ≈0.500001" in text
