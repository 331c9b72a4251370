"""`overlay`: from a network to a design, in two stages (Section 5, with Lemma 5.3 as repaired)."""

from collections.abc import Sequence
from dataclasses import replace

from exact_round.model.fields import Data
from exact_round.model.graph import Edges, capacity_ranges, floating_edges
from exact_round.model.guarantees import CostLimit, Guarantee, Rounded, span, verdict
from exact_round.model.plan import Claims, Optimum, Options, Plan, Rounding, Wording
from exact_round.model.problem import Problem
from exact_round.model.promises import Marginals
from exact_round.model.record import Record
from exact_round.paper import multicast
from exact_round.problems.overlay import second_stage
from exact_round.problems.overlay.first_stage import Draw, default_boost, first_stage
from exact_round.improve.overlay import integral
from exact_round.problems.overlay.instance import BOOST, DEMANDS, FIELDS, SNAPPING, Overlay, warnings
from exact_round.problems.overlay.relaxation import Relaxed, relax
from exact_round.rational import ZERO, Q, ceil, readable

SHORTFALL = "No algorithm can keep every weight (erratum E9), so a demand may fall short, by less than one edge."
GENEROUS = "The demands can be met only exactly, or not quite, so logarithms were rounded in the network's favour."


def plan(record: Record, options: Options, relaxed: Relaxed | None = None) -> Plan:
    """Run the first stage unless the instance gives x, and plan the second. `relaxed` spares solving the LP again."""
    overlay, x = Overlay.read(record), record.point
    sharp = options.method == "sharp"
    draw, boost = None, default_boost(overlay.sinks)
    if x is None:
        relaxed = relaxed or relax(record, overlay)
        overlay = relaxed.overlay
        draw = first_stage(overlay, relaxed.answer, record[BOOST] or boost, options.seed or 0)
        x = draw.x
    else:
        _require(Overlay.read(record, generous=True) if overlay.risks else overlay, x)
    reflectors, demands, colors = overlay.reflectors, overlay.demands, overlay.colors

    # The first stage may pass a fanout. The second then starts from what it used.
    fanouts = [
        f if f is None else max(f, ceil(used)) for f, used in zip(overlay.fanouts, reflectors.sums(x), strict=True)
    ]
    named = {name: star for name, star in colors.stars(x).items() if name}
    limits = dict(zip(reflectors.names, fanouts, strict=True))
    streams = multicast.Streams(x, overlay.weights, reflectors.stars(x), demands.stars(x), named, limits)
    fanout_ranges = [span(None, None if limit is None else limit + 1) for limit in fanouts]
    copies = 2 if sharp else 4
    color_ranges = [span(None, copies if name else None) for name in colors.names]
    heaviest = [max((overlay.weights[e] for e in star), default=ZERO) for star in demands.group(floating_edges(x))]
    weight_ranges = [
        span(weight - most, None, strict=bool(most))
        for weight, most in zip(demands.sums(x, overlay.weights), heaviest, strict=True)
    ]
    source = f"Lemma 5.3, erratum {'E10' if sharp else 'E9'}"
    edges = Edges(x, "I1''")

    def judge(rounded: Rounded) -> list[Guarantee]:
        passed = reflectors.outside("fanout", reflectors.sums(rounded), fanout_ranges)
        crowded = colors.outside("copies", colors.sums(rounded), color_ranges)
        light = demands.outside("weight", demands.sums(rounded, overlay.weights), weight_ranges)
        return [
            edges.judge(rounded),
            verdict("fanout", source, "the second stage passes no fanout by more than 1", passed),
            verdict("color", source, f"no colour brings more than {copies} copies of a stream to a sink", crowded),
            verdict("weight", source, "each weight exceeds its fractional weight minus its largest edge", light),
        ]

    cost_limits = [CostLimit("cost", source, "at most the fractional cost", overlay.price(x))]
    notes, stage = [SHORTFALL], {}
    if relaxed and draw:
        value = relaxed.answer.duals.value
        test = "the first stage's acceptance test" + ", with the b of Lemma 5.1" * (draw.boost == boost)
        wording = f"at most {readable(2 * draw.boost)} (twice the boost) times that of the LP that was rounded"
        cost_limits.append(CostLimit("total-cost", test, wording, 2 * draw.boost * value))
        stage = {"boost": draw.boost, "first_stage_draws": draw.draws}
        if value != relaxed.lower.duals.value:
            stage["cost_of_the_LP_that_was_rounded"] = value
        notes += [GENEROUS] if relaxed.refutation else []

    def describe(rounded: Rounded) -> Data:
        return stage | _tables(overlay, rounded, fanout_ranges, color_ranges, weight_ranges)

    return Plan(
        x,
        Rounding(
            lambda: second_stage.start(streams, sharp),
            plain=lambda coin, watch: multicast.overlay(streams, sharp, coin, watch),
        ),
        Claims(
            judge,
            lambda: [Marginals(source, x, "E[X] = x on every edge" + ", given the first stage" * bool(draw))],
            cost_limits=cost_limits,
            demands=len(record[DEMANDS]),
            short=lambda rounded: len(overlay.unmet(rounded)),
        ),
        Wording(describe, notes=notes),
        Optimum(
            lp_value=relaxed.lower.duals.value if relaxed else None,
            proof=(lambda: _proof(relaxed, draw)) if relaxed and draw else None,
            cost_lp=relaxed.lower if relaxed else None,
        ),
        costs=overlay.costs,
        price=overlay.price,
        redraw=(lambda seed: plan(record, replace(options, seed=seed), relaxed)) if relaxed else None,
        integral=lambda: integral(record),
    )


