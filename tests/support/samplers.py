"""Samplers written for the oracle's tests: right ones, and ones with the bugs that real code has."""

import random
from fractions import Fraction
from math import floor

import numpy as np


def trail(edges, floating, maximal=True):
    """A cycle, or a path that starts at a leaf if there is one."""
    at = {}
    for e in floating:
        for node in ("left", edges[e]["left"]), ("right", edges[e]["right"]):
            at.setdefault(node, []).append(e)
    nodes, path = [min(at, key=lambda node: len(at[node]) > 1) if maximal else next(iter(at))], []
    while onward := [e for e in at[nodes[-1]] if e not in path[-1:]]:
        path.append(onward[0])
        side = "right" if nodes[-1][0] == "left" else "left"
        if (node := (side, edges[path[-1]][side])) in nodes:
            return path[nodes.index(node) :]
        nodes.append(node)
    return path


def dependent(instance, coin, number=Fraction, eps=0, maximal=True):
    edges = instance["edges"]
    x = [number(edge["x"]) for edge in edges]
    while floating := [e for e, value in enumerate(x) if eps < value < 1 - eps]:
        path = trail(edges, floating, maximal)
        alpha = min([1 - x[e] for e in path[::2]] + [x[e] for e in path[1::2]])
        beta = min([x[e] for e in path[::2]] + [1 - x[e] for e in path[1::2]])
        step = alpha if coin(alpha, beta) else -beta
        for turn, e in enumerate(path):
            x[e] += -step if turn % 2 else step
    return [round(value) for value in x]


def exact(instance, rng):
    return dependent(instance, lambda alpha, beta: rng.random() < beta / (alpha + beta))


def exact_by_integers(instance, rng):
    def coin(alpha, beta):
        p = beta / (alpha + beta)
        return rng.randrange(p.denominator) < p.numerator

    return dependent(instance, coin)


def floats(instance, rng):
    return dependent(instance, lambda alpha, beta: random.uniform(0, alpha + beta) < beta, float, 1e-10)


def swapped(instance, rng):
    return dependent(instance, lambda alpha, beta: rng.random() < alpha / (alpha + beta))


def independent(instance, rng):
    return [int(rng.random() < edge["x"]) for edge in instance["edges"]]


def systematic(instance, rng):
    """At one node, systematic sampling; elsewhere, a correct method."""
    if len({edge["left"] for edge in instance["edges"]}) > 1:
        return exact(instance, rng)
    position, rounded = rng.random(), []
    for edge in instance["edges"]:
        rounded.append(floor(position + edge["x"]) - floor(position))
        position += edge["x"]
    return rounded


def not_maximal(instance, rng):
    return dependent(instance, lambda alpha, beta: rng.random() < beta / (alpha + beta), maximal=False)


def slightly_biased(instance, rng):
    return dependent(instance, lambda alpha, beta: rng.random() < beta / (alpha + beta) + Fraction(1, 10**12))


def waits_on_residue(instance, rng):
    """Rounds correctly, then waits for a float sum that should be whole to be so."""
    rounded = exact(instance, rng)
    whole = sum(edge["x"] for edge in instance["edges"])
    left = 0.0
    for edge in instance["edges"]:
        left += float(edge["x"])
    while whole.denominator == 1 and left != 0:
        left -= 1
    return rounded


def numpy_choice(instance, rng):
    x = np.array([float(edge["x"]) for edge in instance["edges"]])
    chosen = np.random.choice(len(x), size=round(x.sum()), replace=False, p=x / x.sum())
    return np.isin(np.arange(len(x)), chosen)
