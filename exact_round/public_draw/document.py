"""A plan as data: its fields, its one canonical text, and the digest of that text."""

import json
import re
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from hashlib import sha256
from typing import Any

from exact_round.errors import InputError
from exact_round.model.fields import Data, Optional, Repeated, list_of, mapping, name, record, within
from exact_round.model.long_lists import TextColumns
from exact_round.model.prepared import Options, Prepared
from exact_round.model.record import Record
from exact_round.rational import exact, excerpt, written
from exact_round.vectors import converted

FORMAT = 1
RULE = 2
"""The version of the rule that picks each step's direction and coin.

docs/reference/plans.md states each rule. A change that alters any seeded draw needs a new number, and must keep
the old behaviour for plans with the old one. The plans in tests/run/plans hold every problem, method and threshold
to that.
"""

CHANGED = "a plan fixes the instance, the point and the method, so it takes no option that would change them"

_FIELDS = "format", "plan", "instance", "method", "objective", "fractional", "bound", "lp"
_FIRST_STAGE = "boost", "opened", "fed"
"""The fields of an overlay's proof that the seed decides."""


@dataclass(frozen=True)
class PlanFile:
    """A plan whose shape has been checked. Whether its point and proof are right is for `reopening` to find."""

    text: str = field(repr=False)
    digest: str
    head: Data
    """The file's field `plan`: the rule, the salt, and what is known of the table."""
    method: str
    objective: str | None
    solution: Data = field(repr=False)
    """The fields `fractional`, `bound` and `lp`, as the file has them."""

    def instance(self) -> Data:
        """The instance as it was announced, which a later release might write otherwise."""
        data: Data = json.loads(self.text)["instance"]
        return data


def is_plan(data: object) -> bool:
    """Whether parsed JSON is meant as a plan. No instance has this field, and a certificate has steps as well."""
    return isinstance(data, Mapping) and "plan" in data and "steps" not in data


def new_plan(instance: Record, table: Data, options: Options, prepared: Prepared) -> Data:
    """The content of a plan's file, with a fresh salt that keeps its digest from confirming a guess at the instance."""
    edges = TextColumns.written(instance.edges)
    return {
        "format": FORMAT,
        "plan": {"rule": RULE, "salt": secrets.token_hex(32), "table": table},
        "instance": written(instance.without_edges()) | {"edges": edges} if edges else instance.written(),
        "method": options.method,
        "objective": options.objective,
        **solution_of(prepared),
    }


def solution_of(prepared: Prepared) -> Data:
    """What a plan's file holds of the LP's solution. It leaves out what the seed decides."""
    return {
        "fractional": None if prepared.redraw else converted(prepared.fractional, exact),
        "bound": written(prepared.optimum.bound),
        "lp": written(_proof(prepared)),
    }


def _proof(prepared: Prepared) -> object:
    if prepared.optimum.cost_lp and not prepared.redraw:
        # A brief proof spares working out a reduced cost for each of millions of edges.
        return _without_reduced_costs(prepared.optimum.cost_lp.proof(brief=True))
    proof = prepared.optimum.proof() if prepared.optimum.proof else None
    if proof and prepared.redraw:
        proof = {key: value for key, value in proof.items() if key not in _FIRST_STAGE}
    return _without_reduced_costs(proof)


def _without_reduced_costs(proof: Any) -> Any:
    """A plan leaves them out: they follow from the duals, and there is one for every edge."""
    if isinstance(proof, list):
        return list(map(_without_reduced_costs, proof))
    if not isinstance(proof, dict):
        return proof
    if isinstance(proof.get("duals"), dict):
        return {key: value for key, value in proof.items() if key != "reduced_costs"}
    return {key: _without_reduced_costs(value) for key, value in proof.items()}


def read_document(data: Mapping[str, Any]) -> tuple[PlanFile, Data]:
    """Check a plan's shape, and return it with its instance.

    Both are read from the canonical text, so whatever the digest does not cover, such as the order of an object's keys,
    cannot affect the draw.
    """
    _require_version("format", mapping(data).get("format"), FORMAT)
    _require_version("rule", within("plan", mapping, data["plan"]).get("rule"), RULE)
    if missing := [key for key in _FIELDS if key not in data]:
        raise InputError(f"the plan's field {missing[0]!r} is missing")
    if unknown := [key for key in data if key not in _FIELDS]:
        raise InputError(f"a plan has no field {excerpt(unknown[0])}")
    given = data["instance"]
    # Long edges are nearly all of a plan, and the order of their keys decides nothing. A mark holds their place.
    edges = TextColumns.of(given.get("edges")) if type(given) is dict else None
    mark = secrets.token_hex(32)
    if edges:
        data = {**data, "instance": given | {"edges": mark}}
    _refuse_repeated_keys(data)
    text = json.dumps(data, sort_keys=True, separators=(",", ":"), default=_not_plain) + "\n"
    fields = json.loads(text)
    if edges:
        text = text.replace(f'"{mark}"', edges.canonical())
        fields["instance"]["edges"] = edges
    head = fields["plan"]
    if head.keys() != {"rule", "salt", "table"}:
        raise InputError("must have the fields rule, salt and table, and no others", ["plan"])
    if not isinstance(head["salt"], str) or not re.fullmatch("[0-9a-f]{64}", head["salt"]):
        raise InputError("must be 64 hexadecimal digits", ["plan", "salt"])
    document = PlanFile(
        text,
        sha256(text.encode()).hexdigest(),
        head,
        within("method", name, fields["method"]),
        None if fields["objective"] is None else within("objective", name, fields["objective"]),
        {key: fields[key] for key in ("fractional", "bound", "lp")},
    )
    return document, fields["instance"]


def table_of(document: PlanFile) -> Data:
    """What the plan says of the table that its instance came from."""
    table: Data = within("plan", lambda head: within("table", _TABLE, head["table"]), document.head)
    return table


def _require_version(what: str, found: object, latest: int) -> None:
    if type(found) is not int or not 1 <= found <= latest:
        later = "; a later release may have made it" if type(found) is int and found > latest else ""
        known = " or ".join(map(str, range(1, latest + 1)))
        raise InputError(f"this version draws plans of {what} {known}, and this one's is {excerpt(found)}{later}")


def _refuse_repeated_keys(data: object) -> None:
    waiting = [data]
    while waiting:
        value = waiting.pop()
        if isinstance(value, Repeated):
            mapping(value)
        elif isinstance(value, dict | list):
            parts = value.values() if isinstance(value, dict) else value
            waiting += [part for part in parts if type(part) is not str]


def _not_plain(value: object) -> None:
    raise InputError(f"a plan holds every fraction as a string, but this one has {excerpt(value)}; it was changed")


def _text(value: object) -> str:
    return "" if value == "" else name(value)


def _texts(value: object) -> dict[str, str]:
    return {key: within(key, _text, text) for key, text in mapping(value).items()}


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"expected true or false, found {excerpt(value)}")
    return value


_TABLE = record(
    {
        "summary": Optional(_text, ""),
        "headers": Optional(_texts, {}),
        "words": Optional(_texts, {}),
        "scored": Optional(_flag, False),
        "keep_headers": Optional(_flag, False),
        "score": Optional(_text, ""),
        "warnings": Optional(list_of(_text), []),
    }
)
