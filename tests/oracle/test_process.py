"""Nothing that the user's function does ends or corrupts the oracle."""

import ctypes
import gc
import io
import itertools
import os
import random
import shlex
import signal
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from fractions import Fraction

import pytest
from support import failing, run, run_json, save

import exact_round as er
from exact_round.collector import collector_paused
from exact_round.oracle.exact import enumeration, following, paths, python_random, replays
from exact_round.oracle.subject import function, host
from exact_round.oracle.subject.children import Patience, tail
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.program import Program, split_command
from exact_round.oracle.subject.question import Question

THIRD = er.bipartite(["1/3"])


def fair(instance, rng):
    return [int(rng.random() < instance["edges"][0]["x"])]


def runs(report):
    return report.guarantees[0].witness


def aborts():
    os.abort()


def sleeps_in_c():
    while True:
        ctypes.PyDLL(None).sleep(100)


def prints_for_ever(alone=False):
    if not alone:
        threading.Thread(target=prints_for_ever, args=[True]).start()
    while True:
        os.write(1, b"still going\n" * 100)


def silences_itself():
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    aborts()


def exits():
    os._exit(0)


@pytest.mark.parametrize(
    ("fault", "finding", "cause"),
    [
        (aborts, "crash", "SIGABRT"),
        (sleeps_in_c, "hang", "no answer within"),
        (prints_for_ever, "hang", "no answer within"),
        (silences_itself, "crash", "SIGABRT"),
        (exits, "crash", "exit code 0"),
    ],
)
@pytest.mark.parametrize("chance", [1, Fraction(1, 10**6)])
@pytest.mark.slow
def test_a_lost_process_is_a_finding_however_unlikely(fault, finding, cause, chance):
    def sampler(instance, rng):
        return fair(instance, rng) if rng.random() > chance else fault()

    found = runs(er.check_sampler(sampler, instances=THIRD, timeout=0.05))
    assert (found["finding"], cause in found["cause"]) == (finding, True)
    assert found.get("probability", 1) == chance
    if fault is not exits:
        assert found["at"].startswith("test_process.py, line")


def test_a_hang_keeps_its_line_under_a_deep_stack_of_long_names():
    scope = {}
    source = "def nest(depth, then):\n    return nest(depth - 1, then) if depth else then()"
    exec(compile(source, "folder/" * 60 + "deep.py", "exec"), scope)
    report = er.check_sampler(lambda i, r: scope["nest"](80, sleeps_in_c), instances=THIRD, timeout=0.05)
    assert runs(report)["at"].startswith("test_process.py, line")


def test_a_hang_keeps_its_line_with_signals_blocked_and_any_name():
    scope = {}
    exec(compile("def spin(instance, rng):\n    while True: pass", "prüf試.py", "exec"), scope)
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR2])
    try:
        assert runs(er.check_sampler(scope["spin"], instances=THIRD, timeout=0.05))["at"] == "prüf試.py, line 2"
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def test_no_exit_code_is_made_up():
    before = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        assert "no exit code that is known" in runs(er.check_sampler(lambda i, r: aborts(), instances=THIRD))["cause"]
    finally:
        signal.signal(signal.SIGCHLD, before)


def test_a_write_during_a_read_does_not_hide_what_was_printed():
    """Parent and child share the file's offset, so a write moves it. Here the write comes just after any seek."""

    class Busy(io.FileIO):
        def seek(self, *place):
            super().seek(*place)
            self.write(b" ")

    with tempfile.TemporaryFile("a+b", buffering=0) as file:
        file.write(b"early words, last words")
        assert tail(Busy(file.fileno(), "r+", closefd=False), 10) == "last words"


def test_a_slow_first_call_is_no_hang_but_slow_calls_are():
    ready = []

    def slow_start(instance, rng):
        if not ready:
            ready.append(time.sleep(0.6))
        return fair(instance, rng)

    assert er.check_sampler(slow_start, instances=THIRD, timeout=0.2).holds
    assert not ready
    always = er.check_sampler(lambda i, r: time.sleep(0.3) or fair(i, r), instances=THIRD, timeout=0.1, max_paths=1)
    assert runs(always)["finding"] == "hang"


