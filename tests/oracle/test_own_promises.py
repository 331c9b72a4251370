"""The user's own vectors, promises and reference distributions."""

import csv
import inspect
import itertools
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from support import failing, run, run_json

import exact_round as er
from exact_round.formats.vector_files import read_vector

X = [0.25, 0.5, 0.75, 0.5]


def systematic(p, rng):
    return np.diff(np.floor(np.append(0, p.cumsum()) + rng.random()))


@pytest.fixture
def sampler(tmp_path):
    """The option that names `systematic` in a file of its own."""
    (path := tmp_path / "design.py").write_text("import numpy as np\n" + inspect.getsource(systematic))
    return f"--sampler={path}:systematic"


def by_weight(p, rng):
    """Successive draws without replacement."""
    left, chosen = p.copy(), np.zeros(len(p), int)
    for _ in range(round(p.sum())):
        pick = rng.choice(len(p), p=left / left.sum())
        left[pick], chosen[pick] = 0, 1
    return chosen


def successive(x):
    table = {}
    for order in itertools.permutations(np.flatnonzero(x), round(sum(x))):
        chance, left = 1.0, sum(x)
        for pick in order:
            chance, left = chance * x[pick] / left, left - x[pick]
        key = tuple(int(place in order) for place in range(len(x)))
        table[key] = table.get(key, 0) + chance
    return table


def halves_are_balanced(x, outcome):
    return abs(sum(outcome[:2]) - sum(x[:2])) < 1


def first_or_third(x, outcome):
    return len(x) < 3 or not outcome[0] == outcome[2] == 1


def check(sampler=systematic, x=X, sampled=False, **options):
    options = {"skip": "correlation", **({"max_paths": 1, "samples": 2000} if sampled else {}), **options}
    return er.check_sampler(sampler, instances=x, family="k-of-n", takes="array", **options)


def x_of(report):
    return [edge["x"] for edge in report.instance.to_dict()["edges"]]


@pytest.mark.parametrize("given", [X, tuple(X), np.array(X), np.array(X, np.float32), pd.Series(X), [X]])
def test_a_plain_vector_is_an_instance(given):
    report = check(x=given)
    assert report.holds and report.instances == 1 and x_of(report) == X


@pytest.mark.parametrize(
    ("name", "text"),
    [("x.json", str(X)), ("x.csv", "0.25\n0.5\n0.75\n0.5\n"), ("x.csv", "pik\n0.25\n0.5\n0.75\n0.5\n")],
)
def test_a_file_may_hold_a_plain_vector(name, text, sampler, tmp_path):
    (path := tmp_path / name).write_text(text)
    flags = "--family=k-of-n", "--takes=array", "--skip=correlation", sampler
    report = run_json("test", path, *flags)
    assert report["mode"] == "exact" and report["sizes"] == [4]


def test_residue_is_snapped_and_the_change_is_stated():
    report = check(x=[0.1 + 0.2, 0.7, 0.5, 0.5 + 1e-12])
    assert sum(x_of(report)) == 2 and report.holds
    assert "snapped" in str(report) and "e-1" in report.notes[0]
    with pytest.raises(er.InputError):
        check(x=[0.3, 0.7, 0.5, 0.501])


def test_print_gives_the_lines_of_the_command(sampler, tmp_path):
    (path := tmp_path / "x.json").write_text(str(X))
    printed = str(check(skip=None))
    shown = run("test", path, "--family=k-of-n", "--takes=array", sampler).stdout
    assert printed.startswith("FAILS as k-of-n") and "FAILS as k-of-n" in shown
    assert all(word in shown for word in printed.replace(":", " ").split())


def test_the_exact_distribution_and_covariance_are_written(sampler, tmp_path):
    (path := tmp_path / "x.json").write_text(str(X))
    table, covariance = tmp_path / "table.csv", tmp_path / "covariance.csv"
    flags = "--family=k-of-n", "--takes=array", "--skip=correlation", sampler
    assert run("test", path, *flags, "--csv", table, "--covariance", covariance).exit_code == 0
    # The uniform start has four equally likely quarters.
    outcomes = np.array([np.diff(np.floor(np.append(0, np.cumsum(X)) + u)) for u in (0.1, 0.3, 0.6, 0.9)])
    rows = [[Fraction(cell) for cell in row[1:]] for row in list(csv.reader(covariance.read_text().splitlines()))[1:]]
    assert rows == np.cov(outcomes.T, bias=True).tolist()
    listed = {}
    for row in csv.DictReader(table.read_text().splitlines()):
        listed.setdefault((row["outcome"], row["probability"]), []).append(int(row["right"]))
    assert sorted(listed.values()) == sorted(np.flatnonzero(outcome).tolist() for outcome in outcomes)
    assert {probability for _, probability in listed} == {"0.25"}


def test_samples_are_not_written_as_an_exact_distribution(sampler, tmp_path):
    (path := tmp_path / "x.json").write_text(str(X))
    flags = "--family=k-of-n", "--takes=array", sampler, "--max-paths=1", "--samples=100"
    outcome = run("test", path, *flags, "--covariance", tmp_path / "out.csv")
    assert outcome.exit_code == 2 and not (tmp_path / "out.csv").exists()


