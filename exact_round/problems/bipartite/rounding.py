"""Dependent rounding of the graph; or, with groups, of the network of two nested families."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from exact_round.model.graph import Side, floating_edges, whole_and_parts
from exact_round.model.groups import Groups
from exact_round.model.guarantees import cost_kept
from exact_round.model.prepared import Claims, Options, Prepared, Rounding, Wording, integers
from exact_round.model.promises import Correlation, Marginals
from exact_round.model.record import Record
from exact_round.paper.bipartite import dependent_rounding
from exact_round.problems.bipartite import correlations
from exact_round.problems.bipartite.guarantees import guarantees
from exact_round.problems.bipartite.instance import MULTIPLE
from exact_round.problems.nested.quotas import Quotas, group_sets, node_sets
from exact_round.rational import ZERO, Q
from exact_round.walk.cycles import CycleWalk, Network


def network(left: Side, right: Side, x: Sequence[Q]) -> Network:
    """The fractional part of `x` as a network: the left nodes, then the right."""
    places = floating_edges(x)
    floors, values = whole_and_parts(x, places)
    names = [f"{side.kind} {node}" for side in (left, right) for node in side.names]
    # A node's edges share one object for its number, which then stays in the processor's cache.
    numbers = list(range(len(names)))
    return Network(
        names,
        [numbers[left.of[edge]] for edge in places],
        [numbers[right.of[edge] + len(left.names)] for edge in places],
        values,
        places,
        floors,
    )


def round_from(record: Record, options: Options) -> Prepared:
    left, right = Side.read(record, "left"), Side.read(record, "right")
    x, costs = record.edges.numbers("x"), record.edges.numbers("cost", ZERO)
    groups, step = Groups.read(record), record[MULTIPLE]
    kept, describe = guarantees(left, right, x, groups, step)
    start = x if step == 1 else [value / step for value in x]
    quotas = _quotas(left, right, start, groups) if groups else None
    graph = quotas.network if quotas else network(left, right, start)

    @cache
    def promised_and_not() -> tuple[list[Correlation], list[Correlation]]:
        if quotas:
            return correlations.with_groups(left, right, start, groups, quotas)
        return list(correlations.without_groups(left, right, start)), []

    rounding, wording = Rounding(lambda: CycleWalk(graph), network=lambda: graph), Wording(describe)
    claims = Claims.of(
        kept,
        lambda: [Marginals("P1", start), *promised_and_not()[0]],
        cost_limits=cost_kept("Lemma 2.6", costs, x) if any(costs) else (),
        linear=step == 1,
        step=step,
        unpromised=lambda: promised_and_not()[1],
    )
    if step > 1:
        rounding = replace(rounding, finish=lambda end: [step * value for value in integers(end)], direct=False)
        wording = replace(wording, notes=[f"The walk rounds x divided by {step}, and its steps are in those units."])
    elif not groups:
        rounding = replace(
            rounding, plain=lambda coin, watch: dependent_rounding(left.stars(x), right.stars(x), x, coin, watch)
        )
    return Prepared(x, rounding, claims, wording, costs=costs if any(costs) else None)


def _quotas(left: Side, right: Side, x: Sequence[Q], groups: Groups) -> Quotas:
    places = floating_edges(x)
    return Quotas(x, places, [*node_sets(left, places, 0), *node_sets(right, places, 1), *group_sets(groups, places)])
