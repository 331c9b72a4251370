"""The default test of a C program that is followed through its coins."""

import shutil
import subprocess
import time
from pathlib import Path

from benchmarks.measure import line, tool
from benchmarks.setting import Setting

SOURCE = Path(__file__).parents[1] / "examples" / "coins" / "pivotal.c"


def coins(setting: Setting) -> None:
    """By the clock, since the test itself shares out seconds of the clock."""
    what = "`test --coins` on the C pivotal sampler, by default"
    if not (compiler := shutil.which("cc")):
        line(what, "skipped: `cc` is not on the path")
        return
    subprocess.run([compiler, "-O2", "-o", program := setting.scratch / "pivotal", SOURCE], check=True)
    started = time.perf_counter()
    words = [tool("exact-round"), "test", "--family=k-of-n", "--coins", "--command", program]
    subprocess.run([str(word) for word in words], capture_output=True, check=True)
    took = time.perf_counter() - started
    line(what, f"{took:.1f} s", "under 15 s", took < 15)
