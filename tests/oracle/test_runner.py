"""A pass is a fixed amount of work, which reaches size, the real generator and the line of the fault."""

import pickle
import sys
import time
from fractions import Fraction
from itertools import product
from pathlib import Path
from random import Random

import pytest
from coin_program import pivotal
from planted.versions import Version
from support import assignment, failing, run, samplers

import exact_round as er
from exact_round.catalog import EXAMPLES
from exact_round.catalog.styles import SPARSE
from exact_round.model.promises import Correlation
from exact_round.oracle.case import Role, Setup
from exact_round.oracle.exact.following import Explorer
from exact_round.oracle.inputs import corpus
from exact_round.oracle.runner import effort, examination
from exact_round.oracle.runner.instances import posed
from exact_round.oracle.selection import CORRELATIONS, Selection
from exact_round.oracle.statistical.generator import period, winning_bet
from exact_round.oracle.subject.answers import Response, trail_of
from exact_round.oracle.subject.children import OutOfTime, Patience
from exact_round.oracle.subject.program import Program
from exact_round.oracle.subject.question import Question
from exact_round.problems import PROBLEMS
from exact_round.rational import Q

K_OF_N = {"family": "k-of-n", "takes": "array", "generated": 1, "samples": 20}
LONG = [Fraction(top, 1009) for top in range(301, 341)]
LONG.append(-sum(LONG) % 1)


def draw(x, coin):
    return pivotal(list(x), coin, len)


def program(words):
    return [sys.executable, "-S", str(Path(__file__).with_name("coin_program.py")), *words.split()]


def by_coins(words, x, **options):
    return er.check_sampler(program(words), instances=x, family="k-of-n", coins=True, **options)


def witness(report, name):
    return next(each.witness for each in report.guarantees if each.name == name)


def test_the_work_does_not_depend_on_the_codes_speed():
    def slow(x, coin):
        time.sleep(0.002 * (len(x) > 10))
        return draw(x, coin)

    quick, slowed = (er.check_sampler(each, size=30, **K_OF_N) for each in (draw, slow))
    assert quick.holds and str(quick) == str(slowed)
    assert str(quick).splitlines()[0].endswith("on samples up to 30; --size stops it there")


@pytest.mark.parametrize(("fault", "finding"), [(lambda: time.sleep(100), "hang"), (lambda: [][0], "crash")])
@pytest.mark.slow
def test_a_hang_or_a_crash_at_size_fails(fault, finding):
    def sampler(x, coin):
        return fault() if len(x) > 30 else draw(x, coin)

    report = er.check_sampler(sampler, size=40, timeout=0.1, **K_OF_N)
    assert witness(report, "runs")["finding"] == finding and 30 < len(report.instance.to_dict()["edges"]) <= 40


@pytest.mark.large
@pytest.mark.slow
def test_the_sparse_instance_finds_a_count_in_one_byte():
    def sampler(x, coin):
        return draw(x, coin) if len(x) < 256 else [0] * len(x)

    assert failing(er.check_sampler(sampler, shrink=False, **K_OF_N).guarantees) == {"degrees"}


@pytest.mark.parametrize("problem", [name for name in PROBLEMS if name != "max-min"])
def test_each_sparse_instance_has_a_node_with_over_256_floating_edges(problem):
    data = corpus.large(problem, effort.SPARSE_SIZE, 0, None, SPARSE).to_dict()
    if problem == "polytope":
        assert max(sum(map(bool, row["coefficients"])) for row in data["constraints"]) > 256
    else:
        ends = [edge.get("machine") or edge.get("reflector") or edge["right"] for edge in data["edges"] if edge["x"]]
        assert len(data["edges"]) > 2_000 and max(map(ends.count, set(ends))) > 256


def test_at_the_time_limit_there_is_no_verdict(tmp_path):
    (tmp_path / "slow.py").write_text("import time\ndef draw(x):\n    time.sleep(1000)\n")
    options = "--family=k-of-n", "--takes=array", "--time-limit=3", "--timeout=500"
    outcome = run("test", "--sampler", f"{tmp_path / 'slow.py'}:draw", *options)
    assert outcome.exit_code == 2 and "time limit" in outcome.output and "--time-limit" in outcome.output


def test_a_wrong_outcome_seen_before_the_time_limit_is_a_failure(monkeypatch):
    def out_of_time(explorer, *_):
        explorer.subject.patience.deadline = 0
        raise OutOfTime

    monkeypatch.setattr(Explorer, "follow", out_of_time)
    options = {"instances": [0.5] * 4, "family": "k-of-n", "takes": "array"}
    assert "degrees" in failing(er.check_sampler(lambda x: [1, 1, 1, 1], **options).guarantees)
    with pytest.raises(er.LimitError, match="The parts that it finished show no failure"):
        er.check_sampler(lambda x: [1, 1, 0, 0], **options)


