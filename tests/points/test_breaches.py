"""`check` on the points of one run: each invariant is broken on purpose, and correct runs hold."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, assignment, failing, run, run_json

import exact_round as er
from exact_round.oracle.iterations.wording import LINES

SHOP, RUNS = ROOT / "examples" / "shop.json", Path(__file__).parent / "runs"


def one_machine(*jobs, problem="schedule", **fields):
    """Machine m has these jobs, each as a time and an x. The rest of each job is on a machine of its own."""
    rows = [("m", f"j{k}", time, x) for k, (time, x) in enumerate(jobs)]
    rows += [(f"own{k}", f"j{k}", 1, 1 - Fraction(str(x))) for k, (_, x) in enumerate(jobs)]
    return assignment(problem, rows, "machine job time x", **fields)


def with_rests(*points):
    return [[*point, *(1 - value for value in point)] for point in points]


def market(*rows, **fields):
    """Each row is a job and its x, on a machine of its own."""
    edges = [(f"m{k}", job, 1, x) for k, (job, x) in enumerate(rows)]
    return assignment("outliers", edges, "machine job time x", profit=sum(Fraction(x) for _, x in rows), **fields)


def overlay(*rows, fanout=9):
    """Each row is a reflector, a sink and an x. A reflector's colour is its first letter."""
    return {
        "problem": "overlay",
        "edges": [{"reflector": r, "sink": sink, "stream": "s", "weight": 1, "x": x} for r, sink, x in rows],
        "reflectors": {r: {"fanout": fanout, "color": r[0]} for r, _, _ in rows},
        "demands": [{"sink": sink, "stream": "s", "weight": "1/4"} for sink in dict.fromkeys(row[1] for row in rows)],
    }


HALF, THIRDS = one_machine((1, 0.5)), one_machine((9, "1/3"), (6, "1/3"), (3, "1/3"))
THIRD = [1 / 3] * 3
TWO_JOBS = market(("j", "1/2"), ("k", "1/2"))
SEGMENT = {
    "problem": "polytope",
    "x": ["1/6"],
    "constraints": [{"coefficients": [1], "sense": ">=", "rhs": 0}, {"coefficients": [3], "sense": "<=", "rhs": 1}],
}
TWO_COLOURS = overlay(("a", "d", "1/2"), ("b", "d", "1/2"))

