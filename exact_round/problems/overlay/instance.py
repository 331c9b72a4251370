"""An overlay instance: streams reach sinks through reflectors.

A weight that comes from a failure probability is a logarithm, so it is rounded to nine decimals: edges
down and demands up, which can only ask for too much. It is capped at its demand's weight, which changes no
integer design, and a path that meets a demand alone gets exactly that weight.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import prod
from typing import NotRequired, Self, TypedDict

from flint import arb

from exact_round.enclosures import Real, round_down, round_up
from exact_round.errors import InputError
from exact_round.model.fields import (
    Entries,
    Fields,
    Optional,
    at_least_one,
    count,
    name,
    nodes,
    non_negative,
    probability,
)
from exact_round.model.graph import Side, capacity_ranges
from exact_round.model.guarantees import span
from exact_round.model.problem import Constraint, Snapping
from exact_round.model.record import Key, Nouns, Record
from exact_round.model.warnings import edgeless, named
from exact_round.rational import ONE, ZERO, Q, Vector, dot, total
from exact_round.vectors import support


class DemandEntry(TypedDict):
    """An entry of `demands`."""

    sink: str
    stream: str
    weight: NotRequired[Q]
    reliability: NotRequired[Q]


class FeedEntry(TypedDict):
    """An entry of `feeds`."""

    reflector: str
    stream: str
    cost: Q
    failure: NotRequired[Q]


DEMANDS, FEEDS = Key[Sequence[DemandEntry]]("demands", ()), Key[Sequence[FeedEntry] | None]("feeds", None)
FANOUT, COLOR, COST = Key[int | None]("fanout", None), Key[str | None]("color", None), Key("cost", ZERO)
BOOST = Key[Q | None]("boost", None)

_MIXED = "give weights throughout, or failures and reliabilities throughout"
_COST = Optional(non_negative, ZERO)
_EDGE: Fields = {
    "reflector": name,
    "sink": name,
    "stream": name,
    "weight": Optional(non_negative),
    "failure": Optional(probability),
    "cost": _COST,
    "x": Optional(probability),
}
_DEMAND: Fields = {"sink": name, "stream": name, "weight": Optional(non_negative), "reliability": Optional(probability)}
_FEED: Fields = {"reflector": name, "stream": name, "cost": _COST, "failure": Optional(probability)}
FIELDS: Fields = {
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
    def read(cls, record: Record, generous: bool = False) -> Self:
        """From an instance. If `generous`, logarithms are rounded the other way, which can only ask too little."""
        edges, by_risk = record.edges, _uses_probabilities(record)
        reflectors, wanted = Side.read(record, "reflector"), edges.keys("sink", "stream")
        asked = {joined(demand["sink"], demand["stream"]): demand for demand in record[DEMANDS]}
        demands = _side("demand", [joined(*names) for names in wanted], list(asked))
        feeds = _side("feed", [joined(*names) for names in edges.keys("reflector", "stream")])
        links = {joined(feed["reflector"], feed["stream"]): feed for feed in record[FEEDS] or ()}
        for edge, feed in enumerate(feeds.of):
            if record[FEEDS] is not None and feeds.names[feed] not in links:
                raise InputError("no feed brings this stream to this reflector", ("edges", edge))
        upstream = [links.get(feed) for feed in feeds.names]
        hues = reflectors.field(record, COLOR)
        keys = (
            "" if (hue := hues[reflector]) is None else joined(*names, hue)
            for names, reflector in zip(wanted, reflectors.of, strict=True)
        )

        failures = risks = None
        needed = [asked.get(demand) for demand in demands.names]
        weights: Sequence[Q]
        if by_risk:
            lost = [feed.get("failure", ZERO) if feed else ZERO for feed in upstream]
            paths = zip(edges.numbers("failure"), feeds.of, strict=True)
            failures = [1 - (1 - failure) * (1 - lost[feed]) for failure, feed in paths]
            risks = [ONE - demand["reliability"] if demand else ONE for demand in needed]
            down, up = (round_up, round_down) if generous else (round_down, round_up)
            needs = [_minus_log(up, str(risk)) for risk in risks]
            weights = [
                needs[d] if failure <= risks[d] else min(needs[d], _minus_log(down, str(failure)))
                for failure, d in zip(failures, demands.of, strict=True)
            ]
        else:
            needs = [demand["weight"] if demand else ZERO for demand in needed]
            weights = edges.numbers("weight")
        return cls(
            reflectors,
            feeds,
            demands,
            _side("color", list(keys)),
            reflectors.field(record, FANOUT),
            reflectors.field(record, COST),
            [feed["cost"] if feed else ZERO for feed in upstream],
            edges.numbers("cost"),
            weights,
            needs,
            len({demand["sink"] for demand in record[DEMANDS]}),
            failures,
            risks,
        )

    def require(self, x: Sequence[Q]) -> None:
        """Refuse a given point that is not in LP-Color2."""
        reflectors, demands, colors = self.reflectors, self.demands, self.colors
        reflectors.require("fanout", reflectors.sums(x), capacity_ranges(self.fanouts))
        demands.require("weight", demands.sums(x, self.weights), [span(need, None) for need in self.needs])
        colors.require("total", colors.sums(x), [span(None, 1 if color else None) for color in colors.names])

    def reflector_of_feed(self) -> list[int]:
        return list(dict(zip(self.feeds.of, self.reflectors.of, strict=True)).values())

    def chances_of_failure(self, design: Vector) -> list[Q]:
        """For each demand, the probability that all its paths fail; nothing if weights were given directly."""
        if (failures := self.failures) is None:
            return []
        stars = self.demands.group(support(design))
        return [prod((failures[edge] for edge in star), start=ONE) for star in stars]

    def unmet(self, design: Vector) -> list[int]:
        """The demands that a design leaves short. Reliabilities are judged by exact products."""
        if self.risks is None:
            pairs = zip(self.needs, self.demands.sums(design, self.weights), strict=True)
        else:
            pairs = zip(self.chances_of_failure(design), self.risks, strict=True)
        return [demand for demand, (less, more) in enumerate(pairs) if less > more]

    def price(self, point: Vector) -> Q:
        """The cost of the edges, and the whole cost of each reflector and feed that is in use."""
        fixed = (self.reflectors, self.reflector_costs), (self.feeds, self.feed_costs)
        used = (cost for side, costs in fixed for cost, use in zip(costs, side.sums(point), strict=True) if use)
        return dot(self.costs, point) + total(used)


@lru_cache(maxsize=65536)
def _minus_log(rounding: Callable[[Real], Q], chance: str) -> Q:
    return rounding(lambda: -arb(Q(chance)).log())


def _uses_probabilities(record: Record) -> bool:
    """Every edge and demand has a weight, or every edge a failure and every demand a reliability."""
    edges, demands, feeds = record.edges, record[DEMANDS], record[FEEDS] or ()
    by_risk = "failure" in edges or any("reliability" in demand for demand in demands)
    weights, failures = edges.given("weight"), edges.given("failure")
    for index, (weight, failure) in enumerate(zip(weights, failures, strict=True)):
        _require_one(("edges", index), {"weight": weight, "failure": failure}, "failure" if by_risk else "weight")
    for index, demand in enumerate(demands):
        given = {"weight": demand.get("weight"), "reliability": demand.get("reliability")}
        _require_one(("demands", index), given, "reliability" if by_risk else "weight")
        if given["reliability"] == 1:
            raise InputError("must be below 1, as certainty has no finite weight", ("demands", index, "reliability"))
    for index, feed in enumerate(feeds):
        if "failure" in feed and not by_risk:
            raise InputError(_MIXED, ("feeds", index, "failure"))
    return by_risk


def _require_one(place: tuple[str, int], given: Mapping[str, Q | None], wanted: str) -> None:
    for key, value in given.items():
        if key != wanted and value is not None:
            raise InputError(_MIXED, (*place, key))
    if given[wanted] is None:
        raise InputError(f"the field {wanted!r} is missing", place)


def warnings(record: Record, nouns: Nouns) -> Iterator[str]:
    """Reflectors that no edge names, and edges that no demand asks for."""
    yield from edgeless(record, nouns)
    asked = {(demand["sink"], demand["stream"]) for demand in record[DEMANDS]}
    for sink, stream in dict.fromkeys(record.edges.keys("sink", "stream")):
        if (sink, stream) not in asked:
            yield (
                f"edges bring {named('stream', stream, nouns)} to {named('sink', sink, nouns)}, "
                "which has no demand for it"
            )


def _snapping_rows(record: Record) -> Iterator[Constraint]:
    overlay = Overlay.read(record, generous=True)
    demands = overlay.demands
    for demand, star, need in zip(demands.names, demands.all_stars(), overlay.needs, strict=True):
        yield Constraint(f"the weight of {demand}", {edge: overlay.weights[edge] for edge in star}, (need, None))


def _counted_sides(record: Record) -> list[Side]:
    overlay = Overlay.read(record)
    return [overlay.reflectors, overlay.colors]


SNAPPING = Snapping(_snapping_rows, _counted_sides)
