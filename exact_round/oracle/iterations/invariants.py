"""The verdicts on a rounding's invariants, from the points of one run or of many."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from exact_round.errors import InvariantError
from exact_round.model.fields import Data
from exact_round.model.guarantees import Guarantee, verdict
from exact_round.model.prepared import Prepared, integers
from exact_round.oracle.iterations import wording
from exact_round.oracle.iterations.constraints import Course, course_of
from exact_round.oracle.iterations.follower import Breach, Changes, Departures, Drift, Follower
from exact_round.oracle.iterations.resolution import too_coarse
from exact_round.oracle.iterations.scenarios import Tolerance
from exact_round.oracle.iterations.tree import Branch, biased_steps
from exact_round.oracle.iterations.wording import LINES, UNBIASED, Remark, figure
from exact_round.oracle.subject.answers import Response, Trail, Value
from exact_round.paper.system import PINNED
from exact_round.rational import ONE, ZERO, Q, Vector, readable, total, value_at
from exact_round.vectors import support
from exact_round.walk.stages import Stages

FLOAT_POINTS = Q(1, 10**7)
"""The default tolerance of points that come as floats. LP solvers keep their rows to about this."""
SLIGHT = 1_000
"""A breach by less than this many tolerances may be no more than the code's own epsilon."""
NOTICEABLE = Q(1, 10**13)
NUMERICAL = 100
"""One by less than this many is far smaller than a wrong rule would make it."""


@dataclass
class FollowedRun:
    """One run, followed to its end or to its first breach."""

    run: Response
    steps: Sequence[Changes]
    tolerance: Q
    breaches: list[Breach] = field(default_factory=list)
    departures: Departures = field(default_factory=Departures)
    drift: Drift = field(default_factory=Drift)
    walked: int = 0
    """How many of the steps belong to the walk, and must be unbiased."""
    repeats_x: bool = False
    """Whether the first point that it reported was no iteration."""


@dataclass
class Watched:
    """What the points of some runs showed."""

    guarantees: list[Guarantee] = field(default_factory=list)
    remarks: dict[Remark, str] = field(default_factory=dict)
    runs: int = 0
    tolerance: Q | None = None
    drift: Drift = field(default_factory=Drift)

    def joined(self, later: "Watched") -> "Watched":
        """With what further runs showed. The first breach stays the witness."""
        lines = self.guarantees if self.runs and not all(each.holds for each in self.guarantees) else later.guarantees
        tolerance = max(self.tolerance or ZERO, later.tolerance or ZERO)
        drift = max(self.drift, later.drift, key=lambda each: each.share)
        return Watched(lines or self.guarantees, later.remarks | self.remarks, self.runs + later.runs, tolerance, drift)

    def unexplained(self) -> list[str]:
        """For a failure that these points break no invariant for: their drift, if it is more than a double's own."""
        if self.drift.share < NOTICEABLE or not all(each.holds for each in self.guarantees):
            return []
        return [wording.drift_remark(self.drift)]


def _exact(value: Value) -> Q:
    return Q(*value.as_integer_ratio())


def _slight(amount: Q, scale: Q, tolerance: Q) -> Data:
    """What a witness adds if the code's own epsilon may explain it."""
    if abs(amount) > SLIGHT * max(tolerance, FLOAT_POINTS) * scale:
        return {}
    return {
        "slight": f"{figure(amount)}, at a tolerance of {readable(tolerance)}. If the code's own epsilon is larger, "
        "or its points were printed with few digits, give a larger --tolerance"
    }


