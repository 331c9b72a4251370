"""`memoryless`: merged states against every path, and code that breaks each promise or the assumption on purpose."""

import json
import random
import sys
from fractions import Fraction
from functools import partial
from itertools import product
from math import prod
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from click.testing import CliRunner

import exact_round as er
from exact_round.cli import main
from exact_round.errors import ExactRoundError, InputError
from exact_round.oracle.exact.draws import current

PROGRAM = [sys.executable, str(Path(__file__).with_name("coin_program.py"))]
SMALL = [Fraction(n, 13) for n in (3, 7, 5, 9, 4, 6, 2, 8, 1, 7)]
"""With MERGED, its 512 paths are too many and its states are not."""
MERGED = {"family": "k-of-n", "max_paths": 60, "memoryless": True, "samples": 200}


def pivotal(x, rng, watch, odds=lambda p, x, j: p, after=lambda x, j: None):
    """In floats, the two sides of a step leave remainders that differ in their last digits."""
    i = 0
    for j in range(1, len(x)):
        up, down = min(1 - x[i], x[j]), min(x[i], 1 - x[j])
        if min(up, down) > 1e-12:
            step = up if rng.random() < odds(down / (up + down), x, j) else -down
            x[i], x[j] = x[i] + step, x[j] - step
            after(x, j)
            watch(x)
        if not 1e-12 < x[i] < 1 - 1e-12:
            i = j
    return [round(value) for value in x]


def drawn(draws):
    return SimpleNamespace(random=partial(next, iter(draws)))


def variant(**changes):
    return lambda x, rng, watch: pivotal(x, rng, watch, **changes)


def check(sampler, x=SMALL, takes="array", **options):
    return er.check_sampler(sampler, instances=[x], takes=takes, **MERGED | options)


def failures(report):
    return {each.name: each.witness for each in report.guarantees if not each.holds}


def gap(one, other):
    pairs = zip(np.ravel(one.covariance_matrix()), np.ravel(other.covariance_matrix()), strict=True)
    return max(abs(a - b) for a, b in pairs)


@pytest.fixture(scope="module")
def every_path():
    """By brute force: each step's draw is 0 or 1, and its chance is noted."""
    outcomes = []
    for draws in product([0, 1], repeat=len(SMALL) - 1):
        chances = []
        outcome = pivotal(list(SMALL), drawn(draws), len, lambda p, x, j, seen=chances: seen.append(p) or p)
        outcomes.append((outcome, prod(1 - p if draw else p for p, draw in zip(chances, draws, strict=True))))
    return er.Distribution(outcomes)


@pytest.mark.slow
def test_in_fractions_the_states_give_just_what_every_path_gives(every_path):
    report = check(variant(), takes="list")
    assert (report.holds, report.mode, report.largest_deviation) == (True, "exact", 0)
    assert not report.distribution.listed and gap(report.distribution, every_path) == 0
    assert all(report.distribution.probability(outcome) == chance for outcome, chance in every_path)
    assert str(report).splitlines()[0].endswith("this assumes that its next move depends only on the floating values")


def draws_first(x, rng, watch):
    return pivotal(x, drawn(rng.random(len(x))), watch)


@pytest.mark.parametrize("sampler", [variant(), draws_first])
def test_in_floats_values_that_differ_in_their_last_digits_are_merged(sampler, every_path):
    report = check(sampler)
    assert report.holds and report.assumption.endswith("to within 1e-12")
    assert gap(report.distribution, every_path) < 1e-14
    assert "merged into 46 states" in str(report)


def test_a_program_gives_the_same(every_path):
    report = check([*PROGRAM, "pivotal", "points"], takes="instance", coins=True)
    assert report.holds and report.assumption and gap(report.distribution, every_path) < 1e-14


def test_a_loop_of_retries_inside_a_step_is_no_memory():
    report = check([*PROGRAM, "retries", "points"], [0.25, 0.5, 0.75, 0.5], "instance", coins=True)
    assert report.holds and report.mode == "exact" and report.assumption