@pytest.mark.parametrize("sampled", [False, True])
def test_a_promise_is_held_on_every_outcome(sampled):
    report = check(sampled=sampled, promise=[halves_are_balanced, first_or_third])
    assert failing(report.guarantees) == {"first_or_third"}
    assert "halves_are_balanced" in {each.name for each in report.guarantees}


def test_a_broken_promise_is_shrunk():
    report = check(x=[0.75, 0.5, 0.25, 0.25, 0.25, 0.25, 0.75], promise=first_or_third, shrink=True)
    assert failing(report.guarantees) == {"first_or_third"} and len(x_of(report)) == 3


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"promise": lambda x, outcome: None}, "must return True or False"),
        ({"promise": lambda x, outcome: 1 // 0}, "ZeroDivisionError"),
        ({"reference": lambda x: {(1, 1, 0, 0): 0.5}}, "sum to"),
        ({"reference": lambda x: [0.5]}, r"on x = \[0.25, .* must return a dict"),
        ({"reference": lambda x: {("a", "b", "c", "d"): 1}}, "at the outcome"),
        ({"reference": lambda x: {tuple(x): 1}}, "cannot be matched"),
        ({"promise": 3}, "takes a function"),
        ({"reference": lambda x: {(1, 1, 0, 0): 1.5, (0, 0, 1, 1): -0.5}}, "has the probability"),
    ],
)
def test_a_faulty_promise_is_no_verdict_on_the_sampler(options, cause):
    with pytest.raises(er.InputError, match=cause):
        check(**options)


@pytest.mark.parametrize("sampled", [False, True])
def test_a_reference_stands_in_for_the_marginals(sampled):
    assert "marginals" in failing(check(by_weight, sampled=sampled).guarantees)
    right = check(by_weight, sampled=sampled, reference=successive)
    assert right.holds and right.mode == ("statistical" if sampled else "exact")
    assert bool(right.false_alarm) == sampled
    assert "reference" in failing(check(systematic, sampled=sampled, reference=successive).guarantees)


def test_a_reference_is_more_than_its_marginals():
    pairs = {key: Fraction(1, 6) for key in set(itertools.permutations([1, 1, 0, 0]))}
    for sampled in False, True:
        assert failing(check(x=[0.5] * 4, sampled=sampled, reference=lambda x: pairs).guarantees) == {"reference"}


def test_an_outcome_outside_the_reference_fails():
    report = check(x=[0.5] * 4, reference=lambda x: {(1, 0, 1, 0): 1})
    assert "support" in failing(report.guarantees)


def test_a_departure_from_the_reference_is_shrunk():
    report = check(x=[0.25, 0.5, 0.25, 0.25, 0.25, 0.75, 0.75], reference=successive, shrink=True)
    assert not report.holds and len(x_of(report)) <= 3


@pytest.mark.slow
def test_a_sampled_reference_keeps_to_its_false_alarms():
    """At a rate of 1/20, over 9 failures in 40 has a chance below 1/10,000."""
    reports = [
        check(by_weight, max_paths=1, samples=300, reference=successive, false_alarm="1/20", seed=seed)
        for seed in range(40)
    ]
    assert sum(not report.holds for report in reports) <= 9


def test_one_column_is_one_vector():
    for given in np.array(X)[:, None], pd.DataFrame({"p": X}):
        assert x_of(check(x=given, samples=100)) == X
    for given in pd.DataFrame({"p": X, "q": X}), np.ma.masked_equal(X, 0.25):
        with pytest.raises(er.InputError, match=r"several columns|masked"):
            check(x=given)


def test_a_tiny_entry_that_needs_no_repair_stays():
    report = check(x=["1e-10", "0.5", "0.4999999999"], samples=100)
    assert x_of(report)[0] == Fraction(1, 10**10) and "snapped" not in str(report)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("NA\n0.25\n0.75\n", "line 1"),
        ("0.5x\n0.25\n0.75\n", "line 1"),
        ('p\n0.25\n""\n0.75\n', "line 3: this entry is blank"),
        ('p\n""\n0.25\n0.75\n', "line 2: this entry is blank"),
        ("\n0.25\n0.75\n", "line 1: this entry is blank"),
        ('p\n0.25\n0.75\n""\n', "line 4: this entry is blank"),
        ("p\n0,25\n0,75\n", "A plain vector is"),
        ("0.333333\n" * 3, "--snap 1e-5"),
    ],
)
def test_no_entry_of_a_vector_is_skipped(text, cause, sampler, tmp_path):
    (path := tmp_path / "x.csv").write_text(text)
    outcome = run("test", path, "--family=k-of-n", "--takes=array", sampler)
    assert outcome.exit_code == 2 and cause in outcome.output


