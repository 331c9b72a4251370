"""Conferences and badly scaled instances, whole command against whole command.

A conference is timed by the clock, so it needs a quiet machine.
"""

import json
import random
import subprocess
import sys
from collections.abc import Sequence
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path
from time import perf_counter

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


def write_square(path: Path, papers: int) -> None:
    """Topics as points in a square, and a list of each paper's best 100 reviewers, with scores of six decimals."""
    rng = np.random.default_rng(1)
    reviewers = rng.random((papers * 3 // 4, 2))
    with path.open("w") as file:
        print("paper,reviewer,score", file=file)
        for i in range(papers):
            row = np.exp(-6 * np.hypot(*(reviewers - rng.random(2)).T)) * rng.uniform(0.7, 1, len(reviewers))
            file.writelines(f"p{i},r{j},{row[j]:.6f}\n" for j in np.argpartition(-row, 100)[:100])


def solving(scores: Path) -> list[object]:
    """The command that assigns a conference's reviewers."""
    flags = "--problem=matching", "--maximize=score", f"--requirement={REQUIREMENT}", f"--capacity={CAPACITY}"
    return [tool("exact-round"), "solve", scores, *flags, "--max-x=1/2"]


def conference(path: Path, what: str, most_ratio: float, most_memory: int, papers: int = PAPERS) -> None:
    """`solve` beside pandas and OR-Tools, which must agree on the optimum."""
    ours = [*solving(path), "--seed=1"]
    peer = [sys.executable, Path(__file__).with_name("flow_peer.py"), path, REQUIREMENT, CAPACITY]
    what = f"`solve` on a conference of {papers:,} papers, {what}"
    if not (find_spec("ortools") and find_spec("pandas")):
        line(what, "{:.2f} s, {:.0f} MB".format(*command(*ours)))
        line("pandas and OR-Tools", "skipped: install the `benchmarks` extra")
        return
    score, theirs = (subprocess.check_output(list(map(str, words))) for words in ([*ours, "--json"], peer))
    if abs(Fraction(json.loads(score)["lp_value"]) + Fraction(theirs.decode())) > Fraction(papers * REQUIREMENT, 10**9):
        raise SystemExit("the peer's optimum is not ours")
    (took, memory), (base, base_memory) = side_by_side(ours, peer, clock=perf_counter)
    line(what, f"{took:.2f} s, {memory:.0f} MB", f"under {most_memory:,} MB", memory < most_memory)
    figure = f"{took / base:.2f}× ({base:.2f} s, {base_memory:.0f} MB)"
    line("… beside pandas and OR-Tools' minimum-cost flow", figure, f"≤ {most_ratio}×", took <= most_ratio * base)


def public_draw(scratch: Path) -> None:
    """The three steps of a public draw, each beside one `solve` of the same conference."""
    scores, plan, table = (scratch / name for name in ("scores.csv", "plan.json", "assignment.csv"))
    write_conference(scores, 100)
    announce = [*solving(scores), "--announce"]
    digest = json.loads(subprocess.check_output(list(map(str, [*announce, plan, "--json"]))))["digest"]
    another = scratch / "another.json"
    steps = {
        "`solve --announce`": [*announce, another],
        "`solve PLAN`": [tool("exact-round"), "solve", plan, "--seed=1", "--csv", table],
        "`check PLAN`": [tool("exact-round"), "check", plan, table, "--seed=1", "--digest", digest],
    }
    rounds = []
    for _ in range(3):
        # Otherwise it would also be timed keeping the earlier plan.
        another.unlink(missing_ok=True)
        rounds.append(side_by_side([*solving(scores), "--seed=1"], *steps.values(), repeat=1, clock=perf_counter))
    (base, _), *runs = map(min, zip(*rounds, strict=True))
    for step, (took, memory) in zip(steps, runs, strict=True):
        figure = f"{took / base:.2f}× ({took:.2f} s, {memory:.0f} MB)"
        line(f"{step} beside `solve`, on a conference of 200,000 pairs", figure, "≤ 2×", took <= 2 * base)


def matching(exponents: Sequence[int]) -> Data:
    """100 machines and 120 jobs. Each cost is a digit times one of these powers of ten."""
    rng = random.Random(1)
    pairs = ({"machine": f"m{i}", "job": f"j{j}", "max_x": "2/3"} for i in range(100) for j in range(120))
    return {
        "problem": "matching",
        "machines": {f"m{i}": {"minimum": 1, "capacity": 3} for i in range(100)},
        "jobs": {f"j{j}": {"requirement": 2} for j in range(120)},
        "edges": [pair | {"cost": f"{rng.randint(-9, 9)}e{rng.choice(exponents)}"} for pair in pairs],
    }


def schedule(limits: bool) -> Data:
    """20 machines and 200 jobs, with times and costs from 1 to 100."""
    draw = random.Random(1).randint
    pairs = ((f"m{i}", f"j{j}") for i in range(20) for j in range(200))
    edges = [{"machine": machine, "job": job, "time": draw(1, 100), "cost": draw(1, 100)} for machine, job in pairs]
    return {"problem": "schedule", "machines": {f"m{i}": {"limit": 150} for i in range(20) if limits}, "edges": edges}


def scaling(scratch: Path) -> None:
    """Instances with some numbers out of scale, each beside its like with none."""
    costly, long = schedule(limits=True), schedule(limits=False)
    costly["edges"][3 * 200 + 7]["cost"] = 10**12
    for edge in long["edges"][::200]:
        edge["time"] *= 10**9
    paths = scratch / "scaled.json", scratch / "plain.json"
    for what, most, *instances in (
        ("a 20×200 schedule, one cost of 10¹²", 4, costly, schedule(limits=True)),
        ("a 20×200 schedule, one job in units 10⁹ times smaller", 4, long, schedule(limits=False)),
        ("a 100×120 matching, costs from 1e-120 to 1e120", 10, matching([-120, -20, 0, 20, 120]), matching([0])),
    ):
        for path, each in zip(paths, instances, strict=True):
            path.write_text(json.dumps(each))
        (took, _), (base, _) = side_by_side(*([tool("exact-round"), "solve", path] for path in paths))
        figure = f"{took:.2f} s, {took / base:.1f}× the well-scaled one"
        line(f"`solve` on {what}", figure, f"≤ {most}×", took <= most * base)