# For each line: an instance, a run, and how the witness starts.
BROKEN = {
    "I1": (HALF, with_rests([0.5], [1], [0]), "iteration 2: m–j0 went to 0, though it was fixed at 1"),
    "I2": (HALF, [[0.5, 0.5], [1, 1]], "iteration 1: the total of job j0 went to 2"),
    "I3": (
        one_machine((10, 0.3), (9, 0.4)),
        with_rests([0.3, 0.4], [1, 0.4], [1, 0]),
        "iteration 1: the number of jobs on m went to 1.4, though D2 had made its bound 1",
    ),
    "I4": (HALF, with_rests([0.5], [0.25]), "iteration 2: the run has stopped, with m–j0 at 0.25"),
    "pinned-load": (
        THIRDS,
        with_rests(THIRD, [0, 1 / 3, 1 / 3], [0, 0, 0]),
        "iteration 1: the load of m moved by −3.00, with three floating jobs and no capacity",
    ),
    "P2": (er.bipartite(["1/2", "1/2"]), [[0.5, 0.5], [1, 1]], "iteration 1: the sum at"),
    "I1'": (TWO_JOBS, [[0.5, 0.5], [1, 0], [0, 1]], "iteration 2: m0–j went to 0, though it was fixed at 1"),
    "I2'": (
        assignment("outliers", [(m, job, 1, "1/4") for m in "mn" for job in "jkl"], "machine job time x", profit=1),
        [[0.25] * 6, [0.5, 0, 0.25, 0.25, 0.25, 0.25], [1, 0, 0, 0, 0, 1]],
        "iteration 1: the total of job j moved by 0.25, with two floating edges",
    ),
    "I3'": (TWO_JOBS, [[0.5, 0.5], [1, 0.5], [1, 1]], "iteration 1: the profit moved by 0.5"),
    "I4'": (TWO_JOBS, [[0.5, 0.5], [0.25, 0.75]], "iteration 1: the run has stopped"),
    "live-once": (
        market(("j", "1/2"), ("j", "1/2"), ("k", "1/2")),
        [[0.5, 0.5, 0.5], [1, 0.5, 0], [1, 0, 0]],
        "iteration 1: the total of job j went to 1.5",
    ),
    "lemma-3.4": (
        market(("j", "1/2"), ("k", "1/2"), ("l", "1/2")),
        [[0.5] * 3, [1] * 3],
        "iteration 1: the walk stops at a vertex that is in none of the five configurations",
    ),
    "lemma-3.5": (
        assignment("outliers", [("m", "j", 1, 0.5), ("m", "k", 2, 0.5)], "machine job time x", profit=1, epsilon=1),
        [[0.5, 0.5], [1, 1]],
        "iteration 1: the last iteration places 2 jobs",
    ),
    "I1''": (TWO_COLOURS, [[0.5, 0.5], [1, 0], [0, 1]], "iteration 2: "),
    "I2''": (TWO_COLOURS, [[0.5, 0.5], [0.25, 0.75]], "iteration 2: the run has stopped"),
    "pinned-weight": (TWO_COLOURS, [[0.5, 0.5], [1, 1]], "iteration 1: the weight of"),
    "live-fanout": (
        overlay(*(("a", sink, "1/3") for sink in "def"), fanout=1),
        [THIRD, [1, 1 / 3, 1 / 3], [1, 0, 0]],
        "iteration 1: the fanout of a went to 1.67, though it was tight at 1",
    ),
    "live-color": (
        overlay(*((name, "d", "1/3") for name in ("a1", "a2", "a3", "b"))),
        [[1 / 3] * 4, [2 / 3, 1 / 3, 1 / 3, 0], [1, 0, 0, 0]],
        "iteration 1: the number of copies for",
    ),
    "live-rows": (SEGMENT, [[1 / 6], [0.5]], "iteration 1: constraint"),
}


def witnesses(instance, points, **options):
    return {
        each.name: each.witness for each in er.check(instance, points=points, **options).guarantees if not each.holds
    }


@pytest.mark.parametrize("line", BROKEN)
def test_a_broken_invariant_is_named_with_its_iteration(line):
    instance, points, cause = BROKEN[line]
    assert witnesses(instance, points)[line]["cause"].startswith(cause)


def test_every_line_is_broken_here():
    assert {name for name, _, _ in LINES.values()} == {*BROKEN, "unbiased"}


def test_a_recorded_run_that_is_correct_holds():
    found = er.check(er.load(SHOP), points=RUNS / "good.csv")
    assert found.holds and not found.notes and found.details["iterations"] == 6


def test_a_load_that_is_dropped_early_is_found_though_the_outcome_is_right():
    found = run_json("check", SHOP, "--points", RUNS / "load-dropped-early.csv", code=1)
    (failed,) = (each for each in found["guarantees"] if not each["holds"])
    assert (failed["witness"]["iteration"], failed["witness"]["row"]) == (1, "load:m1")
    assert failed["witness"]["also"] == ["load:m2"]
    assert failed["witness"]["cause"] == (
        "iteration 1: the load of m1 moved by −1.90, with three floating jobs and a slack capacity; D3 needs it tight"
    )


def test_a_capacity_that_is_not_rewritten_is_found():
    printed = run("check", SHOP, "--points", RUNS / "capacity-not-rewritten.csv")
    assert printed.exit_code == 1
    assert (
        "FAILS at iteration 3: the number of jobs on m1 went to 1.09, though D2 had made its bound 1" in printed.output
    )


def test_points_are_read_from_npy(tmp_path):
    np.save(tmp_path / "run.npy", np.loadtxt(RUNS / "capacity-not-rewritten.csv", delimiter=","))
    assert list(witnesses(er.load(SHOP), tmp_path / "run.npy")) == ["I3"]


