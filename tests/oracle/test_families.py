"""Families, calls with no adapter, and chosen promises."""

import math
import random
import shlex
from fractions import Fraction as F

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import assignment, failing, run, run_json, save

import exact_round as er
from exact_round.oracle.inputs import corpus
from exact_round.oracle.inputs.families import FAMILIES
from exact_round.oracle.report import headline
from exact_round.oracle.subject.question import Question

MEMBERS = {
    "k-of-n": lambda x: x.ndim == 1 and max(x) <= 1 and sum(x) in range(1, len(x)),
    "vector": lambda x: x.ndim == 1 and max(x) <= 1,
    "counts": lambda x: x.ndim == 1 and sum(x) % 1 == 0,
    "weights": lambda x: x.ndim == 1 and sum(x) == 1,
    "doubly-stochastic": lambda x: x.ndim == 2 and set(x.sum(axis=0)) == set(x.sum(axis=1)) == {1},
    "matrix": lambda x: x.ndim == 2 and x.max() <= 1,
}
QUICK = {"generated": 0, "samples": 20}
PAIR = er.bipartite(["1/4", "3/4"])


def is_member(name, x):
    x = np.array(x, dtype=object)
    return x.min() >= 0 and MEMBERS[name](x)


def x_of(witness):
    return [F(edge["x"]) for edge in witness["instance"]["edges"]]


@pytest.mark.parametrize("name", MEMBERS)
def test_hard_cases_generated_ones_and_every_shrinking_step_are_in_the_family(name):
    family = FAMILIES[name]
    cases = [*(checked for *_, checked in corpus.hard_cases("bipartite", family)), *corpus.generated("", 60, 0, family)]
    simpler = [er.instance(data) for checked in cases[6:9] for data in family.simpler(checked)]
    assert simpler
    assert all(is_member(name, family.question(each, "list").arguments()[0]) for each in cases + simpler)


@settings(max_examples=40)
@given(st.sampled_from(list(MEMBERS)).flatmap(lambda n: st.tuples(st.just(n), er.instances(family=n, takes="list"))))
def test_the_strategies_stay_in_their_families(pair):
    assert is_member(*pair)


def test_every_k_is_met_and_the_corpus_is_exported():
    cases = er.corpus(family="k-of-n")
    met = {(len(case["marginals"]), sum(case["marginals"])) for case in cases}
    assert met >= {(n, k) for n in (2, 3, 4) for k in range(1, n)} | {(5, 4), (6, 3), (6, 5)}
    assert "three-of-five" in run("corpus", "--family", "k-of-n").stdout


def systematic(x, rng):
    return np.diff(np.floor(np.append(0, np.cumsum(x)) + rng.random()))


def positions(x, rng):
    return np.repeat(range(len(x)), systematic(x, rng).astype(int))


def test_a_bug_that_needs_k_of_three_is_found_and_shrunk_inside_the_family():
    def sampler(x, rng):
        return systematic(x[::-1] if x.sum() > 2.5 else x, rng)

    report = er.check_sampler(sampler, family="k-of-n", takes="array", only="marginals", **QUICK)
    x = x_of(report.guarantees[-1].witness)
    assert (failing(report.guarantees), len(x), sum(x)) == ({"marginals"}, 4, 3)


@pytest.mark.parametrize(
    ("sampler", "options"),
    [
        (lambda p: systematic(p, np.random), {"takes": "array"}),
        (lambda p, r: systematic(p, r) > 0, {"takes": "array"}),
        (lambda p, eps=1e-3, *, random_state=None: systematic(p + eps - 1e-3, random_state), {"takes": "array"}),
        (lambda p, seed=0: systematic(p, np.random.RandomState(seed)), {"takes": "array"}),
        (lambda p, rng: rng.choices([0, 1], p), {"takes": "list", "returns": "indices"}),
        (lambda p, rng: rng.choice(2, p=p), {"takes": "array", "returns": "indices"}),
        (lambda p, rng: set(positions(p, rng)), {"takes": "array", "returns": "indices"}),
        (lambda p, rng: np.nonzero(systematic(p, rng)), {"takes": "array", "returns": "indices"}),
        (lambda p, rng: pd.Series(systematic(p, rng)).sort_values(), {"takes": "array"}),
        (lambda p, rng: (value for value in systematic(p, rng)), {"takes": "array"}),
    ],
)
def test_functions_are_taken_as_they_stand(sampler, options):
    report = er.check_sampler(sampler, instances=PAIR, samples=20, **options)
    assert (report.holds, report.mode) == (True, "exact")


