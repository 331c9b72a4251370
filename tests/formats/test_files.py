"""No output replaces an input, a sampler's source or a plan, and none is more readable than the inputs."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import run, run_json

import exact_round as er

CASES = Path(__file__).parent / "cases"
SCORES = "s.csv", "--problem=matching", "--maximize=score"
pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs modes, links and signals")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    umask = os.umask(0o022)
    for name in "s.csv", "conf.csv", "bad.py", "plan.json", "v.json":
        shutil.copyfile(CASES / name, name)
    yield
    os.umask(umask)


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def mode(name):
    return os.stat(name).st_mode & 0o777


def shell(line):
    return subprocess.run(f"{sys.executable} -m exact_round {line}", shell=True, capture_output=True, text=True)


@pytest.mark.parametrize(
    "args",
    [
        ["test", *SCORES, "--conflicts=conf.csv", "--sampler=bad:f", "--save=conf.csv"],
        ["test", *SCORES, "--conflicts=conf.csv", "--sampler=bad:f", "--save=bad.py"],
        ["solve", *SCORES, "--conflicts=conf.csv", "--csv=hard"],
        ["solve", *SCORES, "--conflicts=conf.csv", "--announce=soft"],
        *(["solve", *SCORES, f"--{option}=plan.json"] for option in ("certificate", "csv", "report", "vipr")),
        ["solve", *SCORES, "--csv=wide.json"],
        ["sample", *SCORES, "--count=1", "--csv=plan.json"],
    ],
    ids=lambda args: args[-1],
)
def test_nothing_is_destroyed(args):
    os.link("conf.csv", "hard")
    os.symlink("conf.csv", "soft")
    Path("wide.json").write_text(Path("plan.json").read_text().replace(":", ": "), "utf-16")
    before = contents()
    assert "cannot be written" in run_json(*args, code=2)["error"]
    assert contents() == before


def test_python_protects_a_side_file_too():
    with pytest.raises(er.InputError, match="this run reads that file"):
        er.solve(er.load("s.csv", problem="matching", maximize="score", conflicts="conf.csv"), announce="conf.csv")


def test_the_certificate_of_a_plans_draw_is_no_plan():
    for seed in 1, 2:
        assert run("solve", "plan.json", "--seed", seed, "--certificate=run.json").exit_code == 0


def test_files_that_the_shell_opened_lose_nothing():
    before = contents()
    assert "this run reads that file" in shell("solve - --csv v.json < v.json").stderr
    assert contents() == before
    Path("log").write_text("earlier\n")
    assert shell("solve v.json --csv /dev/stdout >> log").returncode == 0
    assert Path("log").read_text().startswith("earlier\nleft,right,rounded\n")
    assert "v.json: bipartite" in Path("log").read_text()


@pytest.mark.parametrize("private", ["s.csv", "conf.csv"])
@pytest.mark.parametrize("bits", [0o600, 0o640, 0o644])
def test_an_output_is_no_more_readable_than_any_input(private, bits):
    os.chmod(private, bits)
    Path("old.csv").touch(0o644)
    run_json("solve", *SCORES, "--conflicts=conf.csv", "--certificate=new.json", "--csv=old.csv")
    assert mode("new.json") == mode("old.csv") == bits


def test_a_private_folder_and_a_pipe_make_an_input_private():
    Path("secret").mkdir(0o700)
    os.rename("s.csv", "secret/s.csv")
    run_json("solve", "secret/s.csv", *SCORES[1:], "--certificate=out.json", "--csv=secret/out.csv")
    assert (mode("out.json"), mode("secret/out.csv")) == (0o600, 0o644)
    command = sys.executable, "-m", "exact_round", "solve", "-", "--csv=piped.csv"
    subprocess.run(command, input=Path("v.json").read_bytes(), capture_output=True, check=True)
    assert mode("piped.csv") == 0o600


def test_a_plan_and_the_copy_of_an_earlier_one_are_private():
    earlier = Path("plan.json").read_bytes()
    run_json("solve", *SCORES, "--announce=plan.json")
    (copy,) = Path().glob("plan.*.json")
    assert (mode("plan.json"), mode(copy), copy.read_bytes()) == (0o600, 0o600, earlier)


def test_sigterm_leaves_no_draft():
    before = contents()
    chunks = "(os.kill(os.getpid(), 15) or 'text' for _ in range(9))"
    code = f"import os; from exact_round.files import write_whole; write_whole('s.csv', {chunks})"
    assert subprocess.run([sys.executable, "-c", code]).returncode == -signal.SIGTERM
    assert contents() == before