def test_the_time_that_patching_takes_is_not_the_users(monkeypatch):
    """It grows with the objects that the process holds, to seconds."""
    patch = python_random.patch_classes
    monkeypatch.setattr(python_random, "patch_classes", lambda: time.sleep(1.5) or patch())
    monkeypatch.setattr(function, "BETWEEN_CALLS", 0.5)
    report = er.check_sampler(fair, instances=THIRD, timeout=0.1)
    assert (report.holds, report.mode) == (True, "exact")

    monkeypatch.setattr(host, "LEAST_LOADING", 0.5)
    report = er.check_sampler(fair, instances=THIRD, timeout=0.04, samples=50)
    assert (report.holds, "patching its process" in report.reasons[0]) == (True, True)


STARVED = """
import os, subprocess, sys, time
def starve():
    # Two rivals share one processor with this process, at the least priority, so 0.03 s of work takes 2 s or more.
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    rivals = [subprocess.Popen(["sh", "-c", "while :; do :; done"]) for _ in range(2)]
    os.nice(17)
    until = time.process_time() + 0.03
    while time.process_time() < until:
        pass
    for rival in rivals:
        rival.kill()
calls = []
def one(instance, rng):
    calls.append(len(calls) == 1 and starve())
    return [1]
if __name__ == "__main__":
    for line in sys.stdin:
        print('{"samples": [%s]}' % one(None, None), flush=True)
"""


@pytest.mark.skipif(not os.path.exists("/proc/self/schedstat"), reason="the system does not say how long a task waits")
@pytest.mark.parametrize("is_command", [False, True])
@pytest.mark.slow
def test_waiting_for_a_processor_is_no_hang(tmp_path, is_command):
    (path := tmp_path / "starved.py").write_text(STARVED)
    patience = Patience(0.2)
    subject = Program([sys.executable, str(path)], patience) if is_command else Function(f"{path}:one", patience)
    question = Question(THIRD.to_dict(), 1)
    with closing(subject):
        assert [subject.samples(question, seed, 0, 1) for seed in (0, 1)] == [[(1,)]] * 2


def test_a_closure_sees_what_the_test_has_patched(monkeypatch):
    monkeypatch.setattr(sys.modules[__name__], "fair", lambda instance, rng: [int(rng.random() < 0.5)])
    assert failing(er.check_sampler(lambda i, r: fair(i, r), instances=THIRD).guarantees) == {"marginals"}


def test_a_fork_does_not_collect_what_it_inherits(tmp_path):
    """That would take the call's time, and run finalisers that act on the parent's files."""

    class Garbage:
        def __del__(self):
            (tmp_path / str(os.getpid())).touch()

    with collector_paused():
        garbage = Garbage()
        garbage.cycle = garbage
        del garbage
        calls = itertools.count()
        report = er.check_sampler(lambda i, r: [next(calls) < 3 and gc.collect(), fair(i, r)][1], instances=THIRD)
    gc.collect()
    assert (report.holds, report.mode) == (True, "exact")
    assert os.listdir(tmp_path) == [str(os.getpid())]


def test_off_linux_a_closure_is_pickled(monkeypatch):
    monkeypatch.setattr(function, "sys", type("sys", (), {"platform": "darwin", "stderr": sys.stderr}))
    parent, kept = os.getpid(), random.Random(1)

    def sampler(instance, rng):
        fresh = os.getppid() == parent and "_pytest" not in sys.modules
        return [int(fresh and kept.random() < instance["edges"][0]["x"])]

    report = er.check_sampler(sampler, instances=THIRD)
    assert (report.holds, report.mode) == (True, "exact")


POOL = ThreadPoolExecutor(1)


def uses_a_pool(instance, rng):
    return [int(rng.random() < POOL.submit(Fraction, instance["edges"][0]["x"]).result())]


def test_a_thread_pool_that_was_used_works_in_the_fork():
    uses_a_pool(THIRD.to_dict(), random)
    assert er.check_sampler(uses_a_pool, instances=THIRD, samples=50).holds


