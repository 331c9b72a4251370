"""The printed claims in Coq, against the witnesses in `fixtures` and against points at which they hold."""

import json

from support import FIXTURES
from support.coq import evaluate, market, needs_coq, vector

from proofs_check.errata.exposed import crowded_bundle

pytestmark = needs_coq


def test_only_the_witnesses_are_in_no_printed_configuration(tmp_path):
    names = ["errata/long-path", "errata/long-tail", *(f"outliers-config-{kind}" for kind in range(1, 6))]
    terms = []
    for name in names:
        data = json.loads((FIXTURES / f"{name}.json").read_text())
        start = f"let M := {market(data)} in let x := {vector(edge['x'] for edge in data['edges'])} in"
        terms.append(
            f"{start} (at_vertex M (after_step_2 M x) x, in_printed_configuration M x, rows_are_as_printed M x)"
        )
    found = evaluate(tmp_path, terms, "Outliers.Statements Outliers.StatementsPrinted")
    assert found[:2] == [[True, False, True]] * 2
    assert [each[:2] for each in found[2:]] == [[True, True]] * 5


def test_the_crowded_bundle_in_coq_is_the_one_in_python(tmp_path):
    """Each person's edges have the same values and weights, and so have each good's."""
    data = crowded_bundle(persons=9, small=3)
    weights = [entry["share"] for entry in data["configurations"]["shares"] for _ in entry["goods"]]
    edges = [
        (edge["person"], edge["good"], [edge["value"], 1], list(weight.as_integer_ratio()))
        for edge, weight in zip(data["edges"], weights, strict=True)
    ]
    each = "(person L e, good L e, (ratio (utility L e), ratio (lp_weight L e)))"
    term = f"let L := witness 3 8 in [seq {each} | e <- iota 0 (wishes L)]"
    (in_coq,) = evaluate(tmp_path, [term], "MaxMin.Statements CrowdedBundle")

    def stars(edges, side):
        return sorted(sorted(e[2:] for e in edges if e[side] == node) for node in {e[side] for e in edges})

    in_coq = [(person, good, rest[:2], rest[2]) for person, good, rest in in_coq]
    assert [stars(in_coq, side) for side in (0, 1)] == [stars(edges, side) for side in (0, 1)]
