"""The overlay's second stage (Lemma 5.3), by the rules of erratum E10, or by the paper's as erratum E9 repairs them."""

import numpy as np

from planted.walks.moves import System, incidence, node_field, numbers

SHARP = True


class Walk(System):
    def __init__(self, instance):
        edges, given = instance["edges"], instance["reflectors"]
        super().__init__(numbers(edges, "x"))
        names, self.reflectors = incidence([edge["reflector"] for edge in edges])
        demands = [(edge["sink"], edge["stream"]) for edge in edges]
        _, self.demands = incidence(demands)
        colours = [given[edge["reflector"]]["color"] for edge in edges]
        _, self.colours = incidence(list(zip(demands, colours, strict=True)))
        self.owner = (self.colours @ self.demands.T).argmax(axis=1)
        self.fanouts = self.add(self.reflectors, upper=node_field(given, names, "fanout", np.inf))
        self.weights = self.pin(self.demands * numbers(edges, "weight"))
        self.copies = self.add(self.colours, upper=1)

    def revise(self):
        floating, tight = self.floating(), self.tight()
        sent, asked, coloured = self.reflectors @ floating, self.demands @ floating, self.colours @ floating
        self.drop(self.fanouts[(sent == 1) | ((sent == 2) & tight[self.fanouts])])  # D1″
        self.drop(self.weights[asked == 1])
        if SHARP:
            fills_demand = (coloured == 3) & tight[self.copies] & (asked[self.owner] == 3)
            self.drop(self.weights[self.owner[fills_demand]])
            self.drop(self.copies[(coloured <= 2) & self.live(self.weights[self.owner])])
        else:
            self.drop(self.copies[coloured <= 4])  # D2″


def sample(instance, rng, watch=lambda point: None):
    walk = Walk(instance)
    assert walk.walk(rng, watch), "the point is a vertex"
    return np.rint(walk.x)
