"""The diagram, and the values and probabilities that it gives a linear function of the outcome."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from exact_round.audit.diagrams.states import Transition
from exact_round.errors import InvariantError
from exact_round.model.prepared import Form, integers
from exact_round.rational import ONE, ZERO, Number, Q, common_denominator, total
from exact_round.walk.enumerator import Budget, End, Fork


class Node(NamedTuple):
    """A state. Each branch has a probability, a place in `Diagram.gains`, and the number of a later state."""

    rising: Q
    up_gain: int
    up: int
    falling: Q
    down_gain: int
    down: int


class Linear(NamedTuple):
    """A form as `constant` plus, over `scale`, whole weights on the entries that some branch raises."""

    constant: Number
    scale: int
    weights: tuple[tuple[int, int], ...]

    def at(self, raised: int) -> Q:
        """Its value where the weights of the raised entries sum to `raised`."""
        return self.constant + Q(raised, self.scale)


class Diagram:
    """The states of one walk that ends on whole numbers. State 0 is the first, and state len(nodes) the end.

    A path's outcome is `base`, plus 1 at each entry in the `gains` of its branches. These are read from what
    the walk did to its point, never from the move that it offered.
    """

    def __init__(self, states: Sequence[Fork | End]) -> None:
        forks = [state for state in states if isinstance(state, Fork)]
        numbers = [len(forks)] * len(states)
        for number, fork in enumerate(forks):
            numbers[fork.number] = number
        gains: dict[int, int] = {}
        odds: dict[tuple[int, int], int] = {}
        self._odds_of = [odds.setdefault((int(fork.rising.p), int(fork.rising.q)), len(odds)) for fork in forks]
        self._odds = [(Q(*pair), 1 - Q(*pair)) for pair in odds]
        self.nodes = [
            Node(p, gains.setdefault(a, len(gains)), numbers[up], q, gains.setdefault(b, len(gains)), numbers[down])
            for (p, q), (_, _, a, up, b, down) in zip(map(self._odds.__getitem__, self._odds_of), forks, strict=True)
        ]
        self.base, self.gains = _decoded(list(gains), [state for state in states if isinstance(state, End)])
        self.raised = {entry for gain in self.gains for entry in gain}
        self._spans: dict[tuple[tuple[int, int], ...], tuple[int, int]] = {}
        self._bits = {entry: 1 << place for place, entry in enumerate(sorted(self.raised))}
        self._masks = [sum(map(self._bits.__getitem__, gain)) for gain in self.gains]
        self._may, self._must = self._raised_later()

    @cached_property
    def reach(self) -> list[Q]:
        """The probability of passing each state."""
        reach = [ONE] + [ZERO] * len(self.nodes)
        for number, (rising, _, up, falling, _, down) in enumerate(self.nodes):
            reach[up] += reach[number] * rising
            reach[down] += reach[number] * falling
        return reach

    @cached_property
    def mean(self) -> list[Q]:
        """The mean of every entry."""
        flows = [ZERO] * len(self.gains)
        for (rising, up_gain, _, falling, down_gain, _), reach in zip(self.nodes, self.reach, strict=False):
            flows[up_gain] += reach * rising
            flows[down_gain] += reach * falling
        mean = [Q(value) for value in self.base]
        for gain, flow in zip(self.gains, flows, strict=True):
            for entry in gain:
                mean[entry] += flow
        return mean

    def improper(self) -> Iterator[Q]:
        """Each move's probability that is not strictly between 0 and 1. With none, every path can happen."""
        return (rising for rising, _ in self._odds if not 0 < rising < 1)

    def varying(self) -> list[int]:
        """The entries that some paths raise and others do not."""
        return [entry for entry, bit in self._bits.items() if self._may[0] & ~self._must[0] & bit]

    def linear(self, form: Form, constant: Number = 0) -> Linear:
        """A form plus a constant, as the queries take it."""
        varying = sorted((entry, weight) for entry, weight in form.items() if weight and entry in self.raised)
        scale = common_denominator(weight for _, weight in varying)
        constant += total(weight * self.base[entry] for entry, weight in form.items() if self.base[entry])
        return Linear(constant, scale, tuple((entry, int(weight * scale)) for entry, weight in varying))

    def span(self, linear: Linear) -> tuple[Q, Q]:
        """The least and the greatest value of a function."""
        if len(linear.weights) == 1:
            ((entry, weight),) = linear.weights
            ends = [weight if self._bits[entry] & later[0] else 0 for later in (self._must, self._may)]
            return linear.at(min(ends)), linear.at(max(ends))
        if linear.weights not in self._spans:
            self._bounds(linear)
        least, most = self._spans[linear.weights]
        return linear.at(least), linear.at(most)

    def extremes(self, functions: Sequence[Linear]) -> list[tuple[int, ...]]:
        """Outcomes among which each entry, and each of these functions, has its least value and its greatest."""
        found = [self._path(lambda number: True)]
        for function in {each.weights: each for each in functions if len(each.weights) > 1}.values():
            steps, least, most = self._bounds(function)
            found += [self._attaining(steps, least), self._attaining(steps, most)]
        for entry, bit in self._bits.items():
            for later, wanted in (self._must, 0), (self._may, bit):
                if not any((outcome[entry] > self.base[entry]) == bool(wanted) for outcome in found):
                    found.append(self._showing(bit, later, wanted))
        return list(dict.fromkeys(found))

    def histogram(self, linear: Linear, budget: Budget | None = None) -> dict[int, Q]:
        """The probability of each sum of a function's weights. `Linear.at` makes a sum the function's value."""
        kinds, start, offset = self._reduced(self._steps(linear))
        reached = {start: {offset: ONE}}
        for kind in range(start, 0, -1):
            (odds, lead, up, down), sums = kinds[kind - 1], reached.pop(kind)
            if budget:
                budget.spend(pasts=len(sums) - 1)
            rising, falling = self._odds[odds]
            for probability, step, child in (rising, lead, up), (falling, 0, down):
                if (chances := reached.get(child)) is None:
                    reached[child] = {earlier + step: chance * probability for earlier, chance in sums.items()}
                    continue
                for earlier, chance in sums.items():
                    later, share = earlier + step, chance * probability
                    chances[later] = chances[later] + share if later in chances else share
        return reached[0]

    def between(self, linear: Linear, low: Q | None, high: Q | None, budget: Budget | None = None) -> Q:
        """The probability that a function is within the bounds. A path is followed only while that is open."""
        steps, least, most = self._bounds(linear)
        bottom = least[0] if low is None else int(((low - linear.constant) * linear.scale).ceil())
        top = most[0] if high is None else int(((high - linear.constant) * linear.scale).floor())
        inside, reached = ZERO, {0: {0: ONE}}
        for number in range(len(self.nodes) + 1):
            sums = reached.pop(number, {})
            if budget and sums:
                budget.spend(pasts=len(sums) - 1)
            for earlier, chance in sums.items():
                if bottom <= earlier + least[number] and earlier + most[number] <= top:
                    inside += chance
                elif bottom <= earlier + most[number] and earlier + least[number] <= top:
                    node = self.nodes[number]
                    for probability, gain, child in node[:3], node[3:]:
                        chances, later = reached.setdefault(child, {}), earlier + steps[gain]
                        chances[later] = chances.get(later, ZERO) + chance * probability
        return inside

    def agreeing(self, fixed: Mapping[int, Number]) -> tuple[Q, Callable[[int], list[Transition[int]]]]:
        """The probability that these entries have these values, and each state's branches given that they do."""
        ones = zeros = 0
        for entry, value in fixed.items():
            bit = self._bits.get(entry, 0)
            if value == self.base[entry]:
                zeros |= bit
            elif value == self.base[entry] + 1 and bit & self._may[0]:
                ones |= bit
            else:
                return ZERO, lambda number: []
        ahead = [ZERO] * len(self.nodes) + [ONE]

        def ways(number: int) -> Iterator[tuple[Q, int, int]]:
            """The branches that raise no entry that must stay down, and give up none that must be raised."""
            for chance, gain, child in self.nodes[number][:3], self.nodes[number][3:]:
                given_up = self._may[number] & ~(self._masks[gain] | self._may[child])
                if ahead[child] and not (self._masks[gain] & zeros or given_up & ones):
                    yield chance * ahead[child], gain, child

        def branches(number: int) -> list[Transition[int]]:
            if number == len(self.nodes):
                return []
            return [Transition(share / ahead[number], self.gains[gain], child) for share, gain, child in ways(number)]

        for number in reversed(range(len(self.nodes))):
            ahead[number] = sum((share for share, _, _ in ways(number)), ZERO)
        return ahead[0], branches

    def _steps(self, linear: Linear) -> list[int]:
        weights = dict(linear.weights)
        return [sum([weights.get(entry, 0) for entry in gain]) for gain in self.gains]

    def _reduced(self, steps: Sequence[int]) -> tuple[list[tuple[int, int, int, int]], int, int]:
        """A smaller diagram with the same distribution of the sum of steps, as most moves do not concern one row.

        From each state on, the sum is an offset plus that of a kind of state. Kind 0 adds nothing. Kind k is entry
        k − 1 of the list: its odds, what going up adds, and the kinds that follow. Also the start's kind and offset.
        """
        size, known = len(self.nodes), dict[tuple[int, int, int, int], int]()
        kinds, offsets = [0] * (size + 1), [0] * (size + 1)
        for number in reversed(range(size)):
            _, up_gain, up, _, down_gain, down = self.nodes[number]
            offsets[number] = offset = steps[down_gain] + offsets[down]
            if (lead := steps[up_gain] + offsets[up] - offset) or kinds[up] != kinds[down]:
                kinds[number] = known.setdefault((self._odds_of[number], lead, kinds[up], kinds[down]), len(known) + 1)
            else:
                kinds[number] = kinds[down]
        return list(known), kinds[0], offsets[0]

    def _bounds(self, linear: Linear) -> tuple[list[int], list[int], list[int]]:
        """What each gain adds to a function; and for each state, the least and the most that a path from it adds."""
        steps = self._steps(linear)
        least, most = [0] * (len(self.nodes) + 1), [0] * (len(self.nodes) + 1)
        for number in reversed(range(len(self.nodes))):
            _, up_gain, up, _, down_gain, down = self.nodes[number]
            one, other = steps[up_gain] + least[up], steps[down_gain] + least[down]
            least[number] = one if one < other else other
            one, other = steps[up_gain] + most[up], steps[down_gain] + most[down]
            most[number] = one if one > other else other
        self._spans[linear.weights] = least[0], most[0]
        return steps, least, most

    def _raised_later(self) -> tuple[list[int], list[int]]:
        """For each state, as bits, the entries that some path from it raises, and those that every path does."""
        masks, may, must = self._masks, [0] * (len(self.nodes) + 1), [0] * (len(self.nodes) + 1)
        for number in reversed(range(len(self.nodes))):
            _, up_gain, up, _, down_gain, down = self.nodes[number]
            if masks[up_gain] & may[up] or masks[down_gain] & may[down]:
                raise InvariantError("I1", "an edge was rounded up twice")
            may[number] = masks[up_gain] | may[up] | masks[down_gain] | may[down]
            must[number] = (masks[up_gain] | must[up]) & (masks[down_gain] | must[down])
        return may, must

    def _attaining(self, steps: Sequence[int], best: Sequence[int]) -> tuple[int, ...]:
        return self._path(lambda n: steps[self.nodes[n].up_gain] + best[self.nodes[n].up] == best[n])

    def _showing(self, bit: int, later: Sequence[int], wanted: int) -> tuple[int, ...]:
        """An outcome that raises the entry of `bit`, or leaves it down, if there is one."""
        return self._path(lambda n: (self._masks[self.nodes[n].up_gain] | later[self.nodes[n].up]) & bit == wanted)

    def _path(self, goes_up: Callable[[int], bool]) -> tuple[int, ...]:
        outcome, number = list(self.base), 0
        while number < len(self.nodes):
            _, gain, number = self.nodes[number][:3] if goes_up(number) else self.nodes[number][3:]
            for entry in self.gains[gain]:
                outcome[entry] += 1
        return tuple(outcome)


def _decoded(gains: Sequence[int], ends: Sequence[End]) -> tuple[list[int], list[tuple[int, ...]]]:
    """The outcome with no gain, and the entries that each gain raises. A bit of a past raises one entry, or none."""
    if any(gain < 0 for gain in gains):
        raise InvariantError("I1", "an edge that was rounded up came down again")
    point, bits = ends[0].point, [list(_bits_of(gain)) for gain in gains]
    start = point(0)
    entries = {
        bit: [entry for entry, (was, now) in enumerate(zip(start, point(bit), strict=True)) if was != now]
        for bit in {bit for gain in bits for bit in gain}
    }
    base = integers(start)
    top = base.copy()
    for entry in {entry for raised in entries.values() for entry in raised}:
        top[entry] += 1
    for end in ends:
        same = integers(end.point(0)) == base and integers(end.point(sum(entries))) == top
        if not same or sum(map(len, entries.values())) != sum(top) - sum(base):
            raise InvariantError("integrality", "the walk's ends differ by more than which edges were rounded up")
    return base, [tuple(entry for bit in gain for entry in entries[bit]) for gain in bits]


def _bits_of(number: int) -> Iterator[int]:
    while number:
        yield (bit := number & -number)
        number ^= bit
