"""Default tests of other code, by the clock, since a test uses two processes."""

import shutil
import subprocess
import time
from pathlib import Path

from benchmarks.measure import line, tool
from benchmarks.setting import Setting

EXAMPLES = Path(__file__).parents[1] / "examples"
BUGS = {
    "D3 that ignores the capacity": ("(count == 3) & tight", "count == 3"),
    "tight capacities left out of the null space": (", machines[tight]])", "])"),
    "a fair coin above 40 floating edges": (
        "down / (up + down)",
        "(0.5 if floating.sum() > 40 else down / (up + down))",
    ),
}


def _timed(setting: Setting, what: str, target: int, exit_code: int, *options: object) -> None:
    started, words = time.perf_counter(), [tool("exact-round"), "test", *options]
    done = subprocess.run([str(word) for word in words], capture_output=True, cwd=setting.scratch)
    took = time.perf_counter() - started
    line(
        what,
        f"{took:.1f} s, exit {done.returncode}",
        f"under {target} s",
        took < target and done.returncode == exit_code,
    )


def coins(setting: Setting) -> None:
    """A C program that is followed through its coins."""
    what = "`test --coins` on the C pivotal sampler"
    if not (compiler := shutil.which("cc")):
        line(what, "skipped: `cc` is not on the path")
        return
    program = setting.scratch / "pivotal"
    subprocess.run([compiler, "-O2", "-o", program, EXAMPLES / "coins" / "pivotal.c"], check=True)
    _timed(setting, what, 15, 0, "--family=k-of-n", "--coins", "--command", program)


def ports(setting: Setting) -> None:
    """The NumPy Sched-Cap as it stands, and with bugs planted."""
    source, port = (EXAMPLES / "sched_cap.py").read_text(), setting.scratch / "port.py"
    for name, change in {"no bug": ("", ""), **BUGS}.items():
        port.write_text(source.replace(*change))
        options = "--problem=schedule", f"--sampler={port}:sched_cap"
        _timed(setting, f"`test` of the NumPy Sched-Cap, with {name}", 60, int(name in BUGS), *options)
