"""Solutions of the configuration LP, as instances that supply them."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import exact_round as er
from exact_round.problems.max_min.configuration import ConfigurationRounding
from exact_round.problems.max_min.given import GIVEN, given_shares
from exact_round.problems.max_min.instance import read_graph
from exact_round.problems.max_min.parameters import Parameters
from exact_round.rational import rational
from exact_round.run.instance import record_of
from support.builders import goods


def with_shares(shares, target, ratio):
    """Each share is (person, goods, share). A good that is alone in its bundle is worth the target, and any other 1."""
    values = {(person, good): target if len(bundle) == 1 else 1 for person, bundle, _ in shares for good in bundle}
    listed = [{"person": person, "goods": list(bundle), "share": share} for person, bundle, share in shares]
    fields = {"lambda": ratio, "configurations": {"target": target, "shares": listed}}
    return goods([(*pair, value) for pair, value in values.items()], **fields)


def rounding_of(data, **constants):
    """The algorithm for an instance's own solution, with any of its constants replaced."""
    record = record_of(er.instance(data))
    graph, given = read_graph(record), record[GIVEN]
    parameters = replace(Parameters.of(len(graph.machines.names), rational(data["lambda"])), **constants)
    return ConfigurationRounding(graph, parameters, given["target"], given_shares(graph, given, parameters.ratio))


def forty_persons():
    """About the smallest size at which Theorem 4.1 says something. Person v needs her small goods one time in five."""
    small = [f"s{index}" for index in range(300)]
    shares = [("v", ["g"], "4/5"), ("v", small, "1/5")]
    shares += [("p0", ["s0"], "4/5"), ("p0", ["b0"], "1/5"), ("p1", ["s1"], "1/2"), ("p1", ["b1"], "1/2")]
    shares += [(f"p{index}", [f"b{index}"], 1) for index in range(2, 39)]
    return with_shares(shares, 300, 299)


def mixture(seed):
    """The mean of three random ways to give each of three persons one big good, or two or three small ones."""
    pick, persons = random.Random(seed), ["p", "q", "r"]
    big = {person: pick.sample("abcde", 2) for person in persons}
    shares = Counter()
    while sum(shares.values()) < len(persons):
        bundles = []
        for person, size in zip(persons, pick.sample([1, 1, 2, 2, 3], 3), strict=True):
            choices = [good for good in "abcde" if (good in big[person]) == (size == 1)]
            bundles.append(tuple(sorted(pick.sample(choices, size))))
        if len(set().union(*bundles)) == sum(map(len, bundles)):
            shares.update(dict.fromkeys(zip(persons, bundles, strict=True), Fraction(1, 3)))
    return with_shares([(*configuration, share) for configuration, share in shares.items()], 2, 1)