def test_a_thread_pool_survives_the_fork_of_a_lane_too():
    uses_a_pool(THIRD.to_dict(), random)
    assert er.check_sampler(
        uses_a_pool, instances=[THIRD, er.bipartite(["1/4"]), er.bipartite(["1/5"])], samples=50
    ).holds


@pytest.mark.skipif(sys.version_info < (3, 14), reason="before 3.14 such a function cannot be defined")
def test_an_annotation_may_name_what_was_never_imported():
    def sampler(x: NDArray, source: RandomState):  # noqa: F821
        return [source.rand() < x[0]]

    assert er.check_sampler(sampler, instances=[0.25], family="vector", takes="array", samples=50).holds


def test_optional_strata_are_not_taken_for_the_generator():
    def sampler(instance, strata=None):
        return fair(instance, random) if strata is None else []

    assert er.check_sampler(sampler, instances=THIRD, samples=20).holds


def test_a_sweep_needs_no_guard_in_its_script(tmp_path):
    (script := tmp_path / "script.py").write_text(
        'import exact_round as er\nprint(er.sweep("bipartite", edges=2, denominator=2, workers=2).holds)'
    )
    assert subprocess.run([sys.executable, script], capture_output=True, text=True).stdout == "True\n"


def test_a_wait_for_the_interpreter_is_no_wait_for_a_missing_thread():
    def sampler(instance, rng):
        threading.Thread(target=sleeps_in_c).start()
        while True:
            pass

    with ThreadPoolExecutor(1) as pool:
        pool.submit(int).result()
        assert runs(er.check_sampler(sampler, instances=THIRD, timeout=0.05))["finding"] == "hang"


@pytest.mark.parametrize(("polls", "chance"), [(False, 1), (True, 1), (False, 1e-6)])
def test_a_fork_that_lacks_a_thread_is_neither_blamed_on_the_code_nor_passed(polls, chance):
    lock, done = threading.Lock(), threading.Event()

    def sampler(instance, rng):
        while rng.random() < chance and not lock.acquire(blocking=not polls):
            time.sleep(0.001)
        return fair(instance, rng)

    lock.acquire()
    thread = threading.Thread(target=lambda: (done.wait(), lock.release()))
    thread.start()
    try:
        with pytest.raises(er.ExactRoundError, match="no verdict: the function does not run in a fork"):
            er.check_sampler(sampler, instances=THIRD, timeout=0.05)
    finally:
        done.set()
        thread.join()


SCRATCH = """
import numpy as np
work = []
def draw(p, rng):
    if not work:
        work.append(np.zeros(len(p) + 1))
    work[0][1:] = np.cumsum(p)
    return np.diff(np.floor(work[0] + rng.random()))
"""


def test_a_failure_that_needs_earlier_calls_is_met_by_the_printed_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "scratch.py").write_text(SCRATCH)
    options = "--family", "k-of-n", "--takes", "array", "--generated", 0, "--only", "degrees", "--samples", 5
    first = run_json("test", "--sampler", "scratch:draw", *options, code=1)
    assert "depend on earlier calls" in " ".join(first["notes"])
    assert run_json(*shlex.split(first["rerun"])[1:], code=1)["guarantees"] == first["guarantees"]


def test_printing_at_any_level_stays_out_of_the_result(tmp_path):
    code = "import os\ndef f(instance, rng):\n    os.write(1, b'noise ' * 2000)\n    return [1]\n"
    (tmp_path / "noisy.py").write_text(code)
    outcome = run("test", save(tmp_path, er.bipartite([1]).to_dict()), "--sampler", f"{tmp_path / 'noisy.py'}:f")
    assert (outcome.exit_code, "noise noise" in outcome.stdout) == (0, False)
    assert "noise noise" in outcome.stderr
    assert len(outcome.stderr) < 2000


def test_a_module_that_aborts_as_it_loads_is_bad_input(tmp_path):
    (tmp_path / "broken.py").write_text("import os\nos.abort()\n")
    error = run_json("test", "--problem", "bipartite", "--sampler", f"{tmp_path / 'broken.py'}:f", code=2)["error"]
    assert "SIGABRT; at: broken.py, line 2" in error


