"""What a problem brings. Everything else about it is derived from this."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from exact_round.model.fields import Data, Optional, Reader
from exact_round.model.plan import Options, Plan


@dataclass(frozen=True)
class Problem:
    """One problem of the paper. `methods` has the default first."""

    name: str
    fields: Mapping[str, Reader | Optional]
    plan: Callable[[Data, Options], Plan]
    ends: tuple[str, ...] = ("machine", "job")
    """The fields that name an edge."""
    methods: tuple[str, ...] = ("walk",)
    objectives: tuple[str, ...] = ()
    derandomizes: bool = False
    """Whether a run with no seed is derandomised, not given a fresh seed."""
    warnings: Callable[[Data], Iterable[str]] = lambda data: ()