@pytest.mark.parametrize(
    "points, message",
    [
        ([[0.4, 0.6], [1, 0]], "the first point must be the instance's x"),
        ([[0.5, 0.5], [1, 0, 0]], "3 entries, not 2"),
        ([[0.5, 0.5], [float("nan"), 0]], "entry 1"),
        ([[0.5, 1, 1, 1], [0.5, 0, 0, 0]], "may be transposed"),
        ([[0, 0.5, 0.5], [1, 1, 0]], "if the first column numbers the rows"),
        ([[0.49999, 0.5], [1, 0]], "printed with few digits, give a larger --tolerance"),
        ([], "there are no points"),
    ],
)
def test_points_that_are_no_run_are_refused(points, message):
    with pytest.raises(er.InputError, match=message):
        er.check(HALF, points=points)


@pytest.mark.parametrize("unit", [1, 10**6])
def test_the_tolerance_scales_with_the_row(unit):
    instance = one_machine((9 * unit, "1/3"), (6 * unit, "1/3"), (3 * unit, "1/3"))

    def run_with(error):
        """The load's coefficients sum to twice the first, so the first entry may be off by two tolerances."""
        return with_rests(THIRD, [5 / 9 + error, 0, 1 / 3], [1, 0, 0])

    assert not witnesses(instance, run_with(1.9e-7))
    assert "--tolerance" in witnesses(instance, run_with(2.1e-7))["pinned-load"]["slight"]
    assert not witnesses(instance, run_with(2.1e-7), tolerance=1e-6)
    assert "slight" not in witnesses(instance, run_with(0.01))["pinned-load"]


def test_small_errors_do_not_add_up_unseen():
    drifting = [[1 / 3 + k * 1.5e-7, 1 / 3, 1 / 3] for k in range(9)]
    assert witnesses(THIRDS, with_rests(*drifting, [0, 0, 0]))["pinned-load"]["iteration"] == 2


@pytest.mark.parametrize(
    "small, as_fixed, as_floating", [(1e-14, True, False), (1e-6, True, True), (1e-4, False, True)]
)
def test_an_entry_near_a_bound_may_be_read_either_way(small, as_fixed, as_floating):
    near = [(5 - 6 * small) / 9, small, 1 / 3]
    load_dropped = with_rests(THIRD, near, [near[0], small, 0], [1, small, 0], [1, 0, 0])
    moves_again = with_rests(THIRD, near, [0, 5 / 6, 1 / 3], [0, 1, 0])
    assert (not witnesses(THIRDS, load_dropped)) == as_fixed
    assert (not witnesses(THIRDS, moves_again)) == as_floating


@pytest.mark.parametrize("second, holds", [("0.7", False), ("0.70000000000000001", False), ("0.700000001", True)])
def test_a_sum_that_is_surely_whole_is_its_own_ceiling(second, holds):
    points = with_rests([0.3, float(second)], [1, float(second)], [1, 0])
    assert list(witnesses(one_machine((10, 0.3), (9, second)), points)) == ([] if holds else ["I3"])


def test_a_row_that_is_kept_longer_is_a_note():
    found = er.check(one_machine((2, 0.3), (1, 0.2)), points=with_rests([0.3, 0.2], [0.4, 0], [1, 0]))
    assert found.holds and "iteration 1 holds the load of m, which D2 would drop" in " ".join(found.notes)


def test_a_bound_that_is_kept_longer_is_a_note():
    """D2 sets the bound 2, and would tighten it to 1 once the count has fallen below that."""
    data, start = one_machine((1, 0.6), (1, 0.6)), [[0.6, 0.6], [0.3, 0.6]]
    found = er.check(data, points=with_rests(*start, [1, 0.6], [1, 0]))
    note = "iteration 2 takes the number of jobs on m past 1, which D2 would make its bound"
    assert found.holds and note in " ".join(found.notes)
    assert "longer" not in " ".join(er.check(data, points=with_rests(*start, [0, 0.6], [0, 1])).notes)


def test_a_shorter_step_is_a_note():
    found = er.check(HALF, points=with_rests([0.5], [0.75], [1]))
    assert found.holds and "iteration 1 fixes no variable and makes no row tight" in " ".join(found.notes)
    assert not er.check(HALF, points=with_rests([0.5], [1])).notes


