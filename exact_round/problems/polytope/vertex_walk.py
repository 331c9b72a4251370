"""`polytope`: RandMove to a vertex of any polytope, with the caller's own drop rule if there is one."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NotRequired, TypeAlias, TypedDict

from flint import fmpq_mat

from exact_round.errors import InputError
from exact_round.model import fields
from exact_round.model.fields import Data, Optional, Reader, list_of, name, number, one_of
from exact_round.model.graph import off_by
from exact_round.model.guarantees import Guarantee, Rounded, cost_kept, inside, span, verdict
from exact_round.model.plan import Claims, Options, Plan, Rounding, Wording
from exact_round.model.problem import Constraint, Problem, Snapping, examples_in
from exact_round.model.promises import Marginals
from exact_round.model.record import Key, Record
from exact_round.rational import Q, dot, excerpt, fraction, public
from exact_round.walk.randmove import Walk
from exact_round.walk.rules import Bounds, LiveRows, Row, Rules

SOURCE = "Section 1.2"


@dataclass(frozen=True)
class LiveRow:
    """A constraint that has not been dropped, as a drop rule sees it."""

    index: int
    name: str
    value: Fraction
    tight: bool
    floating: Mapping[int, Fraction]
    """The variables of the row that can still move, and their values."""


@dataclass(frozen=True)
class WalkState:
    """What a drop rule is shown. `at_vertex` is true when no move exists unless a row is dropped."""

    x: Sequence[Fraction]
    rows: Sequence[LiveRow]
    at_vertex: bool


DropRule: TypeAlias = Callable[[WalkState], Iterable[LiveRow]]


class Inequality(TypedDict):
    """An entry of `constraints`."""

    coefficients: Sequence[Q]
    sense: str
    rhs: Q
    name: NotRequired[str]


CONSTRAINTS = Key[Sequence[Inequality]]("constraints", ())
BOUNDS = Key[Sequence[Q | None]]("bounds", (None, None))
COSTS = Key[Sequence[Q] | None]("cost", None)
DROP = Key[DropRule | None]("drop", None)


@dataclass(frozen=True)
class CallersRules(Rules):
    """Ask the caller's rule before each move, and again at a vertex."""

    rule: DropRule | None
    forgetful = ends_whole = False

    def revise(self, walk: LiveRows, touched: Collection[int]) -> None:
        self._ask(walk, at_vertex=False)

    def at_vertex(self, walk: LiveRows) -> bool:
        return self._ask(walk, at_vertex=True)

    def unit(self, row: int) -> int:
        return 0 if self.rule else row

    def release(self, walk: LiveRows, rows: Collection[int]) -> None:
        self._ask(walk, at_vertex=True)

    def _ask(self, walk: LiveRows, at_vertex: bool) -> bool:
        if self.rule is None:
            return False
        rows = [
            LiveRow(index, row.name, fraction(walk.value(index)), walk.tight(index), public(walk.floating(index)))
            for index, row in enumerate(walk.rows)
            if walk.live(index)
        ]
        chosen = list(self.rule(WalkState(public(walk.point()), rows, at_vertex)))
        for row in chosen:
            if row not in rows:
                raise InputError(f"a drop rule must return some of state.rows, but gave {excerpt(row)}")
            walk.drop(row.index, "the caller's rule")
        return bool(chosen)


def box_of(record: Record) -> Bounds:
    """The bounds of every variable."""
    lower, upper = record[BOUNDS]
    return lower, upper


def rows_of(record: Record) -> list[Row]:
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


