"""Large audits, many draws and long lotteries. Each function prints its rows."""

import random
from collections import deque
from fractions import Fraction

import exact_round as er
from benchmarks import workloads
from benchmarks.measure import command, line, seconds, tool
from benchmarks.setting import Setting
from benchmarks.workloads import Data

DRAWS = 100_000


def vector(size: int) -> Data:
    """Random thousandths."""
    rng = random.Random(size)
    return er.bipartite([Fraction(rng.randrange(1, 1000), 1000) for _ in range(size)]).to_dict()


def tenths(seed: int) -> Data:
    """K5,6 with random tenths. The number of states depends on the values, so the seed matters."""
    rng = random.Random(seed)
    return er.bipartite([[Fraction(rng.randrange(1, 10), 10) for _ in range(6)] for _ in range(5)]).to_dict()


def diagrams(setting: Setting) -> None:
    """Audits whose outcomes are too many to list."""
    audit, out = (tool("exact-round"), "audit"), setting.scratch / "covariance.csv"
    took, memory = command(*audit, setting.file(vector(1000)))
    line("`audit` of 1,000 items", f"{took:.1f} s, {memory:.0f} MB", "60 s, 2,000 MB", took < 60 and memory < 2000)
    took = command(*audit, setting.file(vector(100)), "--covariance", out)[0]
    line("`audit --covariance` of a vector of 100", f"{took:.1f} s", "30 s", took < 30)
    took, memory = command(*audit, setting.file(tenths(1)))
    line("`audit` of K5,6 in tenths", f"{took:.1f} s, {memory:.0f} MB", "60 s, 2,000 MB", took < 60 and memory < 2000)


def draws(setting: Setting) -> None:
    """`sample` beside as many calls of `solve`, of which a twentieth are timed."""
    ten = er.instance(vector(10))
    each = seconds(lambda: deque((er.solve(ten, seed=seed) for seed in range(DRAWS // 20)), 0), 3) * 20
    took = command(tool("exact-round"), "sample", setting.file(vector(10)), f"--count={DRAWS}", "--seed=0", repeat=3)[0]
    line(f"`sample` of a vector of 10, {DRAWS:,} draws", f"{took:.1f} s")
    line("… beside as many calls of `solve`", f"{each / took:.1f}× faster ({each:.0f} s)", "≥ 6×", each >= 6 * took)


def lottery(setting: Setting) -> None:
    """The `lottery` command beside one `solve`."""
    for size in 45, 80:
        data = workloads.permutation_mix(size)
        path = setting.file(data)
        base = command(tool("exact-round"), "solve", path, "--seed=1", repeat=3)[0]
        took = command(tool("exact-round"), "lottery", path, repeat=3)[0]
        target = ("≤ 8×", took <= 8 * base) if size == 45 else ()
        figure = f"{took / base:.1f}× ({took:.1f} s)"
        line(f"`lottery` of {len(data['edges']):,} edges beside `solve`", figure, *target)
