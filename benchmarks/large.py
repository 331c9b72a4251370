"""A conference and badly scaled schedules, whole command against whole command."""

import json
import random
import subprocess
import sys
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from benchmarks.measure import command, line, side_by_side, tool
from benchmarks.workloads import Data

PAPERS, REVIEWERS, TOPICS = 2000, 1500, 40
REQUIREMENT, CAPACITY = 3, 5


def write_conference(path: Path, best: int | None) -> None:
    """Scores from topics, with 0.5% of the pairs in conflict: a matrix, or a list of each paper's `best` pairs."""
    rng = np.random.default_rng(1)
    mixes = rng.dirichlet([0.15] * TOPICS, PAPERS), rng.dirichlet([0.2] * TOPICS, REVIEWERS)
    papers, reviewers = (mix / np.linalg.norm(mix, axis=1)[:, None] for mix in mixes)
    scores = (papers @ reviewers.T) * rng.uniform(0.5, 1, REVIEWERS) * 0.9 + rng.uniform(0, 0.1, (PAPERS, REVIEWERS))
    scores[rng.random(scores.shape) < 0.005] = -1
    with path.open("w") as file:
        print("paper", *(("reviewer", "score") if best else (f"R{j}" for j in range(REVIEWERS))), sep=",", file=file)
        for i, row in enumerate(scores):
            if best:
                file.writelines(f"P{i},R{j},{float(row[j])}\n" for j in np.argsort(-row)[:best])
            else:
                print(f"P{i}", ",".join("" if score < 0 else str(score) for score in row.tolist()), sep=",", file=file)


def conference(scratch: Path, best: int | None) -> None:
    """`solve` beside pandas and OR-Tools, which must agree on the optimum."""
    write_conference(path := scratch / "scores.csv", best)
    flags = "--problem=matching", "--maximize=score", f"--requirement={REQUIREMENT}", f"--capacity={CAPACITY}"
    ours = [tool("exact-round"), "solve", path, *flags, "--max-x=1/2", "--seed=1"]
    peer = [sys.executable, Path(__file__).with_name("flow_peer.py"), path, REQUIREMENT, CAPACITY]
    what = f"`solve` on a conference, {'200,000 pairs in a list' if best else '3,000,000 pairs in a matrix'}"
    if not (find_spec("ortools") and find_spec("pandas")):
        line(what, "{:.2f} s, {:.0f} MB".format(*command(*ours)))
        line("pandas and OR-Tools", "skipped: install the `benchmarks` extra")
        return
    score, theirs = (subprocess.check_output(list(map(str, words))) for words in ([*ours, "--json"], peer))
    if abs(Fraction(json.loads(score)["lp_value"]) + Fraction(theirs.decode())) > Fraction(PAPERS * REQUIREMENT, 10**9):
        raise SystemExit("the peer's optimum is not ours")
    (took, memory), (base, base_memory) = side_by_side(ours, peer)
    line(what, f"{took:.2f} s, {memory:.0f} MB", *(() if best else ("under 1,200 MB", memory < 1200)))
    figure = f"{took / base:.1f}× ({base:.2f} s, {base_memory:.0f} MB)"
    line("… beside pandas and OR-Tools' minimum-cost flow", figure, "≤ 4×", took <= 4 * base)


def schedule(limits: bool) -> Data:
    """20 machines and 200 jobs, with times and costs from 1 to 100."""
    draw = random.Random(1).randint
    pairs = ((f"m{i}", f"j{j}") for i in range(20) for j in range(200))
    edges = [{"machine": machine, "job": job, "time": draw(1, 100), "cost": draw(1, 100)} for machine, job in pairs]
    return {"problem": "schedule", "machines": {f"m{i}": {"limit": 150} for i in range(20) if limits}, "edges": edges}


def scaling(scratch: Path) -> None:
    """One schedule, beside the same with one cost or one job out of scale."""
    costly, long = schedule(limits=True), schedule(limits=False)
    costly["edges"][3 * 200 + 7]["cost"] = 10**12
    for edge in long["edges"][::200]:
        edge["time"] *= 10**9
    paths = scratch / "scaled.json", scratch / "plain.json"
    for what, data in ("one cost of 10¹²", costly), ("one job in units 10⁹ times smaller", long):
        for path, each in zip(paths, (data, schedule(bool(data["machines"]))), strict=True):
            path.write_text(json.dumps(each))
        (took, _), (base, _) = side_by_side(*([tool("exact-round"), "solve", path] for path in paths))
        figure = f"{took:.2f} s, {took / base:.1f}× the well-scaled one"
        line(f"`solve` on a 20×200 schedule, {what}", figure, "≤ 4×", took <= 4 * base)