@pytest.mark.parametrize(
    ("returns", "answer"),
    [
        ("values", [[0, 1, 0], [0, 0, 1], [1, 0, 0]]),
        ("values", np.eye(3, dtype=np.float32)[[1, 2, 0]]),
        ("values", [0, 1, 0, 0, 0, 1, 1, 0, 0]),
        ("indices", [1, 2, 0]),
        ("indices", [(2, 0), (0, 1), (1, 2)]),
        ("indices", (np.arange(3), np.array([1, 2, 0]))),
    ],
)
def test_a_matrix_may_come_back_in_any_form(returns, answer):
    question = Question({}, 9, returns=returns, shape=(3, 3), permutation=True)
    assert question.read(answer) == (0, 1, 0, 0, 0, 1, 1, 0, 0)


@pytest.mark.parametrize(
    ("returns", "answer"),
    [
        ("values", [[0, 1], [1, 0], [0, 0]]),
        ("indices", [-1]),
        ("indices", [6]),
        ("indices", [True]),
        ("indices", [(2, 0)]),
    ],
)
def test_other_answers_are_not_misread(returns, answer):
    with pytest.raises(er.InputError):
        Question({}, 6, returns=returns, shape=(2, 3)).read(answer)


@pytest.mark.parametrize(
    ("answer", "read"),
    [([F(2), 0], (2, 0)), ([F(np.int64(2)), F(-1)], (2, -1)), ([F(1), F(3, 2)], (1, F(3, 2)))],
)
def test_only_whole_fractions_are_read_as_integers(answer, read):
    found = Question({}, 2).read(answer)
    assert (found, list(map(type, found))) == (read, list(map(type, read)))


def rotation(x, rng):
    """Right on circulant matrices only."""
    return (np.arange(len(x)) + rng.choice(len(x), p=x[0])) % len(x)


@pytest.mark.parametrize(
    "form", [lambda c: (list(range(len(c))), list(c)), lambda c: tuple(map(np.array, enumerate(c)))]
)
def test_two_pairs_are_told_from_two_rows_and_two_columns(form):
    square = er.bipartite([["1/4", "3/4"], ["3/4", "1/4"]])
    options = {"takes": "array", "returns": "indices", "samples": 20}
    assert er.check_sampler(lambda x, rng: form(rotation(x, rng)), instances=square, **options).holds


def test_a_doubly_stochastic_witness_stays_doubly_stochastic():
    options = {"takes": "array", "returns": "indices", "only": "marginals"}
    report = er.check_sampler(rotation, family="doubly-stochastic", **options, **QUICK)
    x = x_of(report.guarantees[-1].witness)
    assert is_member("doubly-stochastic", np.reshape(x, (math.isqrt(len(x)), -1)))
    assert (report.holds, len(x)) == (False, 9)


def test_resamplers():
    def resample(weights, rng):
        return positions(len(weights) * weights / weights.sum(), rng)

    options = {"takes": "array", "returns": "indices", "skip": "correlation", **QUICK}
    assert headline(er.check_sampler(positions, family="counts", **options)) == "passes as counts, exactly"
    assert headline(er.check_sampler(resample, family="weights", **options)) == "passes as weights, exactly"
    assert "where the sum is the length" in headline(er.check_sampler(resample, family="counts", **options))


def test_a_test_stops_at_its_first_failure_and_says_what_it_did_not_judge():
    def sampler(x, rng):
        return rng.random(2) < x if len(x) == 2 else systematic(x, rng)

    report = er.check_sampler(sampler, family="k-of-n", takes="array", **QUICK)
    assert [(g.name, g.holds, len(x_of(g.witness))) for g in report.guarantees] == [("degrees", False, 2)]
    assert {"marginals", "vertex-correlation"} <= set(report.not_judged) and "Not judged: runs" in str(report)
    later = er.check_sampler(sampler, family="k-of-n", takes="array", skip="degrees", **QUICK)
    assert {g.name: len(x_of(g.witness)) for g in later.guarantees} == {"vertex-correlation": 4}


def test_only_and_skip():
    def names(**options):
        report = er.check_sampler(systematic, instances=er.bipartite(["1/2"] * 4), takes="array", samples=20, **options)
        return [g.name for g in report.guarantees], report.holds

    assert names(skip="correlation") == (["runs", "accepts", "edges", "degrees", "marginals"], True)
    assert names(only=["marginals", "degrees"]) == (["runs", "degrees", "marginals"], True)
    assert names(only="correlation", skip="tails") == (["runs", "vertex-correlation"], False)
    for options, message in [
        ({"skip": "marginal"}, "did you mean 'marginals'"),
        ({"only": "tails", "skip": "correlation"}, "which --skip leaves out"),
        ({"skip": "runs"}, "cannot be skipped"),
        ({"only": "marginals", "derandomized": True}, "no verdict on marginals"),
    ]:
        with pytest.raises(er.ExactRoundError, match=message):
            names(**options)


def test_derandomized_code_is_held_to_cost_and_not_to_marginals():
    data = assignment("schedule", [("A", "j", 1, 0, "1/2"), ("B", "j", 1, 2, "1/2")])
    for answer, broken in ([1, 0], set()), ([0, 1], {"cost"}):
        report = er.check_sampler(lambda i, r, a=answer: a, "schedule", data, derandomized=True)
        assert (failing(report.guarantees), report.mode) == (broken, "exact")
    report = er.check_sampler(lambda i, r: [1, 0], "schedule", data, samples=100)
    assert (failing(report.guarantees), "--derandomized" in report.notes[0]) == ({"marginals"}, True)


