"""Errors in the analysis of the small items: Lemmas 4.6, 4.8 and 4.9.

E12 needs more than 2λ persons, and so about 30,000. Its witness is built here and not stored.
`theories/MaxMin/CrowdedBundle.v` has the same construction, at every size.
"""

from fractions import Fraction
from functools import cache

from proofs_check.checker.problems.max_min import Configurations, epsilon_1, given_bundles, market, paper_lambda
from proofs_check.checker.reading import Node, Number, Rejected
from proofs_check.errata.witness import Erratum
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


class GivenShares(Configurations):
    """An instance's shares. Raises `Rejected` unless they solve the configuration LP at the paper's λ."""

    def __init__(self, instance: object) -> None:
        graph, given = market(Node(instance)), Node(instance)["configurations"]
        ratio = paper_lambda(len(graph.machines.edges))
        super().__init__(graph, given_bundles(graph, given), given["target"].amount(), ratio)
        self.stars, self.utilities = graph.machines.edges, graph.loads.sums

    def after_step_3b(self, person: str) -> Number:
        """Her utility if no good is matched, which is her best case."""
        return self.utilities(self.steps_a_and_b([0] * len(self.w)))[person]

    def unmatched_worth(self, person: str) -> Number:
        """The most that the goods which any matching leaves can be worth to her.

        A node with m = 1 is always matched. So those who always are take her goods, once their other goods run out.
        """
        graph, good_of = self.graph, self.graph.job_of
        hers = {good_of[edge]: graph.times[edge] for edge in self.stars[person] if self.m_good[good_of[edge]] < 1}
        rivals = {graph.machine_of[edge] for good in hers for edge in graph.jobs.edges[good] if self.big[edge]}
        rivals = {rival for rival in rivals if self.m_person[rival] == 1}
        others = {good_of[edge] for rival in rivals for edge in self.stars[rival]} - hers.keys()
        return sum(sorted(hers.values())[max(len(rivals) - len(others), 0) :])

    def target_is_optimal(self, person: str) -> bool:
        """Whether this person can have no more than T, and giving each good to its heaviest edge gives everyone T."""
        heaviest = {max(star, key=self.w.__getitem__) for star in self.graph.jobs.edges.values()}
        least = min(self.utilities([int(edge in heaviest) for edge in range(len(self.w))]).values())
        return self.utilities([1] * len(self.w))[person] == self.target == least and not self.m_person[person]


@cache
def e12(persons: int = 30_000, small: int = 14_460) -> Erratum:
    valid = f"for k = {persons:,} persons and the paper's λ, the shares solve the configuration LP at T = {small:,}"
    try:
        solution = GivenShares(crowded_bundle(persons, small))
    except Rejected:
        facts = [(valid, False)]
    else:
        risk, left, kept = 1 - solution.m_person["v"], solution.unmatched_worth("v"), solution.after_step_3b("v")
        promised = epsilon_1(persons) * small // 5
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
    solution = GivenShares(_instance([("p", ["g"], 1), ("v", [f"s{i}" for i in range(80)], 1)], target=40))
    utility = solution.after_step_3b("v")
    fact = f"in a solution of the configuration LP at T = {solution.target}, a person has {utility} after step 3(b)"
    printed = (
        "Each good is discarded in step 3(c) with probability at most 1/k³, so a person expects to lose at most T/k³."
    )
    facts = [(fact, utility > solution.target)]
    return Erratum("E13", "Lemma 4.8", "a scaled utility can exceed T", printed, facts, Kind.PROOF_GAP)