def _require(overlay: Overlay, x: Sequence[Q]) -> None:
    reflectors, demands, colors = overlay.reflectors, overlay.demands, overlay.colors
    reflectors.require("fanout", reflectors.sums(x), capacity_ranges(overlay.fanouts))
    demands.require("weight", demands.sums(x, overlay.weights), [span(need, None) for need in overlay.needs])
    colors.require("total", colors.sums(x), [span(None, 1 if name else None) for name in colors.names])


def _proof(relaxed: Relaxed, draw: Draw) -> Data:
    overlay = relaxed.overlay
    return relaxed.proof() | {
        "boost": draw.boost,
        "opened": [name for name, yes in zip(overlay.reflectors.names, draw.opened, strict=True) if yes],
        "fed": [name for name, yes in zip(overlay.feeds.names, draw.fed, strict=True) if yes],
    }


def _tables(
    overlay: Overlay, rounded: Rounded, fanouts: Sequence[Data], colors: Sequence[Data], weights: Sequence[Data]
) -> Data:
    reflectors, demands = overlay.reflectors, overlay.demands
    served, short, failures = [], set(overlay.unmet(rounded)), overlay.chances_of_failure(rounded)
    stars = demands.group(edge for edge, value in enumerate(rounded) if value)
    for demand, (star, weight) in enumerate(zip(stars, demands.sums(rounded, overlay.weights), strict=True)):
        row: Data = {"demand": demands.names[demand], "through": [reflectors.names[reflectors.of[e]] for e in star]}
        row |= {"asked": overlay.needs[demand], "weight": weight, "guaranteed": weights[demand]}
        if overlay.risks is not None:
            row |= {"failure": failures[demand], "allowed": overlay.risks[demand]}
        served.append(row | {"verdict": "falls short" if demand in short else "met"})
    return {
        "demands_that_fall_short": [row["demand"] for row in served if row["verdict"] != "met"],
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


PROBLEM = Problem(
    "overlay",
    FIELDS,
    plan,
    ends=("stream", "reflector", "sink"),
    methods=("sharp", "paper"),
    derandomizes=True,
    improves=True,
    warnings=warnings,
    snapping=SNAPPING,
)