def picky(x, rng):
    if x.min() < 0.05:
        raise ValueError("probabilities are too small")
    return systematic(x, rng)


def test_a_refusal_is_shown_apart_from_a_wrong_answer():
    options = {"family": "k-of-n", "takes": "array", **QUICK}
    report = er.check_sampler(picky, skip="correlation", **options)
    assert (failing(report.guarantees), report.refused) == ({"accepts"}, {"ValueError: probabilities are too small": 8})
    assert "FAILS as k-of-n: it refuses 8 of 29" in headline(report)
    skipped = er.check_sampler(picky, skip="correlation,accepts", **options)
    assert "on the 21 of 29 instances that it takes" in headline(skipped)


def test_a_vector_with_a_whole_entry_may_be_refused():
    certain = er.bipartite([0, 1])
    report = er.check_sampler(picky, instances=[PAIR, certain], takes="array", samples=20)
    assert "passes as bipartite, on the 1 of 2 instances that it takes" in headline(report)
    assert "refuses only vectors" in report.guarantees[1].statement
    with pytest.raises(er.ExactRoundError, match="refuses every instance"):
        er.check_sampler(picky, instances=certain, takes="array")


def test_an_error_after_a_draw_is_a_crash_and_no_refusal():
    def sampler(x, rng):
        assert rng.random() > 2

    assert failing(er.check_sampler(sampler, instances=PAIR, takes="array").guarantees) == {"runs"}


@pytest.mark.parametrize(
    ("sampler", "options", "advice"),
    [
        (positions, {"family": "k-of-n", "takes": "array"}, "With --returns indices"),
        (lambda w, r: positions(w * len(w), r), {"family": "weights", "takes": "array"}, "With --returns indices"),
        (
            lambda p, rs: rs.rand(len(p)),
            {"family": "k-of-n", "takes": "array"},
            "It was handed a numpy.random.RandomState",
        ),
        (lambda p: systematic(p * 1.0, np.random), {}, "With --family k-of-n --takes array"),
        (lambda p, rng: [rng.randrange(2) for _ in p], {"family": "k-of-n", "takes": "list", "only": "degrees"}, ""),
    ],
)
@pytest.mark.slow
def test_the_option_that_would_fit_is_named(sampler, options, advice):
    notes = " ".join(er.check_sampler(sampler, shrink=False, **options, **QUICK).notes)
    assert advice in notes if advice else "With --" not in notes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"family": "k-of-m"}, "did you mean 'k-of-n'"),
        ({"takes": "array"}, "say which --family"),
        ({"family": "k-of-n", "problem": "schedule"}, "does not go with"),
        ({"family": "k-of-n", "instances": er.bipartite(["1/2"])}, "its sum is 1/2"),
        ({"family": "doubly-stochastic", "instances": er.bipartite([[1, 0], [1, 0]])}, "column 0 sums to 2"),
        ({"family": "k-of-n", "takes": "array"}, r"lambda x, rng: draw\(x, round\(sum\(x\)\)\)"),
    ],
)
def test_bad_usage(options, message):
    with pytest.raises(er.InputError, match=message):
        er.check_sampler(lambda p, k: p, **options)


CODE = """
import random
def draw(p):
    chosen = random.choices(range(len(p)), p)[0]
    return [chosen, chosen] if float(random.random()) < 0.003 else [chosen]
"""


def test_the_printed_command_meets_a_rare_sampled_failure_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rare.py").write_text(CODE)
    options = (
        "--takes",
        "list",
        "--returns",
        "indices",
        "--only",
        "degrees",
        "--seed",
        3,
        "--timeout",
        2.5,
        "--samples",
        999,
    )
    first = run_json(
        "test", save(tmp_path, PAIR.to_dict()), "--sampler", "rare:draw", "--save", "out.json", *options, code=1
    )
    words = shlex.split(first["rerun"])
    assert set(map(str, options[:-1])) <= set(words)
    assert [g["holds"] for g in run_json(*words[1:], code=1)["guarantees"]] == [True, False]


def test_a_witness_explains_itself():
    def sampler(instance, rng):
        return rng.choices([[0, 0], [1, 1], [0, 1]], [1, 2, F(1, 10**12)])[0]

    with pytest.raises(AssertionError) as error:
        er.assert_sampler(sampler, instances=PAIR, only="degrees")
    assert "likeliest such outcome: all–0, all–1 its probability: ≈0.6667 " in " ".join(str(error.value).split())
    with pytest.raises(AssertionError, match="probability: at least 1/1000\n"):
        er.assert_sampler(lambda i, r: [0, 1 // bool(random.randrange(1000))], instances=PAIR, seed=1)
