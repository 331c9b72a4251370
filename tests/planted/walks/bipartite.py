"""Dependent rounding on cycles and maximal paths (Section 4.1.2), for weights from 0 to 1."""

import numpy as np

from planted.walks.moves import EPS, System, incidence, numbers


class Walk(System):
    """Its rows only say what the moves keep. They are never looked at to find one."""

    def __init__(self, instance):
        edges = instance["edges"]
        super().__init__(numbers(edges, "x"))
        self.ends = [(("left", edge["left"]), ("right", edge["right"])) for edge in edges]
        for side in "left", "right":
            _, nodes = incidence([edge[side] for edge in edges])
            self.add(nodes, np.floor(nodes @ self.x + EPS), np.ceil(nodes @ self.x - EPS))

    def trail(self):
        """The edges of a cycle or of a maximal path, in order."""
        at = {}
        for edge in np.flatnonzero(self.floating()):
            for node in self.ends[edge]:
                at.setdefault(node, []).append(edge)
        node = min(at, key=lambda each: len(at[each]) > 1)
        path, seen = [], {}
        while node not in seen and (onward := [edge for edge in at[node] if edge not in path[-1:]]):
            seen[node] = len(path)
            path.append(onward[0])
            first, second = self.ends[path[-1]]
            node = second if node == first else first
        return path[seen.get(node, 0) :]

    def direction(self):
        direction, path = np.zeros(len(self.x)), self.trail()
        direction[path[0::2]], direction[path[1::2]] = 1, -1
        return direction

    def tight(self):
        """So no row limits a step."""
        return np.ones(len(self.rows), dtype=bool)


def sample(instance, rng, watch=lambda point: None):
    walk = Walk(instance)
    walk.walk(rng, watch)
    return np.rint(walk.x)