class Invariants:
    """`chosen` has the names of the lines that are wanted. With no `tolerance`, exact points get 0."""

    def __init__(self, prepared: Prepared, labels: Sequence[str], chosen: Container[str], tolerance: Q | None) -> None:
        self._prepared, self._labels, self._chosen, self._tolerance = prepared, labels, chosen, tolerance

    @cached_property
    def _stages(self) -> Stages:
        process = self._prepared.rounding.start()
        return process if isinstance(process, Stages) else Stages([lambda _: process])

    @cached_property
    def _course(self) -> Course:
        return course_of(self._stages.stages[0](()))

    @cached_property
    def why_not(self) -> str | None:
        """Why points cannot be judged, if they cannot."""
        if len(self._stages.stages) > 1 and not self._stages.last_only:
            return "this method runs several walks on different vectors, so one list of points cannot show it"
        if list(self._course.x) != list(self._prepared.fractional):
            return "the walk runs on another vector than x"
        return too_coarse(self._course, self._float_tolerance)

    @property
    def _float_tolerance(self) -> Q:
        return FLOAT_POINTS if self._tolerance is None else self._tolerance

    def allowances(self) -> list[Q]:
        """How far the mean of a step in floats may move each entry."""
        return [self._float_tolerance * self._course.size(entry) for entry in range(len(self._course.x))]

    @cached_property
    def _own_names(self) -> list[str]:
        """The invariants, under the walk's names for them."""
        rules = self._course.rules
        names = {rules.names.fixed_stays, *(row.invariant for row in self._course.rows), UNBIASED}
        names |= {rules.names.dropped_stays} if rules.ends_whole else set()
        if rules.ends_at_vertex:
            names |= {"Lemma 3.4", "P2" if len(self._stages.stages) > 1 else "Lemma 3.5"}
        return [] if self.why_not else [name for name in LINES if name in names]

    def names(self) -> list[str]:
        """The names of its lines."""
        return [LINES[name][0] for name in self._own_names]

    def __contains__(self, name: object) -> bool:
        return name in self._chosen and name in self.names()

    def of_runs(self, runs: Iterable[Response]) -> Watched:
        """The verdicts on some sampled runs."""
        listed = [run for run in runs if run.trail]
        distinct = {(run.outcome, run.trail): run for run in reversed(listed)}
        if not distinct or self.why_not:
            return Watched()
        followed = [(self._followed(run), {"run": run.source} if run.source else {}) for run in distinct.values()]
        return self._gathered(followed, len(listed))

    def of_paths(self, paths: Sequence[tuple[Response, Q, Data]], slack: Q) -> Watched:
        """The verdicts on every path, each with its probability and what a witness should say of it.

        Rounding errors may bring a breach with a total probability of `slack`.
        """
        if self.why_not or not any(run.trail for run, _, _ in paths):
            return Watched()
        followed = [(self._followed(run), chance, about) for run, chance, about in paths]
        wrong = total(chance for each, chance, _ in followed if each.breaches)
        judged = sorted(followed, key=lambda path: -path[1])
        kept = [(each, about | {"probability": p}) for each, p, about in judged if wrong > slack or not each.breaches]
        found = self._gathered(kept, len(paths))
        if UNBIASED in self._chosen:
            tree = [Branch(each.steps, each.walked, chance, each.tolerance) for each, chance, _ in followed]
            biased = biased_steps(self._course, tree, self._labels, slack)
            marked = (self._bias_witness(followed[number][0], each) for number, each in biased)
            found.guarantees.append(verdict(*LINES[UNBIASED], marked))
        return found

    def of_crash(self, trail: Trail | None) -> tuple[Data, list[Guarantee]]:
        """Where a run was when it stopped with no outcome, and the invariants that it had broken by then."""
        if not trail or self.why_not:
            return {}, []
        last = dict.fromkeys(range(len(self._prepared.fractional)), Fraction(0))
        last |= {entry: Fraction(value) for point in trail.points for entry, value in point}
        followed = self._followed(Response(tuple(last.values()), trail=trail))
        followed.breaches = [breach for breach in followed.breaches if breach.kind != "stop"]
        if followed.breaches:
            return {}, [each for each in self._gathered([(followed, {})], 1).guarantees if not each.holds]
        return {"iterations_before_it": len(followed.steps)} | self._scene(followed, len(followed.steps) + 1), []

    def biased_step(self, run: Response, point: int, entry: int, mean: Q) -> Data | None:
        """A witness for a bias in the step to this point of the run, from 0; or none, if the walk has ended by then."""
        followed = self._followed(run)
        iteration = max(point + 1 - followed.repeats_x, 1)
        if iteration > followed.walked:
            return None
        return self._bias_witness(followed, wording.bias_witness(iteration, entry, self._labels[entry], mean))

    def strain(self, outcome: Vector) -> Q:
        """The most that a row which starts pinned has moved, over its greatest coefficient. Theorems bound that."""
        moved = [ZERO]
        if not self.why_not:
            for row, start in zip(self._course.rows, self._course.values, strict=True):
                if row.bounds is PINNED and (most := max(map(abs, row.coefficients.values()), default=ZERO)):
                    moved.append(abs(value_at(row.coefficients, outcome) - start) / most)
        return max(moved)

    def _gathered(self, followed: Sequence[tuple[FollowedRun, Data]], count: int) -> Watched:
        """Each invariant's earliest breach, and if it can be, one that is more than a numerical error."""
        remarks: dict[Remark, str] = {}
        breaches: dict[str, list[tuple[FollowedRun, Breach, Data]]] = {}
        for each, about in followed:
            remarks = wording.departure_remarks(each.departures) | remarks
            for breach in each.breaches:
                breaches.setdefault(breach.invariant, []).append((each, breach, about))
        if unnamed := breaches.keys() - self._own_names:
            raise InvariantError(min(unnamed), "a run breaks it, and this walk has no line for it")
        lines = []
        for own in self._own_names:
            name, source, statement = LINES[own]
            if own in breaches:
                run, breach, about = min(breaches[own], key=lambda b: (self._is_numerical(*b[:2]), b[1].iteration))
                lines.append(verdict(name, source, statement, [self._witness(run, breach) | about]))
            elif own != UNBIASED and name in self._chosen:
                limit = ", up to the first breach of another invariant" if breaches else ""
                lines.append(verdict(name, source, statement + limit, []))
        tolerance = max((each.tolerance for each, _ in followed), default=None)
        drift = max((each.drift for each, _ in followed), key=lambda each: each.share, default=Drift())
        return Watched(lines, remarks, count, tolerance, drift)

    def _witness(self, followed: FollowedRun, breach: Breach) -> Data:
        found = wording.witness(breach, self._labels, self._is_numerical(followed, breach))
        alike = (each for each in followed.breaches if each.invariant == breach.invariant and each is not breach)
        if others := [each.row or self._labels[each.entry or 0] for each in alike]:
            found["also"] = others
        if breach.kind != "stop":
            found |= _slight(breach.amount, self._scale(breach), followed.tolerance)
        return found | self._scene(followed, breach.iteration, breach.row, breach.entry)

    def _bias_witness(self, followed: FollowedRun, found: Data) -> Data:
        slight = _slight(found["amount"], ONE, followed.tolerance)
        return found | slight | self._scene(followed, found["iteration"], entry=found["edge"])

    def _scale(self, breach: Breach) -> Q:
        pairs = zip(self._course.rows, self._course.scales, strict=True)
        return next((scale for row, scale in pairs if row.name == breach.row), ONE)

    def _is_numerical(self, followed: FollowedRun, breach: Breach) -> bool:
        return breach.kind != "stop" and abs(breach.amount) <= NUMERICAL * followed.tolerance * self._scale(breach)

    def _scene(self, followed: FollowedRun, iteration: int, row: str = "", entry: int | None = None) -> Data:
        """The floating entries before an iteration, with those at fault first; its changes; and the live rows."""
        _, follower = self._follow(followed.run, iteration)
        changes = followed.steps[iteration - 1] if iteration <= len(followed.steps) else {}
        at_fault = next((each.coefficients.keys() for each in self._course.rows if each.name == row), {entry})
        shown = sorted({*follower.unfinished(), *changes}, key=lambda e: (e not in at_fault, e not in changes, e))
        scene: Data = {"before": {self._labels[each]: follower.point[each] for each in shown}}
        if changes:
            scene["after"] = {self._labels[each]: changes[each] for each in shown if each in changes}
        live = sorted(follower.live_rows(), key=lambda pair: pair[0] != row)
        return scene | {"live_rows": [f"{name} ({'tight' if tight else 'slack'})" for name, tight in live]}

    def _steps(self, run: Response, tolerance: Q) -> FollowedRun:
        """The run's iterations. A first point that only repeats x is none, nor is an outcome that repeats the last."""
        x = self._prepared.fractional
        steps = [{entry: _exact(value) for entry, value in each} for each in (run.trail.points if run.trail else ())]
        now = {entry: value for step in steps for entry, value in step.items()} if steps else dict(enumerate(x))
        if steps:
            first = dict.fromkeys(support(x), ZERO) | steps[0]
            steps[0] = {entry: value for entry, value in first.items() if value != x[entry]}
        ends = ((entry, _exact(run.outcome[entry])) for entry in {*now, *support(run.outcome)})
        last = {entry: value for entry, value in ends if value != now.get(entry, ZERO)}
        size = self._course.size
        if any(abs(value - now.get(entry, ZERO)) > tolerance * size(entry) for entry, value in last.items()):
            steps.append(last)
        if steps and all(abs(value - x[e]) <= tolerance * size(e) for e, value in steps[0].items()):
            later = [steps[0] | steps[1], *steps[2:]] if len(steps) > 1 else []
            return FollowedRun(run, later, tolerance, repeats_x=True)
        return FollowedRun(run, steps, tolerance)

    def _followed(self, run: Response) -> FollowedRun:
        found, follower = self._follow(run)
        found.drift = follower.drift
        return found

    def _follow(self, run: Response, until: int | None = None) -> tuple[FollowedRun, Follower]:
        """The follower is left before the first breach, or before the iteration `until`."""
        floats = run.floats or (run.trail is not None and run.trail.floats)
        allowed = (FLOAT_POINTS if floats else ZERO) if self._tolerance is None else self._tolerance
        found, tolerance = self._steps(run, allowed), Tolerance(allowed)
        ignored = {own for own, (name, _, _) in LINES.items() if name not in self._chosen}
        follower, later = Follower(self._course, tolerance, ignored), list(self._stages.stages[1:])
        found.departures, found.walked = follower.departures, len(found.steps)
        outcome, final = list(map(_exact, run.outcome)), _last_move(self._prepared.fractional, found.steps, allowed)
        for number, changes in enumerate(found.steps):
            rules = follower.course.rules
            if number + 1 == until:
                return found, follower
            if not follower.unfinished() and self._prepared.rounding.finish is not integers and self._goes_on(follower):
                found.walked = number
                return found, follower
            if number == final and rules.ends_at_vertex and not later and follower.may_be_vertex():
                # The last iteration places jobs by a fixed rule, which is no step of the walk.
                found.walked, at_end = number, follower.entry_breaches(changes) + follower.end_breaches(outcome)
                found.breaches = at_end if at_end and follower.step(changes) else []
                found.breaches = found.breaches or self._left_floating(follower, outcome, number + 1, ignored)
                return found, follower
            found.breaches = follower.step(changes)
            if found.breaches and later and follower.may_be_vertex():
                found.breaches = follower.end_breaches(outcome)
                vertex = [min(max(value, ZERO), ONE) for value in follower.point]
                course = course_of(later.pop(0)([vertex]))
                # A verdict has one line for each invariant, under the first stage's name for it.
                course.rules.names = rules.names
                follower = Follower(course, tolerance, ignored, follower.iteration, exact_start=False)
                found.breaches = found.breaches or follower.step(changes)
            if found.breaches:
                found.walked = min(number + 1, final) if rules.ends_at_vertex else number + 1
                return found, follower
        found.breaches = self._left_floating(follower, outcome, len(found.steps) + 1, ignored)
        return found, follower

    def _goes_on(self, follower: Follower) -> bool:
        """Whether the outcome may differ from a walk's whole end, as when leftovers are handed out."""
        rules = follower.course.rules
        return rules.ends_whole and not rules.ends_at_vertex

    def _left_floating(
        self, follower: Follower, outcome: Sequence[Q], iteration: int, ignored: Container[str]
    ) -> list[Breach]:
        rules = self._course.rules
        left = [entry for entry in follower.unfinished() if outcome[entry].q != 1] if rules.ends_whole else []
        if not left or rules.names.dropped_stays in ignored:
            return []
        why = (
            f"the run has stopped, with {self._labels[left[0]]} at {figure(outcome[left[0]])}; the rules leave a way on"
        )
        return [Breach(rules.names.dropped_stays, iteration, "stop", entry=left[0], why=why)]


def _last_move(x: Sequence[Q], steps: Sequence[Changes], tolerance: Q) -> int:
    """The number of the last step that moves an entry by more than the tolerance."""
    now, last = dict[int, Q](), -1
    for number, changes in enumerate(steps):
        if any(abs(value - now.get(entry, x[entry])) > tolerance for entry, value in changes.items()):
            last = number
        now |= changes
    return last
