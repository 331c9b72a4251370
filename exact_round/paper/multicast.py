"""The overlay's second stage (Lemma 5.3): Sched-Cap's walk, on the rows of LP-Color2.

An edge is one copy of a stream, sent from a reflector to a sink. A *demand* is a sink and a stream. A reflector's
fanout plays the part of a capacity, and a demand's weight that of a load. A colour row lets a demand take one copy
from the reflectors of one colour.

I1″: a variable that is whole never changes. I2″: a dropped row is never reinstated.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from exact_round.paper.rand_move import Polytope, rand_move
from exact_round.paper.system import (
    Coin,
    Row,
    Stars,
    System,
    Watch,
    count_row,
    floating,
    floating_by_node,
    held,
    largest,
    pinned_row,
    require,
    unwatched,
)
from exact_round.rational import Q


@dataclass(frozen=True)
class Streams:
    """A fractional design x, with its edges by reflector, by demand and by colour row.

    `weights` are the edges' own. One that comes from a failure probability is −ln of it, capped at its demand's.
    `fanouts` are the instance's, each raised to the ceiling of its total in x if the first stage has passed it.
    The edges of a colour row all belong to one demand.
    """

    x: Sequence[Q]
    weights: Sequence[Q]
    reflectors: Stars
    demands: Stars
    colors: Stars
    fanouts: Mapping[str, int | None]


class Demand(NamedTuple):
    """The numbers of one demand's rows."""

    weight: int
    colors: list[int]


def overlay(streams: Streams, sharp: bool, coin: Coin, watch: Watch = unwatched) -> list[Q]:
    """Round x, by the paper's rules as repaired or by the `sharp` ones."""
    rows, fanouts, demands = lp_color_2(streams)
    polytope = Polytope(streams.x, floating_by_node(streams.x, streams.demands), rows)
    while polytope.free:  # Step 1
        step_2(polytope, fanouts, demands, sharp)
        if not rand_move(polytope, coin):  # Step 3
            polytope.fail("never a vertex", "the point is a vertex, with edges still floating")
        watch(polytope.x)
    lemma_5_3(streams, sharp, polytope.x)
    return polytope.x


def lp_color_2(streams: Streams) -> tuple[list[Row], range, list[Demand]]:
    """The rows, with the numbers of the fanouts and of each demand's rows."""
    x, rows, demands = streams.x, [], []
    for name, star in streams.reflectors.items():
        rows.append(count_row(f"fanout:{name}", x, star, None, streams.fanouts[name], "fanout", firm=False))
    for name, star in streams.demands.items():
        demands.append(Demand(weight=len(rows), colors=[]))
        rows.append(pinned_row(f"weight:{name}", x, star, streams.weights, "weight"))

    demand_of = {edge: demand for demand in demands for edge in rows[demand.weight].coefficients}
    for name, star in streams.colors.items():
        if edges := floating(x, star):
            demand_of[edges[0]].colors.append(len(rows))
            rows.append(count_row(f"color:{name}", x, edges, None, 1, "color", firm=False))
    return rows, range(len(streams.reflectors)), demands


def step_2(system: System, fanouts: Sequence[int], demands: Sequence[Demand], sharp: bool) -> None:
    """Apply the rules to these rows."""
    for fanout in fanouts:
        d1_double_prime(system, fanout)
    for demand in demands:
        if sharp:
            sharp_rule(system, demand)
        else:
            d2_double_prime(system, demand)


def d1_double_prime(system: System, fanout: int) -> None:
    """Drop a fanout with one floating variable, or with two if it is tight."""
    if system.degree(fanout) == 1 or (system.degree(fanout) == 2 and system.tight(fanout)):
        system.drop(fanout, "D1″")


def d2_double_prime(system: System, demand: Demand) -> None:
    """Drop a colour with at most four floating variables.

    Erratum E9: the paper drops no weight, and so gets stuck at a vertex. A weight with one floating variable must go.
    """
    if system.degree(demand.weight) == 1:
        system.drop(demand.weight, "E9's rule")
    for color in demand.colors:
        if 0 < system.degree(color) <= 4:
            system.drop(color, "D2″")


def sharp_rule(system: System, demand: Demand) -> None:
    """Erratum E10, in place of D2″: these drops pass a colour by 1, where the paper's may pass it by 3."""
    degree = system.degree(demand.weight)
    if degree == 1 or (degree == 3 and any(system.degree(c) == 3 and system.tight(c) for c in demand.colors)):
        system.drop(demand.weight, "E10's rule")
    for color in demand.colors:
        if 0 < system.degree(color) <= 2 and system.live(demand.weight):
            system.drop(color, "E10's rule")


def lemma_5_3(streams: Streams, sharp: bool, rounded: Sequence[Q]) -> None:
    """A fanout is passed by at most 1, and a colour by 1 or 3. A weight falls by less than one edge (erratum E9)."""
    for name, star in streams.reflectors.items():
        fanout = streams.fanouts[name]
        require(fanout is None or held(rounded, star) <= fanout + 1, "Lemma 5.3", name)
    for name, star in streams.colors.items():
        require(held(rounded, star) <= (2 if sharp else 4), "Lemma 5.3", name)
    for name, star in streams.demands.items():
        fall = held(streams.x, star, streams.weights) - held(rounded, star, streams.weights)
        require(fall <= 0 or fall < largest(streams.weights, floating(streams.x, star)), "Lemma 5.3", name)
