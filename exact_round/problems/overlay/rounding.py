"""The first stage, unless the instance gives x, and then the second."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from exact_round.model.fields import Data
from exact_round.model.prepared import Optimum, Options, Prepared, Rounding
from exact_round.model.record import Record
from exact_round.paper import multicast
from exact_round.problems.overlay import second_stage
from exact_round.problems.overlay.first_stage import FirstStage, default_boost, first_stage
from exact_round.problems.overlay.guarantees import guarantees, with_first_stage
from exact_round.problems.overlay.instance import BOOST, DEMANDS, Overlay
from exact_round.problems.overlay.relaxation import SolvedOverlay
from exact_round.rational import Q, ceil


def round_from(record: Record, options: Options, relaxed: SolvedOverlay | None = None) -> Prepared:
    """From the LP's solution and the seed, or else from the given point."""
    if relaxed is None:
        overlay, x = Overlay.read(record), record.point or []
        (Overlay.read(record, generous=True) if overlay.risks else overlay).require(x)
        return _second_stage(record, options, overlay, x)
    boost = record[BOOST] or default_boost(relaxed.overlay.sinks)
    draw = first_stage(relaxed.overlay, relaxed.answer, boost, options.seed or 0)
    prepared = _second_stage(record, options, relaxed.overlay, draw.x)
    claims, wording = with_first_stage(prepared.claims, prepared.wording, relaxed, draw)
    return replace(
        prepared,
        claims=claims,
        wording=wording,
        optimum=Optimum(relaxed.lower.duals.value, proof=lambda: _proof(relaxed, draw), cost_lp=relaxed.lower),
        redraw=lambda seed: round_from(record, replace(options, seed=seed), relaxed),
    )


def _second_stage(record: Record, options: Options, overlay: Overlay, x: Sequence[Q]) -> Prepared:
    reflectors, sharp = overlay.reflectors, options.method == "sharp"
    # The first stage may pass a fanout. The second then starts from what it used.
    fanouts = {
        reflector: None if fanout is None else max(fanout, ceil(used))
        for reflector, fanout, used in zip(reflectors.names, overlay.fanouts, reflectors.sums(x), strict=True)
    }
    colors = {color: star for color, star in overlay.colors.stars(x).items() if color}
    streams = multicast.Streams(x, overlay.weights, reflectors.stars(x), overlay.demands.stars(x), colors, fanouts)
    rounding = Rounding(partial(second_stage.start, streams, sharp), plain=partial(multicast.overlay, streams, sharp))
    claims, wording = guarantees(overlay, streams, sharp, len(record[DEMANDS]))
    return Prepared(x, rounding, claims, wording, costs=overlay.costs, price=overlay.price)


def _proof(relaxed: SolvedOverlay, draw: FirstStage) -> Data:
    overlay = relaxed.overlay
    return relaxed.proof() | {
        "boost": draw.boost,
        "opened": [node for node, yes in zip(overlay.reflectors.names, draw.opened, strict=True) if yes],
        "fed": [node for node, yes in zip(overlay.feeds.names, draw.fed, strict=True) if yes],
    }
