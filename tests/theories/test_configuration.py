"""The model in MaxMin/Statements.v against the product's steps, trees and bounds."""

from collections import Counter
from fractions import Fraction

import pytest
from support.coq import evaluate, exact, grow, listing, needs_coq, number, numbered, tree, vector
from support.solutions import forty_persons, mixture, rounding_of, with_shares

import exact_round as er
from exact_round.model.promises import Events
from exact_round.problems.max_min.parameters import Parameters
from exact_round.problems.max_min.risks import Risks
from exact_round.rational import Q
from exact_round.walk.enumerator import Budget, enumerate_ends

pytestmark = needs_coq

FLOORS = ["floor_b", "floor_c", "floor_d", "floor_all", "person_risk", "good_risk"]
RIVALS = [("p", "a", "2/3"), ("p", "c", "1/3"), ("q", "b", "2/3"), ("q", "d", "1/3")]
EXPOSED = with_shares([*RIVALS, ("r", "ab", "1/3"), ("r", "e", "2/3")], 2, 1)
"""Step 3(a) discards both of r's small goods."""
SMALL = [EXPOSED, *map(mixture, range(9))]


def ask(folder, terms):
    return evaluate(folder, terms, "MaxMin.Statements")


def fractions(ratios):
    return [Fraction(*ratio) for ratio in ratios]


def constants(parameters, target):
    numbers = target, parameters.ratio, parameters.margin, parameters.psi
    return f"(Constants (Z.to_nat {parameters.persons}) {' '.join(map(number, numbers))})"


def solution(data):
    edges = data["edges"]
    (person, persons), (good, _) = (numbered(edge[end] for edge in edges) for end in ("person", "good"))
    index = {(edge["person"], edge["good"]): str(place) for place, edge in enumerate(edges)}
    shares = listing(
        f"Configuration {persons.index(each['person'])} "
        f"{listing(index[each['person'], good] for good in each['goods'])} {number(each['share'])}"
        for each in data["configurations"]["shares"]
    )
    return f"(Solution {len(edges)} {person} {good} {vector(edge['value'] for edge in edges)} {shares})"


def about(data, rounding):
    """Names for the constants K, the solution L and the product's tree t of step 2."""
    fixed, step_2 = constants(rounding.parameters, rounding.target), tree(grow(rounding.stages()[0](())))
    return f"let K := {fixed} in let L := {solution(data)} in let t := {step_2} in"


def matchings(rounding):
    """Where step 2 ends, with each end's probability."""
    return list(enumerate_ends(rounding.stages()[0](()), Budget(10**6)))


def bounds(exposure):
    terms = [f"{name} K" for name in FLOORS] + [f"{name} K {exposure}" for name in ("risk_b", "risk_c")]
    return f"map ratio {listing(terms)}"


def promised(risks):
    return [exact(getattr(risks, name)) for name in (*FLOORS, "risk_b", "risk_c")]


def test_the_products_bounds_are_coqs(tmp_path):
    sizes = [(2, None), (9, Q(7, 2)), (40, Q(299)), (100, None), (6000, None)]
    cases = [Risks(Parameters.of(persons, ratio), Q(17, 3), Q(1, 50)) for persons, ratio in sizes]
    terms = [
        f"let K := {constants(each.parameters, each.target)} in (admissible K, {bounds(number(each.exposure))})"
        for each in cases
    ]
    for risks, (admissible, values) in zip(cases, ask(tmp_path, terms), strict=True):
        assert admissible
        assert fractions(values) == promised(risks)


