"""The measurements. Each function prints its rows."""

import shutil
from collections.abc import Callable
from functools import partial
from math import lcm
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter

import exact_round as er
from benchmarks import peers, workloads
from benchmarks.audits import diagrams, draws, lottery
from benchmarks.coins import coins, ports
from benchmarks.groups import groups
from benchmarks.improvement import improve
from benchmarks.large import PAPERS, conference, public_draw, scaling, write_conference, write_square
from benchmarks.measure import command, line, seconds, side_by_side, tool
from benchmarks.memoryless import memoryless
from benchmarks.points import points
from benchmarks.proved import proved
from benchmarks.setting import Setting
from benchmarks.tenfold import hundredfold, tenfold
from benchmarks.workloads import Data

SOLVE = tool("exact-round"), "solve"


def _solving(data: Data, repeat: int = 1, method: str | None = None) -> float:
    return seconds(partial(er.solve, er.instance(data), seed=1, method=method), repeat)


def _growth(small: Data, large: Data) -> tuple[float, float]:
    """The least times of three rounds. The small one is run ten times in a row, so both meet the same noise."""
    instance = er.instance(small)
    rounds = [
        (seconds(lambda: [er.solve(instance, seed=1) for _ in range(10)]) / 10, _solving(large)) for _ in range(3)
    ]
    return min(base for base, _ in rounds), min(ours for _, ours in rounds)


def lp(setting: Setting) -> None:
    """The whole `solve` command beside two LP solvers on the LP alone."""
    ratios = []
    esolver = shutil.which("esolver")
    for name in ("d201600", "d801600", "e801600"):
        if not (path := setting.orlib(name)):
            continue
        ours, memory = command(*SOLVE, path, "--json", repeat=3)
        line(f"`solve {name}`", f"{ours:.2f} s, {memory:.0f} MB", "under 500 MB", memory < 500)
        peers.write_lp(er.load(path).to_dict(), model := setting.scratch / "model.lp")
        highs = peers.highs_seconds(model)
        target = ("≤ 1.5×", ours <= 1.5 * highs) if name != "d201600" else ()
        line("… beside HiGHS's quickest method", f"{ours / highs:.2f}× ({highs:.2f} s)", *target)
        if esolver:
            theirs = command(esolver, "-L", model)[0]
            ratios.append(ours / theirs)
            line("… beside QSopt_ex", f"{ratios[-1]:.2f}× ({theirs:.2f} s)")
        line(
            "… with `--objective makespan`",
            "{:.2f} s, {:.0f} MB".format(*command(*SOLVE, path, "--json", "--objective=makespan")),
        )
    if ratios:
        line(
            "Geometric mean beside QSopt_ex",
            f"{geometric_mean(ratios):.2f}×",
            "≤ 0.75×",
            geometric_mean(ratios) <= 0.75,
        )
    elif not esolver:
        line("QSopt_ex", "skipped: `esolver` is not on the path")


def shortlist(setting: Setting) -> None:
    """Two conferences with 100 reviewers listed for each paper."""
    write_conference(path := setting.scratch / "scores.csv", 100)
    conference(path, "200,000 pairs in a list", 1.5, 700)
    write_square(path, PAPERS)
    conference(path, "200,000 pairs in a list, with topics in a square", 1.5, 700)


def matrix(setting: Setting) -> None:
    """The first of those conferences with every pair."""
    write_conference(path := setting.scratch / "scores.csv", None)
    conference(path, "3,000,000 pairs in a matrix", 1.5, 1200)


def congress(setting: Setting) -> None:
    """The second, with ten times the papers and the reviewers."""
    write_square(path := setting.scratch / "scores.csv", 10 * PAPERS)
    conference(path, "2,000,000 pairs in a list", 2, 684, 10 * PAPERS)


def announced(setting: Setting) -> None:
    """A public draw."""
    public_draw(setting.scratch)


def units(setting: Setting) -> None:
    """Badly scaled schedules and matchings."""
    scaling(setting.scratch)