@pytest.mark.parametrize("error", [KeyError("oops"), er.InvariantError("I1", "oops")])
def test_a_fault_of_our_own_never_exits_1(monkeypatch, tmp_path, error):
    def broken(*_):
        raise error

    monkeypatch.setattr(following, "judged", broken)
    (tmp_path / "one.py").write_text("f = lambda instance, rng: [1]\n")
    path = save(tmp_path, er.bipartite([1]).to_dict())
    assert (
        "a fault in exact-round itself" in run_json("test", path, "--sampler", f"{tmp_path}/one.py:f", code=2)["error"]
    )


def test_a_constant_seed_is_a_finding():
    report = er.check_sampler(lambda instance, rng: fair(instance, random.Random(42)), instances=THIRD)
    (marginals,) = (guarantee for guarantee in report.guarantees if not guarantee.holds)
    assert report.mode == "exact"
    assert "the constant 42 (test_process.py, line" in marginals.witness["cause"]


def test_a_seed_of_few_values_is_not_called_a_constant():
    report = er.check_sampler(lambda i, rng: fair(i, random.Random(rng.randrange(10))), instances=THIRD, samples=20)
    assert "one of only 10 values" in report.guarantees[4].witness["cause"]


def test_code_that_makes_no_visible_draw_is_sampled():
    libc = ctypes.CDLL(None)
    report = er.check_sampler(lambda i, r: [int(libc.rand() % 10**5 > 0)], instances=er.bipartite(["0.99999"]))
    assert (report.holds, report.mode) == (True, "statistical")


def test_hidden_state_withdraws_the_exact_verdicts_before_it():
    calls = []

    def sampler(instance, rng):
        calls.append(len(instance["edges"]))
        return fair(instance, rng) if calls[-1] == 1 else [len(calls) % 2, 1 - len(calls) % 2]

    report = er.check_sampler(sampler, instances=[THIRD, er.bipartite(["1/2", "1/2"])], samples=200)
    assert (report.mode, report.exact_instances) == ("statistical", 0)


def test_a_bias_that_only_the_untouched_code_has_is_caught():
    def sampler(instance, rng):
        patched = hasattr(random.Random.random, "__wrapped__")
        return [int(rng.random() < instance["edges"][0]["x"] + (0 if patched else 0.1))]

    report = er.check_sampler(sampler, instances=THIRD)
    assert (report.mode, failing(report.guarantees)) == ("statistical", {"marginals"})
    assert "real samples" in report.reasons[0]


