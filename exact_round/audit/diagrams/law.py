"""A `Law` that answers from a diagram."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from exact_round.audit.correlation import Failure, Search, Unsettled
from exact_round.audit.diagrams.correlation import failing_one_step
from exact_round.audit.diagrams.diagram import Diagram, Linear
from exact_round.audit.diagrams.moments import Moments
from exact_round.audit.diagrams.states import states_of
from exact_round.audit.law import Affine, Group, Table, tabulate
from exact_round.errors import LimitError
from exact_round.model.prepared import Form
from exact_round.rational import ONE, ZERO, Number, Q, value_at
from exact_round.walk.enumerator import Budget

MAX_QUERY = 1_000_000
"""The budget of a query, in states. Each pair of a state and a partial sum costs a part of one."""


def _query_budget() -> Budget:
    return Budget(MAX_QUERY, advice="The quantity takes too many values; ask about fewer edges or weights")


class DiagramLaw:
    """Whatever is linear in the outcome adds up along a path."""

    tolerance = ZERO
    """How far a joint probability may pass its product."""

    def __init__(self, diagram: Diagram) -> None:
        self.diagram, self._moments = diagram, Moments(diagram)
        self.counts: dict[Linear, Table] = {}
        """The distribution of each count that has been asked for. A star's edges and its leaves have the same."""

    @property
    def mean(self) -> list[Q]:
        return self.diagram.mean

    def varying(self) -> list[int]:
        return self.diagram.varying()

    def chance(self, fixed: Mapping[int, Number]) -> Q:
        return self.diagram.agreeing(fixed)[0]

    def given(self, fixed: Mapping[int, Number]) -> "DiagramLaw":
        return DiagramLaw(Diagram(states_of(0, self.diagram.agreeing(fixed)[1], self.diagram.base)))

    def joint(self, forms: Sequence[Form]) -> Table:
        return self.values([self.diagram.linear(form) for form in forms], _query_budget())

    def between(self, form: Form, low: Q | None, high: Q | None) -> Q:
        return self.diagram.between(self.diagram.linear(form), low, high, _query_budget())

    def covariances(self, forms: Sequence[Form]) -> dict[tuple[int, int], Q]:
        return self._moments.covariances([self.diagram.linear(form) for form in forms])

    def groups(self, groups: Sequence[Sequence[Affine]]) -> Iterable[Group]:
        linear = [[self.diagram.linear(*function) for function in group] for group in groups]
        failing = self.failing_one_step(linear) if groups else set()
        return [_DiagramGroup(self, group, linear[n], n not in failing) for n, group in enumerate(groups)]

    def failing_one_step(self, groups: Sequence[Sequence[Linear]]) -> set[int]:
        """The groups of indicators that the one-step inequality does not show to be negatively correlated."""
        return failing_one_step(self._moments, groups)

    def values(self, functions: Sequence[Linear], budget: Budget | None = None) -> Table:
        """The distribution of these functions' values. They are followed as the digits of one number."""
        weights: dict[int, int] = {}
        digits, unit = [], 1
        for function in functions:
            least = sum(weight for _, weight in function.weights if weight < 0)
            base = 1 + sum(abs(weight) for _, weight in function.weights)
            for entry, weight in function.weights:
                weights[entry] = weights.get(entry, 0) + unit * weight
            digits.append((function, least, unit, base))
            unit *= base
        offset = sum(least * unit for _, least, unit, _ in digits)
        return tabulate(
            ([function.at(least + (number - offset) // unit % base) for function, least, unit, base in digits], chance)
            for number, chance in self.diagram.histogram(Linear(0, 1, tuple(weights.items())), budget).items()
        )


class _DiagramGroup:
    def __init__(self, law: DiagramLaw, members: Sequence[Affine], linear: Sequence[Linear], passes: bool) -> None:
        self._law, self._members, self._linear, self._passes = law, members, linear, passes

    @cached_property
    def binary(self) -> bool:
        for function in self._linear:
            if any(end not in (0, 1) for end in self._law.diagram.span(function)):
                return False
            if function.scale > 1 and not self._law.values([function], _query_budget()).keys() <= {(0,), (1,)}:
                return False
        return True

    @property
    def by_one_step(self) -> bool:
        return self._passes and self.binary

    def counts(self, size: int) -> list[Q]:
        self._require_binary()
        weights: dict[int, Number] = {}
        for member in self._members[:size]:
            for entry, weight in member.weights.items():
                weights[entry] = weights.get(entry, 0) + weight
        constant = sum(member.constant for member in self._members[:size])
        count, known = self._law.diagram.linear(weights, constant), self._law.counts
        if count not in known:
            # A whole group's count is often a degree, whose range is known and whose mean then says all.
            low, high = self._law.diagram.span(count) if size == len(self._members) else (ZERO, Q(size))
            if high <= low + 1:
                above = self._mean(Affine(weights, constant)) - low
                known[count] = {(int(low),): ONE - above, (int(low) + 1,): above}
            else:
                known[count] = self._law.values([count])
        return [known[count].get((value,), ZERO) for value in range(size + 1)]

    def failure(self, budget: Budget) -> Failure | None:
        """Pairs are read from the covariances. Larger subsets need the group's joint distribution."""
        self._require_binary()
        if self._passes:
            return None
        for (i, j), covariance in sorted(self._law.covariances([member.weights for member in self._members]).items()):
            if i != j and covariance > self._law.tolerance:
                product = self._mean(self._members[i]) * self._mean(self._members[j])
                return Failure((i, j), 1, product + covariance, product)
        try:
            table = self._law.values(self._linear, budget)
            masks = {sum(int(value) << bit for bit, value in enumerate(key)): chance for key, chance in table.items()}
            return Search(masks, len(self._members), budget, self._law.tolerance).failure
        except LimitError:
            raise Unsettled("a move pushes two the same way, and the subsets are too many to search") from None

    def _require_binary(self) -> None:
        if not self.binary:
            raise Unsettled("one can end beyond its floor or its ceiling")

    def _mean(self, member: Affine) -> Q:
        return member.constant + value_at(member.weights, self._law.mean)
