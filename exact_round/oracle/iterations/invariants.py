"""The verdicts on a rounding's invariants, from the points of one run or of many."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from exact_round.errors import InvariantError
from exact_round.model.fields import Data
from exact_round.model.guarantees import Guarantee, verdict
from exact_round.model.prepared import Prepared, integers
from exact_round.oracle.iterations.constraints import Constraints
from exact_round.oracle.iterations.follower import Drift, Follower, Violation
from exact_round.oracle.iterations.resolution import Tolerance, too_coarse
from exact_round.oracle.iterations.runs import Bias, FollowedRun, bias_violation, biased_steps
from exact_round.oracle.iterations.wording import LINES, UNBIASED, Remark, figure
from exact_round.oracle.subject.answers import Response, Trail, WholeRun
from exact_round.paper.system import PINNED, Row
from exact_round.rational import ZERO, Q, Vector, readable, total, value_at
from exact_round.report.rows import row_words

FLOAT_POINTS = Q(1, 10**7)
"""The default tolerance of points that come as floats. LP solvers keep their rows to about this."""
SLIGHT = 1_000
"""A violation by less than this many tolerances may be no more than the code's own epsilon."""
NUMERICAL = 100
"""One by less than this many is far smaller than a wrong rule would make it."""
NOTICEABLE = Q(1, 10**13)


@dataclass
class Watched:
    """What the points of some runs showed."""

    guarantees: list[Guarantee] = field(default_factory=list)
    remarks: dict[Remark, str] = field(default_factory=dict)
    runs: int = 0
    tolerance: Q | None = None
    drift: Drift = field(default_factory=Drift)

    def joined(self, later: "Watched") -> "Watched":
        """This, together with what further runs showed. The first violation stays the witness."""
        lines = later.guarantees if later.runs and all(each.holds for each in self.guarantees) else self.guarantees
        tolerance, drift = max(self.tolerance or ZERO, later.tolerance or ZERO), max(self.drift, later.drift)
        return Watched(lines, later.remarks | self.remarks, self.runs + later.runs, tolerance, drift)

    def unexplained(self) -> list[str]:
        """A note on the drift, for a failure that no invariant explains, if it is more than a double's own."""
        drift = self.drift
        if drift.share < NOTICEABLE or not all(each.holds for each in self.guarantees):
            return []
        return [
            f"iteration {drift.iteration} leaves {row_words(drift.row)} off by {figure(drift.amount)}. That numerical "
            "error is within the tolerance, but may pass the code's own epsilon, and so be the cause."
        ]


