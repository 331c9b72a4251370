import json
import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA, FIXTURES, ROOT, needs_data, run, save
from support.certificates import CROWDED, EVERY_METHOD, SAMPLES, at, certify, changed, external, fixture, places

import exact_round as er
from proofs_check import Malformed, Rejected, verify
from proofs_check.cli import main


@pytest.mark.parametrize(("problem", "method"), EVERY_METHOD)
@settings(max_examples=40)
@given(source=st.data(), seed=st.none() | st.integers(0, 9), with_x=st.booleans())
def test_every_run_verifies(problem, method, source, seed, with_x):
    data = source.draw(er.instances(problem, max_edges=12, with_x=with_x))
    if method == "configuration":
        data.pop("persons", None)
    certificate = certify(data, method=method, seed=seed, derandomize=seed is None)
    verdict = verify(json.dumps(certificate))
    assert (verdict.problem, verdict.steps, verdict.coins_replayed) == (problem, len(certificate["steps"]), True)
    assert verify(external(certificate)).coins_replayed is False


def other_values(value):
    if isinstance(value, bool):
        return [not value]
    if value in ("up", "down"):
        return ["up" if value == "down" else "down"]
    if value is None:
        return ["1"]
    try:
        number = Fraction(value)
    except ValueError:
        return [value + "?"]
    return [str(new) for new in (number + 1, number - Fraction(1, 10**9), -number, 0) if new != number]


@pytest.mark.parametrize("name", SAMPLES)
def test_changing_any_one_value_is_rejected(name):
    certificate = SAMPLES[name]
    assert verify(certificate)
    # Another instance or seed can have the same run; then the certificate is true of that one.
    paths = [p for p in places(certificate) if p and p[0] != "instance" and p[-1] != "seed"]
    for path in (p for p in paths if not isinstance(at(certificate, p), dict | list)):
        for value in other_values(at(certificate, path)):
            with pytest.raises((Rejected, Malformed)):
                verify(changed(certificate, path, value))
                pytest.fail(f"accepted {value!r} at {path}")


@pytest.mark.parametrize("name", SAMPLES)
def test_removing_or_repeating_a_step_or_a_drop_is_rejected(name):
    for certificate in SAMPLES[name], external(SAMPLES[name]):
        lists = [("steps",), *(("steps", k, "dropped") for k in range(len(certificate["steps"])))]
        for path in lists + [("lp", "leaves")] * (name == "guessing"):
            items = at(certificate, path)
            for k in range(len(items)):
                for altered in items[:k] + items[k + 1 :], items[: k + 1] + items[k:]:
                    with pytest.raises(Rejected):
                        verify(changed(certificate, path, altered))


JUNK = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-2, 9)
    | st.sampled_from(["", "0", "1/2", "-1", "1/0", "1e9999", "up", 0.5]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["0", "x", "T"]), inner, max_size=2),
    max_leaves=3,
)


@settings(max_examples=2500)
@given(st.sampled_from(sorted(SAMPLES)), st.randoms(use_true_random=False), JUNK)
@pytest.mark.slow
def test_junk_anywhere_gives_a_verdict_and_no_traceback(name, rng, junk):
    path = rng.choice(list(places(SAMPLES[name]))[1:])
    try:
        verdict = verify(json.dumps(changed(SAMPLES[name], path, junk)))
    except (Rejected, Malformed) as error:
        assert str(error)
    else:
        assert verdict.problem == SAMPLES[name]["instance"]["problem"]


def by_hand(*steps, rounded):
    """Another implementation's run on two edges at one node."""
    return {
        "format": 1,
        "instance": {
            "problem": "bipartite",
            "edges": [{"left": "a", "right": r, "x": x} for r, x in (("u", 0.25), ("v", "1/2"))],
        },
        "method": "walk",
        "coins": "external",
        "steps": [dict(zip(["direction", "alpha", "beta", "branch"], step, strict=True), dropped=[]) for step in steps],
        "result": {"fractional": ["1/4", "1/2"], "rounded": rounded, "cost": 0},
    }


def test_another_implementations_run(tmp_path, capsys):
    steps = ({"0": 1, "1": -1}, "1/2", "1/4", "up"), ({"0": 1}, "1/4", "3/4", "up")
    assert main(["verify", str(save(tmp_path, by_hand(*steps, rounded=[1, 0])))]) == 0
    assert "coins were not replayed" in capsys.readouterr().out
    assert main(["verify", str(save(tmp_path, by_hand(steps[1], rounded=[1, 0]))), "--json"]) == 1
    answer = json.loads(capsys.readouterr().out)
    assert (answer["step"], answer["rule"]) == (1, "direction")