@pytest.mark.parametrize(
    ("name", "cause"),
    [("I1", "all–0 went to 1.000003, past its bound of 1"), ("P2", "went to 1.000003, though it was tight at 1")],
)
def test_a_numerical_error_gives_its_bound(name, cause):
    witness = witnesses(er.bipartite(["1/4", "3/4"]), [[0.25, 0.75], [1.000003, 0], [1, 0]])[name]
    assert witness["cause"].startswith("iteration 1: numerical error") and witness["cause"].endswith(cause)


def test_a_float_vertex_passes_within_the_tolerance():
    assert er.check(SEGMENT, [1 / 3]).holds and er.check(SEGMENT, points=[[1 / 6], [1 / 3]]).holds
    assert failing(er.check(SEGMENT, [0.333]).guarantees) == {"vertex"}


def test_large_entries_are_held_to_their_own_floors_and_ceilings():
    base = 3 * 10**7
    instance = er.bipartite([base + Fraction(1, 3), base + Fraction(2, 3)])
    start, end = [base + 1 / 3, base + 2 / 3], [base + 1, base]
    assert not witnesses(instance, [start, end])
    assert set(witnesses(instance, [start, [value + 1.5 for value in start], end])) == {"I1", "P2"}
    assert "I4" in witnesses(instance, [start, [base + 0.5] * 2])


def test_a_tolerance_that_swamps_the_counts_is_refused():
    base = 10**11
    instance, points = er.bipartite([base + Fraction(1, 2)] * 2), [[base + 0.5] * 2, [base + 1, base]]
    with pytest.raises(er.InputError, match="give a smaller --tolerance"):
        er.check(instance, points=points)
    assert er.check(instance, points=points, tolerance=1e-9).holds


def test_a_tolerance_that_swamps_a_polytope_is_refused():
    rows = [{"coefficients": [1], "sense": ">=", "rhs": 0}, {"coefficients": [1], "sense": "<=", "rhs": "1e-9"}]
    tiny = {"problem": "polytope", "x": ["5e-10"], "constraints": rows}
    for judge in (
        lambda: er.check(tiny, points=[[5e-10], [5e-10]]),
        lambda: er.check(tiny, [5e-10]),
        lambda: er.check_sampler(lambda instance, rng: [5e-10], "polytope", tiny, samples=5),
    ):
        with pytest.raises(er.InputError, match="nearly on every face"):
            judge()
    assert er.check(tiny, [1e-9]).holds
    assert failing(er.check(tiny, points=[[5e-10], [5e-10]], tolerance=1e-18).guarantees) == {"vertex"}


def test_a_fixed_entry_is_watched_while_earlier_ones_move_rightly():
    data = one_machine((0, 0.5), (0, 0.5))
    points = with_rests([0.5, 0.5], [0.5, 1], [0.25, 0.75], [0, 1])
    (broken,) = (each for each in er.check(data, points=points).guarantees if each.name == "I1")
    assert broken.witness["cause"].startswith("iteration 2: m–j1 went to 0.75")


def test_a_breach_in_a_second_stage_has_its_line():
    rows = [("m0", "j0", 1, "1/2"), ("m1", "j1", 1, "1/2"), ("m2", "j2", 1, 0)]
    jobs = {"j0": {"profit": 0}, "j1": {"profit": 1}, "j2": {"profit": 0}}
    data = assignment("fair-outliers", rows, "machine job time x", jobs=jobs, profit=0)
    points = [["1/2", "1/2", 0], [1, "1/2", 0], [1, 1, "1/2"], [1, 1, 0]]
    found = er.check(data, points=points, method="paper", tolerance=0).guarantees
    assert [(each.name, each.witness["iteration"]) for each in found if not each.holds] == [("I1'", 2)]


def test_a_second_stage_gives_its_notes():
    rows = [("m0", "j0", 1, "1/2"), ("m1", "j1", 1, "1/2")]
    data = assignment("fair-outliers", rows, "machine job time x", jobs={"j0": {"profit": 0}}, profit=0)
    found = er.check(data, points=[["1/2", "1/2"], [1, "1/2"], [1, "3/4"], [1, 1]], method="paper", tolerance=0)
    assert found.holds and "iteration 2 fixes no variable" in " ".join(found.notes)
