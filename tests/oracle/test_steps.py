"""Single steps of a run that has too many paths."""

import sys
from contextlib import suppress
from pathlib import Path

from coin_program import pivotal
from support import failing

import exact_round as er

X = [0.3, 0.4, 0.2, 0.6] * 4


def check(sampler):
    return er.check_sampler(sampler, instances=[X], family="k-of-n", takes="array", max_paths=20, samples=5)


def off_at_the_third_coin(is_off):
    def sampler(x, rng, watch):
        tossed = []

        def coin(p):
            tossed.append(u := rng.random())
            return u < p + 1e-3 * (len(tossed) == 3 and is_off(u))

        return pivotal(list(x), coin, watch)

    return sampler


def test_a_bias_that_real_floats_have_too_fails():
    report = check(off_at_the_third_coin(lambda u: True))
    assert failing(report.guarantees) == {"unbiased"}


def test_a_bias_that_only_lazy_draws_have_is_not_the_codes():
    report = check(off_at_the_third_coin(lambda u: not isinstance(u, float)))
    assert report.holds and "unbiased" in report.not_applicable


def test_code_that_catches_the_end_of_a_run_is_still_followed():
    def sampler(x, rng, watch):
        def guarded(point):
            with suppress(BaseException):
                watch(point)

        return pivotal(list(x), lambda p: rng.random() < p, guarded)

    report = check(sampler)
    assert report.holds and report.steps_checked > 10


def test_a_program_that_gives_points_only_with_its_samples_has_no_step_checked():
    source = Path(__file__).with_name("coin_program.py").read_text()
    silent = source.replace('{"points": points} if "points" in flags else {}', "{}")
    command = [sys.executable, "-S", "-c", silent, "pivotal", "points"]
    report = er.check_sampler(command, instances=[X], family="k-of-n", coins=True, max_paths=20, samples=5)
    assert report.holds and report.runs_watched and not report.steps_checked
