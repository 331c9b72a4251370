"""An overlay instance: streams reach sinks through reflectors.

A weight that comes from a failure probability is a logarithm, so it is rounded to nine decimals: edges
down and demands up, which can only ask for too much. It is capped at its demand's weight, which changes no
integer design, and a path that meets a demand alone gets exactly that weight.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

from flint import arb

from exact_round.enclosures import Real, round_down, round_up
from exact_round.errors import InputError
from exact_round.model.fields import (
    Data,
    Entries,
    Optional,
    Reader,
    at_least_one,
    count,
    name,
    nodes,
    non_negative,
    probability,
)
from exact_round.model.graph import Side, edgeless
from exact_round.rational import ONE, ZERO, Q, Vector, dot, total

_COST = Optional(non_negative, ZERO)
_EDGE: dict[str, Reader | Optional] = {
    "reflector": name,
    "sink": name,
    "stream": name,
    "weight": Optional(non_negative),
    "failure": Optional(probability),
    "cost": _COST,
    "x": Optional(probability),
}
_DEMAND: dict[str, Reader | Optional] = {
    "sink": name,
    "stream": name,
    "weight": Optional(non_negative),
    "reliability": Optional(probability),
}
_FEED: dict[str, Reader | Optional] = {
    "reflector": name,
    "stream": name,
    "cost": _COST,
    "failure": Optional(probability),
}
FIELDS: dict[str, Reader | Optional] = {
    "edges": Entries(_EDGE, ("reflector", "sink", "stream")),
    "reflectors": nodes({"fanout": Optional(count), "color": Optional(name), "cost": _COST}),
    "demands": Entries(_DEMAND, ("sink", "stream")),
    "feeds": Optional(Entries(_FEED, ("reflector", "stream"))),
    "boost": Optional(at_least_one),
}


def joined(*names: str) -> str:
    """Names joined by slashes, and escaped so that different names never join alike."""
    return "/".join(part.replace("\\", "\\\\").replace("/", "\\/") for part in names)


def _side(kind: str, keys: Sequence[str], listed: Sequence[str] = ()) -> Side:
    numbers = {key: number for number, key in enumerate(dict.fromkeys([*listed, *keys]))}
    return Side(kind, list(numbers), [numbers[key] for key in keys])


@dataclass(frozen=True)
class Overlay:
    """Each edge has a reflector, a feed (its stream's link to that reflector), a demand and a colour row.

    The edges of reflectors with no colour share the colour row "", which constrains nothing.
    """

    reflectors: Side
    feeds: Side
    demands: Side
    colors: Side
    fanouts: Sequence[int | None]
    reflector_costs: Sequence[Q]
    feed_costs: Sequence[Q]
    costs: Sequence[Q]
    weights: Sequence[Q]
    needs: Sequence[Q]
    sinks: int
    failures: Sequence[Q] | None
    """The probability that each edge's path fails, unless weights were given directly."""
    risks: Sequence[Q] | None
    """The failure probability that each demand allows."""

    @classmethod
    def read(cls, data: Data, generous: bool = False) -> Self:
        """From checked data. If `generous`, logarithms are rounded the other way, which can only ask too little."""
        edges, by_risk = data["edges"], _uses_probabilities(data)
        reflectors = Side.read(data, "reflector")
        asked = {joined(demand["sink"], demand["stream"]): demand for demand in data["demands"]}
        demands = _side("demand", [joined(edge["sink"], edge["stream"]) for edge in edges], list(asked))
        feeds = _side("feed", [joined(edge["reflector"], edge["stream"]) for edge in edges])
        links = {joined(feed["reflector"], feed["stream"]): feed for feed in data.get("feeds", ())}
        for edge, feed in enumerate(feeds.of):
            if "feeds" in data and feeds.names[feed] not in links:
                raise InputError("no feed brings this stream to this reflector", ("edges", edge))
        upstream = [links.get(feed, {}) for feed in feeds.names]
        hues = reflectors.field(data, "color")
        keys = (
            "" if hues[reflector] is None else joined(edge["sink"], edge["stream"], hues[reflector])
            for edge, reflector in zip(edges, reflectors.of, strict=True)
        )

        failures = risks = None
        if by_risk:
            failures = [
                1 - (1 - edge["failure"]) * (1 - upstream[feed].get("failure", ZERO))
                for edge, feed in zip(edges, feeds.of, strict=True)
            ]
            risks = [ONE - asked.get(demand, {}).get("reliability", ZERO) for demand in demands.names]
            down, up = (round_up, round_down) if generous else (round_down, round_up)
            needs = [_minus_log(up, str(risk)) for risk in risks]
            weights = [
                needs[d] if failure <= risks[d] else min(needs[d], _minus_log(down, str(failure)))
                for failure, d in zip(failures, demands.of, strict=True)
            ]
        else:
            needs = [asked.get(demand, {}).get("weight", ZERO) for demand in demands.names]
            weights = [edge["weight"] for edge in edges]
        return cls(
            reflectors,
            feeds,
            demands,
            _side("color", list(keys)),
            reflectors.field(data, "fanout"),
            reflectors.field(data, "cost", ZERO),
            [feed.get("cost", ZERO) for feed in upstream],
            [edge["cost"] for edge in edges],
            weights,
            needs,
            len({demand["sink"] for demand in data["demands"]}),
            failures,
            risks,
        )

    def reflector_of_feed(self) -> list[int]:
        """Each feed's reflector."""
        return list(dict(zip(self.feeds.of, self.reflectors.of, strict=True)).values())

    def price(self, point: Vector) -> Q:
        """The cost of the edges, and the whole cost of each reflector and feed that is in use."""
        fixed = (self.reflectors, self.reflector_costs), (self.feeds, self.feed_costs)
        used = (cost for side, costs in fixed for cost, use in zip(costs, side.sums(point), strict=True) if use)
        return dot(self.costs, point) + total(used)


@lru_cache(maxsize=65536)
def _minus_log(rounding: Callable[[Real], Q], chance: str) -> Q:
    return rounding(lambda: -arb(Q(chance)).log())


def _uses_probabilities(data: Data) -> bool:
    """Every edge and demand has a weight, or every edge a failure and every demand a reliability."""
    by_risk = any("failure" in edge for edge in data["edges"]) or any("reliability" in d for d in data["demands"])
    for key, chance in ("edges", "failure"), ("demands", "reliability"), ("feeds", "failure"):
        wanted, other = (chance, "weight") if by_risk else ("weight", chance)
        for index, entry in enumerate(data.get(key, ())):
            if other in entry:
                raise InputError(
                    "give weights throughout, or failures and reliabilities throughout", (key, index, other)
                )
            if wanted not in entry and key != "feeds":
                raise InputError(f"the field {wanted!r} is missing", (key, index))
            if entry.get("reliability") == 1:
                raise InputError("must be below 1, as certainty has no finite weight", (key, index, "reliability"))
    return by_risk


def warnings(data: Data) -> Iterator[str]:
    """Reflectors that no edge names, and edges that no demand asks for."""
    yield from edgeless(data)
    asked = {(demand["sink"], demand["stream"]) for demand in data["demands"]}
    for sink, stream in dict.fromkeys((edge["sink"], edge["stream"]) for edge in data["edges"]):
        if (sink, stream) not in asked:
            yield f"edges bring stream {stream!r} to sink {sink!r}, which has no demand for it"