def plan(record: Record, options: Options) -> Plan:
    """Walk from the given point."""
    x, rows, rule = record.point or [], rows_of(record), record[DROP]
    lower, upper = box = box_of(record)
    ranges = [span(*row.bounds) for row in rows]
    matrix = [constraint["coefficients"] for constraint in record[CONSTRAINTS]]
    costs = record[COSTS]
    if costs is not None and len(costs) != len(x):
        raise InputError(f"has {len(costs)} entries, but x has {len(x)}", ["cost"])

    def out_of_box(point: Rounded) -> Iterator[Data]:
        cell = span(lower, upper)
        return ({"row": f"x[{i}]", "value": v, "allowed": cell} for i, v in enumerate(point) if not inside(v, cell))

    def broken(point: Rounded) -> Iterator[Data]:
        yield from out_of_box(point)
        for row, coefficients, cell in zip(rows, matrix, ranges, strict=True):
            if not inside(value := dot(coefficients, point), cell):
                yield {"row": row.name, "value": value, "allowed": cell}

    def tight(point: Rounded) -> list[int]:
        return [index for index, row in enumerate(rows) if _at(dot(matrix[index], point), row.bounds)]

    for breach in broken(x):
        raise off_by(breach["row"], "value", breach["value"], breach["allowed"])
    order = [index for index, value in enumerate(x) if not _at(value, box)]

    def judge(point: Rounded) -> list[Guarantee]:
        if rule:
            return [verdict("bounds", SOURCE, "every variable is within its bounds", out_of_box(point))]
        now = tight(point)
        free = [index for index, value in enumerate(point) if not _at(Q(value), box)]
        rank = fmpq_mat(len(now), len(free), [matrix[row][index] for row in now for index in free]).rank()
        loosened: list[Data] = [{"row": rows[row].name} for row in tight(x) if row not in now]
        loosened += [{"row": f"x[{i}]"} for i, value in enumerate(x) if _at(value, box) and point[i] != value]
        freedom = [{"free_dimensions": len(free) - rank}] if rank < len(free) else []
        return [
            verdict("feasible", SOURCE, "the point satisfies every constraint", broken(point)),
            verdict("face", SOURCE, "every constraint tight at x is still tight", loosened),
            verdict("vertex", SOURCE, "the point is a vertex", freedom),
        ]

    def describe(point: Rounded) -> Data:
        variables = [{"variable": f"x[{i}]", "start": x[i], "end": value} for i, value in enumerate(point)]
        constraints = [
            {"constraint": row.name, "start": dot(line, x), "end": dot(line, point), "asked": cell}
            for row, line, cell in zip(rows, matrix, ranges, strict=True)
        ]
        return {"variables": variables, "constraints": constraints}

    return Plan(
        x,
        Rounding(lambda: Walk(x, order, rows, CallersRules(rule), box), finish=list),
        Claims(
            judge,
            lambda: [Marginals(SOURCE, x, "E[X] = x in every coordinate")],
            cost_limits=cost_kept("Lemma 2.6", costs, x) if costs else (),
        ),
        Wording(
            describe,
            notes=["A drop rule is in use: a constraint is enforced only until it is dropped."] if rule else [],
        ),
        costs=costs,
    )


def _at(value: Q, bounds: Bounds) -> bool:
    return any(bound is not None and value == bound for bound in bounds)


def _box(value: object) -> list[Q | None]:
    bounds: list[Q | None] = list_of(lambda bound: None if bound is None else number(bound))(value)
    if len(bounds) != 2:
        raise InputError("expected [lower, upper], with null for no bound")
    return bounds


_CONSTRAINT: dict[str, Reader | Optional] = {
    "coefficients": list_of(number),
    "sense": one_of("sense", "<=", "=", ">="),
    "rhs": number,
    "name": Optional(name),
}

PROBLEM = Problem(
    "polytope",
    {
        "x": list_of(number),
        "constraints": list_of(fields.record(_CONSTRAINT)),
        "bounds": Optional(_box),
        "cost": Optional(list_of(number)),
    },
    plan,
    examples_in(__package__),
    ends=(),
    snapping=Snapping(
        lambda record: (Constraint(row.name, row.coefficients, row.bounds, sticky=True) for row in rows_of(record)),
        box=lambda record, index, value: box_of(record),
    ),
)
