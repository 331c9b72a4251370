"""Hold someone else's run of a walk to its invariants, one iteration at a time.

A point does not say which rows the run has dropped. A run may also keep a row longer than the rules ask, which harms
no guarantee. So for each unit of rows the follower keeps every `Scenario` that the rules allow and that the points have
not ruled out. A step violates an invariant only if it breaks them all. The rules are those of `exact_round.paper`.
"""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import permutations
from typing import NamedTuple, TypeAlias

from flint import fmpq_mat

from exact_round.errors import InvariantError
from exact_round.oracle.iterations.constraints import Constraints
from exact_round.oracle.iterations.resolution import Tolerance
from exact_round.oracle.iterations.scenarios import Position, Rule, Scenario, View
from exact_round.oracle.iterations.wording import Remark, figure
from exact_round.paper.system import PINNED, Bounds, Row
from exact_round.rational import ONE, ZERO, Q
from exact_round.report.rows import row_words

Changes: TypeAlias = Mapping[int, Q]
"""The new value of each entry, or of each row, that an iteration changes."""
_FREE: Bounds = None, None
_BY_NO_CHANCE = 10**5
"""A move of this many tolerances is no numerical error."""
_KEPT = "it keeps a row longer than the rules ask"


class Violation(NamedTuple):
    """A broken invariant."""

    invariant: str
    iteration: int
    cause: str
    blameless: str = ""
    """The cause in words that blame no rule, for when it is only a numerical error."""
    entry: int | None = None
    row: Row | None = None
    amount: Q | None = None
    """How far the bound was passed. None for a run that stops where it may not."""
    scale: Q = ONE


class Drift(NamedTuple):
    """A row that an iteration left beyond its bound by less than the tolerance. `share` is that, over its scale."""

    share: Q = ZERO
    amount: Q = ZERO
    iteration: int = 0
    row: str = ""


def _beyond(value: Q, bounds: Bounds, allowed: Q) -> Q | None:
    """The bound that the value passes by more than is allowed."""
    lower, upper = bounds
    if lower is not None and lower - value > allowed:
        return lower
    return upper if upper is not None and value - upper > allowed else None


