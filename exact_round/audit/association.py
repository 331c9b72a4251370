"""Negative association: no two increasing functions of disjoint sets of entries have a positive covariance.

An increasing function is a constant plus a positive combination of increasing events, so events are enough. An event
on some entries is also one on more, so it is enough to split all the entries in two. Every increasing event on the
smaller side is tried. Whether it has a partner on the other side is then a question of flows.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations, pairwise
from operator import ge

from exact_round.audit.law import InnerOutcome, Table
from exact_round.model.fields import Data
from exact_round.rational import Q, common_denominator
from exact_round.walk.enumerator import Budget


class AssociationSearch:
    """Seeks two increasing events with a positive covariance. Raises `LimitError` past the budget."""

    def __init__(self, table: Table, names: Sequence[object], budget: Budget) -> None:
        self._names, self._budget = names, budget
        self._whole = common_denominator(table.values())
        self._weights = {key: int(chance * self._whole) for key, chance in table.items()}
        self._columns = [set(column) for column in zip(*table, strict=True)]

    def witness(self) -> Data | None:
        """Two such events that need every one of their entries, if there are any."""
        entries = [n for n, column in enumerate(self._columns) if len(column) > 1]
        for size in range(1, len(entries) // 2 + 1):
            for first in combinations(entries, size):
                second = tuple(entry for entry in entries if entry not in first)
                is_mirror = len(second) == size and second < first
                if not is_mirror and (found := self._between(first, second)):
                    return self._shrunk(found, first, second)
        return None

    def _shrunk(self, found: Data, first: tuple[int, ...], second: tuple[int, ...]) -> Data:
        """Leave out each entry in turn, if the others still have a witness."""
        for entry in reversed(second + first):
            fewer = [tuple(other for other in side if other != entry) for side in (first, second)]
            if simpler := self._between(*fewer):
                found = simpler
                first, second = fewer
        return found

    def _between(self, first: Sequence[int], second: Sequence[int]) -> Data | None:
        """A witness with one event on the `first` entries and one on the `second`."""
        self._budget.spend(pasts=len(self._weights))
        whole = self._whole
        # For each value of the first entries, the weight of each value of the second.
        rows: dict[InnerOutcome, dict[InnerOutcome, int]] = defaultdict(lambda: defaultdict(int))
        totals: dict[InnerOutcome, int] = defaultdict(int)
        for key, weight in self._weights.items():
            other = tuple([key[entry] for entry in second])
            rows[tuple([key[entry] for entry in first])][other] += weight
            totals[other] += weight
        higher = cache(lambda low: [high for high in totals if _above(high, low)])
        for event in _increasing_events(sorted(rows, reverse=True)):
            self._budget.spend(pasts=len(self._weights))
            shared = dict.fromkeys(totals, 0)
            for value in event:
                for other, weight in rows[value].items():
                    shared[other] += weight
            mass = sum(shared.values())
            # What each value of the second entries adds to the covariance, times whole².
            gains = {other: shared[other] * whole - mass * totals[other] for other in totals}
            if partner := _gaining_event(gains, higher, self._budget):
                joint = Q(sum(shared[other] for other in partner), whole)
                covariance = Q(sum(gains[other] for other in partner), whole**2)
                events = {"first": self._described(event, first), "second": self._described(partner, second)}
                return {**events, "joint": joint, "product": joint - covariance, "covariance": covariance}
        return None

    def _described(self, event: Collection[InnerOutcome], entries: Sequence[int]) -> list[object]:
        """An event's least values, by name. An entry at its own least value is left out."""
        least = [value for value in event if not any(other != value and _above(value, other) for other in event)]
        return [
            {self._names[e]: value for e, value in zip(entries, values, strict=True) if value > min(self._columns[e])}
            for values in sorted(least, reverse=True)
        ]


def _increasing_events(values: Sequence[InnerOutcome]) -> Iterator[frozenset[InnerOutcome]]:
    """Every set that has, with each value, those above it. `values` are in descending order."""
    stack = [(0, frozenset[InnerOutcome]())]
    while stack:
        place, event = stack.pop()
        if place == len(values):
            yield event
            continue
        if all(earlier in event for earlier in values[:place] if _above(earlier, values[place])):
            stack.append((place + 1, event | {values[place]}))
        stack.append((place + 1, event))


def _gaining_event(
    gains: Mapping[InnerOutcome, int], higher: Callable[[InnerOutcome], list[InnerOutcome]], budget: Budget
) -> frozenset[InnerOutcome]:
    """An increasing event whose total gain is positive, or an empty one. `higher` gives a value and those above it.

    By Hall's theorem there is none just if every gain can be offset by losses at greater values. This is a maximum
    flow, on graphs so small and so many that NetworkX's would take nine tenths of a sweep's time.
    """
    left = dict(gains)
    losses = [value for value, gain in gains.items() if gain < 0]
    budget.spend(pasts=len(losses) * (len(gains) - len(losses)))
    # How much more may flow from one value to another. No arc from a gain to a loss ever fills.
    room: dict[InnerOutcome, dict[InnerOutcome, int]] = {high: defaultdict(int) for high in losses}
    for start in (value for value, gain in gains.items() if gain > 0):
        room[start] = {high: gains[start] + 1 for high in higher(start) if gains[high] < 0}
        while left[start]:
            path = next((path for path in _paths(start, room) if left[path[-1]] < 0), None)
            if path is None:
                return frozenset(high for path in _paths(start, room) for high in higher(path[-1]))
            arcs, end = list(pairwise(path)), path[-1]
            amount = min(left[start], -left[end], *(room[tail][head] for tail, head in arcs))
            for tail, head in arcs:
                room[tail][head] -= amount
                room[head][tail] += amount
            left[start] -= amount
            left[end] += amount
    return frozenset()


def _paths(
    start: InnerOutcome, room: Mapping[InnerOutcome, Mapping[InnerOutcome, int]]
) -> Iterator[list[InnerOutcome]]:
    """A shortest path to each value that more can flow to, the nearest first."""
    paths, seen = [[start]], {start}
    yield [start]
    for path in paths:
        for head, amount in room[path[-1]].items():
            if amount and head not in seen:
                seen.add(head)
                paths.append([*path, head])
                yield paths[-1]


def _above(high: InnerOutcome, low: InnerOutcome) -> bool:
    return all(map(ge, high, low))
