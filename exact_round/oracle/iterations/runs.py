"""Turn the points of a run into iterations and follow them; and among the runs on every path, find a biased step."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from exact_round.oracle.iterations.constraints import Constraints
from exact_round.oracle.iterations.follower import Changes, Follower, Violation
from exact_round.oracle.iterations.wording import UNBIASED, figure
from exact_round.oracle.subject.answers import Response
from exact_round.rational import ZERO, Q, total


class Bias(NamedTuple):
    """The step to a run's point of this number, from 0, moves the entry by `mean` on average."""

    point: int
    entry: int
    mean: Q


class FollowedRun:
    """One run, followed to its end, to its first violation, or up to the iteration `until`.

    If it `goes_on`, its outcome may differ from the walk's end, as when leftovers are handed out. If it has no outcome,
    its last point stands for one.
    """

    def __init__(self, response: Response, follower: Follower, goes_on: bool, until: int | None = None) -> None:
        self.response, self.tolerance = response, follower.at.tolerance.allowed
        self._x, self._sizes = follower.constraints.x, follower.constraints.sizes
        points = response.trail.points if response.trail else ()
        steps = [{entry: Q(*value.as_integer_ratio()) for entry, value in point} for point in points]
        steps = steps or [dict(enumerate(self._x))]
        last = self._in_full({entry: value for step in steps for entry, value in step.items()})
        self._outcome = [Q(*value.as_integer_ratio()) for value in response.outcome] or last
        steps[0] = _changes(self._x, self._in_full(steps[0]))
        # A first point that only repeats x is no iteration, nor is an outcome that only repeats the last point.
        to_outcome = _changes(last, self._outcome)
        if not self._repeats(last, to_outcome):
            steps.append(to_outcome)
        self.repeats_x = self._repeats(self._x, steps[0])
        if self.repeats_x:
            steps[:2] = [steps[0] | steps[1]] if len(steps) > 1 else []
        self.steps = steps
        self.walked = 0
        """How many of the steps belong to the walk, and must be unbiased."""
        self.violations = self._follow(follower, steps if until is None else steps[: until - 1], goes_on)
        self.departures, self.drift = follower.departures, follower.drift

    def _in_full(self, nonzero: Changes) -> list[Q]:
        return [nonzero.get(entry, ZERO) for entry in range(len(self._x))]

    def _repeats(self, point: Sequence[Q], changes: Changes) -> bool:
        return all(abs(value - point[e]) <= self.tolerance * self._sizes[e] for e, value in changes.items())

    def shifts(self) -> Iterator[Changes]:
        """By how much each step moves each entry."""
        now: dict[int, Q] = {}
        for changes in self.steps:
            yield {entry: value - now.get(entry, self._x[entry]) for entry, value in changes.items()}
            now |= changes

    def _follow(self, follower: Follower, steps: Sequence[Changes], goes_on: bool) -> list[Violation]:
        for number, changes in enumerate(steps):
            rules, has_later_stage = follower.constraints.rules, bool(follower.constraints.later_stages)
            if goes_on and rules.ends_whole and not rules.ends_at_vertex and not follower.unfinished():
                return []
            is_last = rules.ends_at_vertex and number == self._last_move
            if is_last and not has_later_stage and follower.may_be_vertex():
                # The last iteration places jobs by a fixed rule. If it breaks that, it may still be a legal step.
                found = [*follower.entry_violations(changes), *follower.end_violations(self._outcome)]
                if found and follower.step(changes):
                    return found
                return follower.stop_violations(self._outcome, number + 1)
            found = follower.step(changes)
            if found and has_later_stage and follower.may_be_vertex():
                found = follower.end_violations(self._outcome)
                follower.start_second_stage()
                found = found or follower.step(changes)
            self.walked = number if found and is_last else number + 1
            if found:
                return found
        return follower.stop_violations(self._outcome, len(steps) + 1)

    @cached_property
    def _last_move(self) -> int:
        """The number of the last step that moves an entry by more than the tolerance."""
        moves = [any(abs(shift) > self.tolerance for shift in each.values()) for each in self.shifts()]
        return max((number for number, has_moved in enumerate(moves) if has_moved), default=-1)


def _changes(before: Sequence[Q], after: Sequence[Q]) -> dict[int, Q]:
    return {entry: value for entry, value in enumerate(after) if value != before[entry]}


def bias_violation(label: str, iteration: int, entry: int, mean: Q) -> Violation:
    fact = f"the step is biased; on average it moves {label} by {figure(mean)}"
    return Violation(UNBIASED, iteration, fact, entry=entry, amount=mean)


def biased_steps(
    chances: Mapping[FollowedRun, Q], constraints: Constraints, slack: Q
) -> Iterator[tuple[FollowedRun, Violation, Q]]:
    """Each step whose mean moves a marginal by more than `slack`, earliest first, with a run and the chance of it.

    The paths that have met the same points so far form a group, whose next step must have the mean 0.
    """
    shifts = {run: run.shifts() for run in chances}
    groups, number = [list(chances)], 0
    while groups:
        later: dict[tuple[int, str], list[FollowedRun]] = defaultdict(list)
        masses = [total(chances[run] for run in group) for group in groups]
        for place in sorted(range(len(groups)), key=lambda each: -masses[each]):
            first, mass = groups[place][0], masses[place]
            going = [run for run in groups[place] if number < len(run.steps)]
            moved: dict[int, Q] = defaultdict(Q)
            for run in going:
                later[place, repr(run.steps[number])].append(run)
                for entry, shift in next(shifts[run]).items():
                    moved[entry] += chances[run] * shift
            if moved and all(number < run.walked for run in going):
                entry = max(moved, key=lambda each: abs(moved[each]))
                if abs(moved[entry]) > slack + mass * max(run.tolerance for run in going) * constraints.sizes[entry]:
                    mean = moved[entry] / mass
                    yield first, bias_violation(constraints.labels[entry], number + 1, entry, mean), mass
        groups, number = list(later.values()), number + 1
