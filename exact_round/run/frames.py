"""A result as a data frame."""

from collections.abc import Sequence
from fractions import Fraction
from importlib import import_module
from typing import Any

from exact_round.errors import InputError
from exact_round.problems import PROBLEMS
from exact_round.run.instance import Instance, origin_of, record_of


def frame_of(checked: Instance, fractional: Sequence[Fraction], rounded: Sequence[int | Fraction]) -> Any:
    """One row for each edge, with its ends under the headers and the labels that its table had."""
    try:
        pandas = import_module("pandas")
    except ImportError:
        raise InputError("a data frame needs pandas: pip install pandas") from None
    origin, columns = origin_of(checked), {}
    for end in PROBLEMS[checked.problem].ends:
        labels = origin.labels.get(end, {})
        columns[origin.headers.get(end, end)] = [labels.get(name, name) for name in record_of(checked).edges.names(end)]
    return pandas.DataFrame({**columns, "fractional": list(fractional), "rounded": list(rounded)})
