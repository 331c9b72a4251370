"""Every command on every problem, at one size and at ten times that size.

Each command runs in a fork of a process that has done the imports, so that start-up hides no growth. `sweep` and
`corpus` take no instance, and are left out.
"""

import gc
import importlib
import json
import os
import pkgutil
import resource
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import exact_round
from benchmarks import families
from benchmarks.setting import Setting
from exact_round.cli import main as exact_round_main
from proofs_check.cli import main as proofs_check_main

LINEAR = 20
"""The target: ten times the edges take at most this many times as long, where the job itself is linear."""
CPU_LIMIT = 45
DRAWS = 2
STATES = 300


@dataclass(frozen=True)
class Run:
    """A command's CPU time, and its exit code; a negative one if a signal stopped it."""

    seconds: float
    code: int


def _forked(main: Callable[[list[str]], object], out: Path, *words: object) -> Run:
    sys.stdout.flush()
    if not (child := os.fork()):
        code: object = 2
        try:
            resource.setrlimit(resource.RLIMIT_CPU, (CPU_LIMIT, CPU_LIMIT))
            for number, path in (1, out), (2, out.with_name("errors.txt")):
                os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC), number)
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
        finally:
            sys.stdout.flush()
            os._exit(code if isinstance(code, int) else 0)
    _, status, used = os.wait4(child, 0)
    return Run(used.ru_utime + used.ru_stime, os.waitstatus_to_exitcode(status))


def _commands(setting: Setting, family: families.Family, size: int) -> Iterator[tuple[str, Run]]:
    """Each command in turn. A later one reads what an earlier one wrote."""
    out, certificate, result, table, page, plan, draws = (
        setting.scratch / name
        for name in ("out.txt", "run.json", "result.json", "chosen.csv", "page.html", "plan.json", "draws.csv")
    )

    def run(*words: object, into: Path = out) -> Run:
        return _forked(exact_round_main, into, *words)

    path, options = setting.file(family.make(size)), family.options
    given = path, *options, "--seed=1"
    yield "`--certificate`", run("solve", *given, "--json", "--certificate", certificate, into=result)
    yield "`verify`", _forked(proofs_check_main, out, "verify", certificate)
    yield "`solve`", run("solve", *given)
    yield "`check`", run("check", path, result, *options)
    yield "`--report`", run("solve", *given, "--report", page)
    yield "`--announce`", run("solve", path, *options, "--announce", plan, "--json")
    digest = "none"
    with suppress(ValueError, KeyError):
        digest = json.loads(out.read_text())["digest"]
    run("solve", plan, "--seed=1", "--csv", table)
    yield "`check PLAN`", run("check", plan, table, "--seed=1", "--digest", digest)
    yield "`sample`", run("sample", *given, f"--count={DRAWS}", "--csv", draws)
    yield "`test --draws`", run("test", path, *options, "--draws", draws)
    # These two hold many whole outcomes, so they get a tenth of the edges.
    path = setting.file(family.make(size // 10))
    yield "`audit`", run("audit", path, *options, f"--max-states={STATES}")
    yield "`lottery`", run("lottery", path)


def _cell(small: Run, large: Run, quadratic: bool) -> str:
    if large.code < 0:
        return f"over {CPU_LIMIT / small.seconds:.0f}× MISSED" if small.code >= 0 else "too slow"
    ratio = large.seconds / small.seconds
    codes = "" if small.code == large.code == 0 else f", exits {small.code} and {large.code}"
    missed = " MISSED" * (ratio > LINEAR * (10 if quadratic else 1))
    return f"{ratio:.0f}× ({large.seconds:.1f} s{codes}){missed}"


def _import_everything() -> None:
    names = [found.name for found in pkgutil.walk_packages(exact_round.__path__, "exact_round.")]
    for name in [*names, "rich.table", "matplotlib.figure", "matplotlib.backends.backend_svg"]:
        if not name.endswith(("__main__", "pytest_plugin")):
            with suppress(ImportError):
                importlib.import_module(name)


def _table(setting: Setting, scale: int, commands: int | None) -> None:
    """Each cell is the ratio of the two times, and the larger size's time."""
    _import_everything()
    # Otherwise each fork's first collection would copy all that the imports made.
    gc.freeze()
    for number, (name, family) in enumerate(families.FAMILIES.items()):
        sizes = scale * family.size, 10 * scale * family.size
        small, large = (dict(islice(_commands(setting, family, size), commands)) for size in sizes)
        if not number:
            print("\n| Problem | Edges |", " | ".join(small), "|\n|" + " --- |" * (len(small) + 2))
        cells = (_cell(small[command], large[command], command == "`lottery`") for command in small)
        print(f"| {name} | {sizes[1]:,} |", " | ".join(cells), "|", flush=True)


def tenfold(setting: Setting) -> None:
    """Print a table of its own, for every command."""
    _table(setting, 1, None)


def hundredfold(setting: Setting) -> None:
    """Ten times larger again, where no fixed cost hides growth. Only the first two commands run."""
    _table(setting, 10, 2)