def bipartite(setting: Setting) -> None:
    """Mixes of permutation matrices."""
    small, large = workloads.permutation_mix(300), workloads.permutation_mix(3000)
    base, ours = _growth(small, large)
    line(f"`bipartite`, n = 3,000 ({len(large['edges']):,} edges)", f"{ours:.2f} s", "≤ 5.5 s", ours <= 5.5)
    line("… beside n = 300", f"{ours / base:.1f}× ({base:.2f} s)", "≤ 15×", ours <= 15 * base)
    if setting.openreview:
        theirs = min(peers.openreview_seconds(setting.openreview, large, 3000) for _ in range(3))
        line("… beside OpenReview's C sampler", f"{ours / theirs:.2f}× ({theirs:.2f} s)", "≤ 0.5×", 2 * ours <= theirs)
    else:
        line("OpenReview's C sampler", "skipped: give --openreview")


def unrelated(setting: Setting) -> None:
    """The same graphs with denominators whose common one is huge."""
    for size, each in (300, "row"), (3000, "row"), (300, "edge"):
        data = workloads.permutation_mix(size, each)
        bits = lcm(*{edge["x"].denominator for edge in data["edges"]}).bit_length()
        took, related = _solving(data), _solving(workloads.permutation_mix(size))
        what = f"`bipartite`, n = {size:,}, a denominator for each {each} ({bits:,} bits in common)"
        line(what, f"{took:.1f} s, {took / related:.1f}× that with one")


def huge(setting: Setting) -> None:
    """The whole command on 900,000 edges."""
    took, memory = command(*SOLVE, setting.file(workloads.permutation_mix(30_000)), "--seed=1", "--json")
    line("`solve` on `bipartite`, n = 30,000", f"{took:.0f} s, {memory:.0f} MB", "under 2,000 MB", memory < 2000)


def dense(setting: Setting) -> None:
    """`matching` from a dense point."""
    large = workloads.dense_matching(20, 2000)
    base, ours = _growth(workloads.dense_matching(20, 200), large)
    recorded, bits = er.solve(large, seed=1, record=True), 0
    x = list(recorded.fractional)
    for step in recorded.steps or ():
        for edge, rate in step.direction.items():
            x[edge] += rate * (step.alpha if step.branch == "up" else -step.beta)
            bits = max(bits, *(value.denominator.bit_length() for value in (x[edge], rate, step.alpha, step.beta)))
    line("`matching`, dense 20×2000", f"{ours:.2f} s")
    line("… beside 20×200", f"{ours / base:.1f}× ({base:.2f} s)", "≤ 12×", ours <= 12 * base)
    line("… its longest denominator", f"{bits} bits", "under 1,000", bits < 1000)
    line("… with `--method prefix`", f"{_solving(large, method='prefix'):.2f} s")


def long(setting: Setting) -> None:
    """Long thin graphs."""
    for shape in ("path", "cycle", "star"):
        for halves in (True, False):
            base, ours = (_solving(workloads.long_graph(shape, edges, halves)) for edges in (10_000, 100_000))
            values = "all 1/2" if halves else "random values"
            line(f"{shape.capitalize()} of 100,000 edges, {values}", f"{ours:.2f} s, {ours / base:.1f}× that of 10,000")


def audit(setting: Setting) -> None:
    """Exact audits of 20 edges."""
    took, memory = command(tool("exact-round"), "audit", setting.file(workloads.complete(4, 5)))
    line("`audit` of K4,5 with unequal values", f"{took:.1f} s, {memory:.0f} MB", "under 10 s", took < 10)
    took, memory = command(tool("exact-round"), "audit", setting.file(workloads.complete(1, 20)))
    line(
        "`audit` of a star of 20 edges", f"{took:.1f} s, {memory:.0f} MB", "30 s, 1,000 MB", took < 30 and memory < 1000
    )


def verify(setting: Setting) -> None:
    """`proofs-check verify` beside the `solve` that wrote the certificate."""
    out = setting.scratch / "certificate.json"

    def compare(name: str, path: Path | None, *options: str) -> None:
        if path:
            solve = command(*SOLVE, path, *options, "--seed=1", "--json", "--certificate", out)[0]
            check = command(tool("proofs-check"), "verify", out)[0]
            figure = f"{check / solve:.2f}× ({check:.1f} s for {out.stat().st_size / 1e6:.1f} MB)"
            line(f"`verify` beside `solve`, {name}", figure, "≤ 3×", check <= 3 * solve)

    for name in ("d201600", "e801600"):
        compare(name, setting.orlib(name))
    compare("dense 20×2000", setting.file(workloads.dense_matching(20, 2000)))
    compare("`max-min` with 6,000 persons", setting.file(workloads.one_bundle()), "--method=configuration")