class Invariants:
    """Judges points on one instance. `chosen` names the lines that are wanted.

    With no `tolerance`, points in floats get FLOAT_POINTS, and exact ones get 0.
    """

    def __init__(self, prepared: Prepared, labels: Sequence[str], chosen: Container[str], tolerance: Q | None) -> None:
        self._prepared, self._labels, self._chosen = prepared, labels, chosen
        self._of_floats = Tolerance(FLOAT_POINTS if tolerance is None else tolerance)
        self._of_fractions = Tolerance(tolerance or ZERO)
        self._goes_on = prepared.rounding.finish is not integers
        self._ignored = {own for own, line in LINES.items() if line.name not in chosen}

    @cached_property
    def constraints(self) -> Constraints:
        return Constraints(self._prepared.rounding.start(), self._labels)

    @cached_property
    def why_not(self) -> str | None:
        """Why points cannot be judged, if they cannot."""
        if not self.constraints.is_one_vector:
            return "this method runs several walks on different vectors, so one list of points cannot show it"
        if self.constraints.x != list(self._prepared.fractional):
            return "the walk runs on another vector than x"
        return too_coarse(self.constraints, self._of_floats.allowed)

    def allowances(self) -> list[Q]:
        """How far the mean of a step in floats may move each entry."""
        return [self._of_floats.allowed * size for size in self.constraints.sizes]

    @cached_property
    def _own_names(self) -> list[str]:
        """The invariants, under the walk's names for them."""
        rules = self.constraints.rules
        names = {rules.names.fixed_stays, *(row.invariant for row in self.constraints.rows), UNBIASED}
        if rules.ends_whole:
            names.add(rules.names.dropped_stays)
        if rules.ends_at_vertex:
            names |= {"Lemma 3.4", "P2" if self.constraints.later_stages else "Lemma 3.5"}
        return [] if self.why_not else [name for name in LINES if name in names]

    def names(self) -> list[str]:
        return [LINES[own].name for own in self._own_names]

    def __contains__(self, name: object) -> bool:
        return name in self._chosen and name in self.names()

    def of_runs(self, runs: Iterable[Response]) -> Watched:
        """The verdicts on some sampled runs."""
        listed = [run for run in runs if run.trail]
        if not listed or self.why_not:
            return Watched()
        distinct = {(run.outcome, run.trail): run for run in reversed(listed)}.values()
        followed = {self._followed(run): {"run": run.source} if run.source else {} for run in distinct}
        return self._judged(followed, len(listed))

    def of_paths(self, paths: Sequence[WholeRun], slack: Q) -> Watched:
        """The verdicts on every path. Rounding errors may bring violations with a total probability of `slack`."""
        if not any(path.run.trail for path in paths) or self.why_not:
            return Watched()
        followed = {self._followed(path.run): path for path in paths}
        chances = {run: path.probability for run, path in followed.items()}
        about = {run: path.about | {"probability": path.probability} for run, path in followed.items()}
        is_excused = total(chance for run, chance in chances.items() if run.violations) <= slack
        likeliest = sorted(chances, key=lambda run: -chances[run])
        found = self._judged({run: about[run] for run in likeliest if not (is_excused and run.violations)}, len(paths))
        if UNBIASED in self._chosen:
            biases = biased_steps(chances, self.constraints, slack)
            witnesses = (self._witness(run, each) | {"reached_with_probability": mass} for run, each, mass in biases)
            found.guarantees.append(verdict(*LINES[UNBIASED], witnesses))
        return found

    def of_crash(self, trail: Trail | None) -> tuple[Data, list[Guarantee]]:
        """Where a run was when it stopped with no outcome, and the invariants that it had broken by then."""
        if not trail or self.why_not:
            return {}, []
        run = self._followed(Response((), trail=trail))
        run.violations = [each for each in run.violations if each.amount is not None]
        if run.violations:
            return {}, [each for each in self._judged({run: {}}, 1).guarantees if not each.holds]
        return {"iterations_before_it": len(run.steps)} | self._scene(run, len(run.steps) + 1), []

    def biased_step(self, response: Response, bias: Bias) -> Data | None:
        """A witness for a bias in a step of this run; or None, if the walk has ended by then."""
        run = self._followed(response)
        iteration = max(bias.point if run.repeats_x else bias.point + 1, 1)
        violation = bias_violation(self._labels[bias.entry], iteration, bias.entry, bias.mean)
        return self._witness(run, violation) if iteration <= run.walked else None

    def strain(self, outcome: Vector) -> Q:
        """The most that a row which starts pinned has moved, over its greatest coefficient. Theorems bound that."""
        if self.why_not:
            return ZERO
        moved = [ZERO]
        for row, start in zip(self.constraints.rows, self.constraints.values, strict=True):
            if row.bounds is PINNED and any(row.coefficients.values()):
                greatest = max(map(abs, row.coefficients.values()))
                moved.append(abs(value_at(row.coefficients, outcome) - start) / greatest)
        return max(moved)

    def _follower(self, response: Response) -> Follower:
        floats = response.floats or (response.trail and response.trail.floats)
        return Follower(self.constraints, self._of_floats if floats else self._of_fractions, self._ignored)

    def _followed(self, response: Response) -> FollowedRun:
        return FollowedRun(response, self._follower(response), self._goes_on)

    def _judged(self, runs: dict[FollowedRun, Data], count: int) -> Watched:
        """The verdicts on runs, each of which comes with what a witness says of it.

        A line shows its earliest violation, and if it can, one that is more than a numerical error.
        """
        violations = [(run, each) for run in runs for each in run.violations]
        violations.sort(key=lambda pair: (_is_numerical(*pair), pair[1].iteration))
        first = {each.invariant: (run, each) for run, each in reversed(violations)}
        if unnamed := first.keys() - self._own_names:
            raise InvariantError(min(unnamed), "a run breaks it, and this walk has no line for it")
        found = Watched(runs=count)
        limit = ", up to the first breach of another invariant" if first else ""
        for own in self._own_names:
            name, source, statement = LINES[own]
            if own in first:
                run, violation = first[own]
                found.guarantees.append(verdict(name, source, statement, [self._witness(run, violation) | runs[run]]))
            elif own != UNBIASED and own not in self._ignored:
                found.guarantees.append(verdict(name, source, statement + limit, []))
        for run in runs:
            found.remarks = run.departures | found.remarks
            found.tolerance = max(found.tolerance or ZERO, run.tolerance)
            found.drift = max(found.drift, run.drift)
        return found

    def _witness(self, run: FollowedRun, violation: Violation) -> Data:
        """Its `cause` says it all in one sentence, which blames no rule for a numerical error."""
        invariant, iteration, cause, blameless, entry, row, amount, scale = violation
        if blameless and _is_numerical(run, violation):
            cause = f"numerical error: {blameless}"
        found: Data = {"cause": f"iteration {iteration}: {cause}", "iteration": iteration}
        if entry is not None:
            found |= {"edge": entry, "name": self._labels[entry]}
        if row:
            found["row"] = row.name
        if amount is not None:
            found["amount"] = amount
        if alike := [each for each in run.violations if each.invariant == invariant and each is not violation]:
            found["also"] = [each.row.name if each.row else self._labels[each.entry or 0] for each in alike]
        if amount is not None and abs(amount) <= SLIGHT * max(run.tolerance, FLOAT_POINTS) * scale:
            found["slight"] = (
                f"{figure(amount)}, at a tolerance of {readable(run.tolerance)}. If the code's own epsilon is larger, "
                "or its points were printed with few digits, give a larger --tolerance"
            )
        return found | self._scene(run, iteration, row, entry)

    def _scene(self, run: FollowedRun, iteration: int, row: Row | None = None, entry: int | None = None) -> Data:
        """The floating entries before an iteration, with those at fault first; its changes; and the live rows."""
        follower = self._follower(run.response)
        # Following the run again leaves this follower just before the iteration.
        FollowedRun(run.response, follower, self._goes_on, until=iteration)
        changes = run.steps[iteration - 1] if iteration <= len(run.steps) else {}
        at_fault = row.coefficients if row else [entry]
        shown = sorted({*follower.unfinished(), *changes}, key=lambda e: (e not in at_fault, e not in changes, e))
        scene: Data = {"before": {self._labels[each]: follower.at.x[each] for each in shown}}
        if changes:
            scene["after"] = {self._labels[each]: changes[each] for each in shown if each in changes}
        live = follower.live_rows()
        names = sorted(live, key=lambda name: not row or name != row.name)
        return scene | {"live_rows": [f"{name} ({'tight' if live[name] else 'slack'})" for name in names]}


def _is_numerical(run: FollowedRun, violation: Violation) -> bool:
    return violation.amount is not None and abs(violation.amount) <= NUMERICAL * run.tolerance * violation.scale
