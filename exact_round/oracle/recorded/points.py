"""Read the points of one recorded run."""

from fractions import Fraction
from typing import Any

from exact_round.oracle.recorded.reading import read_points
from exact_round.oracle.subject.answers import Run, Trail
from exact_round.rational import Q, fraction
from exact_round.run.instance import Instance


def read_run(source: Any, checked: Instance, tolerance: Q, encoding: str | None) -> Run:
    """The first point is x, and the last is the outcome once its nearly whole entries are made so."""
    points = read_points(source, checked, encoding)
    changes, last = [], [Fraction(0)] * len(points[0])
    for point in points:
        changes.append(
            tuple((entry, now) for entry, (now, old) in enumerate(zip(point, last, strict=True)) if now != old)
        )
        last = point
    slack = fraction(tolerance) if checked.problem != "polytope" else 0
    outcome = tuple(round(value) if abs(value - round(value)) <= slack else value for value in points[-1])
    return Run(outcome, tuple(points[0]), Trail(tuple(changes), floats=True))
