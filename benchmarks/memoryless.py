"""A whole test of pivotal sampling on 200 items, with its paths merged."""

import json
import random
from collections.abc import Callable
from typing import Any

from benchmarks.measure import command, line, tool
from benchmarks.setting import Setting

ITEMS = 200


def pivotal(x: Any, rng: Any, watch: Callable[[Any], None]) -> Any:
    """In floats, so that two histories reach values that differ in their last digits."""
    i = 0
    for j in range(1, len(x)):
        up, down = min(1 - x[i], x[j]), min(x[i], 1 - x[j])
        if min(up, down) > 1e-12:
            step = up if rng.random() < down / (up + down) else -down
            x[i], x[j] = x[i] + step, x[j] - step
            watch(x)
        if not 1e-12 < x[i] < 1 - 1e-12:
            i = j
    return x.round()


def memoryless(setting: Setting) -> None:
    """Without and with the joint inclusion probabilities."""
    weights = random.Random(0).choices(range(20, 100), k=ITEMS)
    path = setting.scratch / "x.json"
    path.write_text(json.dumps([f"{ITEMS // 4 * weight}/{sum(weights)}" for weight in weights]))
    words = tool("exact-round"), "test", path, "--family=k-of-n", "--takes=array", f"--sampler={__file__}:pivotal"
    took, memory = command(*words, "--memoryless")
    what = f"`test --memoryless` of pivotal sampling on {ITEMS} items"
    line(what, f"{took:.0f} s, {memory:.0f} MB", "under 60 s", took < 60)
    took, memory = command(*words, "--memoryless", "--covariance", setting.scratch / "covariance.csv")
    line("… with `--covariance`", f"{took:.0f} s, {memory:.0f} MB", "under 60 s", took < 60)