def test_a_direction_in_two_pieces_or_on_a_fixed_edge_is_rejected():
    apart = by_hand(({"0": 1, "1": 1}, "1/2", "1/4", "up"), rounded=[1, 1])
    apart["instance"]["edges"][1]["left"] = "b"
    with pytest.raises(Rejected, match="several pieces"):
        verify(json.dumps(apart))
    again = by_hand(*[({"0": 1, "1": -1}, "1/2", "1/4", "up")] * 2, rounded=[1, 0])
    with pytest.raises(Rejected, match="step 2, rule 'I1'"):
        verify(json.dumps(again))


def test_a_feasible_instance_cannot_borrow_a_proof_of_infeasibility():
    with pytest.raises(Rejected, match="dual"):
        verify(changed(SAMPLES["infeasible"], ("instance", "machines", "A", "capacity"), 2))


def test_config_4_must_take_the_shorter_job():
    certificate = certify(fixture("outliers-config-4"))
    with pytest.raises(Rejected, match="longer cycle job"):
        verify(changed(certificate, ("result", "rounded"), [1, 0, 1, 1, 0]))


@pytest.mark.parametrize(
    "text", ["", "[]", "{", '{"format": 2}', '{"a": 1, "a": 2}', "[" * 10**5, "1e999999999", "NaN", "9" * 10**6, "\xff"]
)
def test_malformed_files_exit_2(tmp_path, capsys, text):
    path = tmp_path / "bad.json"
    path.write_bytes(text.encode("latin-1"))
    assert main(["verify", str(path)]) == 2
    assert "bad.json: " in capsys.readouterr().err


def test_verify_runs_on_the_standard_library_alone(tmp_path):
    out = tmp_path / "out.json"
    assert run("solve", FIXTURES / "schedule-demo.json", "--certificate", out).exit_code == 0
    bare = subprocess.run([sys.executable, "-S", "-m", "proofs_check", "verify", out], cwd=ROOT, capture_output=True)
    assert (bare.returncode, b"verified" in bare.stdout) == (0, True)


def test_an_infeasible_run_writes_its_certificate(tmp_path):
    assert run("solve", save(tmp_path, CROWDED), "--certificate", tmp_path / "out.json").exit_code == 3
    assert verify((tmp_path / "out.json").read_bytes()).status == "infeasible"


@pytest.mark.parametrize("path", sorted((ROOT / "tests" / "stored").glob("*.json")), ids=lambda path: path.stem)
def test_stored_format_1_files_still_open(path):
    certificate = json.loads(path.read_text())
    assert verify(certificate).status == certificate["result"]["status"]
    checked, result = er.instance(certificate["instance"]), certificate["result"]
    assert json.loads(json.dumps(checked.to_dict(), default=str)) == certificate["instance"]
    # An overlay's first stage leaves a point that need not meet the instance's own rows.
    if result["status"] == "solved" and checked.problem != "overlay":
        assert er.check(checked, result["rounded"], result["fractional"], method=certificate["method"]).holds


def read_vipr(text):
    """Check a one-derivation VIPR file by its specification, and return the bound that it proves."""
    words = iter(text.split())

    def sparse():
        return {int(next(words)): Fraction(next(words)) for _ in range(int(next(words)))}

    def after(word):
        return next(next(words) for seen in words if seen == word)

    after("OBJ")
    objective = sparse()
    count, _ = int(after("CON")), next(words)
    rows = [(next(words), next(words), Fraction(next(words)), sparse()) for _ in range(count)]
    infeasible = after("RTP") == "infeas"
    if int(after("SOL")):
        point = next(words) and sparse()
        for _, sense, side, row in rows:
            slack = sum(value * point.get(column, 0) for column, value in row.items()) - side
            assert slack >= 0 if sense == "G" else slack <= 0
    after("{")
    total, bound = {}, 0
    for index, weight in sparse().items():
        _, sense, side, row = rows[index]
        assert (weight > 0) == (sense == "G")
        bound += weight * side
        for column, value in row.items():
            total[column] = total.get(column, 0) + weight * value
    assert {column: value for column, value in total.items() if value} == ({} if infeasible else objective)
    return bound


def test_vipr(tmp_path):
    out, limits = tmp_path / "out.vipr", SAMPLES["limits"]
    assert run("solve", save(tmp_path, limits["instance"]), "--vipr", out).exit_code == 0
    assert read_vipr(out.read_text()) == Fraction(limits["result"]["lp_value"])
    assert run("solve", save(tmp_path, CROWDED), "--vipr", out).exit_code == 3
    assert read_vipr(out.read_text()) > 0
    assert "solved none" in run("solve", FIXTURES / "footnote.json", "--vipr", out).stderr


@needs_data
@pytest.mark.parametrize(("name", "objective"), [("d20200", "cost"), ("e10200", "makespan")])
def test_or_library(name, objective):
    assert verify(certify(er.load(DATA / "orlib" / f"{name}.txt"), objective=objective)).lp_checked
