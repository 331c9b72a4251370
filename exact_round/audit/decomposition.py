"""Carathéodory's construction on a network, with each outcome repaired from the one before.

Give an outcome as much probability as leaves the rest of the point in the polytope. The rest lies on a face
of lower dimension, so there are at most (fractional edges + 1) outcomes.

Read the probability given out so far as a time from 0 to 1. An edge of value x must be up for a time x in all.
Its deadline is when it must change sides, if it stays as it is until then; with a deadline of 1 it is settled.
An edge that is due changes along with a cycle of unsettled edges that are up and down by turns, which keeps
every degree. There is one, as the rest of the point differs from the outcome by a sum of such cycles.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from heapq import heapify, heappop, heappush

from exact_round.errors import InvariantError
from exact_round.rational import ONE, ZERO, Q, Vector, ceil
from exact_round.walk.cycles import CycleWalk, Network
from exact_round.walk.drivers import by_cost, drive


def decompose(network: Network, progress: Callable[[int], None] | None = None) -> Iterator[tuple[Vector, Q]]:
    """Outcomes with positive probabilities whose mean is the network's point."""
    outcome, now, found = _Outcome(with_whole_degrees(network)), ZERO, 0
    while now < 1:
        until = outcome.next_deadline()
        yield tuple(outcome.point), until - now
        now, found = until, found + 1
        while now < 1 and outcome.next_deadline() == now:
            outcome.repair(now)
        if progress:
            progress(found)


def with_whole_degrees(network: Network) -> Network:
    """Add a node to each side, with auxiliary edges that bring every degree up to its ceiling."""
    spare_left, spare_right = len(network.nodes), len(network.nodes) + 1
    left, right, values = list(network.left), list(network.right), list(network.values)
    # The second round finds the first's edges at the spare right node, and so tops that up too.
    for ends, others, spare in (left, right, spare_right), (right, left, spare_left):
        degrees: dict[int, Q] = {}
        for node, value in zip(ends, values, strict=True):
            degrees[node] = degrees.get(node, ZERO) + value
        for node, degree in degrees.items():
            if degree.q != 1:
                ends.append(node)
                others.append(spare)
                values.append(ceil(degree) - degree)
    return replace(network, nodes=[*network.nodes, "spare", "spare"], left=left, right=right, values=values)


class _Outcome:
    """A rounding of a network with whole degrees. An unsettled edge points left if it is up, else right."""

    def __init__(self, network: Network) -> None:
        walk = CycleWalk(network)
        self.point = list(drive(walk, by_cost(None)))
        self._network, self._up = network, list(walk.raised())
        self._deadlines = [value if up else 1 - value for value, up in zip(network.values, self._up, strict=True)]
        self._queue = [(deadline, edge) for edge, deadline in enumerate(self._deadlines) if deadline < 1]
        heapify(self._queue)
        self._leaving: list[dict[int, int]] = [{} for _ in network.nodes]
        self._entering: list[dict[int, int]] = [{} for _ in network.nodes]
        for edge, deadline in enumerate(self._deadlines):
            if deadline < 1:
                self._link(edge)

    def next_deadline(self) -> Q:
        """When the outcome must next change; 1 if never."""
        queue = self._queue
        while queue and queue[0][0] != self._deadlines[queue[0][1]]:
            heappop(queue)
        return queue[0][0] if queue else ONE

    def repair(self, now: Q) -> None:
        """Settle the edge that `next_deadline` found due."""
        due = self._queue[0][1]
        tail, head = self._ends(due)
        places = self._network.places
        for edge in due, *self._path(head, tail):
            tail, head = self._ends(edge)
            del self._leaving[tail][edge], self._entering[head][edge]
            self._up[edge] ^= 1
            if edge < len(places):
                self.point[places[edge]] += 1 if self._up[edge] else -1
            # It owes the new side all the time that is left, less what it still owes the old one.
            self._deadlines[edge] = deadline = now + 1 - self._deadlines[edge]
            if deadline < 1:
                self._link(edge)
                heappush(self._queue, (deadline, edge))

    def _ends(self, edge: int) -> tuple[int, int]:
        left, right = self._network.left[edge], self._network.right[edge]
        return (right, left) if self._up[edge] else (left, right)

    def _link(self, edge: int) -> None:
        tail, head = self._ends(edge)
        self._leaving[tail][edge], self._entering[head][edge] = head, tail

    def _path(self, source: int, target: int) -> list[int]:
        """The edges of a directed path, by a breadth-first search from both of its ends."""
        trees: list[dict[int, tuple[int, int] | None]] = [{source: None}, {target: None}]
        frontiers = [[source], [target]]
        while all(frontiers):
            side = len(frontiers[1]) < len(frontiers[0])
            tree, other, arcs = trees[side], trees[not side], self._entering if side else self._leaving
            nodes, frontiers[side] = frontiers[side], []
            for node in nodes:
                for edge, reached in arcs[node].items():
                    if reached not in tree:
                        tree[reached] = edge, node
                        if reached in other:
                            return [*_to_root(tree, reached), *_to_root(other, reached)]
                        frontiers[side].append(reached)
        raise InvariantError("lottery", "an edge must change, but no alternating cycle passes through it")


def _to_root(tree: dict[int, tuple[int, int] | None], node: int) -> Iterator[int]:
    while step := tree[node]:
        edge, node = step
        yield edge
