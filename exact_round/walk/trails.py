"""Short cycles and maximal paths in a graph that is losing edges.

A move costs its length, so the search is breadth-first, from a node of greatest degree. An edge within
the tree closes a cycle, and two leaves of the graph in it end a maximal path.

A new tree for every move would cost about √n nodes in a graph with few short cycles. So a large graph
keeps its tree as a working set: a fixed edge is cut out, and the next edge between the pieces joins them
again. That makes cycles longer little by little, so the tree is replanted after a number of moves. A small
graph replants at every move. Its moves then depend on the floating edges alone, which lets the enumerator
merge states.
"""

from bisect import bisect_left
from collections.abc import Hashable, Iterable, Sequence
from heapq import heapify, heapreplace
from typing import Self

from exact_round.walk.move import forked

# These four decide draws, so they belong to the rules of docs/reference/plans.md and may not be tuned.
FAN = 16
"""The search looks at this many edges of a node, so that a hub does not cost its whole degree at each move."""
EDGES_PER_MOVE = 64
"""A tree serves one more move for each so many floating edges."""
MAX_MOVES = 120
"""No tree serves more moves than this."""
GROWTH = 4
"""Where trails are scarce, a further one is not worth a tree that is more than so many times larger."""

# With more edges than this, copying a hub's star at each change would make a whole walk quadratic.
MAX_SHARED = 1000


class Trails:
    """The floating edges at each node, and the search tree: each node's edge toward its root, or -1."""

    def __init__(self, nodes: int, left: Sequence[int], right: Sequence[int], floating: Iterable[int]) -> None:
        self._left, self._right = left, right
        self._across = [u ^ v for u, v in zip(left, right, strict=True)]
        self._stars: list[list[int]] = [[] for _ in range(nodes)]
        for edge in floating:
            self._stars[left[edge]].append(edge)
            self._stars[right[edge]].append(edge)
        self._shared = False
        self._alive = bytearray([1]) * len(left)
        self._by_degree = [(-len(star), node) for node, star in enumerate(self._stars)]
        heapify(self._by_degree)
        self._moves = 0
        self._via: dict[int, int] = {}
        self._frontier: list[int] = []
        self._scanned = 0
        self._closing: list[int] = []
        self._leaf = -1

    def find(self, floating: int) -> list[int] | None:
        """The edges of a cycle or a maximal path, in order. None only if no edge floats."""
        trail = self._grow(GROWTH * len(self._frontier)) if self._moves else None
        if trail is None:
            self._plant(min(1 + floating // EDGES_PER_MOVE, MAX_MOVES))
            trail = self._grow(len(self._stars))
        self._moves -= 1
        return trail

    def remove(self, edge: int) -> None:
        """An edge has stopped floating."""
        self._alive[edge] = 0
        for node in self._left[edge], self._right[edge]:
            star = self._stars[node]
            if self._shared:
                star = self._stars[node] = star.copy()
            del star[bisect_left(star, edge)]
            if self._via.get(node) == edge:
                self._via[node] = -1

    def fork(self) -> Self:
        """In a small graph the two share their stars, and copy one to change it."""
        self._shared = len(self._left) <= MAX_SHARED
        twin = forked(self, "_alive", "_by_degree", "_via", "_frontier", "_closing")
        twin._stars = self._stars.copy() if self._shared else [star.copy() for star in self._stars]
        return twin

    def state(self) -> Hashable:
        """What, besides the floating edges, decides the next trails."""
        return self._moves and (self._moves, tuple(self._via.items()), self._scanned, tuple(self._closing), self._leaf)

    def _plant(self, moves: int) -> None:
        queue = self._by_degree
        while -queue[0][0] != len(self._stars[root := queue[0][1]]):
            heapreplace(queue, (-len(self._stars[root]), root))
        self._moves, self._via, self._frontier = moves, {root: -1}, [root]
        self._scanned, self._closing, self._leaf = 0, [], -1

    def _grow(self, limit: int) -> list[int] | None:
        stars, across, via, frontier, closing = self._stars, self._across, self._via, self._frontier, self._closing
        while True:
            # An edge stays here after its move: if it still floats, it closes another cycle or joins two pieces.
            while closing:
                if self._alive[edge := closing[-1]] and (cycle := self._close(edge)):
                    return cycle
                closing.pop()
            while not closing:
                if self._scanned == len(frontier) or len(frontier) > limit:
                    return None
                node = frontier[self._scanned]
                self._scanned += 1
                star, entry = stars[node], via[node]
                for edge in star[: -FAN - 1 : -1]:
                    other = across[edge] ^ node
                    if other not in via:
                        via[other] = edge
                        frontier.append(other)
                    elif edge != entry:
                        closing.append(edge)
                if len(star) == 1 and (path := self._pair(node)):
                    return path

    def _close(self, edge: int) -> list[int] | None:
        """The cycle that `edge` closes. If it joins two pieces, it enters the tree."""
        via, u, v = self._via, self._left[edge], self._right[edge]
        if via[u] == edge or via[v] == edge:
            return None
        (out, first), (back, second) = self._climb(u), self._climb(v)
        if first == second:
            return [*_joined(out, back), edge]
        node, path = (u, out) if len(out) < len(back) else (v, back)
        via[node] = edge
        for step in path:
            node ^= self._across[step]
            via[node] = step
        return None

    def _pair(self, leaf: int) -> list[int] | None:
        """The path to the leaf that is waiting, if there is one in this piece. Otherwise this leaf waits."""
        waiting, self._leaf = self._leaf, leaf
        if waiting < 0 or not self._stars[waiting]:
            return None
        (out, first), (back, second) = self._climb(waiting), self._climb(leaf)
        if first != second:
            return None
        self._leaf = -1
        return _joined(out, back)

    def _climb(self, node: int) -> tuple[list[int], int]:
        via, across, path = self._via, self._across, []
        while (edge := via[node]) >= 0:
            path.append(edge)
            node ^= across[edge]
        return path, node


def _joined(out: list[int], back: list[int]) -> list[int]:
    """Two paths to one root, as the path between their starts."""
    while out and back and out[-1] == back[-1]:
        out.pop()
        back.pop()
    return out + back[::-1]
