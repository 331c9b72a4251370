"""What Lemma 5.3, as repaired, promises of a design."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from exact_round.model.fields import Data
from exact_round.model.graph import edges_rounded, floating_edges
from exact_round.model.guarantees import CostLimit, Interval, Rounded, span
from exact_round.model.prepared import Claims, Wording
from exact_round.model.promises import Marginals
from exact_round.paper import multicast
from exact_round.paper.system import largest
from exact_round.problems.overlay.first_stage import FirstStage, default_boost
from exact_round.problems.overlay.instance import Overlay
from exact_round.problems.overlay.relaxation import SolvedOverlay
from exact_round.rational import readable

SHORTFALL = "No algorithm can keep every weight (erratum E9), so a demand may fall short, by less than one edge."
GENEROUS = "The demands can be met only exactly, or not quite, so logarithms were rounded in the network's favour."


def guarantees(overlay: Overlay, streams: multicast.Streams, sharp: bool, asked: int) -> tuple[Claims, Wording]:
    """Those of the second stage. The instance lists `asked` demands."""
    x, reflectors, demands, colors = streams.x, overlay.reflectors, overlay.demands, overlay.colors
    fanout_ranges = [span(None, None if limit is None else limit + 1) for limit in streams.fanouts.values()]
    copies = 2 if sharp else 4
    color_ranges = [span(None, copies if name else None) for name in colors.names]
    heaviest = [largest(overlay.weights, star) for star in demands.group(floating_edges(x))]
    weight_ranges = [
        span(weight - most, None, strict=bool(most))
        for weight, most in zip(demands.sums(x, overlay.weights), heaviest, strict=True)
    ]
    source = f"Lemma 5.3, erratum {'E10' if sharp else 'E9'}"
    crowded = f"no colour brings more than {copies} copies of a stream to a sink"
    light = "each weight exceeds its fractional weight minus its largest edge"
    kept = [
        edges_rounded(x, "I1''"),
        reflectors.keeps("fanout", source, "the second stage passes no fanout by more than 1", "fanout", fanout_ranges),
        colors.keeps("color", source, crowded, "copies", color_ranges),
        demands.keeps("weight", source, light, "weight", weight_ranges, overlay.weights),
    ]
    claims = Claims.of(
        kept,
        lambda: [Marginals(source, x)],
        linear=False,
        cost_limits=[CostLimit("cost", source, "at most the fractional cost", overlay.price(x))],
        demands=asked,
        short=lambda rounded: len(overlay.unmet(rounded)),
    )
    return claims, Wording(partial(_tables, overlay, fanout_ranges, color_ranges, weight_ranges), notes=[SHORTFALL])


def with_first_stage(
    claims: Claims, wording: Wording, relaxed: SolvedOverlay, draw: FirstStage
) -> tuple[Claims, Wording]:
    """Add the bound that the draw was accepted by, and its figures. The second stage's promises are given that draw."""
    value, test = relaxed.answer.duals.value, "the first stage's acceptance test"
    if draw.boost == default_boost(relaxed.overlay.sinks):
        test += ", with the b of Lemma 5.1"
    words = f"at most {readable(2 * draw.boost)} (twice the boost) times that of the LP that was rounded"
    limits = [*claims.cost_limits, CostLimit("total-cost", test, words, 2 * draw.boost * value)]
    promises = [replace(each, statement=f"{each.statement}, given the first stage") for each in claims.promises()]

    stage: Data = {"boost": draw.boost, "first_stage_draws": draw.draws}
    if value != relaxed.lower.duals.value:
        stage["cost_of_the_LP_that_was_rounded"] = value
    notes = [*wording.notes, GENEROUS] if relaxed.refutation else wording.notes
    return (
        replace(claims, cost_limits=limits, promises=lambda: promises),
        Wording(lambda rounded: stage | wording.describe(rounded), notes=notes),
    )


def _tables(
    overlay: Overlay,
    fanouts: Sequence[Interval],
    colors: Sequence[Interval],
    weights: Sequence[Interval],
    rounded: Rounded,
) -> Data:
    reflectors, demands = overlay.reflectors, overlay.demands
    served, short, failures = [], set(overlay.unmet(rounded)), overlay.chances_of_failure(rounded)
    routes = demands.partners(reflectors, rounded)
    for demand, (through, weight) in enumerate(zip(routes, demands.sums(rounded, overlay.weights), strict=True)):
        row: Data = {"demand": demands.names[demand], "through": through}
        row |= {"asked": overlay.needs[demand], "weight": weight, "guaranteed": weights[demand]}
        if overlay.risks is not None:
            row |= {"failure": failures[demand], "allowed": overlay.risks[demand]}
        served.append(row | {"verdict": "falls short" if demand in short else "met"})
    return {
        "demands_that_fall_short": [demands.names[demand] for demand in sorted(short)],
        "reflectors": [
            {"reflector": name, "asked": span(None, limit), "fanout": used, "guaranteed": cell}
            for name, limit, used, cell in zip(
                reflectors.names, overlay.fanouts, reflectors.sums(rounded), fanouts, strict=True
            )
        ],
        "colors": [
            {"sink/stream/color": name, "asked": span(None, 1), "copies": used, "guaranteed": cell}
            for name, used, cell in zip(overlay.colors.names, overlay.colors.sums(rounded), colors, strict=True)
            if name and used
        ],
        "demands": served,
    }
