"""Shrinking inside a family."""

from collections.abc import Callable
from typing import TypeVar

from exact_round.catalog import EXAMPLES, shrinking
from exact_round.oracle.inputs.family import Family
from exact_round.run.instance import Instance

T = TypeVar("T")


def shrink(start: Instance, failure: T, fails: Callable[[Instance], T | None], family: Family | None = None) -> None:
    shrinking.shrink(start, fails, (family or EXAMPLES[start.problem]).simpler)