def replay(setting: Setting) -> None:
    """The same for a large graph, by the clock."""
    path, out = setting.file(workloads.permutation_mix(3000)), setting.scratch / "certificate.json"
    commands = [*SOLVE, path, "--seed=1", "--json", "--certificate", out], [tool("proofs-check"), "verify", out]
    (solve, _), (check, _) = side_by_side(*commands, repeat=2, clock=perf_counter)
    figure = f"{check / solve:.2f}× ({check:.1f} s for {out.stat().st_size / 1e6:.1f} MB)"
    line("`verify` beside `solve --certificate`, `bipartite` n = 3,000", figure, "≤ 1.5×", check <= 1.5 * solve)


def start(setting: Setting) -> None:
    """Start-up."""
    took = command(tool("exact-round"), "--help", repeat=5)[0]
    line("`exact-round --help`", f"{took:.2f} s", "under 0.3 s", took < 0.3)
    took = command(*SOLVE, Path(__file__).parents[1] / "fixtures" / "schedule-demo.json", repeat=5)[0]
    line("`solve` on the demo", f"{took:.2f} s", "under 0.6 s", took < 0.6)


def sections(setting: Setting) -> None:
    """The problems of Sections 3 to 5 at the sizes that they are meant for."""
    for name, budget in ("d20200", 12241), ("d201600", 97832):
        if path := setting.orlib(name):
            edges = er.load(path).to_dict()["edges"]
            profit = 9 * len({edge["job"] for edge in edges}) // 10
            data = er.instance({"problem": "outliers", "edges": edges, "profit": profit, "budget": budget})
            line(f"`outliers` from {name}, 90% of the profit", f"{seconds(partial(er.solve, data)):.2f} s")
    goods = workloads.max_min(10, 100)
    for method, ratio in ("additive", None), ("configuration", None), ("configuration", 2):
        took = _solving(goods | {"lambda": ratio}, method=method)
        line(f"`max-min` 10×100, {method}{f', λ = {ratio}' if ratio else ''}", f"{took:.2f} s", "about 60 s", took < 60)


def overlay(setting: Setting) -> None:
    """A network whose LP has exact numbers of thousands of digits."""
    path, out = setting.file(workloads.overlay(5, 30, 100)), setting.scratch / "certificate.json"
    took, memory = command(*SOLVE, path, "--seed=1", repeat=2)
    figure = f"{took:.1f} s, {memory:.0f} MB"
    line("`solve` on an `overlay` of 5 streams, 30 reflectors and 100 sinks", figure, "≤ 11.7 s", took <= 11.7)
    took, size = command(*SOLVE, path, "--seed=1", "--certificate", out)[0], out.stat().st_size / 1e6
    line("… with its certificate", f"{took:.1f} s for {size:.0f} MB", "≤ 63 MB", size <= 63)
    line("… `verify`", "{:.1f} s, {:.0f} MB".format(*command(tool("proofs-check"), "verify", out)))


def oracle(setting: Setting) -> None:
    """An exact test of a small correct sampler on the default instances."""
    words = "test", "--problem", "bipartite", "--sampler", f"{Path(__file__).with_name('sampler.py')}:sample"
    took = command(tool("exact-round"), *words, repeat=3)[0]
    line("`test` of a small exact sampler, on the default instances", f"{took:.2f} s")


CASES: dict[str, Callable[[Setting], None]] = {
    case.__name__: case
    for case in (
        lp,
        shortlist,
        matrix,
        congress,
        groups,
        announced,
        units,
        bipartite,
        unrelated,
        huge,
        dense,
        long,
        audit,
        verify,
        replay,
        proved,
        start,
        sections,
        overlay,
        oracle,
        coins,
        ports,
        points,
        memoryless,
        improve,
        diagrams,
        draws,
        lottery,
        tenfold,
        hundredfold,
    )
}
SUITES = {"network": ["congress", "shortlist", "matrix", "announced", "replay"]}
"""Names for several cases at once."""
