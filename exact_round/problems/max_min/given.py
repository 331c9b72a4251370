"""A solution of the configuration LP that the instance supplies. Theorem 4.1 rounds any feasible one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypedDict

from exact_round.errors import InputError
from exact_round.model.fields import Optional, list_of, name, non_negative, probability, record
from exact_round.model.graph import Graph
from exact_round.model.record import Key
from exact_round.rational import ZERO, Q, readable, total


class Configuration(NamedTuple):
    """A person, and the edges to the goods of a bundle."""

    person: int
    edges: tuple[int, ...]


Shares = dict[Configuration, Q]


@dataclass(frozen=True)
class Configurations:
    """A solution at `target`, and prices of the goods that refute the next multiple of the values' unit."""

    target: Q
    shares: Shares
    prices: Sequence[int]


class Share(TypedDict):
    """A person's share of a bundle."""

    person: str
    goods: Sequence[str]
    share: Q


class GivenShares(TypedDict):
    """The field `configurations`."""

    target: Q
    shares: Sequence[Share]


GIVEN = Key[GivenShares | None]("configurations", None)
_SHARE = record({"person": name, "goods": list_of(name), "share": probability})
FIELD = Optional(record({"target": non_negative, "shares": list_of(_SHARE)}))


def given_shares(graph: Graph, given: GivenShares, ratio: Q) -> Shares:
    """The checked field as a solution at its target, with λ = `ratio`. Raises `InputError` unless it is feasible."""
    persons, goods, target = graph.machines, graph.jobs, given["target"]
    number = {person: index for index, person in enumerate(persons.names)}
    edge_of = {(i, goods.names[j]): edge for edge, (i, j) in enumerate(zip(persons.of, goods.of, strict=True))}
    shares: Shares = {}
    covered, used = [ZERO] * len(persons.names), [ZERO] * len(goods.names)
    for index, entry in enumerate(given["shares"]):
        place, person = ("configurations", "shares", index), number.get(entry["person"])
        if person is None:
            raise InputError(f"the instance has no person {entry['person']!r}", place)
        for good in entry["goods"]:
            if (person, good) not in edge_of:
                raise InputError(f"no edge joins person {entry['person']!r} to good {good!r}", place)
        edges = tuple(sorted({edge_of[person, good] for good in entry["goods"]}))
        if len(edges) != len(entry["goods"]):
            raise InputError("a good is listed twice", place)
        if fault := _fault([graph.times[edge] for edge in edges], target, ratio):
            raise InputError(fault, place)
        bundle = Configuration(person, edges)
        shares[bundle] = shares.get(bundle, ZERO) + entry["share"]
        covered[person] += entry["share"]
        for edge in edges:
            used[goods.of[edge]] += entry["share"]
    for node, share in zip(persons.names, covered, strict=True):
        if share != 1:
            raise InputError(f"the shares of person {node!r} sum to {readable(share)}, not 1", ["configurations"])
    for node, share in zip(goods.names, used, strict=True):
        if share > 1:
            raise InputError(f"the shares with good {node!r} sum to {readable(share)}, above 1", ["configurations"])
    return shares


def _fault(values: list[Q], target: Q, ratio: Q) -> str:
    """Why a bundle is neither one big good nor small ones worth the target."""
    big = f"worth at least target/lambda = {readable(target / ratio)}"
    if any(value * ratio >= target for value in values):
        return "" if len(values) == 1 else f"a good {big} must be alone in its bundle"
    if total(values) < target:
        return f"the goods are worth {readable(total(values))} in all, below the target, and none is {big}"
    return ""
