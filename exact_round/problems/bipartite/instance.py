"""The fields of a `bipartite` instance."""

from exact_round.errors import InputError
from exact_round.model.fields import Entries, Fields, Optional, count, name, non_negative, number
from exact_round.model.groups import GROUPS_FIELD
from exact_round.model.record import Key

MULTIPLE = Key("multiple", 1)
"""Every entry of an outcome is a multiple of this. The walk then rounds x divided by it."""


def _multiple(value: object) -> int:
    if not (step := count(value)):
        raise InputError("must be at least 1")
    return step


FIELDS: Fields = {
    "edges": Entries({"left": name, "right": name, "x": non_negative, "cost": Optional(number)}, ("left", "right")),
    "groups": GROUPS_FIELD,
    "multiple": Optional(_multiple, tabular=False),
}
