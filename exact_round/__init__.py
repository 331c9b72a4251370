"""Saha and Srinivasan's rounding by random walks in polytopes, in exact rational arithmetic.

The names in `__all__` are the public API. Every subpackage is internal. Names load on first use, so that
the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from exact_round.errors import ExactRoundError, InfeasibleError, InputError, InvariantError, LimitError

if TYPE_CHECKING:
    from exact_round.formats.reading import load
    from exact_round.problems.base import Guarantee
    from exact_round.problems.instance import Instance, instance
    from exact_round.problems.polytope import LiveRow, WalkState
    from exact_round.problems.solving import Result, Step, solve

__all__ = [
    "ExactRoundError",
    "Guarantee",
    "InfeasibleError",
    "InputError",
    "Instance",
    "InvariantError",
    "LimitError",
    "LiveRow",
    "Result",
    "Step",
    "WalkState",
    "instance",
    "load",
    "solve",
]

_HOMES = {
    "formats.reading": ("load",),
    "problems.base": ("Guarantee",),
    "problems.instance": ("Instance", "instance"),
    "problems.polytope": ("LiveRow", "WalkState"),
    "problems.solving": ("Result", "Step", "solve"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"exact_round.{home}"), name)
        raise AttributeError(f"module 'exact_round' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