def test_a_slight_bias_in_one_state_is_found_exactly():
    report = check(variant(odds=lambda p, x, j: p + 1e-4 * (j == 6 and 0.01 < x[1] < 0.99)))
    assert failures(report).keys() >= {"marginals", "unbiased"} and report.mode == "exact"
    assert failures(report)["unbiased"]["iteration"] == 6 and report.assumption


def test_a_programs_bias_is_found():
    report = check([*PROGRAM, "slightly_biased", "points"], takes="instance", coins=True)
    assert failures(report).keys() >= {"marginals", "unbiased"}


def test_positive_correlation_is_found_though_the_marginals_are_right():
    def in_pairs(x, rng, watch):
        for i in range(0, len(x), 2):
            x[i] = x[i + 1] = rng.random() < x[i]
            watch(x)
        return x

    report = check(in_pairs, [Fraction(1, 2)] * 16, only="marginals,vertex-correlation")
    (witness,) = failures(report).values()
    assert (witness["joint"], witness["product"], report.mode) == (Fraction(1, 2), Fraction(1, 4), "exact")


def test_a_correlation_that_no_pair_shows_is_found():
    def parity(x, rng, watch):
        one, other = rng.random() < 0.5, rng.random() < 0.5
        x[:3] = one, other, one != other
        watch(x)
        return [*x[:3], *pivotal(x[3:], rng, lambda rest: watch([*x[:3], *rest]))]

    report = check(parity, [Fraction(1, 2)] * 3 + SMALL, family="vector", only="vertex-correlation")
    assert len(failures(report)["vertex-correlation"]["subset"]) == 3


@pytest.mark.slow
def test_rows_that_are_rounded_apart_break_only_the_totals_of_a_matrix():
    def by_rows(x, rng, watch):
        return [pivotal(row, rng, lambda _: watch(x)) for row in x]

    matrix = [[Fraction(1, 4)] * 4] * 4
    assert failures(check(by_rows, matrix, family=None)).keys() == {"degrees", "P2"}
    report = check(by_rows, matrix, family=None, skip="degrees,P2")
    assert report.holds and report.distribution.probability({0: 1, 4: 1, 8: 1}) == pytest.approx(1 / 64)


def rare(x, j):
    """In about one run of 2,000, and whatever the settled entries are."""
    return j == 8 and 1e-6 < x[0] < 1 - 1e-6


RARE = [Fraction(1, 2_000), Fraction(3, 13) - Fraction(1, 2_000), *SMALL[1:]]


def test_a_rare_state_that_loses_mass_breaks_the_total_and_its_invariant():
    def leaks(x, j):
        if rare(x, j):
            x[0] = 0

    def finishes(x, rng, watch):
        pivotal(x, rng, watch, after=leaks)
        return [int(rng.random() < value) for value in x]

    assert failures(check(finishes, RARE, samples=20)).keys() >= {"degrees", "P2"}


def test_a_rare_move_of_a_settled_entry_is_found():
    def unsettles(x, j):
        if rare(x, j):
            x[1] = 1 - x[1]

    assert "I1" in failures(check(variant(after=unsettles), RARE, samples=20))


