"""The fields of a `polytope`, and its rows."""

from collections.abc import Sequence
from typing import NotRequired, TypedDict

from exact_round.errors import InputError
from exact_round.model import fields
from exact_round.model.fields import Fields, Optional, list_of, name, number, one_of
from exact_round.model.problem import Constraint, Snapping
from exact_round.model.record import Key, Record
from exact_round.paper.system import Bounds, Row
from exact_round.rational import Q


class Inequality(TypedDict):
    """An entry of `constraints`."""

    coefficients: Sequence[Q]
    sense: str
    rhs: Q
    name: NotRequired[str]


CONSTRAINTS = Key[Sequence[Inequality]]("constraints", ())
BOUNDS = Key[Sequence[Q | None]]("bounds", (None, None))
COSTS = Key[Sequence[Q] | None]("cost", None)


def _box(value: object) -> list[Q | None]:
    bounds: list[Q | None] = list_of(lambda bound: None if bound is None else number(bound))(value)
    if len(bounds) != 2:
        raise InputError("expected [lower, upper], with null for no bound")
    return bounds


_CONSTRAINT: Fields = {
    "coefficients": list_of(number),
    "sense": one_of("sense", "<=", "=", ">="),
    "rhs": number,
    "name": Optional(name),
}

FIELDS: Fields = {
    "x": list_of(number),
    "constraints": list_of(fields.record(_CONSTRAINT)),
    "bounds": Optional(_box),
    "cost": Optional(list_of(number)),
}


def box_of(record: Record) -> Bounds:
    """The bounds of every variable."""
    lower, upper = record[BOUNDS]
    return lower, upper


def constraint_rows(record: Record) -> list[Row]:
    """The constraints as rows of the walk."""
    rows = []
    for index, constraint in enumerate(record[CONSTRAINTS]):
        coefficients, sense, rhs = constraint["coefficients"], constraint["sense"], constraint["rhs"]
        if len(coefficients) != record.size:
            cause = f"has {len(coefficients)} entries, but x has {record.size}"
            raise InputError(cause, ("constraints", index, "coefficients"))
        bounds = (None if sense == "<=" else rhs, None if sense == ">=" else rhs)
        members = {variable: value for variable, value in enumerate(coefficients) if value}
        rows.append(Row(constraint.get("name", f"constraint:{index}"), members, bounds, "live rows"))
    return rows


SNAPPING = Snapping(
    lambda record: (Constraint(row.name, row.coefficients, row.bounds, sticky=True) for row in constraint_rows(record)),
    box=lambda record, index, value: box_of(record),
)
