"""`watch` and a command's `points`, on exact paths and on samples."""

import sys
from fractions import Fraction

import numpy as np
import pytest
from support import failing

import exact_round as er

PAIR = er.bipartite(["1/4", "3/4"])


def apart(size):
    """Edges that share no node, so that each may be rounded by itself."""
    return {"problem": "bipartite", "edges": [{"left": f"u{k}", "right": f"v{k}", "x": "1/4"} for k in range(size)]}


def one_by_one(chance=lambda k, x: x, number=Fraction, late=False):
    """A walk that rounds edge k up with this chance. If `late`, it reports each point only after the next coin."""

    def sample(instance, rng, watch):
        x = [number(edge["x"]) for edge in instance["edges"]]
        for k in range(len(x)):
            up = rng.random() < chance(k, x[k])
            if late:
                watch(x)
            x[k] = int(up)
            if not late:
                watch(x)
        return x

    return sample


def line(report, name):
    return next(each for each in report.guarantees if each.name == name)


def test_exact_points_are_judged_with_no_tolerance():
    report = er.check_sampler(one_by_one(), instances=apart(3), samples=20)
    assert report.holds and line(report, "unbiased").holds and line(report, "P2").holds
    assert (report.mode, report.runs_watched, report.tolerance, report.point_tolerance) == ("exact", 8, 0, 0)


def test_an_exact_point_that_is_off_by_very_little_fails():
    def sample(instance, rng, watch):
        watch([Fraction(1, 4) + Fraction(1, 10**30), Fraction(3, 4)])
        return [1, 0] if rng.random() < Fraction(1, 4) else [0, 1]

    report = er.check_sampler(sample, instances=PAIR, samples=20)
    assert line(report, "P2").witness["amount"] == Fraction(1, 10**30)


def test_probabilities_in_floats_bring_a_tolerance_unless_one_is_given():
    sampler, instance = one_by_one(lambda k, x: x + (0.1 + 0.2 - 0.3), float), apart(1)
    report = er.check_sampler(sampler, instances=instance, samples=20)
    assert report.holds and 0 < report.largest_deviation < report.tolerance == Fraction(1, 10**9)
    assert "marginals" in failing(er.check_sampler(sampler, instances=instance, samples=20, tolerance=0).guarantees)


def test_the_first_biased_step_is_named():
    report = er.check_sampler(one_by_one(lambda k, x: Fraction(1, 2) if k else x), instances=apart(3), samples=20)
    witness = line(report, "unbiased").witness
    assert (witness["iteration"], witness["edge"], witness["amount"]) == (2, 1, Fraction(1, 4))
    assert "slight" not in witness


def test_a_slight_bias_is_marked():
    report = er.check_sampler(one_by_one(lambda k, x: x + 1e-6, float), instances=apart(1), samples=20)
    assert "--tolerance" in line(report, "unbiased").witness["slight"]


def test_the_breach_of_a_skipped_invariant_is_not_called_a_drift():
    def sample(instance, rng, watch):
        watch([1, 1])
        return [1, 1]

    report = er.check_sampler(sample, instances=PAIR, samples=20, skip="P2")
    assert "degrees" in failing(report.guarantees) and "numerical error" not in str(report)


def test_a_wrong_call_of_watch_is_told_under_that_name():
    report = er.check_sampler(lambda instance, rng, watch: watch(1, [0, 1]), instances=PAIR, samples=20)
    assert "watch() takes 1 positional argument" in line(report, "runs").witness["cause"]


def test_a_malformed_point_on_a_rare_path_fails():
    def sample(instance, rng, watch):
        outcome = [1, 0] if rng.random() < Fraction(1, 4) else [0, 1]
        watch([1] if rng.random() < Fraction(1, 10**7) else outcome)
        return outcome

    assert "has 1 entries, not 2" in line(er.check_sampler(sample, instances=PAIR, samples=20), "runs").witness["cause"]


def two_biases_that_cancel(instance, rng, watch):
    watch([Fraction(1, 2)] * 2)
    return [1, 0] if rng.random() < Fraction(1, 4) else [0, 1]


def test_biases_that_cancel_show_only_in_the_steps():
    report = er.check_sampler(two_biases_that_cancel, instances=PAIR, samples=20)
    assert failing(report.guarantees) == {"unbiased"}
    assert er.check_sampler(two_biases_that_cancel, instances=PAIR, samples=20, skip="invariants").holds


def test_a_bias_at_size_is_found_exactly_from_a_few_samples():
    sampler = one_by_one(lambda k, x: x + Fraction(k >= 11, 10**5))
    report = er.check_sampler(sampler, instances=apart(24), samples=2)
    witness = line(report, "unbiased").witness
    assert failing(report.guarantees) == {"unbiased"}
    assert (witness["iteration"], witness["edge"], witness["amount"]) == (12, 11, Fraction(1, 10**5))
    assert "--tolerance" in witness["slight"]


@pytest.mark.parametrize("bias", [0, 1e-4])
def test_a_bias_at_size_is_found_in_short_floats_too(bias):
    """NumPy rounds a real draw to 32 bits to compare it, so it goes the other way just below the threshold."""
    sampler = one_by_one(lambda k, x: np.float32(x + bias * (k == 3)), float)
    report = er.check_sampler(sampler, instances=apart(24), samples=2)
    assert line(report, "unbiased").holds == (not bias)


def test_unbiased_steps_at_size_hold():
    report = er.check_sampler(one_by_one(), instances=apart(24), samples=2)
    assert report.holds and report.mode == "statistical" and line(report, "unbiased").holds


def test_draws_that_the_points_have_not_yet_shown_are_no_bias():
    report = er.check_sampler(one_by_one(late=True), instances=apart(24), samples=2)
    assert report.holds and "unbiased" in report.not_applicable


def test_a_point_that_cannot_be_read_is_a_malformed_answer():
    report = er.check_sampler(lambda instance, rng, watch: watch([0.5]) or [0, 1], instances=PAIR, samples=20)
    assert "point 1 of the run" in line(report, "runs").witness["cause"]


def test_code_that_reports_no_points_gets_no_verdict_on_them():
    def silent(instance, rng, watch):
        return [1, 0] if rng.random() < Fraction(1, 4) else [0, 1]

    assert "it reported no points" in str(er.check_sampler(silent, instances=PAIR, samples=20))
    with pytest.raises(er.ExactRoundError, match="no verdict on invariants"):
        er.check_sampler(silent, instances=PAIR, samples=20, only="invariants")


CLIENT = """
import json, random, sys
for text in sys.stdin:
    request = json.loads(text)
    rng = random.Random(request["seed"])
    samples = [[1, 0] if rng.random() < 0.25 else [0, 1] for _ in range(request["samples"])]
    points = [[[0.25, float(sys.argv[1])], sample] for sample in samples]
    print(json.dumps({"samples": samples, "points": points}), flush=True)
"""


@pytest.mark.parametrize("second, failed", [("0.75", set()), ("0.5", {"P2"})])
def test_a_command_gives_its_points_in_the_reply(second, failed):
    report = er.check_sampler([sys.executable, "-c", CLIENT, second], instances=PAIR, samples=50)
    assert failing(report.guarantees) == failed and report.runs_watched
