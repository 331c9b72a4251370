"""The checker that is proved in Coq, beside the ordinary one."""

import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks import workloads
from benchmarks.measure import command, line, seconds, tool
from benchmarks.setting import Setting
from proofs_check.proved.building import program
from proofs_check.proved.running import proved_guarantees


def proved(setting: Setting) -> None:
    """Each checker alone, from reading the file to its verdict. `verify --proved` takes the sum."""
    if not program().exists():
        line("The proved checker", "skipped: run `proofs-check build`")
        return
    out = setting.scratch / "certificate.json"

    def compare(name: str, path: Path | None, *options: str, target: bool = True) -> None:
        if not path:
            return
        command(tool("exact-round"), "solve", path, "--seed=1", "--json", "--certificate", out, *options)
        checkers: tuple[Callable[[], object], ...] = (
            partial(proved_guarantees, program(), out.read_bytes()),
            partial(subprocess.check_output, [tool("proofs-check"), "verify", out]),
        )
        rounds = [[seconds(checker) for checker in checkers] for _ in range(3)]
        ours, base = map(min, zip(*rounds, strict=True))
        figure = f"{ours / base:.1f}× ({ours:.1f} s beside {base:.1f} s)"
        goal = ("≤ 3×", ours <= 3 * base) if target else ()
        line(f"The proved checker beside the ordinary one, {name}", figure, *goal)

    compare("d201600", setting.orlib("d201600"))
    compare("`bipartite` with 90,000 edges", setting.file(workloads.permutation_mix(3000)))
    compare(
        "dense 20×200 by `prefix`", setting.file(workloads.dense_matching(20, 200)), "--method=prefix", target=False
    )
