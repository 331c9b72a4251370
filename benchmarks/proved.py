"""The checker that is proved in Coq, beside the ordinary one."""

from pathlib import Path

from benchmarks import workloads
from benchmarks.measure import command, line, side_by_side, tool
from benchmarks.setting import Setting
from proofs_check.proved.building import program


def proved(setting: Setting) -> None:
    """`verify --proved`, which runs both checkers, beside `verify`."""
    if not program().exists():
        line("`verify --proved`", "skipped: run `proofs-check build`")
        return
    out = setting.scratch / "certificate.json"
    ordinary = tool("proofs-check"), "verify", out

    def compare(name: str, path: Path | None) -> None:
        if path:
            command(tool("exact-round"), "solve", path, "--seed=1", "--json", "--certificate", out)
            (both, _), (base, _) = side_by_side([*ordinary, "--proved"], ordinary, repeat=2)
            figure = f"{both / base:.1f}× ({both:.1f} s for both checkers)"
            line(f"`verify --proved` beside `verify`, {name}", figure, "≤ 3×", both <= 3 * base)

    compare("d201600", setting.orlib("d201600"))
    compare("`bipartite` with 90,000 edges", setting.file(workloads.permutation_mix(3000)))
