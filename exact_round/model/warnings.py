"""Warnings of what is legal in an instance, but probably not meant."""

from collections.abc import Iterator, Sequence

from exact_round.model.fields import snap_advice
from exact_round.model.graph import Side
from exact_round.model.groups import Groups
from exact_round.model.record import Nouns, Record
from exact_round.model.spelling import alike
from exact_round.rational import Q, nearest_integer, readable


def named(kind: str, node: str, nouns: Nouns) -> str:
    """A node's name, after the user's noun for its kind."""
    return f"{nouns.get(kind, kind)} {node!r}"


def edgeless(record: Record, nouns: Nouns) -> Iterator[str]:
    """Each listed node that no edge names, as that is often a misspelling."""
    for kind in ("machine", "job", "person", "reflector"):
        if listed := record.listed(kind):
            used = set(record.edges.names(kind).names)
            yield from (f"{named(kind, node, nouns)} is listed but has no edge" for node in listed if node not in used)


def look_alikes(kinds: Sequence[str], record: Record, nouns: Nouns) -> Iterator[str]:
    """Each two names that may be one. An instance with `nouns` came from a table, whose reader has judged its names."""
    if nouns:
        return
    for kind in kinds:
        for first, second in alike(record.edges.names(kind).names):
            yield read_as_two(f"{kind} {first!r}", f"{kind} {second!r}")


def read_as_two(first: str, second: str) -> str:
    return f"{first} and {second} are read as two, though they are spelt nearly alike"


def nearly_whole(kinds: Sequence[str], record: Record, nouns: Nouns) -> Iterator[str]:
    """Each degree and group's sum of a given point within 10⁻⁶ of an integer: most often a float's residue."""
    if not (x := record.point):
        return
    for kind in kinds:
        side = Side.read(record, kind)
        for node, degree in zip(side.names, side.sums(x), strict=True):
            yield from _not_quite_whole(f"{named(kind, node, nouns)} has degree", degree)
    groups = Groups.read(record)
    for group, value in groups.sums(x).items():
        yield from _not_quite_whole(f"group {groups.names[group]!r} has sum", value)


def _not_quite_whole(subject: str, value: Q) -> Iterator[str]:
    whole = nearest_integer(value)
    if value.q != 1 and (gap := abs(value - whole)) <= Q(1, 10**6):
        yield (
            f"{subject} {readable(value)}, which is {readable(gap)} from {whole}, "
            f"so it is not sure to end at {whole}{snap_advice(gap)}"
        )
