"""`exact-round sweep`."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, nullcontext
from typing import Any

import click

from exact_round.cli.common import json_option, print_json
from exact_round.cli.progress import progress
from exact_round.errors import InputError, missing_extra
from exact_round.options import PROBLEM_NAMES


@click.command()
@click.option("--problem", required=True, metavar="NAME", help=f"The problem to sweep: {PROBLEM_NAMES}.")
@click.option("--edges", default=4, show_default=True, metavar="N", help="Audit the instances of up to N edges.")
@click.option(
    "--denominator",
    default=3,
    show_default=True,
    metavar="N",
    help="Try every fraction with a denominator up to N as an edge's x; for max-min, every whole value up to N.",
)
@click.option(
    "--conjecture",
    metavar="MODULE:FUNC",
    help="FUNC(instance, distribution) is to be true. Find a smallest counterexample.",
)
@click.option("--maximize", metavar="MODULE:FUNC", help="Find the greatest value of FUNC(instance, distribution).")
@click.option(
    "--workers", type=click.IntRange(min=1), metavar="N", help="Run in N local processes. [default: one a core]"
)
@click.option(
    "--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, whose workers have exact-round installed."
)
@json_option
def sweep(problem: str, scheduler: str | None, as_json: bool, **options: Any) -> None:
    """Audit every small instance up to a size.

    Each is audited by every method. The output says which instances those were, and which cases of the theorems they
    reached. It says nothing of larger instances.
    """
    from exact_round.audit import sweeps
    from exact_round.formats.json_text import public_fields

    with _dask(scheduler) if scheduler else nullcontext() as executor, progress("Sweeping", "instances") as update:
        found = sweeps.sweep(problem, executor=executor, progress=update, **options)
    if as_json:
        print_json({"format": 1, "holds": found.holds, **public_fields(found)})
    else:
        found._document().show()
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
