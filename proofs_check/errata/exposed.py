"""Errors in the analysis of the small items: Lemmas 4.6, 4.8 and 4.9.

E12 needs more than 2λ persons, and so about 30,000. Its witness is built here and not stored.
`theories/MaxMin/CrowdedBundle.v` has the same construction, at every size.
"""

from collections.abc import Mapping
from fractions import Fraction
from functools import cache

from proofs_check.checker.problems import max_min
from proofs_check.checker.problems.relaxation import Assignment
from proofs_check.checker.reading import Node, Number, Rejected
from proofs_check.checker.run import Edges
from proofs_check.errata.witness import Erratum, as_run
from proofs_check.statuses import Kind

Share = tuple[str, list[str], Number]
"""A person, a bundle of goods, and its share in the LP."""


def crowded_bundle(persons: int = 6000, small: int = 5941) -> dict[str, object]:
    """E12's instance. Person v has the big good g, or else `small` goods, of which all but one go to others."""
    rare, bundle = Fraction(1, small), [f"s{i}" for i in range(small)]
    shares: list[Share] = [("v", ["g"], 1 - rare), ("v", bundle, rare), ("q", ["g"], rare), ("q", ["b"], 1 - rare)]
    for i, good in enumerate(bundle):
        shares += [(f"p{i}", [good], 1 - rare), (f"p{i}", ["spare"], rare)]
    shares += [(f"p{i}", [f"b{i}"], 1) for i in range(small, persons - 3)]
    shares.append(("z", [f"z{i}" for i in range(small)], 1))
    return _instance(shares, small)


def _instance(shares: list[Share], target: int) -> dict[str, object]:
    """A good is worth T to a person if it is a bundle by itself, and otherwise 1."""
    edges = [
        {"person": person, "good": good, "value": target if len(goods) == 1 else 1}
        for person, goods, _ in shares
        for good in goods
    ]
    listed = [{"person": person, "goods": goods, "share": share} for person, goods, share in shares]
    return {"problem": "max-min", "edges": edges, "configurations": {"target": target, "shares": listed}}


class Solution:
    """An instance's shares. Raises `Rejected` unless they solve the configuration LP at the paper's λ."""

    def __init__(self, instance: Mapping[str, object]) -> None:
        run = as_run(instance)
        edges, given = Edges(run, "person good", "value"), run.instance["configurations"]
        values = edges.each("value", Node.amount)
        self.graph = graph = Assignment(edges, values, [0] * len(values), {})
        self.target, ratio = given["target"].amount(), max_min.paper_lambda(len(graph.machines))
        self.w = max_min.configuration_weights(graph, max_min.given_bundles(graph, given), self.target, ratio)
        least_big = Fraction(self.target, ratio)
        self.big = [weight if value >= least_big else 0 for weight, value in zip(self.w, values, strict=True)]
        self.m_person, self.m_good = edges.sums("person", self.big), edges.sums("good", self.big)

    def after_step_3b(self, person: str) -> Number:
        """Her utility if no good is matched, which is her best case."""
        flow = max_min.steps_a_and_b(self.graph, self.w, self.big, [0] * len(self.w))
        return sum(flow[edge] * self.graph.times[edge] for edge in self.graph.machines[person])

    def unmatched_worth(self, person: str) -> Number:
        """The most that the goods which any matching leaves can be worth to her.

        A node with m = 1 is always matched. So those who always are take her goods, once their other goods run out.
        """
        graph, (person_of, good_of) = self.graph, self.graph.edges.end.values()
        hers = {good_of[edge]: graph.times[edge] for edge in graph.machines[person] if self.m_good[good_of[edge]] < 1}
        rivals = {person_of[edge] for good in hers for edge in graph.jobs[good] if self.big[edge]}
        rivals = {rival for rival in rivals if self.m_person[rival] == 1}
        others = {good_of[edge] for rival in rivals for edge in graph.machines[rival]} - hers.keys()
        return sum(sorted(hers.values())[max(len(rivals) - len(others), 0) :])

    def target_is_optimal(self, person: str) -> bool:
        """Whether this person can have no more than T, and giving each good to its heaviest edge gives everyone T."""
        graph = self.graph
        heaviest = {max(star, key=self.w.__getitem__) for star in graph.jobs.values()}
        least = min(graph.loads([int(edge in heaviest) for edge in range(len(self.w))]).values())
        star = graph.machines[person]
        return sum(graph.times[edge] for edge in star) == self.target == least and not self.m_person[person]


@cache
def e12(persons: int = 30_000, small: int = 14_460) -> Erratum:
    """A person whose bundle is nearly all matched to others."""
    valid = f"for k = {persons:,} persons and the paper's λ, the shares solve the configuration LP at T = {small:,}"
    try:
        solution = Solution(crowded_bundle(persons, small))
    except Rejected:
        facts = [(valid, False)]
    else:
        risk, left, kept = 1 - solution.m_person["v"], solution.unmatched_worth("v"), solution.after_step_3b("v")
        promised = max_min.epsilon_1(persons) * small // 5
        facts = [
            (valid, True),
            ("T is the optimum, and the greatest at which the LP is feasible", solution.target_is_optimal("z")),
            (f"person v is unmatched with probability {risk}, which is more than 2/k", risk * persons > 2),
            (f"the unmatched goods are worth at most {left} to her, where ε₁T/5 is over {promised}", left < promised),
            (f"step 3(a) discards them, so steps 3(c) and 3(d) leave her {kept}", kept == 0),
        ]
    return Erratum(
        "E12",
        "Lemma 4.6",
        "a person's small goods can be nearly all matched to others",
        "But for a risk of 1/k, the goods that step 2 leaves are worth ε₁T/5 to each unmatched person. But for 2/k, "
        "she has a share of that after steps 3(c) and 3(d).",
        facts,
        Kind.REFUTED,
        {"Lemma 4.8": Kind.REFUTED, "Lemma 4.9": Kind.REFUTED, "Theorem 4.1": Kind.PROOF_GAP},
    )


def e13() -> Erratum:
    """A valid bundle that is worth more than T."""
    solution = Solution(_instance([("p", ["g"], 1), ("v", [f"s{i}" for i in range(80)], 1)], target=40))
    utility = solution.after_step_3b("v")
    fact = f"in a solution of the configuration LP at T = {solution.target}, a person has {utility} after step 3(b)"
    return Erratum(
        "E13",
        "Lemma 4.8",
        "a scaled utility can exceed T",
        "Each good is discarded in step 3(c) with probability at most 1/k³, so a person expects to lose at most T/k³.",
        [(fact, utility > solution.target)],
        Kind.PROOF_GAP,
    )
