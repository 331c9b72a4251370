"""`bipartite`: dependent rounding of any non-negative edge weights (Section 4.1.2)."""

from collections.abc import Iterator, Sequence

from exact_round.model.fields import Data, Entries, Optional, name, non_negative, number
from exact_round.model.graph import Edges, Side, floating_edges, near, nearly_whole
from exact_round.model.guarantees import Guarantee, Rounded, cost_kept, verdict
from exact_round.model.plan import Claims, Options, Plan, Rounding, Wording
from exact_round.model.problem import Problem, examples_in
from exact_round.model.promises import Correlation, Indicator, Marginals, Promise
from exact_round.model.record import Record
from exact_round.model.rows import sums_at
from exact_round.rational import ZERO, Q, ceil, floor, total
from exact_round.walk.cycles import CycleWalk, Network


def network(left: Side, right: Side, x: Sequence[Q]) -> Network:
    """The fractional part of `x` as a network: the left nodes, then the right."""
    places = floating_edges(x)
    floors = [floor(value) if value else 0 for value in x]
    return Network(
        [f"{side.kind} {node}" for side in (left, right) for node in side.names],
        [left.of[edge] for edge in places],
        [right.of[edge] + len(left.names) for edge in places],
        [x[edge] - floors[edge] if floors[edge] else x[edge] for edge in places],
        places,
        floors,
    )


def degree_indicators(side: Side, x: Sequence[Q], offset: int = 0) -> list[Indicator]:
    """For each node of fractional degree, whether that degree is rounded up."""
    indicators = []
    for node, edges in zip(side.names, side.group(e for e, value in enumerate(x) if value), strict=True):
        degree = total(x[edge] for edge in edges)
        if degree.q != 1:
            entries = [offset + edge for edge in edges]
            indicators.append(Indicator(node, entries, floor(degree), degree - floor(degree)))
    return indicators


def plan(record: Record, options: Options) -> Plan:
    """Round the given weights."""
    left, right = sides = Side.read(record, "left"), Side.read(record, "right")
    x = record.edges.numbers("x")
    costs = record.edges.numbers("cost", ZERO)
    edges, graph = Edges(x, "Section 1.2.2"), network(left, right, x)
    degrees = [side.sums(x) for side in sides]
    allowed = [[(floor(degree), ceil(degree)) for degree in side] for side in degrees]

    def strays(rounded: Rounded) -> Iterator[Data]:
        for side, fractional, ranges in zip(sides, degrees, allowed, strict=True):
            counts: list[int | Q] = [0] * len(ranges)
            for node, value in zip(side.of, rounded, strict=True):
                counts[node] += value
            for node, (degree, pair) in enumerate(zip(counts, ranges, strict=True)):
                if degree not in pair:
                    yield {
                        side.kind: side.names[node],
                        "degree": degree,
                        "fractional_degree": fractional[node],
                    }

    def judge(rounded: Rounded) -> list[Guarantee]:
        statement = "each node's degree is the floor or the ceiling of its fractional degree"
        return [edges.judge(rounded), verdict("degrees", "P2", statement, strays(rounded))]

    def describe(rounded: Rounded) -> Data:
        details: Data = {}
        chosen = [edge for edge, value in enumerate(rounded) if value]
        for side, other, fractional in (left, right, degrees[0]), (right, left, degrees[1]):
            columns = side.names, side.group(chosen), fractional, side.sums(rounded), near(fractional)
            details[f"{side.kind}_nodes"] = [
                {
                    side.kind: node,
                    "joined_to": [other.names[other.of[e]] + f" ×{rounded[e]}" * (rounded[e] != 1) for e in star],
                    "fractional_degree": before,
                    "degree": after,
                    "guaranteed": cell,
                }
                for node, star, before, after, cell in zip(*columns, strict=True)
            ]
        return details

    def promises() -> list[Promise]:
        def indicator(edge: int) -> Indicator:
            label = f"{left.names[left.of[edge]]}–{right.names[right.of[edge]]}"
            return Indicator(label, [edge], floor(x[edge]), x[edge] - floor(x[edge]))

        stars = {
            f"the edges at {side.kind} {node}": [indicator(edge) for edge in star]
            for side in sides
            for node, star in zip(side.names, side.group(graph.places), strict=True)
        }
        return [
            Marginals("P1", x),
            Correlation("vertex-correlation", "P3", "the edges at each node are negatively correlated", stars),
            *(
                Correlation(
                    f"{side.kind}-correlation",
                    source,
                    f"the {side.kind} nodes' degrees are negatively correlated",
                    {f"the {side.kind} degrees": degree_indicators(side, x)},
                )
                for side, source in ((left, "Corollary 4.5"), (right, "Theorem 4.4"))
            ),
        ]

    return Plan(
        x,
        Rounding(lambda: CycleWalk(graph), network=lambda: graph),
        Claims(
            judge,
            promises,
            cost_limits=cost_kept("Lemma 2.6", costs, x) if any(costs) else (),
            rows=lambda: {"edges": [], "degrees": [*sums_at(left), *sums_at(right)]},
        ),
        Wording(describe),
        costs=costs if any(costs) else None,
    )


PROBLEM = Problem(
    "bipartite",
    {"edges": Entries({"left": name, "right": name, "x": non_negative, "cost": Optional(number)}, ("left", "right"))},
    plan,
    examples_in(__package__),
    ends=("left", "right"),
    residues=lambda record: nearly_whole(record, "left", "right"),
)
