"""Negative association: no two increasing functions of disjoint sets of entries have a positive covariance.

An increasing function is a constant plus a positive combination of increasing events, so events are enough. An event
on some entries is also one on more, so it is enough to split all the entries in two. Every increasing event on the
smaller side is tried. Whether it has a partner on the other side is then a question of flows.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from operator import ge

from exact_round.audit.law import InnerOutcome, Table
from exact_round.model.fields import Data
from exact_round.rational import Number, Q, common_denominator
from exact_round.walk.enumerator import Budget


@dataclass(frozen=True)
class Increasing:
    """The event that the `entries` have one of these `values`. With any value it has each greater one that occurs."""

    entries: tuple[int, ...]
    values: frozenset[InnerOutcome]

    def patterns(self, names: Sequence[object], table: Table) -> list[dict[object, Number]]:
        """Its least values. It happens if, for one of them, every edge that is named has at least its value."""
        floors = [min(key[entry] for key in table) for entry in self.entries]
        least = [v for v in self.values if not any(other != v and _above(v, other) for other in self.values)]
        return [
            {names[e]: value for e, value, low in zip(self.entries, values, floors, strict=True) if value > low}
            for values in sorted(least, reverse=True)
        ]


@dataclass(frozen=True)
class Breach:
    """Two increasing events on disjoint entries that happen together more often than independent ones would."""

    first: Increasing
    second: Increasing
    joint: Q
    product: Q

    def witness(self, names: Sequence[object], table: Table) -> Data:
        """The events by name, and their numbers."""
        return {
            "first": self.first.patterns(names, table),
            "second": self.second.patterns(names, table),
            "joint": self.joint,
            "product": self.product,
            "covariance": self.joint - self.product,
        }


def find_breach(table: Table, budget: Budget) -> Breach | None:
    """A breach that needs every one of its entries, if there is any. Raises `LimitError` past the budget."""
    scale = common_denominator(table.values())
    weights = {key: int(chance * scale) for key, chance in table.items()}
    entries = [n for n, column in enumerate(zip(*table, strict=True)) if len(set(column)) > 1]
    for size in range(1, len(entries) // 2 + 1):
        for first in combinations(entries, size):
            second = tuple(entry for entry in entries if entry not in first)
            if len(second) == size and second < first:
                continue
            if breach := _between(weights, first, second, budget):
                return _shrunk(weights, breach, budget)
    return None


def _shrunk(weights: Mapping[InnerOutcome, int], breach: Breach, budget: Budget) -> Breach:
    for entry in (*breach.second.entries, *breach.first.entries)[::-1]:
        first, second = (tuple(e for e in event.entries if e != entry) for event in (breach.first, breach.second))
        breach = _between(weights, first, second, budget) or breach
    return breach


def _between(
    weights: Mapping[InnerOutcome, int], first: tuple[int, ...], second: tuple[int, ...], budget: Budget
) -> Breach | None:
    """A breach with one event on the `first` entries and one on the `second`."""
    budget.spend(pasts=len(weights))
    whole = sum(weights.values())
    rows: dict[InnerOutcome, dict[InnerOutcome, int]] = {}
    for key, weight in weights.items():
        row = rows.setdefault(tuple(key[entry] for entry in second), {})
        value = tuple(key[entry] for entry in first)
        row[value] = row.get(value, 0) + weight
    for event in _increasing_events(sorted({value for row in rows.values() for value in row}, reverse=True)):
        budget.spend(pasts=len(weights))
        shared = {other: sum(w for value, w in row.items() if value in event) for other, row in rows.items()}
        mass = sum(shared.values())
        # What each value of the second entries adds to the covariance, times whole².
        gains = {other: shared[other] * whole - mass * sum(row.values()) for other, row in rows.items()}
        if partner := _gaining_event(gains, budget):
            joint = Q(sum(shared[other] for other in partner), whole)
            product = Q(mass * sum(sum(rows[other].values()) for other in partner), whole**2)
            return Breach(Increasing(first, event), Increasing(second, partner), joint, product)
    return None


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


def _gaining_event(gains: Mapping[InnerOutcome, int], budget: Budget) -> frozenset[InnerOutcome]:
    """An increasing event whose total gain is positive; empty if there is none.

    By Hall's theorem there is none just if every gain can be offset by losses at greater values. This is a maximum
    flow, on graphs so small and so many that NetworkX's would take nine tenths of a sweep's time.
    """
    room = {value: -gain for value, gain in gains.items() if gain < 0}
    budget.spend(pasts=len(room) * (len(gains) - len(room)))
    above = {low: [high for high in room if _above(high, low)] for low, gain in gains.items() if gain > 0}
    offset: dict[InnerOutcome, Counter[InnerOutcome]] = {high: Counter() for high in room}
    for start in above:
        left = gains[start]
        while left:
            # A path alternates: from a gain up to a loss, and back to another gain that this loss now offsets.
            paths, queue, found = {start: [start]}, [start], None
            for low in queue:
                if found := next(([*paths[low], high] for high in above[low] if room[high]), None):
                    break
                for high in above[low]:
                    for other in (+offset[high]).keys() - paths.keys():
                        paths[other] = [*paths[low], high, other]
                        queue.append(other)
            if not found:
                return frozenset(value for value in gains if any(_above(value, low) for low in paths))
            lows, highs = found[::2], found[1::2]
            undone = list(zip(highs, lows[1:], strict=False))
            amount = min(left, room[highs[-1]], *(offset[high][low] for high, low in undone))
            for high, low in zip(highs, lows, strict=True):
                offset[high][low] += amount
            for high, low in undone:
                offset[high][low] -= amount
            room[highs[-1]] -= amount
            left -= amount
    return frozenset()


def _above(high: InnerOutcome, low: InnerOutcome) -> bool:
    return all(map(ge, high, low))
