"""The two hashes that tie a certificate to what was published: the plan's digest and the assignment's fingerprint."""

import json
from hashlib import sha256
from typing import Any

from proofs_check.checker.reading import Node, require
from proofs_check.checker.rows import Vector

ENDS = "machine", "job", "left", "right", "person", "good", "reflector", "sink", "stream"


def plan_digest(top: Node) -> str:
    """Rebuild the plan from the certificate, and reject the certificate unless the plan has the stated digest."""
    stated = top["plan"].only("digest format rule salt table")
    plan = {key: top[key].value for key in ("instance", "method", "objective")}
    plan |= {key: top["result"][key].value for key in ("fractional", "bound")}
    plan["format"] = stated["format"].value
    plan["plan"] = {key: stated[key].value for key in ("rule", "salt", "table")}
    plan["lp"] = proof = _without_reduced_costs(top["lp"].value)
    if proof and "boost" in proof:  # The seed decides a first stage, and so the point that the second rounds.
        del proof["boost"], proof["opened"], proof["fed"]
        plan["fractional"] = None
    try:
        digest = sha256(_line(plan).encode()).hexdigest()
    except (TypeError, RecursionError):
        raise stated.bad("a plan holds only strings, whole numbers, lists and objects") from None
    require(digest == stated["digest"].text(), "plan", "the run is not that of the plan with the stated digest")
    return digest


def _without_reduced_costs(proof: Any) -> Any:
    """A plan leaves them out of every proof, since they follow from the duals."""
    if isinstance(proof, list):
        return [_without_reduced_costs(part) for part in proof]
    if not isinstance(proof, dict):
        return proof
    if isinstance(proof.get("duals"), dict):
        return {key: part for key, part in proof.items() if key != "reduced_costs"}
    return {key: _without_reduced_costs(part) for key, part in proof.items()}


def fingerprint(instance: Node, rounded: Vector) -> str:
    """SHA-256 of the sorted lines that name each edge in use with its value. A polytope's edges are numbered."""
    edges, lines = instance["edges"].value, []
    for index, value in enumerate(rounded):
        if value:
            names = [edges[index][end] for end in ENDS if end in edges[index]] if edges else [str(index)]
            lines.append(_line([*names, str(value)]))
    return sha256("".join(sorted(lines)).encode()).hexdigest()


def _line(data: object) -> str:
    return json.dumps(data, sort_keys=True, separators=(",", ":")) + "\n"
