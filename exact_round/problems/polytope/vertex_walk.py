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
from exact_round.model.problem import Constraint, Problem, Snapping
from exact_round.model.promises import Marginals
from exact_round.model.record import Key, Record
from exact_round.rational import ONE, ZERO, Q, dot, excerpt, fraction, public, readable, total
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
    box = box_of(record)
    ranges = [span(*row.bounds) for row in rows]
    matrix = [constraint["coefficients"] for constraint in record[CONSTRAINTS]]
    costs = record[COSTS]
    if costs is not None and len(costs) != len(x):
        raise InputError(f"has {len(costs)} entries, but x has {len(x)}", ["cost"])

    units = [Row(f"x[{index}]", {index: ONE}, box, "") for index in range(len(x))]
    for row in (*units, *rows):
        if not inside(value := _value(row, x), span(*row.bounds)):
            raise off_by(row.name, "value", value, span(*row.bounds))
    order = [index for index, value in enumerate(x) if not _at(value, box, ZERO)]
    at_start = [row for row in (*rows, *units) if _at(_value(row, x), row.bounds, ZERO)]

    def judge(point: Rounded, tolerance: Q = ZERO) -> list[Guarantee]:
        """Each row may be off by the tolerance, times the size of its terms."""

        def room(row: Row) -> Q:
            sizes = (abs(c) * max(abs(Q(point[index])), ONE) for index, c in row.coefficients.items())
            return tolerance * total(sizes) if tolerance else ZERO

        def broken(among: Sequence[Row]) -> Iterator[Data]:
            for row in among:
                value, cell = _value(row, point), span(*row.bounds)
                if not inside(value, cell) and not _at(value, row.bounds, room(row)):
                    yield {"row": row.name, "value": value, "allowed": cell}

        within = f", within {readable(tolerance)}" * bool(tolerance)
        if rule:
            return [verdict("bounds", SOURCE, f"every variable is within its bounds{within}", broken(units))]
        tight = [row for row in (*rows, *units) if _at(_value(row, point), row.bounds, room(row))]
        held = {index for row in tight if len(row.coefficients) == 1 for index in row.coefficients}
        free, others = sorted(set(range(len(x))) - held), [row for row in tight if len(row.coefficients) > 1]
        cells = [row.coefficients.get(index, ZERO) for row in others for index in free]
        freedom = len(free) - fmpq_mat(len(others), len(free), cells).rank()
        loosened = ({"row": row.name} for row in at_start if abs(_value(row, point) - _value(row, x)) > room(row))
        return [
            verdict("feasible", SOURCE, f"the point satisfies every constraint{within}", broken([*units, *rows])),
            verdict("face", SOURCE, f"every constraint tight at x is still tight{within}", loosened),
            verdict("vertex", SOURCE, f"the point is a vertex{within}", [{"free_dimensions": freedom}] * bool(freedom)),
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
            judge_near=judge,
        ),
        Wording(
            describe,
            notes=["A drop rule is in use: a constraint is enforced only until it is dropped."] if rule else [],
        ),
        costs=costs,
    )


def _value(row: Row, point: Rounded) -> Q:
    return total(coefficient * point[index] for index, coefficient in row.coefficients.items())


def _at(value: Q, bounds: Bounds, within: Q) -> bool:
    return any(bound is not None and abs(value - bound) <= within for bound in bounds)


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
    ends=(),
    snapping=Snapping(
        lambda record: (Constraint(row.name, row.coefficients, row.bounds, sticky=True) for row in rows_of(record)),
        box=lambda record, index, value: box_of(record),
    ),
)