def test_a_json_list_may_hold_a_matrix(tmp_path):
    (path := tmp_path / "x.json").write_text("[[0.25, 0.75], [0.75, 0.25]]")
    assert read_vector(path) == [[0.25, 0.75], [0.75, 0.25]]


def test_two_positions_are_not_taken_for_two_values():
    def both(w, rng):
        return rng.choice(2, 2, replace=False, p=w)

    orders = {"takes": "array", "returns": "indices", "reference": lambda w: {(0, 1): w[0], (1, 0): w[1]}}
    assert er.check_sampler(both, instances=[0.3, 0.7], family="vector", samples=100, **orders).holds


def one_by_weight(w, rng):
    return [rng.choice(len(w), p=w / w.sum())]


def one_hot(w):
    return {tuple(int(i == j) for j in range(len(w))): w[i] / w.sum() for i in range(len(w))}


def each_by_a_coin(w, rng):
    return [i for i, p in enumerate(w) if rng.random() < p]


def all_subsets(w):
    return {key: np.prod(np.where(key, w, 1 - w)) for key in itertools.product((0, 1), repeat=len(w))}


@pytest.mark.parametrize(
    ("sampler", "reference", "family", "instances"),
    [
        (one_by_weight, one_hot, "vector", [[0.3, 0.7]]),
        (one_by_weight, one_hot, "vector", [[0.2, 0.3, 0.5], [0.3, 0.7]]),
        (each_by_a_coin, all_subsets, "vector", [[0.2, 0.3, 0.5]]),
        (lambda w: [0, 1], lambda w: {(1, 1): 1}, "counts", [[1, 1]]),
    ],
)
def test_keys_that_can_be_read_in_two_ways_decide_no_failure(sampler, reference, family, instances):
    options = {"takes": "array", "returns": "indices", "reference": reference, "samples": 20}
    with pytest.raises(er.InputError, match="may list positions or give a value for each entry"):
        er.check_sampler(sampler, instances=instances, family=family, **options)


def test_code_that_fits_neither_reading_of_the_keys_fails():
    options = {"family": "vector", "takes": "array", "returns": "indices", "reference": one_hot, "samples": 20}
    assert "support" in failing(er.check_sampler(lambda w: [], instances=[0.3, 0.7], **options).guarantees)
    assert er.check_sampler(one_by_weight, instances=[0.2, 0.3, 0.5], **options).holds


def test_orders_of_all_positions_are_not_taken_for_values_with_their_sum():
    orders = dict.fromkeys(itertools.permutations(range(3)), Fraction(1, 6))
    options = {"family": "vector", "takes": "list", "returns": "indices", "reference": lambda w: orders, "samples": 20}
    assert er.check_sampler(lambda w, rng: rng.sample(range(3), 3), instances=[0.9] * 3, **options).holds


def every_order(x):
    return dict.fromkeys(itertools.permutations(range(4), 2), 1 / 12)


@pytest.mark.parametrize("effort", [{"samples": 300}, {"max_paths": 1, "samples": 600}])
@pytest.mark.parametrize(("arrange", "lines"), [(list, set()), (sorted, {"reference"}), (set, {"runs"})])
def test_a_reference_that_tells_orders_apart_is_judged_on_them(arrange, lines, effort):
    def draw(x, rng):
        return arrange(rng.sample(range(4), 2))

    options = {"family": "k-of-n", "takes": "list", "returns": "indices", "reference": every_order}
    report = er.check_sampler(draw, instances=[0.5] * 4, **options, **effort)
    assert failing(report.guarantees) == lines
    if arrange is list and "max_paths" not in effort:
        assert report.mode == "exact"
        assert report.distribution.probability([1, 1, 0, 0]) == Fraction(1, 6)


def test_recorded_draws_keep_their_order_for_such_a_reference():
    options = {"instances": [0.5] * 4, "family": "k-of-n", "returns": "indices", "reference": every_order}
    assert er.check_sampler(draws=[*every_order(None)] * 50, **options).holds
    assert not er.check_sampler(draws=[sorted(pair) for pair in every_order(None)] * 50, **options).holds
    report = er.check_sampler(draws=[[0, 1], [2, 2]], **options)
    assert next(each for each in report.guarantees if each.name == "support").witness["first_at"] == "draw 2"


def test_a_reference_is_not_called_on_an_input_that_the_sampler_refuses():
    def draw(w, rng):
        if np.count_nonzero(w) < 2:
            raise ValueError("two weights are needed")
        return rng.choice(len(w), 2, replace=False, p=w / w.sum())

    def in_turn(w):
        assert np.count_nonzero(w) >= 2
        return {(i, j): w[i] * w[j] / w.sum() / (w.sum() - w[i]) for i, j in itertools.permutations(range(len(w)), 2)}

    options = {"family": "vector", "takes": "array", "returns": "indices", "reference": in_turn, "samples": 20}
    report = er.check_sampler(draw, generated=0, **options)
    assert report.holds and report.refused
    assert failing(er.check_sampler(draw, instances=[[0.5], [0.2, 0.3]], **options).guarantees) == {"accepts"}