def test_a_rare_crash_is_found():
    report = check(variant(after=lambda x, j: 1 // (not rare(x, j))), RARE, samples=20)
    assert "ZeroDivisionError" in failures(report)["runs"]["cause"]


@pytest.mark.parametrize(("chance", "holds"), [(5e-13, False), (1e-16, True)])
def test_a_crash_on_a_branch_that_the_states_leave_out_fails_unless_it_is_a_rounding_error(chance, holds):
    def crashes(x, rng, watch):
        return pivotal(x, rng, watch, after=lambda x, j: j == 6 and rng.random() < chance and 1 // 0)

    assert failures(check(crashes)).keys() == (set() if holds else {"runs"})


def test_a_programs_crash_on_such_a_branch_fails():
    report = check([*PROGRAM, "very_rarely_crashes", "points"], takes="instance", coins=True, max_paths=20)
    assert "one past the end" in failures(report)["runs"]["cause"]


def systematic(x, rng, watch):
    mark, ends = rng.random(), np.cumsum(x)
    for i, (end, value) in enumerate(zip(ends, list(x), strict=True)):
        x[i] = sum(end - value <= mark + k < end for k in range(len(x)))
        watch(x)
    return x


@pytest.mark.parametrize(
    "sampler",
    [
        variant(odds=lambda p, x, j: p + 1e-6 * (j == 7 and x[0] > 0.99)),
        variant(odds=lambda p, x, j: p + 1e-6 * (j == 9 and x[0] > 0.99 and x[7] > 0.99)),
    ],
)
def test_code_that_looks_at_settled_entries_gets_no_verdict(sampler):
    with pytest.raises(ExactRoundError, match="no verdict: --memoryless assumes"):
        check(sampler)


def test_a_memory_that_no_whole_run_meets_is_found_where_histories_meet(monkeypatch):
    monkeypatch.setattr("exact_round.oracle.exact.memoryless.search.TOURS", 0)

    def remembers(x, rng, watch):
        held = []
        note = lambda x, j: held.append(next((i for i in range(j + 1) if 1e-6 < x[i] < 1 - 1e-6), j))  # noqa: E731
        return pivotal(x, rng, watch, lambda p, x, j: p + 1e-6 * (held[-2:] == [0, 8]), note)

    with pytest.raises(ExactRoundError, match="two histories reach the same floating values"):
        check(remembers, RARE)


def test_one_draw_for_several_steps_gets_no_verdict():
    with pytest.raises(ExactRoundError, match="one draw decides several steps"):
        check(systematic, only="marginals", max_paths=1_000)


def test_real_samples_that_differ_from_the_states_leave_no_verdict():
    def differs(x, rng, watch):
        return pivotal(x, rng, watch, lambda p, x, j: p if current() else p**3)

    with pytest.raises(ExactRoundError, match="real samples"):
        check(differs)


def test_too_many_states_are_sampled():
    report = check(variant(), max_paths=5)
    assert (report.holds, report.mode, report.assumption) == (True, "statistical", "")
    assert "too many states" in report.reasons[0]


@pytest.mark.parametrize(
    ("sampler", "options", "cause"),
    [
        (lambda x, rng: pivotal(x, rng, len), {}, "needs the code's points"),
        ([*PROGRAM, "pivotal", "points"], {"takes": "instance"}, "needs --coins"),
        (variant(), {"derandomized": True}, "does not go with"),
    ],
)
def test_what_it_needs_is_named(sampler, options, cause):
    with pytest.raises(InputError, match=cause):
        check(sampler, **options)


@pytest.mark.slow
def test_the_covariances_of_sixty_items_are_those_of_a_sample_of_fixed_size(tmp_path):
    weights = random.Random(1).choices(range(20, 100), k=60)
    x = [Fraction(15 * weight, sum(weights)) for weight in weights]
    (tmp_path / "x.json").write_text(json.dumps(list(map(str, x))))
    words = ["test", str(tmp_path / "x.json"), "--family=k-of-n", "--takes=array", f"--sampler={__file__}:draws_first"]
    done = CliRunner().invoke(main, [*words, "--memoryless", "--json", "--covariance", str(tmp_path / "c.csv")])
    assert done.exit_code == 0 and json.loads(done.stdout)["mode"] == "exact"
    matrix = np.loadtxt(tmp_path / "c.csv", delimiter=",", skiprows=1, usecols=range(1, 61))
    assert np.allclose(np.diag(matrix), [float(p * (1 - p)) for p in x], rtol=0, atol=1e-12)
    assert np.allclose(matrix.sum(axis=0), 0, atol=1e-12) and (matrix - np.diag(np.diag(matrix)) < 1e-12).all()
