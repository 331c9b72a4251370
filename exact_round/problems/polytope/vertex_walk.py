"""`polytope`: RandMove to a vertex of any polytope, with the caller's own drop rule if there is one."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NotRequired, TypeAlias, TypedDict

from flint import fmpq_mat

from exact_round.errors import InputError
from exact_round.model import fields
from exact_round.model.fields import Data, Optional, Reader, list_of, name, number, one_of
from exact_round.model.graph import off_by
from exact_round.model.guarantees import Guarantee, Rounded, cost_kept, inside, span, verdict
from exact_round.model.prepared import Claims, Options, Prepared, Rounding, Wording
from exact_round.model.problem import Constraint, Problem, Snapping
from exact_round.model.promises import Marginals
from exact_round.model.record import Key, Record
from exact_round.paper.rand_move import Polytope, random_vertex
from exact_round.paper.system import Bounds, Row
from exact_round.rational import ONE, ZERO, Q, dot, excerpt, fraction, public, rational, readable, total
from exact_round.walk.randmove import Walk
from exact_round.walk.rules import LiveRows, Rules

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

    def rewritten(self, low: Any = None, high: Any = None) -> "Rewrite":
        """For a rule to return in place of the row: keep its value from `low` to `high`. None is no bound."""
        return Rewrite(self, (None if low is None else rational(low), None if high is None else rational(high)))


@dataclass(frozen=True)
class Rewrite:
    """New bounds for a live row."""

    row: LiveRow
    bounds: Bounds


@dataclass(frozen=True)
class WalkState:
    """What a drop rule is shown. `at_vertex` is true when no move exists unless a row is dropped or widened."""

    x: Sequence[Fraction]
    rows: Sequence[LiveRow]
    at_vertex: bool


DropRule: TypeAlias = Callable[[WalkState], Iterable[LiveRow | Rewrite]]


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
        """True if the rule has freed the walk of a row, or of a bound that it was at."""
        if self.rule is None:
            return False
        rows = [
            LiveRow(index, row.name, fraction(walk.value(index)), walk.tight(index), public(walk.floating(index)))
            for index, row in enumerate(walk.rows)
            if walk.live(index)
        ]
        answer = self.rule(WalkState(public(walk.point()), rows, at_vertex))
        if not isinstance(answer, Iterable):
            raise InputError(f"a drop rule must return a list, but gave {excerpt(answer)}")
        freed = False
        for chosen in list(answer):
            row = chosen.row if isinstance(chosen, Rewrite) else chosen
            if row not in rows:
                raise InputError(f"a drop rule must return some of state.rows, but gave {excerpt(row)}")
            if isinstance(chosen, Rewrite):
                _rewrite(walk, row, chosen.bounds)
            else:
                walk.drop(row.index, "the caller's rule")
            freed |= not isinstance(chosen, Rewrite) or (row.tight and not walk.tight(row.index))
        return freed


def _rewrite(walk: LiveRows, row: LiveRow, bounds: Bounds) -> None:
    """A row may be widened only once. Otherwise a rule could keep the walk from ever ending."""
    if not isinstance(walk, Walk):
        raise InputError("other code's iterations cannot be held to a rule that rewrites rows; leave out watch")
    if not walk.live(row.index):
        raise InputError(f"the rule both drops and rewrites {row.name}")
    if not inside(walk.value(row.index), span(*bounds)):
        raise InputError(f"the rule gives {row.name} bounds that its value, {readable(row.value)}, is not within")
    first, old = walk.rows[row.index].bounds, walk.bounds(row.index)
    if bounds == old:
        return
    (low, high), (old_low, old_high) = bounds, old
    is_lower = old_low is not None and (low is None or low < old_low)
    is_higher = old_high is not None and (high is None or high > old_high)
    if old != first and (is_lower or is_higher or bounds == first):
        raise InputError(f"{row.name} has been rewritten, so the rule may not widen it or give it its first bounds")
    walk.loosen(row.index, bounds)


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


def plan(record: Record, options: Options) -> Prepared:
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

        within = f", within {readable(tolerance)}" if tolerance else ""
        if rule:
            return [verdict("bounds", SOURCE, f"every variable is within its bounds{within}", broken(units))]
        tight = [row for row in (*rows, *units) if _at(_value(row, point), row.bounds, room(row))]
        held = {index for row in tight if len(row.coefficients) == 1 for index in row.coefficients}
        free, others = sorted(set(range(len(x))) - held), [row for row in tight if len(row.coefficients) > 1]
        cells = [row.coefficients.get(index, ZERO) for row in others for index in free]
        freedom = len(free) - fmpq_mat(len(others), len(free), cells).rank()
        loosened = ({"row": row.name} for row in at_start if abs(_value(row, point) - _value(row, x)) > room(row))
        slack = [{"free_dimensions": freedom}] if freedom else []
        return [
            verdict("feasible", SOURCE, f"the point satisfies every constraint{within}", broken([*units, *rows])),
            verdict("face", SOURCE, f"every constraint tight at x is still tight{within}", loosened),
            verdict("vertex", SOURCE, f"the point is a vertex{within}", slack),
        ]

    def describe(point: Rounded) -> Data:
        variables = [{"variable": f"x[{i}]", "start": x[i], "end": value} for i, value in enumerate(point)]
        constraints = [
            {"constraint": row.name, "start": dot(line, x), "end": dot(line, point), "asked": cell}
            for row, line, cell in zip(rows, matrix, ranges, strict=True)
        ]
        return {"variables": variables, "constraints": constraints}

    return Prepared(
        x,
        Rounding(
            lambda: Walk(x, order, rows, CallersRules(rule), box),
            finish=list,
            plain=None if rule else lambda coin, watch: random_vertex(Polytope(x, order, rows, box), coin, watch),
        ),
        Claims(
            judge,
            lambda: [Marginals(SOURCE, x, "E[X] = x in every coordinate")],
            cost_limits=cost_kept("Lemma 2.6", costs, x) if costs else (),
            judge_near=judge,
        ),
        Wording(
            describe,
            notes=["A drop rule is in use: a constraint holds only until it is dropped or rewritten."] if rule else [],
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
