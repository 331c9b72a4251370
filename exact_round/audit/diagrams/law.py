"""The probabilities that a diagram gives."""

import sys
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations_with_replacement

from flint import fmpq_poly

from exact_round.audit.correlation import Failure, SubsetSearch, Unsettled
from exact_round.audit.diagrams.correlation import failing_one_step, holders_of, shifted, shifts
from exact_round.audit.diagrams.diagram import Diagram, Linear
from exact_round.audit.diagrams.states import Transition, states_of
from exact_round.audit.law import Law, ListedLaw, Member, Table, tabulate
from exact_round.errors import LimitError
from exact_round.model.prepared import Form
from exact_round.rational import ONE, ZERO, Number, Q, Vector, total, value_at
from exact_round.walk.enumerator import Budget, End, Fork, list_ends

MAX_QUERY = 1_000_000
"""The budget of a query, in states. Each pair of a state and a partial sum costs a part of one."""


def _query_budget() -> Budget:
    return Budget(MAX_QUERY, advice="The quantity takes too many values; ask about fewer edges or weights")


class DiagramLaw(Law):
    """Answers from any diagram, however many means one of its moves shifts."""

    def __init__(self, diagram: Diagram) -> None:
        self.diagram = diagram

    @cached_property
    def reach(self) -> list[Q]:
        """The probability of passing each state."""
        reach = [ONE] + [ZERO] * len(self.diagram.nodes)
        for number in range(len(self.diagram.nodes)):
            for chance, _, child in self.diagram.branches(number):
                reach[child] += reach[number] * chance
        return reach

    @cached_property
    def mean(self) -> list[Q]:
        flows = [ZERO] * len(self.diagram.gains)
        for number, reach in enumerate(self.reach[:-1]):
            for chance, gain, _ in self.diagram.branches(number):
                flows[gain] += reach * chance
        mean = [Q(value) for value in self.diagram.base]
        for entries, flow in zip(self.diagram.gains, flows, strict=True):
            for entry in entries:
                mean[entry] += flow
        return mean

    def varying(self) -> list[int]:
        return [entry for entry, mean in enumerate(self.mean) if mean.q != 1]

    def chance(self, fixed: Mapping[int, Number]) -> Q:
        return self._agreeing(fixed)[0]

    def given(self, fixed: Mapping[int, Number]) -> "DiagramLaw":
        return DiagramLaw(Diagram(states_of(0, self._agreeing(fixed)[1], self.diagram.base)))

    def joint(self, forms: Sequence[Form]) -> Table:
        return self._joint(forms, _query_budget())

    def between(self, form: Form, low: Q | None, high: Q | None) -> Q:
        """A path is followed only while it may still end inside the bounds or outside them."""
        diagram, budget = self.diagram, _query_budget()
        constant, scale, weights = diagram.linear(form)
        steps = diagram.steps(dict(weights))
        most = diagram.greatest(steps)
        least = [-each for each in diagram.greatest([-step for step in steps])]
        bottom = least[0] if low is None else int(((low - constant) * scale).ceil())
        top = most[0] if high is None else int(((high - constant) * scale).floor())
        inside = ZERO
        # For each state, the probability of coming to it with each sum of steps.
        reached = {0: {0: ONE}}
        for number in range(len(most)):
            if not (sums := reached.pop(number, None)):
                continue
            budget.spend(pasts=len(sums) - 1)
            for earlier, chance in sums.items():
                lowest, highest = earlier + least[number], earlier + most[number]
                if bottom <= lowest and highest <= top:
                    inside += chance
                elif bottom <= highest and lowest <= top:
                    for probability, gain, child in diagram.branches(number):
                        chances, later = reached.setdefault(child, {}), earlier + steps[gain]
                        chances[later] = chances.get(later, ZERO) + chance * probability
        return inside

    def covariances(self, forms: Sequence[Form]) -> dict[tuple[int, int], Q]:
        """The mean of a product is the sum, over the branches, of what each adds times what it and earlier ones add.

        A vector is held as a polynomial, since FLINT keeps that over one denominator.
        """
        diagram, zero = self.diagram, fmpq_poly()
        gains = [fmpq_poly([sum(form.get(entry, 0) for entry in gain) for form in forms]) for gain in diagram.gains]
        # For each gain, summed over its branches by their probabilities: half of it, and all that came before.
        halves = [zero] * len(gains)
        earlier = {0: zero}
        for number, reach in enumerate(self.reach[:-1]):
            before = earlier.pop(number)
            for chance, gain, child in diagram.branches(number):
                earlier[child] = earlier.get(child, zero) + (before + gains[gain] * reach) * chance
                if diagram.gains[gain]:
                    halves[gain] += (before + gains[gain] * (reach / 2)) * chance
        means = [value_at(form, self.mean) - value_at(form, diagram.base) for form in forms]
        sums = [zero] * len(forms)
        for weights, half in zip(gains, halves, strict=True):
            for place, weight in enumerate(weights.coeffs()):
                if weight:
                    sums[place] += half * weight
        pairs = combinations_with_replacement(range(len(forms)), 2)
        return {(i, j): sums[i][j] + sums[j][i] - means[i] * means[j] for i, j in pairs}

    def counts(self, group: Sequence[Member], size: int) -> Mapping[int, Q]:
        weights: dict[int, Number] = {}
        for member in group[:size]:
            for entry, weight in member.weights.items():
                weights[entry] = weights.get(entry, 0) + weight
        floor = sum(member.floor for member in group[:size])
        return {int(value) - floor: chance for (value,), chance in self._joint([weights], Budget(sys.maxsize)).items()}

    def to_search(self, groups: Sequence[Sequence[Member]]) -> Collection[int]:
        if self.diagram.improper or not groups:
            return range(len(groups))
        return self.failing_one_step([[self.diagram.linear(member.weights) for member in group] for group in groups])

    def failing_one_step(self, groups: Sequence[Sequence[Linear]]) -> set[int]:
        return failing_one_step(self._shifts, groups)

    def search(self, group: Sequence[Member], search: SubsetSearch) -> Failure | None:
        """Pairs are read from the covariances. Larger subsets need the group's joint distribution."""
        forms = [member.weights for member in group]
        means = [value_at(weights, self.mean) - floor for weights, floor in group]
        for (i, j), covariance in sorted(self.covariances(forms).items()):
            if i != j and covariance > search.tolerance:
                return Failure((i, j), 1, means[i] * means[j] + covariance, means[i] * means[j])
        try:
            listed = ListedLaw(self._joint(forms, search.budget))
            return listed.search([Member({n: 1}, member.floor) for n, member in enumerate(group)], search)
        except LimitError:
            raise Unsettled("a move pushes two the same way, and the subsets are too many to search") from None

    @cached_property
    def _shifts(self) -> list[dict[int, Q]]:
        return list(shifts(self.diagram))

    def _agreeing(self, fixed: Mapping[int, Number]) -> tuple[Q, Callable[[int], list[Transition[int]]]]:
        """The probability that these entries have these values, and each state's branches given that they do.

        Weigh an entry 1 if it must be raised, and −1 if it must not. The paths that agree then weigh the most.
        """
        diagram = self.diagram
        rises = {entry: value - diagram.base[entry] for entry, value in fixed.items()}
        steps = diagram.steps({entry: 1 if rise else -1 for entry, rise in rises.items()})
        most = diagram.greatest(steps)
        if any(rise not in (0, 1) for rise in rises.values()) or most[0] != total(rises.values()):
            return ZERO, lambda number: []
        # For each state, the probability that the rest of the path agrees.
        ahead = [ONE] * (len(diagram.nodes) + 1)

        def ways(number: int) -> Iterator[tuple[Q, int, int]]:
            for chance, gain, child in diagram.branches(number) if number < len(diagram.nodes) else ():
                if steps[gain] + most[child] == most[number]:
                    yield chance * ahead[child], gain, child

        def transitions(number: int) -> list[Transition[int]]:
            given = ahead[number]
            return [Transition(share / given, diagram.gains[gain], child) for share, gain, child in ways(number)]

        for number in reversed(range(len(diagram.nodes))):
            ahead[number] = sum((share for share, _, _ in ways(number)), ZERO)
        return ahead[0], transitions

    def _joint(self, forms: Sequence[Form], budget: Budget) -> Table:
        """The functions' values are followed as the digits of one number."""
        functions = [self.diagram.linear(form) for form in forms]
        if len(functions) == 1 and (table := self._two_values(forms[0], functions[0])):
            return table
        weights = Counter[int]()
        digits, unit, offset = [], 1, 0
        for function in functions:
            least = sum(weight for _, weight in function.weights if weight < 0)
            base = 1 + sum(abs(weight) for _, weight in function.weights)
            weights.update({entry: unit * weight for entry, weight in function.weights})
            digits.append((function, least, unit, base))
            offset += unit * least
            unit *= base

        def values(number: int) -> list[Q]:
            number -= offset
            return [f.constant + Q(least + number // unit % base, f.scale) for f, least, unit, base in digits]

        return tabulate(list_ends(self._reduced(self.diagram.steps(weights), values), budget))

    def _two_values(self, form: Form, function: Linear) -> Table | None:
        """If a function has at most two neighbouring values, as an edge or a degree has, its mean says all."""
        weights = dict(function.weights)
        ends = self.diagram.ends(function) if len(weights) > 1 else [set(), weights.keys()]
        low, high = sorted(sum(weights.get(entry, 0) for entry in path) for path in ends)
        if high > low + 1:
            return None
        least = function.constant + Q(low, function.scale)
        above = (value_at(form, self.mean) - least) * function.scale
        return tabulate(([least + Q(n, function.scale)], p) for n, p in enumerate([1 - above, above]) if p)

    def _reduced(self, steps: Sequence[int], point: Callable[[int], Vector]) -> Iterator[Fork | End]:
        """Fewer states with the same distribution of the sum of steps, as most moves do not concern one sum.

        From a state on, the sum is an offset plus that of its kind. Kind 0 adds nothing, and any other has odds, what
        going up adds, and two later kinds. Each kind becomes a state, and the end is the `point` of the sum.
        """
        size, known = len(self.diagram.nodes) + 1, dict[tuple[int, int, int, int], int]()
        kinds, offsets = [0] * size, [0] * size
        for number, odds, up_gain, up, down_gain, down in self.diagram.backwards:
            offsets[number] = offset = steps[down_gain] + offsets[down]
            if (lead := steps[up_gain] + offsets[up] - offset) or kinds[up] != kinds[down]:
                kinds[number] = known.setdefault((odds, lead, kinds[up], kinds[down]), len(known) + 1)
            else:
                kinds[number] = kinds[down]
        first = kinds[0]
        for (odds, lead, up, down), kind in reversed(known.items()):
            rising, _ = self.diagram.odds[odds]
            yield Fork(first - kind, rising, lead, first - up, 0, first - down)
        yield End(first, lambda gains: point(offsets[0] + gains))


class WalkLaw(DiagramLaw):
    """The diagram of one of our own walks, in which a move shifts the means of few entries."""

    def given(self, fixed: Mapping[int, Number]) -> "WalkLaw":
        return WalkLaw(super().given(fixed).diagram)

    def covariances(self, forms: Sequence[Form]) -> dict[tuple[int, int], Q]:
        """The sum of p·q·s·sᵀ over the states, each times the probability of passing it, where s is its shift.

        That is because the mean outcome changes by q·s on the branch of probability p, and by −p·s on the other. These
        changes have mean 0 and are uncorrelated. Only the pairs that some move shifts together cost anything.
        """
        functions = [self.diagram.linear(form) for form in forms]
        holders = holders_of(functions)
        sums: dict[tuple[int, int], Q] = {}
        for (number, odds, *_), shift in zip(self.diagram.backwards, self._shifts, strict=True):
            if changes := sorted(shifted(shift, holders).items()):
                rising, falling = self.diagram.odds[odds]
                weight = self.reach[number] * (rising * falling)
                for (i, first), (j, second) in combinations_with_replacement(changes, 2):
                    sums[i, j] = sums.get((i, j), ZERO) + weight * (first * second)
        return {(i, j): value / (functions[i].scale * functions[j].scale) for (i, j), value in sums.items()}
