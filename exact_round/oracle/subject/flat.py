"""An instance as numbers and flat lists of numbers, for programs that would rather not read JSON objects.

The names come from the problem's own fields, so a new field or problem needs nothing here.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from exact_round.model.fields import Data, Entries, Fields, Nodes, Optional, name, reader_of
from exact_round.oracle.subject.question import NO_LIMIT, Question, plain
from exact_round.problems import PROBLEMS

_UNSTATED = {"cost": 0, "minimum": 0, "min_x": 0, "multiple": 1, "color": -1} | dict.fromkeys(
    ("capacity", "limit", "fanout", "budget"), NO_LIMIT
)
"""What an absent field means, where its reader has no default. Any other absent field is left out."""
_LIMITS: Fields = dict.fromkeys(("minimum", "capacity"), int)

Numbering = defaultdict[str, dict[str, int]]
"""For each kind of node, the number of each name."""


def arrays(question: Question) -> Data:
    """The field `arrays` of a request."""
    found: Data = {}
    if not question.parameters:
        data = question.data
        found = {"n": question.size} | (_graph(data) if "edges" in data else _polytope(data))
    for key, value in question.family_fields.items():
        if key == "x" or np.ndim(value) == 2:
            found["rows"], found["columns"] = np.atleast_2d(value).shape
        found[key] = np.ravel(value).tolist() if isinstance(value, list) else value
    return {key: plain(value) for key, value in found.items()}


def _graph(data: Data) -> Data:
    found: Data = {}
    numbering: Numbering = defaultdict(dict)
    # The edges come first in every problem, so nodes are numbered as the edges first name them.
    for key, field in PROBLEMS[data["problem"]].fields.items():
        reader, kind = reader_of(field), key.removesuffix("s")
        if key == "edges" and isinstance(reader, Entries):
            found |= _columns("", data[key], reader.fields, numbering)
        elif isinstance(reader, Entries):
            found |= {key: len(data.get(key, ()))} | _columns(f"{kind}_", data.get(key, ()), reader.fields, numbering)
        elif isinstance(reader, Nodes):
            nodes = [data[key].get(node, {}) for node in {**numbering[kind], **data[key]}]
            found |= {key: len(nodes)} | _columns(f"{kind}_", nodes, reader.fields, numbering)
        elif key == "groups":
            found |= _groups(data.get(key, ()), numbering)
        elif (value := data.get(key, _UNSTATED.get(key))) is not None and not isinstance(value, dict):
            found[key] = value
    if data["edges"] and "x" in data["edges"][0]:
        found["x"] = [edge["x"] for edge in data["edges"]]
    return {f"{kind}s": len(numbers) for kind, numbers in numbering.items()} | found


def _columns(prefix: str, records: Sequence[Data], fields: Fields, numbering: Numbering) -> Data:
    found = {}
    for key, field in fields.items():
        values = [record.get(key) for record in records]
        reader, default = (field.read, field.default) if isinstance(field, Optional) else (field, None)
        if reader is name:
            numbers = numbering[key]
            values = [None if value is None else numbers.setdefault(value, len(numbers)) for value in values]
        absent = _UNSTATED.get(key) if default is None else default
        if absent is not None or not values or any(value is not None for value in values):
            found[prefix + key] = [(absent or 0) if value is None else value for value in values]
    return found


def _groups(groups: Sequence[Data], numbering: Numbering) -> Data:
    return {
        "groups": len(groups),
        "member_group": [number for number, group in enumerate(groups) for _ in group["edges"]],
        "member_edge": [edge for group in groups for edge in group["edges"]],
        **_columns("group_", groups, _LIMITS, numbering),
    }


def _polytope(data: Data) -> Data:
    rows, (lower, upper) = data["constraints"], data.get("bounds", (None, None))
    return {
        "x": data["x"],
        "cost": data.get("cost", [0] * len(data["x"])),
        "bounds": [-NO_LIMIT if lower is None else lower, NO_LIMIT if upper is None else upper],
        "constraints": len(rows),
        "coefficients": [value for row in rows for value in row["coefficients"]],
        "lower": [-NO_LIMIT if row["sense"] == "<=" else row["rhs"] for row in rows],
        "upper": [NO_LIMIT if row["sense"] == ">=" else row["rhs"] for row in rows],
    }
