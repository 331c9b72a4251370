"""Code that takes its choices through `coin(p)`: programs in any language, and Python functions."""

import json
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from coin_program import pivotal
from support import ROOT, failing, run
from support.languages import LANGUAGES, command_of

import exact_round as er

EXAMPLES = ROOT / "examples" / "coins"
X = [0.25, 0.5, 0.75, 0.5]


def program(words):
    return [sys.executable, "-S", str(Path(__file__).with_name("coin_program.py")), *words.split()]


def check(command, x=X, **options):
    return er.check_sampler(command, instances=x, family="k-of-n", coins=True, **{"samples": 500, **options})


def witness(report, name):
    return next(each.witness for each in report.guarantees if each.name == name)


def pivotal_distribution(x):
    """By recursion on the first two entries, in fractions."""
    if len(x) == 1:
        return {(round(x[0]),): Fraction(1)}
    high = min(x[0] + x[1], 1)
    low, found = x[0] + x[1] - high, {}
    first = (x[0] - low) / (high - low)
    for chance, pair in (first, (high, low)), (1 - first, (low, high)):
        settled = pair.index(high if high == 1 else low)
        for rest, p in pivotal_distribution([pair[1 - settled], *x[2:]]).items():
            head = (pair[0], rest[0]) if settled == 0 else (rest[0], pair[1])
            found[(*head, *rest[1:])] = found.get((*head, *rest[1:]), 0) + chance * p
    return found


def assert_is_pivotal(report):
    right = pivotal_distribution([Fraction(value) for value in X])
    found = dict(iter(report.distribution))
    assert report.holds and report.mode == "exact" and found.keys() == right.keys()
    assert all(abs(found[outcome] - right[outcome]) < 1e-15 for outcome in right)


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_example_gives_the_exact_distribution(language, tmp_path):
    assert_is_pivotal(check(command_of(EXAMPLES / "pivotal", language, tmp_path)))


@pytest.mark.slow
@pytest.mark.large
def test_an_example_passes_the_default_test(tmp_path):
    report = er.check_sampler(command_of(EXAMPLES / "pivotal", "c", tmp_path), family="k-of-n", coins=True)
    assert report.holds and report.mode == "exact" and report.large_instances and not report.refused


def test_a_probability_counts_at_its_binary_value():
    report = check(program("pivotal"), [0.1, 0.9])
    assert report.distribution.probability((1, 0)) == Fraction(0.1) != Fraction(1, 10)


def test_a_failure_is_shrunk():
    report = check(program("independent"), shrink=True)
    assert failing(report.guarantees) == {"degrees"} and report.mode == "exact"
    assert [edge["x"] for edge in report.instance.to_dict()["edges"]] == [Fraction(1, 2)] * 2


def test_points_name_the_first_biased_step():
    assert check(program("pivotal points")).runs_watched == 8
    report = check(program("slightly_biased points"))
    assert failing(report.guarantees) == {"marginals", "unbiased"}
    assert "iteration 1: the step is biased" in str(report)


@pytest.mark.parametrize("name", ["remembers", "hides_its_choices"])
def test_a_program_whose_runs_do_not_repeat_gets_no_verdict(name):
    with pytest.raises(er.ExactRoundError, match="runs do not repeat"):
        check(program(name))


def test_right_paths_do_not_excuse_a_wrong_generator():
    report = check(program("pivotal bad-generator"))
    assert report.mode == "statistical" and "marginals" in failing(report.guarantees)


def test_a_crash_that_no_sample_would_meet_is_found():
    report = check(program("rarely_crashes"))
    assert failing(report.guarantees) == {"runs"}
    assert witness(report, "runs")["probability_at_most"] == Fraction(1, 2**30)


def test_a_loop_of_retries_is_sampled():
    report = check(program("retries"), [0.5, 0.5])
    assert report.holds and report.mode == "statistical" and "loop of retries" in report.reasons[0]


def test_a_program_that_ignores_scripts_is_told_so():
    with pytest.raises(er.ExactRoundError, match='request that has "scripts"'):
        check(program("pivotal deaf"))


NO_NUMBER = """
import json, sys
for request in map(json.loads, sys.stdin):
    outcome = json.loads(sys.argv[1])
    runs = [{"chances": [float("nan")], "outcome": outcome} for _ in request.get("scripts", ())]
    print(json.dumps({"runs": runs} if runs else {"samples": [outcome] * request["samples"]}), flush=True)
"""


def test_a_coin_with_no_probability_never_passes_and_samples_may_fail_it():
    command = [sys.executable, "-S", "-c", NO_NUMBER]
    with pytest.raises(er.ExactRoundError, match="probability is NaN"):
        check([*command, "[1, 0]"], x=[1, 0])
    assert witness(check([*command, "[1, 0]"], x=[0.5, 0.5]), "marginals")


def test_coins_go_with_a_command():
    outcome = run("test", "--coins", "--family=k-of-n", "--sampler=math:floor")
    assert outcome.exit_code == 2 and "a parameter named coin" in outcome.output


def test_a_function_may_take_a_coin():
    def right(x, coin):
        return pivotal(list(x), coin, len)

    def wrong(x, coin):
        return pivotal(list(x), coin, len, lambda p: p * 0.999999)

    assert_is_pivotal(er.check_sampler(right, instances=X, family="k-of-n", takes="array"))
    report = er.check_sampler(wrong, instances=X, family="k-of-n", takes="array")
    assert report.mode == "exact" and "marginals" in failing(report.guarantees)


def test_a_coin_takes_a_keyword_and_gives_numpy_its_own_truth_value():
    def sampler(x, coin):
        return [first := coin(p=x[0]), ~first]

    assert er.check_sampler(sampler, instances=[0.25, 0.75], family="k-of-n", takes="array", samples=300).holds


def test_a_program_that_prints_coins_without_end_is_sampled():
    report = check(program("pivotal endless"), [0.5, 0.5])
    assert report.holds and report.mode == "statistical" and "did not end" in report.reasons[0]


@pytest.mark.parametrize(
    ("message", "is_crash"),
    [
        ("weights is not defined", True),
        ("the inverse weight is not defined for 0", False),
        ("ZeroDivisionError: float division by zero", True),
        ("a zero would cause division by zero", False),
    ],
)
def test_only_the_runtimes_own_words_make_an_error_a_crash(message, is_crash):
    refuses = f"import sys\nfor line in sys.stdin: print({json.dumps({'error': message})!r}, flush=True)"
    report = er.check_sampler([sys.executable, "-S", "-c", refuses], instances=X, family="k-of-n")
    assert ("runs" in failing(report.guarantees)) == is_crash