class Follower:
    """Follows one run. The `ignored` invariants may be broken."""

    def __init__(self, constraints: Constraints, tolerance: Tolerance, ignored: Container[str]) -> None:
        self._ignored = ignored
        self.departures: dict[Remark, str] = {}
        """Where the run first differs from the paper without fault."""
        self.drift = Drift()
        """The largest so far, to within a factor of two."""
        self._start(constraints, tolerance, 1, ZERO)

    def start_second_stage(self) -> None:
        """Go on from this vertex. Unlike x it is not exact, so whatever is surely at a bound counts as there."""
        at = self.at
        self._start(self.constraints.second_stage(at.x), at.tolerance, at.iteration, at.tolerance.sure)

    def _start(self, constraints: Constraints, tolerance: Tolerance, iteration: int, sure: Q) -> None:
        self.constraints: Constraints = constraints
        self.at: Position = Position(constraints, tolerance, iteration)
        self._rules, self._rows, self._units = constraints.rules, constraints.rows, constraints.units
        self._room = [tolerance.allowed * scale for scale in constraints.scales]
        self.at.settle(constraints.boxes, sure)
        start = [
            (value, value) if row.bounds is PINNED else row.bounds
            for row, value in zip(self._rows, constraints.values, strict=True)
        ]
        self._scenarios = {
            unit: [Scenario({row: self.at.settled(row, start[row], sure) for row in rows})]
            for unit, rows in self._units.items()
        }

    def step(self, changes: Changes) -> list[Violation]:
        """Take an iteration. If it violates an invariant, the follower stays where it was."""
        at, values = self.at, dict[int, Q]()
        for entry, value in changes.items():
            shift = value - at.x[entry]
            for row, coefficient in self.constraints.columns[entry].items():
                values[row] = values.get(row, at.values[row]) + shift * coefficient
        units = sorted(set(map(self._rules.unit, values)))
        self._allow(self._rules.revise, units)
        kept = self._unbroken(units, values)
        # The rank is worked out only when the step cannot be explained without it.
        if not all(kept.values()) and self.may_be_vertex():
            self._allow(self._rules.revise, self._units)
            self._allow(self._rules.release, self._units)
            kept = self._unbroken(units, values)
        found = list(self.entry_violations(changes))
        found += [each for unit in units if not kept[unit] for each in self._row_violations(unit, values)]
        if not found:
            self._take(changes, values, kept)
        return found

    def _allow(self, rule: Rule, units: Iterable[int]) -> None:
        """Add the scenarios in which the run has applied this rule here."""
        for unit in filter(self._rules.governs, units):
            scenarios = self._scenarios[unit]
            for scenario in list(scenarios):
                for other in self.at.after(rule, scenario, self._units[unit]):
                    if other not in scenarios:
                        scenarios.append(other)

    def _unbroken(self, units: Iterable[int], values: Changes) -> dict[int, list[Scenario]]:
        return {unit: [each for each in self._scenarios[unit] if not self._passed(each, values)] for unit in units}

    def _passed(self, scenario: Scenario, values: Changes) -> dict[int, Q]:
        """The rows that these values take out of their bounds, with the bound passed."""
        return {
            row: bound
            for row, bounds in scenario.bounds.items()
            if row in values and self._rows[row].invariant not in self._ignored
            if (bound := _beyond(values[row], bounds, self._room[row])) is not None
        }

    def _take(self, changes: Changes, values: Changes, kept: Mapping[int, list[Scenario]]) -> None:
        at, sure = self.at, self.at.tolerance.sure
        shifts = {entry: value - at.x[entry] for entry, value in changes.items()}
        shifts = {entry: shift for entry, shift in shifts.items() if abs(shift) > at.tolerance.near}
        if Remark.KEPT_ROW not in self.departures and not at.doubtful:
            self._note_kept_row(shifts, kept.values())
            for unit in kept:
                if len(kept[unit]) < len(self._scenarios[unit]):
                    self._note_kept_bound(unit, values)
        for entry, value in changes.items():
            at.x[entry] = value
        for row, value in values.items():
            at.values[row] = value
        floated = at.floating.intersection(changes)
        at.settle(floated, sure)
        if shifts and floated <= at.floating and floated.isdisjoint(at.doubtful):
            self._note_short_step(values, kept)
        for row in values:
            scenarios = kept[self._rules.unit(row)]
            if len(scenarios) == 1 and self._rows[row].invariant not in self._ignored:
                self._note_drift(row, scenarios[0].bounds.get(row, _FREE))
            for scenario in scenarios:
                if row in scenario.bounds:
                    scenario.bounds[row] = at.settled(row, scenario.bounds[row], sure)
        self._scenarios |= kept
        at.iteration += 1

    def unfinished(self) -> set[int]:
        """The entries that are floating beyond doubt."""
        return self.at.floating.difference(self.at.doubtful)

    def may_be_vertex(self) -> bool:
        """Whether no move exists, if the run holds every row that it may, and all that is doubtful is at its bound."""
        free, at = self.unfinished(), self.at
        live = (pair for scenarios in self._scenarios.values() for each in scenarios for pair in each.bounds.items())
        held = {row for row, bounds in live if at.members(row) and at.near_bound(row, bounds) is not None}
        if len(held) < len(free):
            return False
        cells = [self._rows[row].coefficients.get(entry, ZERO) for row in held for entry in free]
        return bool(fmpq_mat(len(held), len(free), cells).rank() == len(free))

    def live_rows(self) -> dict[str, bool]:
        """The rows with a floating entry that no rule has let go, by name, and whether each is held at a value."""
        self._allow(self._rules.revise, self._units)
        return {
            self._rows[row].name: all(self.at.is_held(row, each.bounds[row]) for each in scenarios)
            for unit, scenarios in self._scenarios.items()
            for row in self._units[unit]
            if self.at.members(row) and all(each.bounds.get(row, _FREE) != _FREE for each in scenarios)
        }

    # What is wrong with a step, in words.

    def entry_violations(self, changes: Changes) -> Iterator[Violation]:
        """The entries that were fixed and have moved, or that have left their boxes."""
        at, constraints, name = self.at, self.constraints, self.constraints.names.fixed_stays
        if name in self._ignored:
            return
        for entry, value in changes.items():
            if entry in at.floating:
                box, relation = constraints.boxes[entry], "past its bound of"
            else:
                fixed = at.fixed.get(entry, constraints.x[entry])
                box, relation = (fixed, fixed), "though it was fixed at"
            if (bound := _beyond(value, box, at.tolerance.allowed * constraints.sizes[entry])) is not None:
                cause = f"{constraints.labels[entry]} went to {figure(value, bound)}, {relation} {figure(bound)}"
                yield Violation(name, at.iteration, cause, blameless=cause, entry=entry, amount=value - bound)

    def end_violations(self, outcome: Sequence[Q]) -> list[Violation]:
        """Why the walk may not stop at this vertex and go on to the outcome, whatever the code's epsilon."""
        for epsilon in self.at.epsilons(range(len(self._rows))):
            try:
                self._rules.check_end(View(self.at, Scenario({}), epsilon), outcome)
            except InvariantError as error:
                found = Violation(error.invariant, self.at.iteration, error.cause)
            else:
                return []
        return [] if found.invariant in self._ignored else [found]

    def stop_violations(self, outcome: Sequence[Q], iteration: int) -> list[Violation]:
        """The run has ended, so it must have left nothing floating."""
        name = self.constraints.names.dropped_stays
        entry = min((entry for entry in self.unfinished() if outcome[entry].q != 1), default=None)
        if entry is None or not self._rules.ends_whole or name in self._ignored:
            return []
        left = f"{self.constraints.labels[entry]} at {figure(outcome[entry])}"
        return [Violation(name, iteration, f"the run has stopped, with {left}; the rules leave a way on", entry=entry)]

    def _row_violations(self, unit: int, values: Changes) -> Iterator[Violation]:
        """The step breaks every scenario of this unit. Report the one with the fewest rows, and then the least miss."""
        scales = self.constraints.scales

        def miss(scenario: Scenario) -> Q:
            return max(abs(values[row] - bound) / scales[row] for row, bound in self._passed(scenario, values).items())

        scenario = min(self._scenarios[unit], key=lambda each: (len(each.bounds), miss(each)))
        for number, bound in self._passed(scenario, values).items():
            row, amount = self._rows[number], values[number] - bound
            limit, is_held = bound + row.besides, self.at.is_held(number, scenario.bounds[number])
            went = f"{row_words(row.name)} went to {figure(limit + amount, limit)}"
            if row.bounds is PINNED:
                fact = f"{row_words(row.name)} moved by {figure(amount)}"
            else:
                fact = f"{went}, {'though it was tight at' if is_held else 'past its bound of'} {figure(limit)}"
            if row.bounds is not PINNED and number in scenario.rules and (amount > 0 or not is_held):
                cause = f"{went}, though {scenario.rules[number]} had made its bound {figure(limit)}"
            else:
                cause = fact + self._why_live(scenario, unit, number)
            yield Violation(row.invariant, self.at.iteration, cause, fact, row=row, amount=amount, scale=scales[number])

    def _why_live(self, scenario: Scenario, unit: int, row: int) -> str:
        """Why no rule has dropped the row, as the end of a sentence."""
        view = View(self.at, scenario)
        why = self._rules.why_live(view, row)
        self._rules.release(view, self._units[unit])
        if not view.live(row):
            why += f", and {view.scenario.rules[row]} a vertex, but a move still exists"
        return f", {why}" if why else ""

    # Notes on a step that violates nothing.

    def _note_kept_row(self, shifts: Changes, kept: Iterable[list[Scenario]]) -> None:
        """Note a row that a rule would drop, but that stays put while entries with unequal coefficients move."""
        for scenarios in kept:
            for holding, dropping in permutations(scenarios, 2):
                for row in holding.bounds.keys() - dropping.bounds.keys():
                    members = self._rows[row].coefficients
                    terms = {weight: abs(weight * shifts[e]) for e, weight in members.items() if weight and e in shifts}
                    is_seen = len(terms) > 1 and max(terms.values()) > _BY_NO_CHANCE * self._room[row]
                    if is_seen and self.at.is_held(row, holding.bounds[row]):
                        how = f"holds {row_words(self._rows[row].name)}, which {dropping.rules[row]} would drop"
                        self._depart(Remark.KEPT_ROW, _KEPT, how)

    def _note_kept_bound(self, unit: int, values: Changes) -> None:
        """Note a step that clearly passes a bound which a rule would set here, however the doubts are settled."""
        how = ""
        for earlier in self._scenarios[unit]:
            for scenario in self.at.after(self._rules.revise, earlier, self._units[unit]):
                passed = self._passed(scenario, values)
                if not passed:
                    return
                for number in passed.keys() & scenario.rules.keys():
                    if abs(values[number] - passed[number]) > _BY_NO_CHANCE * self._room[number]:
                        row, rule = self._rows[number], scenario.rules[number]
                        bound = figure(passed[number] + row.besides)
                        how = f"takes {row_words(row.name)} past {bound}, which {rule} would make its bound"
        if how:
            self._depart(Remark.KEPT_ROW, _KEPT, how)

    def _note_short_step(self, values: Changes, units: Iterable[int]) -> None:
        """Note a step that has fixed no entry, unless it has ended at the bound of a row."""
        if not any(
            row in values and not self.at.is_held(row, bounds) and self.at.near_bound(row, bounds) is not None
            for unit in units
            for scenario in self._scenarios[unit]
            for row, bounds in scenario.bounds.items()
        ):
            how = "fixes no variable and makes no row tight"
            self._depart(Remark.SHORT_STEP, "it takes a shorter step than it could", how)

    def _depart(self, kind: Remark, what: str, how: str) -> None:
        note = f"{what}: iteration {self.at.iteration} {how}. That departs from the paper, and is no fault."
        self.departures.setdefault(kind, note)

    def _note_drift(self, row: int, bounds: Bounds) -> None:
        value, scale = self.at.values[row], self.constraints.scales[row]
        if (bound := _beyond(value, bounds, 2 * self.drift.share * scale)) is not None:
            self.drift = Drift(abs(value - bound) / scale, value - bound, self.at.iteration, self._rows[row].name)
