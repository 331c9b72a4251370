"""Shrinking inside a family."""

from collections.abc import Callable
from typing import TypeVar

from exact_round.catalog import shrinking
from exact_round.oracle.inputs.family import Family
from exact_round.run.instance import Instance

T = TypeVar("T")


def shrink(start: Instance, failure: T, fails: Callable[[Instance], T | None], family: Family | None = None) -> T:
    """How the smallest failing instance found fails."""
    return shrinking.shrink(start, failure, fails, family.simpler if family else None)