def test_a_crash_that_only_the_stand_ins_bring_is_not_the_users():
    def sampler(instance, rng):
        return [1 // (not hasattr(random.Random.random, "__wrapped__")) * fair(instance, rng)[0]]

    report = er.check_sampler(sampler, instances=THIRD, samples=100)
    assert (report.holds, report.mode) == (True, "statistical")


def test_a_crash_within_a_rounding_error_counts_against_the_tolerance():
    def sampler(instance, rng):
        return fair(instance, rng) if rng.random() < 0.7 + 0.2 + 0.1 else [][0]

    assert runs(er.check_sampler(sampler, instances=THIRD, tolerance=0))["probability"] == Fraction(1, 2**53)
    excused = er.check_sampler(sampler, instances=THIRD, tolerance=1e-9)
    assert (excused.holds, excused.mode, "IndexError" in excused.notes[-1]) == (True, "exact", True)


def test_a_breach_that_no_float_reaches_is_not_reported():
    def sampler(instance, rng):
        return [2] if Fraction(1, 3) < rng.random() < Fraction(1, 3) + Fraction(1, 10**30) else fair(instance, rng)

    report = er.check_sampler(sampler, instances=THIRD, samples=100)
    assert (report.holds, report.mode, "no real float" in report.reasons[0]) == (True, "statistical", True)


def test_outputs_within_the_tolerance_of_an_integer_count_as_it():
    def dusty(instance, rng):
        return [fair(instance, rng)[0] or 2.2e-16]

    assert er.check_sampler(dusty, instances=THIRD, tolerance=1e-9).holds
    assert "edges" in failing(er.check_sampler(dusty, instances=THIRD, tolerance=0).guarantees)


def test_backslashes_are_kept_on_windows():
    assert split_command(r'C:\R\Rscript.exe "my dir\a.R"', windows=True) == [r"C:\R\Rscript.exe", r"my dir\a.R"]
    assert split_command(r"run a\ b '#c'", windows=False) == ["run", "a b", "#c"]


def test_the_plugin_needs_no_name_that_an_old_pytest_lacks():
    code = "import pytest; del pytest.Parser, pytest.FixtureRequest; import exact_round.oracle.pytest_plugin"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("pause", [0, 0.01])
@pytest.mark.slow
def test_code_that_catches_everything_and_retries_is_sampled(pause, monkeypatch):
    def sampler(instance, rng):
        while True:
            try:
                return [int(float(rng.random()) < 1 / 3)]
            except BaseException:
                time.sleep(pause)

    monkeypatch.setattr(enumeration, "ANNOUNCE_SECONDS", 0.2)
    report = er.check_sampler(sampler, instances=THIRD, tolerance=1e-9, samples=50, timeout=0.2 if pause else 5)
    assert (report.holds, report.mode) == (True, "statistical")
    assert ("while its paths are followed" if pause else "catches every exception") in report.reasons[0]


@pytest.mark.slow
def test_a_rare_hang_that_keeps_drawing_is_a_hang(monkeypatch):
    def sampler(instance, rng):
        if rng.random() < 1e-6:
            while True:
                time.sleep(0.01 + 0 * (rng.random() < 2))
        return fair(instance, rng)

    monkeypatch.setattr(enumeration, "ANNOUNCE_SECONDS", 0.2)
    found = runs(er.check_sampler(sampler, instances=THIRD, timeout=0.05))
    assert (found["finding"], float(found["draws"][0]) < 1e-6) == ("hang", True)
    # The draws after the path's were random, so its probability is not that of the hang.
    assert "probability" not in found


def test_an_answer_that_cannot_be_printed_is_malformed():
    assert runs(er.check_sampler(lambda instance, rng: [10**5000, 0], instances=THIRD))["finding"] == "malformed"


@pytest.mark.slow
def test_code_that_only_our_stand_ins_make_slow_does_not_hang(monkeypatch):
    def sampler(instance, rng):
        for _ in range(30):
            rng.random()
        return fair(instance, rng)

    def slowly(method):
        return lambda self: time.sleep(0.1) or method(self)

    for source in paths.LazyDraws, replays.Continued:
        monkeypatch.setattr(source, "uniform", slowly(source.uniform))
    monkeypatch.setattr(enumeration, "ANNOUNCE_SECONDS", 0.05)
    report = er.check_sampler(sampler, instances=THIRD, samples=50, timeout=0.05)
    assert (report.holds, "while its paths are followed" in report.reasons[0]) == (True, True)


HANGS = "import os, sys, time; open(sys.argv[1], 'w').write(f'{os.getpid()} '); time.sleep(300)"


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_hung_command_does_not_outlive_the_oracle(name, tmp_path):
    command = shlex.join([sys.executable, "-S", "-c", HANGS, str(mark := tmp_path / "pid")])
    # Under nohup, the oracle would inherit an ignored signal, and rightly keep it so.
    code = f"import signal; signal.signal(signal.{name}, signal.SIG_DFL); from exact_round.cli import main; main()"
    words = "-c", code, "test", save(tmp_path, THIRD.to_dict()), "--timeout=200"
    with subprocess.Popen([sys.executable, *words, "--command", command], stderr=subprocess.DEVNULL) as oracle:
        while not (mark.exists() and mark.read_text().endswith(" ")):
            assert oracle.poll() is None
            time.sleep(0.02)
        oracle.send_signal(getattr(signal, name))
    with pytest.raises(ProcessLookupError):
        os.kill(int(mark.read_text()), signal.SIGKILL)


@pytest.mark.filterwarnings("error")
def test_a_closed_program_leaves_no_pipe_open():
    answers = "import sys\nfor line in sys.stdin: print('{}', flush=True)"
    gc.collect()
    before = len(os.listdir("/dev/fd"))
    assert not er.check_sampler([sys.executable, "-S", "-c", answers], instances=THIRD).holds
    assert len(os.listdir("/dev/fd")) == before
    gc.collect()
