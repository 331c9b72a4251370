"""`check --points` on a floating-point run of Sched-Cap with 20 machines and 200 jobs."""

import runpy
from pathlib import Path
from random import Random

import numpy as np

import exact_round as er
from benchmarks.measure import command, line, tool
from benchmarks.setting import Setting
from benchmarks.workloads import Data

MACHINES, JOBS = 20, 200
EXAMPLE = Path(__file__).parents[1] / "examples" / "sched_cap.py"


def _spread_out() -> Data:
    """Every pair is an edge, and each job is shared by three machines. An LP's vertex has far fewer fractions."""
    rng, edges = Random(0), []
    for job in range(JOBS):
        shares = dict(zip(rng.sample(range(MACHINES), 3), ("1/7", "2/7", "4/7"), strict=True))
        edges += [
            {"machine": f"m{i}", "job": f"j{job}", "time": rng.randint(1, 100), "x": shares.get(i, 0)}
            for i in range(MACHINES)
        ]
    return {"problem": "schedule", "edges": edges}


def _check(setting: Setting, what: str, data: Data) -> None:
    """Run the NumPy example, and time the check of its points."""
    instance = er.instance(data).to_dict()
    rows = [np.array([float(edge["x"]) for edge in instance["edges"]])]
    runpy.run_path(str(EXAMPLE))["sched_cap"](instance, np.random.default_rng(0), rows.append)
    np.save(table := setting.scratch / "points.npy", rows)
    took = command(tool("exact-round"), "check", setting.file(instance), "--points", table, repeat=3)[0]
    line(f"`check --points`, {what}, {len(rows) - 1} iterations", f"{took:.2f} s", "< 2 s", took < 2)


def points(setting: Setting) -> None:
    """From the LP's vertex of a public file, and from a point at which every job floats."""
    if path := setting.orlib("d20200"):
        data = (instance := er.load(path)).to_dict()
        pairs = zip(data["edges"], er.solve(instance).fractional, strict=True)
        _check(setting, "d20200", data | {"edges": [edge | {"x": x} for edge, x in pairs]})
    _check(setting, "20×200 with 600 fractional edges", _spread_out())
