"""RandMove on any polytope, until a vertex (Section 1.2)."""

import numpy as np

from planted.walks.moves import System, numbers


class Walk(System):
    boxed = False

    def __init__(self, instance):
        super().__init__(np.array(instance["x"], dtype=float))
        constraints = instance["constraints"]
        rows = np.array([row["coefficients"] for row in constraints], dtype=float)
        sides, senses = numbers(constraints, "rhs"), np.array([row["sense"] for row in constraints])
        self.add(rows, np.where(senses == "<=", -np.inf, sides), np.where(senses == ">=", np.inf, sides))

    def floating(self):
        return np.ones(len(self.x), dtype=bool)


def sample(instance, rng, watch=lambda point: None):
    walk = Walk(instance)
    walk.walk(rng, watch)
    return walk.x
