"""A design that meets every demand and keeps every fanout and colour."""

from collections.abc import Iterator

from exact_round.lp.floating.integer import IntegerProgram, IntegerRow
from exact_round.model.fields import Data
from exact_round.model.integral import Chosen, Integral, at_most_each, more_than
from exact_round.model.prepared import Options
from exact_round.model.record import Record
from exact_round.problems.overlay.instance import Overlay
from exact_round.rational import ONE, ZERO, Q


def integral(record: Record, options: Options) -> Integral:
    """Of least cost. A solver sees logarithms rounded in the network's favour, and exact products then decide."""
    overlay = Overlay.read(record, generous=True)
    demands, colors, edges = overlay.demands, overlay.colors, range(record.size)
    stars = demands.group(edges)

    def unmet(choice: Chosen) -> Iterator[IntegerRow]:
        worth = overlay.weights if overlay.failures is None else [-failure for failure in overlay.failures]
        return (more_than({edge: worth[edge] for edge in stars[d]}, choice) for d in overlay.unmet(choice))

    def program(best: Q | None) -> IntegerProgram:
        built = IntegerProgram(record.size, [*overlay.costs])
        opened = [built.add_column(cost) for cost in overlay.reflector_costs]
        fed = [built.add_column(cost) for cost in overlay.feed_costs]
        links = [*zip(edges, (fed[feed] for feed in overlay.feeds.of), strict=True)]
        links += zip(fed, (opened[reflector] for reflector in overlay.reflector_of_feed()), strict=True)
        built.rows += [IntegerRow({used: ONE, needed: -ONE}, upper=ZERO) for used, needed in links]
        for star, need, risk in zip(stars, overlay.needs, overlay.risks or [ONE] * len(stars), strict=True):
            if need:
                built.rows.append(IntegerRow({edge: min(overlay.weights[edge], need) for edge in star}, need))
            elif risk < 1:
                built.rows.append(IntegerRow(dict.fromkeys(star, ONE), ONE))
        return built.bar_dearer_than(best)

    def describe(choice: Chosen) -> Data:
        served, weights = [], demands.sums(choice, overlay.weights)
        failures = overlay.chances_of_failure(choice)
        for demand, through in enumerate(demands.partners(overlay.reflectors, choice)):
            row: Data = {"demand": demands.names[demand], "through": through}
            if overlay.risks is None:
                served.append(row | {"asked": overlay.needs[demand], "weight": weights[demand]})
            else:
                served.append(row | {"failure": failures[demand], "allowed": overlay.risks[demand]})
        return {"demands": served}

    rows = [
        *at_most_each(overlay.reflectors, overlay.fanouts),
        *at_most_each(colors, [1 if name else None for name in colors.names]),
    ]
    return Integral("cost", overlay.price, rows, program, describe, unmet)
