"""Hold someone else's run of a walk to its invariants, from the run's points alone.

A point does not say which rows the run has dropped. A run may also keep a row longer than the rules ask, which harms
no guarantee. So for each unit of rows the follower keeps every `Reading` that the rules allow and that the points have
not ruled out. A step is a breach only if it breaks them all. The rules are the ones that our own walk runs on.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Literal, TypeAlias

from flint import fmpq_mat

from exact_round.errors import InvariantError
from exact_round.oracle.iterations.constraints import Course
from exact_round.oracle.iterations.scenarios import (
    Position,
    Reading,
    Tolerance,
    View,
    answers,
    cuts,
    is_closed,
    nearest,
)
from exact_round.paper.system import PINNED, Bounds
from exact_round.rational import ZERO, Q

Changes: TypeAlias = Mapping[int, Q]
"""One iteration: the new value of each entry that it changed."""
_FREE: Bounds = None, None
_BY_NO_CHANCE = 10**5
"""A row that stays put, though its terms move by this many tolerances, is being held."""


@dataclass(frozen=True)
class Breach:
    """A broken invariant. `amount` is how far `value` lies beyond `bound`."""

    invariant: str
    iteration: int
    kind: Literal["fixed", "pinned", "tight", "bound", "stop"]
    """What was passed. A "stop" is a run that ends where it may not, and has only a `why`."""
    row: str = ""
    entry: int | None = None
    value: Q = ZERO
    bound: Q = ZERO
    rule: str = ""
    """The rule that set the bound."""
    why: str = ""

    @property
    def amount(self) -> Q:
        return self.value - self.bound


@dataclass
class Departures:
    """Where a run first differs from the paper without fault."""

    short_step: int | None = None
    kept_row: tuple[int, str, str] | None = None
    """The iteration, the row, and the rule that would drop it."""


@dataclass(frozen=True)
class Drift:
    """A row that an iteration left beyond its bound by less than the tolerance. `share` is that, over its scale."""

    share: Q = ZERO
    amount: Q = ZERO
    iteration: int = 0
    row: str = ""


@dataclass
class _Step:
    """An iteration that is being judged."""

    changes: Changes
    values: dict[int, Q] = field(default_factory=dict)
    """The new value of each row that has a changed entry."""
    units: dict[int, list[int]] = field(default_factory=dict)
    """Those rows, by unit."""


def _beyond(value: Q, bounds: Bounds, allowed: Q) -> Q | None:
    """The bound that the value passes by more than is allowed."""
    lower, upper = bounds
    if lower is not None and lower - value > allowed:
        return lower
    return upper if upper is not None and value - upper > allowed else None


def _narrowed(bounds: Bounds, by: Q) -> Bounds:
    lower, upper = bounds
    return None if lower is None else lower + by, None if upper is None else upper - by


def _is_inside(value: Q, bounds: Bounds) -> bool:
    lower, upper = bounds
    return (lower is None or lower < value) and (upper is None or value < upper)


class Follower:
    """Follows one run. Breaches of the `ignored` invariants are let pass.

    If not `exact_start`, the course's x is itself a floating-point one.
    """

    def __init__(
        self,
        course: Course,
        tolerance: Tolerance,
        ignored: Collection[str] = (),
        iteration: int = 1,
        exact_start: bool = True,
    ) -> None:
        self.course, self.departures = course, Departures()
        self.drift = Drift()
        """The last that was over twice as large as those before it."""
        self._allowed, self._ignored = tolerance.allowed, ignored
        degrees = [sum(entry in course.boxes for entry in row.coefficients) for row in course.rows]
        x, values = list(course.x), list(course.values)
        self._at = Position(
            course, tolerance.sure, tolerance.near, x, values, degrees, set(course.boxes), {}, iteration
        )
        self._fixed: dict[int, Q] = {}
        self._inner = {entry: _narrowed(box, self._at.near * course.size(entry)) for entry, box in course.boxes.items()}
        """Strictly between these an entry is floating beyond doubt."""
        self._room = [self._allowed * scale for scale in course.scales]
        sure = ZERO if exact_start else tolerance.sure
        for entry in course.boxes:
            self._settle_entry(entry, sure)
        self._readings: dict[int, list[Reading]] = {}
        for unit, rows in course.units.items():
            given = ((row, course.rows[row].bounds) for row in rows)
            start = Reading({row: (values[row],) * 2 if bounds is PINNED else bounds for row, bounds in given})
            self._readings[unit] = [self._settled(start, rows, sure)]

    @property
    def iteration(self) -> int:
        """The number of the next iteration."""
        return self._at.iteration

    @property
    def point(self) -> Sequence[Q]:
        """Where the run is."""
        return self._at.x

    def unfinished(self) -> list[int]:
        """The entries that are floating beyond doubt."""
        return sorted(self._at.floating - self._at.doubtful.keys())

    def live_rows(self) -> list[tuple[str, bool]]:
        """The rows with a floating entry that no rule has let go, by name, and whether each is held at a value."""
        self._widen(self.course.units, self.course.rules.revise)
        return [
            (self.course.rows[row].name, all(self._is_closed(reading, row) for reading in readings))
            for unit, readings in self._readings.items()
            for row in self.course.units[unit]
            if self._at.degrees[row] and all(each.bounds.get(row, _FREE) != _FREE for each in readings)
        ]

    def step(self, changes: Changes) -> list[Breach]:
        """Take an iteration. If it has breaches, the follower stays where it was."""
        step, at, rules = _Step(changes), self._at, self.course.rules
        for entry, value in changes.items():
            shift = value - at.x[entry]
            for row, coefficient in self.course.columns.get(entry, ()):
                step.values[row] = step.values.get(row, at.values[row]) + shift * coefficient
        for row in step.values:
            step.units.setdefault(rules.unit(row), []).append(row)
        self._widen(step.units, rules.revise)
        kept = self._survivors(step)
        # The rank is worked out only when the step cannot be explained without it.
        if not all(kept.values()) and self.may_be_vertex():
            self._widen(self.course.units, rules.revise)
            self._widen(self.course.units, rules.release)
            kept = self._survivors(step)
        breaches = self.entry_breaches(changes)
        breaches += [each for unit in sorted(kept) if not kept[unit] for each in self._row_breaches(step, unit)]
        if not breaches:
            self._take(step, kept)
        return breaches

    def entry_breaches(self, changes: Changes) -> list[Breach]:
        """The entries that were fixed and have moved, or that have left their boxes."""
        found, name = [], self.course.rules.names.fixed_stays
        if name not in self._ignored:
            for entry, value in changes.items():
                floats = entry in self._at.floating
                if floats and _is_inside(value, self._inner[entry]):
                    continue
                bounds = self.course.boxes[entry] if floats else (self._fixed.get(entry, self.course.x[entry]),) * 2
                if (bound := _beyond(value, bounds, self._allowed * self.course.size(entry))) is not None:
                    found.append(Breach(name, self.iteration, "bound" if floats else "fixed", "", entry, value, bound))
        return found

    def may_be_vertex(self) -> bool:
        """Whether no move exists, if the run holds every row that it may, and all that is doubtful is at its bound."""
        at, free = self._at, self.unfinished()
        held = {
            row
            for readings in self._readings.values()
            for reading in readings
            for row, bounds in reading.bounds.items()
            if at.degrees[row] and nearest(at.values[row], bounds, at.near * self.course.scales[row]) is not None
        }
        if len(held) < len(free):
            return False
        cells = [self.course.rows[row].coefficients.get(entry, ZERO) for row in held for entry in free]
        return bool(fmpq_mat(len(held), len(free), cells).rank() == len(free))

    def end_breaches(self, outcome: Sequence[Q]) -> list[Breach]:
        """Why the walk may not stop at this vertex and go on to the outcome, under any reading."""
        found = []
        for cut in cuts(self._at, range(len(self.course.rows))):
            try:
                self.course.rules.check_end(View(self._at, Reading({}), cut), outcome)
            except InvariantError as error:
                found = [Breach(error.invariant, self.iteration, "stop", why=error.cause)]
            else:
                return []
        return [breach for breach in found if breach.invariant not in self._ignored]

    def _widen(self, units: Iterable[int], rule: Callable[[View, Sequence[int]], None]) -> None:
        """Add the readings in which the run has applied the rules here."""
        for unit in filter(self.course.rules.governs, units):
            readings, rows = self._readings[unit], self.course.units[unit]
            for reading in list(readings):
                for answer in answers(self._at, reading, rows, partial(_asked, rule, rows)):
                    if answer not in readings:
                        readings.append(answer)

    def _passed(self, step: _Step, reading: Reading, rows: Iterable[int]) -> dict[int, Q]:
        """The rows that the step takes out of their bounds, with the bound passed."""
        found = {}
        for row in rows:
            if row in reading.bounds and self.course.rows[row].invariant not in self._ignored:
                bound = _beyond(step.values[row], reading.bounds[row], self._room[row])
                if bound is not None:
                    found[row] = bound
        return found

    def _survivors(self, step: _Step) -> dict[int, list[Reading]]:
        return {
            unit: [reading for reading in self._readings[unit] if not self._passed(step, reading, rows)]
            for unit, rows in step.units.items()
        }

    def _row_breaches(self, step: _Step, unit: int) -> Iterable[Breach]:
        """The step breaks every reading of this unit. The breach is reported under the one kindest to the code."""

        def excess(reading: Reading) -> Q:
            passed = self._passed(step, reading, step.units[unit])
            return max(abs(step.values[row] - bound) / self.course.scales[row] for row, bound in passed.items())

        reading = min(self._readings[unit], key=lambda each: (len(each.bounds), excess(each)))
        for number, bound in self._passed(step, reading, step.units[unit]).items():
            row, closed = self.course.rows[number], self._is_closed(reading, number)
            yield Breach(
                row.invariant,
                self.iteration,
                "pinned" if row.bounds is PINNED else "tight" if closed else "bound",
                row.name,
                value=step.values[number] + row.besides,
                bound=bound + row.besides,
                rule=reading.rules.get(number, ""),
                why=self._why_live(reading, unit, number),
            )

    def _why_live(self, reading: Reading, unit: int, row: int) -> str:
        why, view = self.course.rules.why_live(View(self._at, reading), row), View(self._at, reading)
        self.course.rules.release(view, self.course.units[unit])
        return why if view.live(row) else f"{why}, and {view.reading().rules[row]} a vertex, but a move still exists"

    def _take(self, step: _Step, kept: Mapping[int, list[Reading]]) -> None:
        at = self._at
        moved = {entry for entry, value in step.changes.items() if abs(value - at.x[entry]) > at.near}
        if not self.departures.kept_row:
            self._note_kept_rows(step, kept, moved)
        floated = at.floating.intersection(step.changes)
        for entry, value in step.changes.items():
            at.x[entry] = value
            if entry in at.floating:
                self._settle_entry(entry, at.sure)
        for row, value in step.values.items():
            at.values[row] = value
        if moved and not self.departures.short_step and not self._is_stopped(step, floated):
            self.departures.short_step = at.iteration
        for unit, readings in kept.items():
            if len(readings) == 1:
                self._note_drift(readings[0], step.units[unit])
            self._readings[unit] = []
            for reading in readings:
                if (settled := self._settled(reading, step.units[unit], at.sure)) not in self._readings[unit]:
                    self._readings[unit].append(settled)
        at.iteration += 1

    def _note_drift(self, reading: Reading, rows: Iterable[int]) -> None:
        for row in rows:
            value, scale = self._at.values[row], self.course.scales[row]
            bound = _beyond(value, reading.bounds.get(row, _FREE), 2 * self.drift.share * scale)
            if bound is not None:
                self.drift = Drift(
                    abs(value - bound) / scale, value - bound, self.iteration, self.course.rows[row].name
                )

    def _settle_entry(self, entry: int, sure: Q) -> None:
        """An entry that has reached a bound is fixed from now on."""
        at = self._at
        at.doubtful.pop(entry, None)
        if _is_inside(at.x[entry], self._inner[entry]):
            return
        size = self.course.size(entry)
        if (bound := nearest(at.x[entry], self.course.boxes[entry], at.near * size)) is None:
            return
        if (gap := abs(at.x[entry] - bound) / size) > sure:
            at.doubtful[entry] = gap
            return
        self._fixed[entry] = bound
        at.floating.remove(entry)
        for row, _ in self.course.columns[entry]:
            at.degrees[row] -= 1

    def _settled(self, reading: Reading, rows: Iterable[int], sure: Q) -> Reading:
        """A row that has reached a bound is held there from now on."""
        closed: dict[int, Bounds] = {}
        for row in rows:
            if row in reading.bounds and not self._is_closed(reading, row):
                bound = nearest(self._at.values[row], reading.bounds[row], sure * self.course.scales[row])
                if bound is not None:
                    closed[row] = bound, bound
        return Reading({**reading.bounds, **closed}, reading.rules) if closed else reading

    def _is_closed(self, reading: Reading, row: int) -> bool:
        return is_closed(reading.bounds[row], self._at.near * self.course.scales[row])

    def _is_stopped(self, step: _Step, moved: Collection[int]) -> bool:
        """Whether the step just taken ended at the bound of an entry or of a row."""
        at = self._at
        return any(entry in at.doubtful or entry not in at.floating for entry in moved) or any(
            row in reading.bounds
            and not self._is_closed(reading, row)
            and nearest(at.values[row], reading.bounds[row], at.near * self.course.scales[row]) is not None
            for unit, rows in step.units.items()
            for reading in self._readings[unit]
            for row in rows
        )

    def _note_kept_rows(self, step: _Step, kept: Mapping[int, list[Reading]], moved: Collection[int]) -> None:
        """A row is seen to be kept if its entries move in the ratio of its unequal coefficients, as by no chance."""
        at = self._at
        for unit, readings in kept.items():
            if len(readings) > 1 and not at.doubtful:
                for row in step.units[unit]:
                    rules = [each.rules[row] for each in readings if row not in each.bounds]
                    if rules and any(row in each.bounds and self._is_closed(each, row) for each in readings):
                        members = self.course.rows[row].coefficients
                        shifts = {c: c * (step.changes[e] - at.x[e]) for e, c in members.items() if c and e in moved}
                        if len(shifts) > 1 and max(map(abs, shifts.values())) > _BY_NO_CHANCE * self._room[row]:
                            self.departures.kept_row = at.iteration, self.course.rows[row].name, rules[0]
                            return


def _asked(rule: Callable[[View, Sequence[int]], None], rows: Sequence[int], view: View) -> None:
    rule(view, rows)
