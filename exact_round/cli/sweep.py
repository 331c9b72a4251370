"""`exact-round sweep`."""

from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager
from typing import Any

import click

from exact_round.cli.common import PROBLEM_NAMES, json_option, print_json
from exact_round.cli.progress import progress
from exact_round.errors import InputError, LimitError, missing_extra


@click.command()
@click.option("--problem", required=True, metavar="NAME", help=f"The problem to sweep: {PROBLEM_NAMES}.")
@click.option(
    "--edges", "--max-edges", default=4, show_default=True, metavar="N", help="Audit the instances of up to N edges."
)
@click.option(
    "--denominator",
    "--max-denominator",
    default=3,
    show_default=True,
    metavar="N",
    help="Try every fraction with a denominator up to N as an edge's x; for max-min, every whole value up to N.",
)
@click.option(
    "--workers", type=click.IntRange(min=1), metavar="N", help="Run in N local processes. [default: one a core]"
)
@click.option(
    "--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, whose workers have exact-round installed."
)
@json_option
def sweep(
    problem: str, edges: int, denominator: int, workers: int | None, scheduler: str | None, as_json: bool
) -> None:
    """Audit every small instance up to a size.

    Each is audited by every method. The output says which instances those were, and which cases of the theorems they
    reached. It says nothing of larger instances.
    """
    from exact_round.audit import sweeps
    from exact_round.cli.display import Screen
    from exact_round.formats.json_text import dumps, public_fields

    try:
        pool = _dask(scheduler) if scheduler else sweeps.local_pool(workers)
        with pool as executor, progress("Sweeping", "instances") as update:
            found = sweeps.sweep(problem, edges=edges, denominator=denominator, executor=executor, progress=update)
    except BrokenExecutor:
        raise LimitError("a worker stopped before its work was done, so there is no verdict") from None
    if as_json:
        print_json({"format": 1, "holds": found.holds, **public_fields(found)})
    else:
        screen = Screen()
        screen.line(f"Sweep of {problem}: {found.grid}.")
        counts = {"instances": found.instances, "outcomes": found.outcomes, "failed audits": found.failed}
        screen.figures({"methods": found.methods, **counts})
        screen.table("Cases", [{"case": case, "audits that reached it": n} for case, n in found.reached.items()])
        for failure in found.failures[:3]:
            screen.line()
            screen.line(f"Method {failure['method']} fails on {dumps(failure['instance'])}")
            screen.guarantees(failure["guarantees"], {})
        notes = ["Every audit holds. This covers the stated grid only."] if found.holds else []
        notes += [f"Swept, with every case reached: {'; '.join(found.swept)}."] if found.swept else []
        for claim, cases in found.not_reached.items():
            notes.append(f"Not swept: {claim}. No instance reaches: {'; '.join(cases)}. Try a larger grid.")
        screen.notes(notes)
    if not found.holds:
        raise SystemExit(1)


@contextmanager
def _dask(address: str) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError:
        raise missing_extra("--scheduler", "dask") from None
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