@pytest.mark.parametrize(("chance", "tolerance", "fails"), [(1e-4, None, True), (1e-4, 1e-3, False), (0, None, False)])
def test_a_wrong_outcome_on_an_unfinished_search_of_paths_is_a_failure(chance, tolerance, fails, tmp_path, monkeypatch):
    calls, mark = [], tmp_path / "the time is up"

    def sampler(x, coin):
        calls.append(0)
        if len(calls) > 1_500:
            mark.touch()
            time.sleep(1_000)
        outcome = draw(x, coin)
        return [1] * len(x) if coin(chance) else outcome

    def require_time(patience):
        if mark.exists():
            raise OutOfTime

    monkeypatch.setattr(Patience, "require_time", require_time)
    options = {"instances": [0.5] * 24, "family": "k-of-n", "takes": "array", "tolerance": tolerance, "timeout": 500}
    if fails:
        report = er.check_sampler(sampler, **options)
        assert failing(report.guarantees) == {"degrees"} and not report.exact_instances
        assert 0 < witness(report, "degrees")["total_probability"] < chance and "marginals" in report.not_judged
    else:
        with pytest.raises(er.LimitError, match="every path on 1 instance"):
            er.check_sampler(sampler, **options)


@pytest.mark.parametrize(
    ("sampler", "tolerance", "fails"),
    [("rarely_takes_all", None, True), ("rarely_takes_all", 1e-3, False), ("pivotal", None, False)],
)
def test_a_wrong_outcome_on_a_programs_unfinished_search_is_a_failure(sampler, tolerance, fails, monkeypatch):
    usual = Program.scripted

    def scripted(self, question, seed, scripts):
        if len(scripts) > 100:
            self.patience.deadline = 0
            raise OutOfTime
        return usual(self, question, seed, scripts)

    monkeypatch.setattr(Program, "scripted", scripted)
    if fails:
        report = by_coins(sampler, [0.5] * 24, tolerance=tolerance)
        assert failing(report.guarantees) == {"degrees"} and "marginals" in report.not_judged
        assert 0 < witness(report, "degrees")["total_probability"] <= 2**-14
    else:
        with pytest.raises(er.LimitError, match="every path on 1 instance"):
            by_coins(sampler, [0.5] * 24, tolerance=tolerance)


def test_a_pass_can_be_sent_to_another_process():
    report = er.check_sampler(draw, instances=[0.5, 0.5], family="k-of-n", takes="array")
    assert report.holds and str(pickle.loads(pickle.dumps(report))) == str(report)


def test_a_failure_in_the_other_lane_is_reported_at_the_time_limit(monkeypatch):
    def glance(self, *more):
        if self.case.size == 2:
            self._subject.patience.deadline = 0
        usual(self, *more)

    usual = examination.Examination.glance
    monkeypatch.setattr(examination.Examination, "glance", glance)
    report = er.check_sampler(lambda x: [1] * len(x), instances=[[0.5] * 2, [0.5] * 4], family="k-of-n", takes="array")
    assert failing(report.guarantees) == {"degrees"} and report.sizes == [4]


def test_the_runs_before_the_paths_leave_the_samples_as_they_are(monkeypatch):
    def report():
        options = {"instances": [0.5], "family": "vector", "takes": "array", "samples": 300}
        return str(er.check_sampler(lambda x, rng: [float(rng.random()) < 0.5], **options))

    usual = report()
    monkeypatch.setattr(examination, "RUNS_BEFORE_PATHS", 1)
    assert report() == usual


@pytest.mark.parametrize("problem", PROBLEMS)
def test_correlation_stands_for_every_correlation_of_every_problem(problem):
    instances = [checked for *_, checked in corpus.hard_cases(problem)][:8]
    instances += [er.instance(each.hard[0]) for each in EXAMPLES[problem].extensions]
    for checked, method in product(instances, PROBLEMS[problem].methods):
        case = posed(checked, Setup(method, Q(0), Selection(), None, "instance", "values", 0), 0, Role.SMALL, "")
        promises = case.prepared.claims.promises()
        assert {each.name for each in promises if isinstance(each, Correlation)} <= CORRELATIONS


