"""The two hashes that tie a certificate to what was published: the plan's digest and the assignment's fingerprint."""

import json
from collections.abc import Sequence
from hashlib import sha256
from typing import Any

from proofs_check.checker.reading import Node, Number, require

ENDS = "machine", "job", "left", "right", "person", "good", "reflector", "sink", "stream"
FIRST_STAGE = "boost", "opened", "fed"


def plan_digest(top: Node) -> str:
    """Rebuild the plan from the certificate, and reject the certificate unless the plan has the stated digest."""
    stated = top["plan"].only("digest format rule salt table")
    proof, fractional = _without_reduced_costs(top["lp"].value), top["result"]["fractional"].value
    if top["instance"]["problem"].value == "overlay" and proof is not None:
        # The seed decides the first stage, and so the point that the second rounds.
        proof, fractional = {key: value for key, value in proof.items() if key not in FIRST_STAGE}, None
    plan = {
        "format": stated["format"].value,
        "plan": {key: stated[key].value for key in ("rule", "salt", "table")},
        "instance": top["instance"].value,
        "method": top["method"].value,
        "objective": top["objective"].value,
        "fractional": fractional,
        "bound": top["result"]["bound"].value,
        "lp": proof,
    }
    try:
        text = json.dumps(plan, sort_keys=True, separators=(",", ":"))
    except (TypeError, RecursionError):
        raise stated.bad("a plan holds only strings, whole numbers, lists and objects") from None
    digest = sha256(f"{text}\n".encode()).hexdigest()
    require(digest == stated["digest"].text(), "plan", "the run is not that of the plan with the stated digest")
    return digest


def _without_reduced_costs(proof: Any) -> Any:
    """A plan leaves them out of every proof, since they follow from the duals."""
    if isinstance(proof, list):
        return [_without_reduced_costs(part) for part in proof]
    if not isinstance(proof, dict):
        return proof
    if isinstance(proof.get("duals"), dict):
        return {key: value for key, value in proof.items() if key != "reduced_costs"}
    return {key: _without_reduced_costs(value) for key, value in proof.items()}


def fingerprint(instance: Node, rounded: Sequence[Number]) -> str:
    """SHA-256 of the sorted lines that name each edge in use with its value. A polytope's edges are numbered."""
    edges = instance["edges"].value
    lines = []
    for index, value in enumerate(rounded):
        if value:
            names = [edges[index][end] for end in ENDS if end in edges[index]] if edges else [str(index)]
            lines.append(json.dumps([*names, str(value)], separators=(",", ":")) + "\n")
    return sha256("".join(sorted(lines)).encode()).hexdigest()
