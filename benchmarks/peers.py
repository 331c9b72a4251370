"""What the project is measured beside."""

import ctypes
from pathlib import Path
from typing import Any

import highspy

from benchmarks.measure import seconds
from benchmarks.workloads import UNIT, Data


def write_lp(data: Data, path: Path) -> None:
    """An OR-Library instance's plain LP, in the format that QSopt_ex and HiGHS both read."""
    jobs: dict[str, list[str]] = {}
    loads: dict[str, list[str]] = {}
    for index, edge in enumerate(data["edges"]):
        jobs.setdefault(edge["job"], []).append(f"x{index}")
        loads.setdefault(edge["machine"], []).append(f"{edge['time']} x{index}")
    plus = "\n + "
    lines = [
        "Minimize",
        " cost: " + plus.join(f"{edge['cost']} x{k}" for k, edge in enumerate(data["edges"])),
        "Subject To",
    ]
    lines += [f" {job}: {plus.join(terms)} = 1" for job, terms in jobs.items()]
    lines += [f" {name}: {plus.join(terms)} <= {data['machines'][name]['limit']}" for name, terms in loads.items()]
    path.write_text("\n".join([*lines, "End", ""]))


def highs_seconds(path: Path) -> float:
    """HiGHS's quickest method on the LP, timing the solve alone. Each is stopped once it cannot be the quickest."""
    best = waited = float("inf")
    for solver, presolve in ("ipm", "on"), ("ipm", "off"), ("simplex", "on"), ("simplex", "off"):
        factory: Any = highspy.Highs
        highs = factory()
        for option, value in ("output_flag", False), ("solver", solver), ("presolve", presolve), ("time_limit", waited):
            highs.setOptionValue(option, value)
        highs.readModel(str(path))
        took = seconds(highs.run)
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            best, waited = min(best, took), min(waited, 2 * highs.getRunTime())
    return best


def openreview_seconds(library: Path, data: Data, size: int) -> float:
    """OpenReview's `run_bvn`, from a shared library that the caller supplies, timing the call alone."""
    flows = (ctypes.c_int * (size * size))()
    for edge in data["edges"]:
        flows[int(edge["left"]) * size + int(edge["right"])] = int(edge["x"] * UNIT)
    sample = ctypes.CDLL(str(library.resolve())).run_bvn
    return seconds(lambda: sample(flows, (ctypes.c_int * size)(*[1] * size), size, size, UNIT))
