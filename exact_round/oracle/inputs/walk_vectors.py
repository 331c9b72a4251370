"""Test vectors for one walk on one instance: what the rules do at its points, and runs that are legal or not."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy

from exact_round.errors import InputError, InvariantError
from exact_round.model.fields import Data
from exact_round.model.prepared import Prepared
from exact_round.oracle.iterations.constraints import Constraints
from exact_round.oracle.iterations.invariants import Invariants
from exact_round.oracle.iterations.wording import LINES
from exact_round.oracle.subject.answers import Response, trail_of
from exact_round.oracle.subject.question import Question
from exact_round.paper.rand_move import Direction, Polytope, longest_step, null_direction
from exact_round.paper.system import Bounds, Row
from exact_round.rational import ONE, ZERO, Q, fraction, nearest_integer, public, value_at
from exact_round.report.rows import row_words


class _System(Polytope):
    """The paper's plain system, which notes what the rules do to it. Each entry's box is a further row."""

    def __init__(self, start: Constraints) -> None:
        boxes = [Row("", {entry: ONE}, box, "") for entry, box in start.boxes.items()]
        super().__init__(start.x, list(start.boxes), [*start.rows, *boxes], (None, None))
        self.start, self._rule = start, ""
        self.changes: list[Data] = []

    def point(self) -> list[Q]:
        return self.x

    def count(self, name: str) -> None:
        """No check is counted."""

    def drop(self, row: int, rule: str) -> None:
        self._rule = rule
        if self.live(row) and self.degree(row):
            self.changes.append({"row": self.rows[row].name, "rule": rule, "bounds": None})
        super().drop(row, rule)

    def rewrite(self, row: int, bounds: Bounds) -> None:
        is_new = bounds != self.bounds.get(row)
        super().rewrite(row, bounds)
        if is_new:
            self.changes.append({"row": self.rows[row].name, "rule": self._rule, "bounds": self._shown(row)})

    def live_rows(self) -> dict[str, list[Q | None]]:
        rows = enumerate(self.start.rows)
        return {row.name: self._shown(number) for number, row in rows if self.live(number) and self.degree(number)}

    def _shown(self, row: int) -> list[Q | None]:
        return [None if bound is None else bound + self.rows[row].besides for bound in self.bounds[row]]

    def go_to(self, point: list[Q]) -> None:
        self.x, self.changes = point, []
        self.free = [entry for entry in self.free if point[entry] not in self.start.boxes[entry]]

    def revise(self) -> Direction | None:
        """Apply every rule that is due. The answer is a direction, or None where the walk stops."""
        while True:
            self.start.rules.revise(self, range(len(self.start.rows)))
            direction = null_direction(self)
            if direction or not self.free or not self.start.rules.at_vertex(self):
                return direction

    def end_of(self, direction: Direction) -> list[Q]:
        length = longest_step(self, direction)
        return [value + length * direction.get(entry, ZERO) for entry, value in enumerate(self.x)]

    def without(self, row: int) -> "_System":
        twin = copy(self)
        twin.bounds = {number: bounds for number, bounds in self.bounds.items() if number != row}
        return twin

    def run_from(self, point: list[Q]) -> list[list[Q]]:
        """Go on from a wrong step, as far as the rules still can."""
        points = [point]
        self.go_to(point)
        with suppress(InvariantError, InputError):
            while direction := self.revise():
                points.append(self.end_of(direction))
                self.go_to(points[-1])
        if self.free and self.start.rules.ends_whole:
            points.append([Q(nearest_integer(value)) for value in self.x])
        return points


def walk_vectors(prepared: Prepared, labels: Sequence[str]) -> Data | None:
    """The `rows`, `points` and `runs` of a walk. None if it does not run on x alone."""
    judge = Invariants(prepared, labels, {name for name, *_ in LINES.values()}, ZERO)
    if judge.why_not:
        return None
    points: dict[str, Data] = {}
    legal: dict[str, Data] = {}
    illegal: dict[str, Data] = {}
    for up in True, False:
        run, system = _legal_run(prepared, up), _System(judge.constraints)
        legal[repr(run)] = {"result": "legal", "points": run}
        for step, point in enumerate(run, 1):
            system.go_to(point)
            if not system.free:
                break
            found: Data = {"x": point, "live": system.live_rows()}
            direction = system.revise()
            found |= {"changes": system.changes, "stops": direction is None}
            if direction is None and (configuration := prepared.wording.explain(point).get("last_iteration")):
                found["configuration"] = configuration
            points[repr(found)] = found
            for kind, bug, rest in _faults(system, run[step:], set(illegal)):
                # The judge also allows a run that keeps a row longer than the rules ask.
                if kind not in illegal and (breach := _breach_at(step, judge, run[:step] + rest)):
                    illegal[kind] = {"result": "illegal", "points": run[:step] + rest, "bug": bug, **breach}
            if direction is None:
                break
    rows = [
        {
            "name": row.name,
            "edges": list(row.coefficients),
            "coefficients": list(row.coefficients.values()),
            "constant": row.besides,
        }
        for row in judge.constraints.rows
        if row.coefficients
    ]
    vectors: Data = public({"rows": rows, "points": [*points.values()], "runs": [*legal.values(), *illegal.values()]})
    return vectors


def _legal_run(prepared: Prepared, up: bool) -> list[list[Q]]:
    process, points = prepared.rounding.start(), [list(prepared.fractional)]
    while process.offer():
        process.take(up)
        points.append(list(map(Q, process.point())))
    outcome = list(map(Q, prepared.rounding.finish(process.point())))
    return points if outcome == points[-1] else [*points, outcome]


def _faults(system: _System, rest: list[list[Q]], known: set[str]) -> Iterator[tuple[str, str, list[list[Q]]]]:
    """Wrong steps from here: the kind of each, what its bug does, and the points from it on.

    `rest` is the legal way on. No row is searched for a kind that is `known`.
    """
    start, x = system.start, system.x
    for number, row in enumerate(start.rows):
        kind = f"{row.invariant}, {'tight' if system.tight(number) else 'slack'}"
        if kind not in known and system.live(number) and (point := _passing(system, number)):
            yield kind, f"it ignores {row_words(row.name)}", system.without(number).run_from(point)
    if not rest:
        return
    fixed = [entry for entry in start.boxes if entry not in system.free]
    if fixed:
        moved = [start.x[entry] if entry == fixed[0] else value for entry, value in enumerate(rest[0])]
        yield "fixed", "it moves a variable that had reached a bound", [moved, *rest]
    beyond = [after + (after - before) / 2 for before, after in zip(x, rest[0], strict=True)]
    yield "long", "it takes half as long a step again", [beyond, *rest]
    if start.rules.ends_whole:
        yield "stop", "it stops with variables still floating", []
    if start.rules.ends_at_vertex:
        placed = [ONE if entry in system.free else value for entry, value in enumerate(x)]
        yield "last", "it places every floating edge at once", [placed]


def _passing(system: _System, row: int) -> list[Q] | None:
    """The end of a step that breaks this row and no other, if the search finds one."""
    loose, (lower, upper) = system.without(row), system.bounds[row]
    if system.tight(row):
        lower = upper = system.value(row)
    if (lower, upper) != (None, None):
        for first in system.floating(row):
            loose.free = [first, *(entry for entry in system.free if entry != first)]
            if (direction := null_direction(loose)) is None:
                return None
            for sign in 1, -1:
                with suppress(InputError):  # Without the row, a polytope may have no end.
                    point = loose.end_of({entry: sign * rate for entry, rate in direction.items()})
                    value = value_at(system.rows[row].coefficients, point)
                    if (lower is not None and value < lower) or (upper is not None and value > upper):
                        return point
    return None


def _breach_at(step: int, judge: Invariants, run: list[list[Q]]) -> Data | None:
    """The invariants that this step is the first to break."""
    points = [list(map(fraction, point)) for point in run]
    response = Response(tuple(points[-1]), trail=trail_of(Question({}, len(points[0])), points))
    lines = judge.of_runs([response]).guarantees
    broken = {line.name: line.witness for line in lines if line.witness and line.witness["iteration"] == step}
    if not broken:
        return None
    return {"step": step, "reasons": list(broken), "cause": next(iter(broken.values()))["cause"]}
