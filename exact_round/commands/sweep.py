"""`exact-round sweep`."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, nullcontext
from typing import Any

from exact_round.audit.sweeps import sweep
from exact_round.commands.progress import progress
from exact_round.commands.terminal import conclude
from exact_round.errors import InputError, missing_extra
from exact_round.model.fields import Data


def run(options: Data, scheduler: str | None, as_json: bool) -> None:
    with _dask(scheduler) if scheduler else nullcontext() as executor, progress("Sweeping", "instances") as update:
        found = sweep(**options, executor=executor, progress=update)
    conclude(found, found._document, as_json)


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
