"""Errors in the analysis of the small items: Lemmas 4.6, 4.8 and 4.9.

E12 needs more persons than λ, and so about 6,000. Its witness is built here and not stored.
"""

from fractions import Fraction
from functools import cache
from typing import Any

from proofs_check.checker.problems import max_min
from proofs_check.checker.problems.relaxation import Assignment
from proofs_check.checker.reading import Node, Number, Rejected
from proofs_check.checker.run import Edges
from proofs_check.errata.witness import Erratum, as_run


def crowded_bundle(persons: int = 6000, small: int = 5941, unmatched: str = "19/500") -> dict[str, Any]:
    """E12's instance. Person v has a big good, or else `small` goods, each of which is big for someone else."""
    rest = str(1 - Fraction(unmatched))
    values = [("v", "g", small), *(("v", f"s{i}", 1) for i in range(small))]
    shares = [("v", ["g"], rest), ("v", [f"s{i}" for i in range(small)], unmatched)]
    for i in range(persons - 1):
        values.append((f"p{i}", f"b{i}", small))
        shares.append((f"p{i}", [f"b{i}"], unmatched if i < small else "1"))
        if i < small:
            values.append((f"p{i}", f"s{i}", small))
            shares.append((f"p{i}", [f"s{i}"], rest))
    return _instance(values, shares, small)


def _instance(
    values: list[tuple[str, str, int]], shares: list[tuple[str, list[str], str]], target: int
) -> dict[str, Any]:
    return {
        "problem": "max-min",
        "edges": [{"person": person, "good": good, "value": value} for person, good, value in values],
        "configurations": {
            "target": target,
            "shares": [{"person": person, "goods": goods, "share": share} for person, goods, share in shares],
        },
    }


def _person_v(instance: dict[str, Any]) -> tuple[Number, Number]:
    """The chance that v is unmatched, and her utility after step 3(b) if no good is matched, which is her best case.

    Raises Rejected unless the shares solve the configuration LP at the paper's λ.
    """
    run = as_run(instance)
    edges = Edges(run, "person good", "value")
    values = edges.each("value", Node.amount)
    graph, given = Assignment(edges, values, [0] * len(values), {}), run.instance["configurations"]
    target, ratio = given["target"].amount(), max_min.paper_lambda(len(graph.machines))
    w = max_min.configuration_weights(graph, max_min.given_bundles(graph, given), target, ratio)
    least_big = Fraction(target, ratio)
    big = [weight if value >= least_big else 0 for weight, value in zip(w, values, strict=True)]
    flow, star = max_min.steps_a_and_b(graph, w, big, [0] * len(w)), graph.machines["v"]
    return 1 - sum(big[edge] for edge in star), sum(flow[edge] * values[edge] for edge in star)


@cache
def e12(persons: int = 6000, small: int = 5941, unmatched: str = "19/500") -> Erratum:
    """A person whose whole bundle is discarded."""
    title = "step 3(a) can discard a whole bundle, so one draw fails far more often than 1/k"
    valid = f"for k = {persons:,} persons and the paper's λ, the shares solve the configuration LP at T = {small:,}"
    try:
        chance, utility = _person_v(crowded_bundle(persons, small, unmatched))
    except Rejected:
        return Erratum("E12", "Lemma 4.6", title, [(valid, False)])
    facts = [
        (valid, True),
        (
            f"person v is unmatched with probability {chance}, which is {float(chance * persons):g} times the 1/k "
            "of Lemma 4.6, and more than the 2/k of Lemmas 4.8 and 4.9",
            chance * persons > 2,
        ),
        (f"whatever the matching, steps 3(a) and 3(b) then leave her a utility of {utility}", utility == 0),
    ]
    needs = "computed at one size; that every larger one fails too rests on argument"
    return Erratum("E12", "Lemma 4.6", title, facts, also=("Lemma 4.8", "Lemma 4.9", "Theorem 4.1"), also_needs=needs)


def e13() -> Erratum:
    """A valid bundle that is worth more than T."""
    target, goods = 40, [f"s{i}" for i in range(80)]
    values = [("p", "g", target), *(("v", good, 1) for good in goods)]
    _, utility = _person_v(_instance(values, [("p", ["g"], "1"), ("v", goods, "1")], target))
    fact = f"in a solution of the configuration LP at T = {target}, a person has {utility} after step 3(b)"
    title = "a scaled utility can exceed T, so the expected loss in step 3(c) is not shown to be at most T/k³"
    return Erratum("E13", "Lemma 4.8", title, [(fact, utility > target)], "proof needs repair")