def test_a_promise_of_your_own_is_no_correlation_by_its_name():
    def low_correlation(x, outcome):
        return False

    report = er.check_sampler(draw, instances=[0.5, 0.5], takes="array", samples=5, promise=low_correlation)
    assert failing(report.guarantees) == {"low_correlation"} and "--skip correlation" not in str(report)


def test_a_page_shows_the_means_of_a_reference():
    halves = {(0, 1): 0.5, (1, 0): 0.5}
    report = er.check_sampler(draw, instances=[0.5, 0.5], takes="array", samples=5, reference=lambda x: halves)
    assert report.holds and "Marginals" in report._repr_html_()


def test_a_program_that_never_starts_is_not_blamed_as_a_sampler():
    with pytest.raises(er.InputError, match=r"never started.*SyntaxError"):
        er.check_sampler([sys.executable, "-S", "-c", "def"], family="k-of-n")


def test_each_process_has_one_blas_thread(monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    tells = "import os, json; input(); print(json.dumps({'crash': 'threads ' + os.environ['OPENBLAS_NUM_THREADS']}))"
    report = er.check_sampler([sys.executable, "-S", "-c", tells], instances=[0.5, 0.5], family="k-of-n")
    assert witness(report, "runs")["cause"] == "threads 1"


def test_a_program_gets_the_exact_mean_of_every_step_of_a_long_run():
    report = by_coins("pivotal points", LONG, samples=5)
    assert report.holds and report.steps_checked == len(LONG) - 1 and "too many paths" in report.reasons[0]
    found = witness(by_coins("biased_late points", LONG, samples=5), "unbiased")
    assert found["iteration"] == 30 and 0 < abs(found["amount"]) < 1e-4


@pytest.mark.parametrize(("name", "steps"), [("in_two_coins", len(LONG) - 1), ("by_both_coins", None)])
def test_several_coins_in_a_step_are_no_bias(name, steps):
    report = by_coins(f"{name} points", LONG, samples=5)
    assert report.holds and steps in (None, report.steps_checked)


@pytest.mark.parametrize(
    ("generator", "line"), [("eight-bits", "marginals"), ("percent", "marginals"), ("pool", "independent")]
)
def test_coins_never_hide_a_bad_generator(generator, line):
    x = [0.001, 0.999, 0.5, 0.5]
    plain = er.check_sampler(program(f"pivotal {generator}"), instances=x, family="k-of-n")
    assert line in failing(plain.guarantees) <= failing(by_coins(f"pivotal {generator}", x).guarantees)


def test_the_real_coin_is_held_to_the_paths_whatever_else_is_judged():
    report = by_coins("pivotal bad-generator", [0.5, 0.5], only="coin,degrees", samples=500)
    assert failing(report.guarantees) == {"coin"}


@pytest.mark.slow
def test_a_generator_that_runs_dry_shows_in_a_few_long_runs():
    x = [Fraction(3, 10), Fraction(2, 5), Fraction(1, 5), Fraction(3, 5)] * 100
    assert "runs out of draws" in witness(by_coins("pivotal points runs-dry", x, samples=5), "unbiased")["cause"]


def test_a_period_is_found_and_chance_is_not_taken_for_one():
    rng = Random(0)
    fair = [(rng.randrange(2),) for _ in range(3_000)]
    assert (period(fair, Q(1, 10**9)), period(fair[:777] * 4, Q(1, 10**9))) == (None, 777)
    assert period([(int(rng.random() < 1e-4),) for _ in range(3_000)], Q(1, 10**9)) is None


def test_the_gamblers_seldom_win_on_unbiased_steps():
    def walk(rng):
        points = []
        outcome = pivotal([0.25] * 16, lambda p: rng.random() < p, points.append)
        return Response(tuple(outcome), trail=trail_of(Question({}, 16), points))

    rng, x = Random(0), [Q(1, 4)] * 16
    assert sum(bool(winning_bet(x, [walk(rng), walk(rng)], Q(0), Q(1, 2))) for _ in range(200)) <= 100
    stuck = Random(0)
    stuck.random = lambda: 0
    assert winning_bet(x, [walk(stuck) for _ in range(20)], Q(0), Q(1, 10**6))


@pytest.mark.slow
def test_a_hang_on_a_rare_side_of_a_coin_is_no_loop_of_retries():
    found = witness(by_coins("hangs_on_a_rare_side", [0.5, 0.5], timeout=0.5), "runs")
    assert (found["finding"], found["coins"]) == ("hang", [True])


def test_a_crash_shows_where_the_run_was():
    def function(x, coin, watch):
        def watch_until(point):
            watch(point)
            return 1 // (point[2] == 0.75)

        return pivotal(list(x), coin, watch_until)

    x = [0.25, 0.5, 0.75, 0.5]
    for report in by_coins("crashes_midway points", x), er.check_sampler(function, instances=x, takes="array"):
        found = witness(report, "runs")
        assert (found["iterations_before_it"], list(found["before"].values())) == (2, [0.5, 0.5])


def three_jobs(points):
    rows = [(m, f"j{k}", time, "1/2") for k, time in enumerate((2, 3, 7)) for m in "AB"]
    found = er.check(assignment("schedule", rows, "machine job time x"), points=[[0.5] * 6, *points])
    return witness(found, "pinned-load")


def test_a_breach_shows_the_points_and_the_live_rows():
    found = three_jobs([[1, 0, 0.5, 0.5, 0.5, 0.5], [1, 0, 1, 0, 0, 1]])
    assert (found["before"]["A–j0"], found["after"]["A–j0"]) == (Fraction(1, 2), 1)
    assert found["live_rows"][0] == "load:A (tight)" and "D3" in found["cause"]


def test_a_small_drift_is_blamed_on_no_rule():
    drift = 1 / 6 + 1e-5
    cause = three_jobs([[1, 0, drift, 1 - drift, 0.5, 0.5], [1, 0, 1, 0, 0, 1]])["cause"]
    assert "numerical error" in cause and "D3" not in cause


def test_a_drift_within_the_tolerance_is_named_beside_the_failure_that_it_brings(tmp_path):
    unscaled = {"np.abs(rows).max(axis=1, initial=0)": "np.ones(len(rows))", "EPS = 1e-9": "EPS = 1e-12"}
    drifts = {"        self.iterations += 1\n": "        self.iterations += 1\n        self.x[0] += 1e-9\n"}
    instance = assignment("outliers", [("A", "j", 1, 0, "1/2"), ("B", "j", 1, 0, "1/2")], profit=1)
    report = er.check_sampler(
        Version("outliers", unscaled | drifts).save(tmp_path / "d.py", True), "outliers", instance
    )
    assert not report.holds and "On your instance 1, iteration 1 leaves" in str(report)


@pytest.mark.slow
def test_times_are_not_all_whole(tmp_path):
    sampler = Version("sched-cap", {'float(edge["time"])': 'float(int(edge["time"]))'}).save(tmp_path / "b.py", True)
    assert "pinned-load" in failing(er.check_sampler(sampler, "schedule", generated=0, shrink=False).guarantees)


@pytest.mark.slow
def test_the_search_finds_what_the_fixed_instances_miss():
    def sampler(x, coin):
        return [0] * len(x) if len(x) in (21, 22, 23) else draw(x, coin)

    report = er.check_sampler(sampler, **K_OF_N | {"generated": 4}, size=30, shrink=False)
    assert report._failures["degrees"].case.name == "an instance of the steered search"


def test_a_generator_whose_first_number_is_biased_fails():
    assert "coin" in failing(by_coins("pivotal cold-start", [0.5, 0.5], samples=1_000, only="coin").guarantees)


def test_runs_that_do_not_repeat_may_still_fail_on_samples():
    assert "marginals" in failing(by_coins("own_generator", [0.1, 0.9], samples=500).guarantees)


@pytest.mark.slow
def test_code_is_held_to_the_extensions_that_it_shows_it_has():
    def whole_parts(instance, rng, most):
        edges = [edge | {"x": edge["x"] % 1} for edge in instance["edges"]]
        wholes = [edge["x"] // 1 % most for edge in instance["edges"]]
        return [whole + up for whole, up in zip(wholes, samplers.exact({"edges": edges}, rng), strict=True)]

    def report(sampler):
        return er.check_sampler(sampler, generated=1, size=11, samples=5, only="edges,degrees", shrink=False)

    plain = report(samplers.exact)
    assert plain.holds and "not tested with weights above 1 or groups" in str(plain)
    assert "edges" in failing(report(lambda instance, rng: whole_parts(instance, rng, 2**16)).guarantees)


def test_a_wrong_first_call_is_not_forgotten_when_the_paths_are_right():
    calls = []

    def sampler(x, coin):
        calls.append(0)
        return [1, 1] if len(calls) == 1 else draw(x, coin)

    assert "degrees" in failing(er.check_sampler(sampler, instances=[0.5, 0.5], takes="array", samples=20).guarantees)


def test_a_sampler_of_no_kind_is_refused():
    with pytest.raises(er.InputError, match="a function, its name or a command, not 7"):
        er.check_sampler(7)
