"""Negative association: no two increasing functions of disjoint sets of entries have a positive covariance.

An increasing function is a constant plus a positive combination of increasing events, so events are enough. An event
on some entries is also one on more, so it is enough to split all the entries in two. Every increasing event on the
smaller side is tried. Its best partner on the other side is a closure of greatest weight, which a minimum cut finds.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from operator import ge

import networkx as nx

from exact_round.audit.law import Key, Table
from exact_round.model.fields import Data
from exact_round.rational import Number, Q, common_denominator
from exact_round.walk.enumerator import Budget


@dataclass(frozen=True)
class Increasing:
    """The event that the `entries` have one of these `values`. With any value it has each greater one that occurs."""

    entries: tuple[int, ...]
    values: frozenset[Key]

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


def _shrunk(weights: Mapping[Key, int], breach: Breach, budget: Budget) -> Breach:
    for entry in (*breach.second.entries, *breach.first.entries)[::-1]:
        first, second = (tuple(e for e in event.entries if e != entry) for event in (breach.first, breach.second))
        breach = _between(weights, first, second, budget) or breach
    return breach


def _between(
    weights: Mapping[Key, int], first: tuple[int, ...], second: tuple[int, ...], budget: Budget
) -> Breach | None:
    """A breach with one event on the `first` entries and one on the `second`."""
    budget.spend(pasts=len(weights))
    whole = sum(weights.values())
    rows: dict[Key, dict[Key, int]] = {}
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
        if partner := _best_closure(gains, budget):
            joint = Q(sum(shared[other] for other in partner), whole)
            product = Q(mass * sum(sum(rows[other].values()) for other in partner), whole**2)
            return Breach(Increasing(first, event), Increasing(second, partner), joint, product)
    return None


def _increasing_events(values: Sequence[Key]) -> Iterator[frozenset[Key]]:
    """Every set that has, with each value, those above it. `values` are in descending order."""
    stack = [(0, frozenset[Key]())]
    while stack:
        place, event = stack.pop()
        if place == len(values):
            yield event
            continue
        if all(earlier in event for earlier in values[:place] if _above(earlier, values[place])):
            stack.append((place + 1, event | {values[place]}))
        stack.append((place + 1, event))


def _best_closure(gains: Mapping[Key, int], budget: Budget) -> frozenset[Key]:
    """An increasing event of the greatest total gain; empty unless that is positive."""
    gaining, losing = [v for v in gains if gains[v] > 0], [v for v in gains if gains[v] < 0]
    if not gaining:
        return frozenset()
    budget.spend(pasts=len(gaining) * len(losing))
    graph: nx.DiGraph[object] = nx.DiGraph()
    graph.add_edges_from(("source", value, {"capacity": gains[value]}) for value in gaining)
    graph.add_edges_from((value, "sink", {"capacity": -gains[value]}) for value in losing)
    graph.add_edges_from((low, high) for low in gaining for high in losing if _above(high, low))
    cut, (kept, _) = nx.minimum_cut(graph, "source", "sink")
    if cut == sum(gains[value] for value in gaining):
        return frozenset()
    return frozenset(value for value in gains if any(low in kept and _above(value, low) for low in gaining))


def _above(high: Key, low: Key) -> bool:
    return all(map(ge, high, low))
