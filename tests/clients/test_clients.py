"""Each client, under one small walk that is written in each language.

The walk trades between the first two floating entries of the first row, or of the first machine. The other edge of a
column, or of a job, moves the opposite way. While three jobs float, the trade keeps the load. Its argument plants bugs.
"""

import json
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest
from support import assignment, failing, run
from support.languages import LANGUAGES, command_of

import exact_round as er

VECTOR = [0.25, 0.5, 0.75, 0.5]
MATRIX = [[0.25, 0.5, 0.75], [0.75, 0.5, 0.25]]
# The names are those that a client would trip on if it searched the request.
SCHEDULE = assignment(
    "schedule",
    [
        ("arrays", "scripts", 2, 0, "1/4"),
        ('"seed": [}\\', "scripts", 1, 0, "3/4"),
        ("watch", "é,", 1, 0, "1/2"),
        ("arrays", "é,", "19/2", 0, "1/2"),
        ("arrays", "x", 7, 0, "3/8"),
        ("samples", "x", 1, 0, "5/8"),
    ],
    machines={"arrays": {"capacity": 3}, '"seed": [}\\': {"capacity": 1}},
)
KINDS = {
    "vector": (VECTOR, "k-of-n", "biased", "marginals"),
    "matrix": (MATRIX, "matrix", "transposed", "degrees"),
    "schedule": (SCHEDULE, None, "timeless", "pinned-load"),
}


@pytest.fixture(scope="module", params=LANGUAGES)
def walk(request, tmp_path_factory):
    return command_of(Path(__file__).with_name("walk"), request.param, tmp_path_factory.mktemp("client"))


def check(walk, mode, instance, family="k-of-n", **options):
    options = {"coins": True, "samples": 100, "problem": "bipartite" if family else "schedule"} | options
    return er.check_sampler([*walk, mode], instances=instance, family=family, **options)


def witness(report, name):
    return next(each.witness for each in report.guarantees if each.name == name)


def ask(walk, mode, *requests):
    arrays = {"n": 4, "rows": 1, "columns": 4, "x": VECTOR, "none": []}
    lines = "".join(json.dumps(request | {"arrays": arrays}) + "\n" for request in requests)
    replies = subprocess.run([*walk, mode], input=lines, capture_output=True, text=True).stdout
    return list(map(json.loads, replies.splitlines()))


@pytest.mark.parametrize("kind", KINDS)
def test_the_walk_passes_and_its_bug_is_caught(walk, kind):
    instance, family, bug, broken = KINDS[kind]
    right, wrong = (check(walk, mode, instance, family) for mode in (kind, f"{kind},{bug}"))
    assert right.holds and right.mode == "exact" and right.runs_watched
    assert broken in failing(wrong.guarantees)


def test_a_crash_comes_with_the_points_so_far(walk):
    found = witness(check(walk, "schedule,crashes", SCHEDULE, None), "runs")
    assert found["finding"] == "crash" and "planted" in found["cause"] + found["stderr"]
    assert found["iterations_before_it"] == 1


def test_a_refusal_is_no_crash_and_the_program_goes_on(walk):
    report = er.check_sampler(
        [*walk, "refuses"], instances=[VECTOR, [0.5, 0.5]], family="k-of-n", skip="accepts", samples=100
    )
    assert report.holds and 'It refused 1 instance with: too "long"' in str(report)


def test_a_seed_decides_the_samples_and_watch_the_points(walk):
    asked = [{"seed": seed, "samples": 2000, "watch": False} for seed in (7, 8, 7)]
    first, other, again, watched = ask(walk, "generator", *asked, {"seed": 7, "samples": 2})
    assert first == again != other and first.keys() == {"samples"}
    assert [sum(column) / 2000 for column in zip(*first["samples"], strict=True)] == pytest.approx(VECTOR, abs=0.05)
    assert watched["samples"] == first["samples"][:2] == [points[-1] for points in watched["points"]]


def test_a_loop_of_retries_is_neither_a_crash_nor_a_wait(walk):
    ended, endless = ask(walk, "retries", {"seed": 0, "scripts": [[True, False]]}, {"seed": 0, "scripts": [[]]})
    assert ended["runs"][0]["chances"][:3] == [0.5, 0.5, 1 / 3] and "hang" in endless


def test_an_answer_may_have_its_own_point(walk):
    forced = assignment("schedule", [("A", "x", 1), ("B", "y", 1)])
    report = check(walk, "own-lp", forced, None, own_lp=True)
    assert report.holds and "optimal" in {each.name for each in report.guarantees}


@pytest.mark.parametrize("language", ["c", pytest.param("rust", marks=pytest.mark.slow)])
def test_a_missing_array_is_named_and_endless_retries_are_sampled(language, tmp_path):
    command = command_of(Path(__file__).with_name("walk"), language, tmp_path)
    cause = witness(check(command, "schedule", VECTOR), "runs")["cause"]
    assert "this instance has no" in cause and "columns" in cause
    report = check(command, "retries", [Fraction(1, 2)] * 2)
    assert report.holds and report.mode == "statistical" and "did not end" in report.reasons[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "holds"), [("subset", True), ("shuffle", True), ("makespan", False), ("assignment", False)]
)
def test_a_family_with_no_x_is_served(family, holds, tmp_path):
    command = [*command_of(Path(__file__).with_name("families"), "c", tmp_path), family]
    report = er.check_sampler(command, family=family, coins=True, generated=0, samples=100, shrink=False)
    assert report.holds == holds and "runs" not in failing(report.guarantees)


def test_an_unknown_language_is_refused_with_the_known_ones():
    outcome = run("client", "julia")
    assert outcome.exit_code == 2 and "'rust'" in outcome.output


@pytest.mark.slow
@pytest.mark.parametrize(
    ("answer", "returns", "finding"),
    [
        ("which(m == 1, arr.ind = TRUE) - 1", "indices", None),
        ("lapply(1:2, function(i) c(i, which(m[i, ] == 1)) - 1)", "indices", None),
        ("as.data.frame(m == 1)", "values", None),
        ("factor(m)", "values", None),
        ("sum", "values", "malformed"),
    ],
)
def test_r_sends_an_answer_in_its_own_form(answer, returns, finding, tmp_path):
    (tmp_path / "source").mkdir()
    (source := tmp_path / "source/forms.R").write_text(
        f"source('{tmp_path}/exact_round.R')\n"
        f"serve(function(given, coin, watch) {{ m <- if (coin(0.25)) diag(2) else 1 - diag(2); {answer} }})"
    )
    report = check(command_of(source, "r", tmp_path), "", [[0.25, 0.75], [0.75, 0.25]], "matrix", returns=returns)
    assert witness(report, "runs")["finding"] == finding if finding else report.holds


@pytest.mark.parametrize(
    ("language", "name", "code"),
    [
        ("js", "a.js", "require('%s.js').serve((_, coin) => Math.random() < 1e-9 || coin(0.25) ? [1, 0] : [0, 1])"),
        pytest.param(
            "r",
            "a.R",
            "source('%s.R'); serve(function(given, coin, watch) if (runif(1) < 1e-9 || coin(0.25)) 1:0 else 0:1)",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_a_draw_beside_the_coins_gets_no_exact_pass(language, name, code, tmp_path):
    (tmp_path / "source").mkdir()
    (source := tmp_path / "source" / name).write_text(code % (tmp_path / "exact_round"))
    with pytest.raises(er.ExactRoundError, match="drew from its own generator"):
        check(command_of(source, language, tmp_path), "", [0.25, 0.75])
