"""The fields of a `max-min`. `given` checks its own solution of the configuration LP, if it has one."""

from exact_round.model.fields import Entries, Fields, Optional, at_least_one, count, name, nodes, non_negative
from exact_round.model.graph import Graph, Side
from exact_round.model.record import Key, Record
from exact_round.problems.max_min import given
from exact_round.rational import ZERO, Q

RATIO = Key[Q | None]("lambda", None)
FIELDS: Fields = {
    "edges": Entries({"person": name, "good": name, "value": non_negative}, ("person", "good")),
    "persons": nodes({"capacity": Optional(count)}),
    "lambda": Optional(at_least_one),
    "configurations": given.FIELD,
}


def read_graph(record: Record) -> Graph:
    """Persons, goods and values."""
    values = record.edges.numbers("value")
    return Graph(Side.read(record, "person"), Side.read(record, "good"), values, [ZERO] * len(values))