def test_every_step_is_the_products(tmp_path):
    """With ψ = 0 or 1 and a large ε₁, three persons are enough to reach each discard."""
    cases, terms, reached = [], [], Counter()
    for index, data in enumerate(SMALL):
        rounding = rounding_of(data, margin=Q(1 + index // 2 % 2, 3), psi=index % 2)
        leaves = []
        for matched, _ in matchings(rounding):
            step_3d = grow(rounding.stages()[1]([matched]))
            steps = listing(f"point (step_2 K L) (step_{step} K L X)" for step in "bcd")
            leaves.append(f"let X := {vector(matched)} in (rounding (step_3d K L X) {tree(step_3d)}, {steps})")
            reached["step 3(d) moves"] += step_3d is not None
        cases.append(rounding)
        terms.append(f"{about(data, rounding)} (runs K L t, ratio (exposure K L), {listing(leaves)})")
    for rounding, (runs, exposure, leaves) in zip(cases, ask(tmp_path, terms), strict=True):
        assert runs
        assert Fraction(*exposure) == exact(rounding.exposure)
        reached["a person is exposed"] += rounding.exposure > 0
        reached["nobody is exposed"] += rounding.exposure == 0
        for (matched, _), (legal, steps) in zip(matchings(rounding), leaves, strict=True):
            ours = rounding.steps_a_and_b(matched), rounding.step_c(matched), rounding.step_d(matched).x
            assert legal
            assert list(map(fractions, steps)) == [list(map(exact, step)) for step in ours]
            reached["step 3(c) discards"] += ours[0] != ours[1]
    assert all(reached.values()), reached


def test_the_lemmas_events_are_the_ones_that_an_audit_counts(tmp_path):
    cases = [(data, rounding_of(data, margin=Q(2, 3), psi=0)) for data in SMALL]
    terms, expected = [], []
    for data, rounding in cases:
        lemmas = {each.name: each.events for each in rounding.promises(0) if isinstance(each, Events)}
        goods = list(rounding.graph.jobs.names)
        events = [f"unmatched_have K L (floor_{step} K) X (step_{step} K L X)" for step in "bc"]
        for label, _ in lemmas["Lemma 4.7"]:
            events.append(f"ssrnum.Num.Def.ltr (claims K L X {goods.index(label.split()[1])}) (1 + psi K)%R")
        chances = listing(f"chance (big_weight K L) t (fun X => {event})" for event in events)
        terms.append(f"{about(data, rounding)} map ratio {chances}")
        tests = [happens for name in ("Lemma 4.6", "Lemma 4.8", "Lemma 4.7") for _, happens in lemmas[name]]
        expected.append([exact(sum(p for end, p in matchings(rounding) if happens(end))) for happens in tests])
    assert list(map(fractions, ask(tmp_path, terms))) == expected
    assert any(0 < chances[0] < 1 for chances in expected) and any(0 < min(c[2:], default=0) < 1 for c in expected)


def test_the_hypotheses_can_be_met_with_a_bound_that_says_something(tmp_path):
    """`both_steps_run` gives the trees, which are too large to check here."""
    data = forty_persons()
    risks = rounding_of(data).risks
    figures = "map ratio [:: free_share K L 0; floor_all K; risk_c K (most_exposure K)]"
    names = f"let K := {constants(risks.parameters, risks.target)} in let L := {solution(data)} in"
    ((met, values),) = ask(tmp_path, [f"{names} (admissible K && solves_lp K L, {figures})"])
    unmatched, least, risk = fractions(values)
    assert met and unmatched == Fraction(1, 5)
    assert least == exact(risks.floor_all) > 0
    assert exact(risks.risk_c) <= risk < Fraction(1, 7)


def test_coq_refuses_the_solutions_that_the_product_refuses(tmp_path):
    faults = {
        "below the target": ([("p", "ab", 1)], 3, 1),
        "must be alone": ([("p", "ab", 1)], 2, 2),
        "not 1": ([("p", "a", "1/2"), ("p", "bc", "1/3")], 2, 1),
        "above 1": ([("p", "a", 1), ("q", "b", "1/2"), ("q", "ac", "1/2")], 2, 1),
        "listed twice": ([("p", "aa", 1)], 2, 1),
    }
    terms = []
    for complaint, (shares, target, ratio) in faults.items():
        data = with_shares(shares, target, ratio)
        with pytest.raises(er.InputError, match=complaint):
            er.solve(data)
        parameters = Parameters.of(len({person for person, _, _ in shares}), Q(ratio))
        terms.append(f"solves_lp {constants(parameters, target)} {solution(data)}")
    assert ask(tmp_path, terms) == [False] * len(faults)
