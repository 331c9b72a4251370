"""The exact means of a run's steps, from every way that each could have gone."""

from collections.abc import Sequence
from dataclasses import dataclass

from exact_round.model.fields import Data
from exact_round.model.guarantees import verdict, with_parts
from exact_round.oracle.case import Case, table_of
from exact_round.oracle.iterations.wording import LINES, UNBIASED
from exact_round.oracle.subject.answers import Changed, Response
from exact_round.oracle.verdicts import Standing, Verdict, unjudged, verdicts
from exact_round.rational import ZERO, Q, public, total

MAX_BRANCHES = 32


@dataclass(frozen=True)
class Request:
    """To check the `most` first steps of a run. One is biased if its mean moves an entry by more than is `allowed`."""

    x: Sequence[Q]
    allowed: Sequence[Q]
    seed: int
    most: int


@dataclass(frozen=True)
class Bias:
    """The step to the run's point number `point`, from 0, moves this entry by `mean` on average."""

    point: int
    entry: int
    mean: Q


@dataclass(frozen=True)
class Probed:
    """A run, of which this many `steps` are unbiased. A `bias` is established only if it has a `way` to reach it."""

    run: Response
    steps: int
    bias: Bias | None = None
    way: Data | None = None
    others: Sequence[tuple[Response, Data]] = ()
    """Whole runs that were made on the way, each with how to reach it."""


class StepMeans:
    """Goes along a run's points. `steps` counts those that it has passed, apart from any with only one way to go."""

    def __init__(self, request: Request) -> None:
        self._request, self._number, self.steps, self._is_choice = request, 0, 0, False
        self._now: dict[int, Q] = {}

    def bias(self, ways: Sequence[tuple[Changed, Q]]) -> Bias | None:
        """The entry that the next step moves the most on average, if that is more than is allowed."""
        mass, self._is_choice = total(chance for _, chance in ways), len(ways) > 1
        # A run's first point is given as its changes from 0.
        means = {} if self._number else {entry: -value for entry, value in enumerate(self._request.x)}
        for changed, chance in ways:
            share = chance / mass
            for entry, value in changed:
                shift = Q(*value.as_integer_ratio()) - self._now.get(entry, ZERO)
                means[entry] = means.get(entry, ZERO) + shift * share
        off = [entry for entry, mean in means.items() if abs(mean) > self._request.allowed[entry]]
        if not off:
            return None
        entry = max(off, key=lambda each: abs(means[each]))
        return Bias(self._number, entry, means[entry])

    def go_to(self, point: Changed) -> None:
        """Take the step as the run did."""
        self._now |= {entry: Q(*value.as_integer_ratio()) for entry, value in point}
        self._number += 1
        self.steps += self._is_choice


def step_verdicts(case: Case, probed: Probed) -> list[Verdict]:
    """On the steps, and on the first breach of a hard guarantee in the whole runs that were made for them."""
    found: list[Verdict] = []
    bias = probed.bias
    witness = case.invariants.biased_step(probed.run, bias.point, bias.entry, bias.mean) if bias else None
    if witness and probed.way:
        found += verdicts([verdict(*LINES[UNBIASED], [witness | probed.way])], Standing.BROKEN)
    elif witness:
        found.append(unjudged(UNBIASED, f"on {case.name} its points do not show which draws decide a step"))
    elif probed.steps:
        found += verdicts([verdict(*LINES[UNBIASED], [])], Standing.SAMPLED)
    for run, way in probed.others:
        (outcome,) = table_of({run.outcome: 1})
        if broken := [case.named(each) for each in case.judge(outcome) if not each.holds]:
            shown = public({"outcome": outcome}) | way
            return found + verdicts([with_parts(g, shown) for g in broken], Standing.BROKEN)
    return found
