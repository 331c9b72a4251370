"""The walk of Theorem 2.2, with each job between the floor and the ceiling of its degree, and with minimums."""

import numpy as np

from planted.walks.moves import EPS, System, incidence, node_field, numbers


class Walk(System):
    two_sided = True

    def __init__(self, instance):
        edges, given = instance["edges"], instance.get("machines", {})
        super().__init__(numbers(edges, "x"))
        names, self.machines = incidence([edge["machine"] for edge in edges])
        _, jobs = incidence([edge["job"] for edge in edges])
        minimum, capacity = node_field(given, names, "minimum", -np.inf), node_field(given, names, "capacity", np.inf)
        self.loads = self.pin(self.machines * numbers(edges, "time"))
        self.capacities = self.add(self.machines, minimum, capacity)
        self.add(jobs, np.floor(jobs @ self.x + EPS), np.ceil(jobs @ self.x - EPS))

    def revise(self):
        floating = self.floating()
        count, held = self.machines @ floating, self.machines @ self.x
        self.drop(self.loads[count <= 2])  # D1 and D2
        self.drop(self.capacities[count == 1])  # D1
        for machine in np.flatnonzero(count == 2):  # Modified D2
            row = self.capacities[machine]
            self.upper[row] = np.ceil(held[machine] - EPS)
            if self.two_sided and self.machines[machine] @ (self.x * floating) > 1 + EPS:
                self.lower[row] = np.floor(held[machine])
        self.drop(self.loads[(count == 3) & self.tight()[self.capacities]])  # D3


def sample(instance, rng, watch=lambda point: None):
    walk = Walk(instance)
    assert walk.walk(rng, watch), "the point is a vertex, which Lemma 2.4 rules out"
    return np.rint(walk.x)
