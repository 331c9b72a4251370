"""What dependent rounding promises about correlation, and what is left of that when there are groups."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from exact_round.model.graph import Side, floating_edges
from exact_round.model.groups import Groups
from exact_round.model.promises import Correlation, Indicator
from exact_round.problems.nested.quotas import Quotas
from exact_round.rational import Q, floor, total
from exact_round.vectors import support

UNDIVIDED = "the edges in each node or group that no smaller one divides are negatively correlated"


AT_NODES, IN_GROUPS = "vertex-correlation", "group-correlation"
"""The names of the two promises that make up P3."""


def star_label(kind: str, node: str) -> str:
    return f"the edges at {kind} {node}"


def degree_indicators(side: Side, x: Sequence[Q], offset: int = 0) -> list[Indicator]:
    """For each node of fractional degree, whether that degree is rounded up."""
    indicators = []
    for node, edges in zip(side.names, side.group(support(x)), strict=True):
        degree = total(x[edge] for edge in edges)
        if degree.q != 1:
            entries = [offset + edge for edge in edges]
            indicators.append(Indicator(node, entries, floor(degree), degree - floor(degree)))
    return indicators


def edge_indicators(left: Side, right: Side, x: Sequence[Q]) -> dict[int, Indicator]:
    """For each fractional edge, whether it is rounded up."""
    return {
        edge: Indicator(f"{left.at(edge)}–{right.at(edge)}", [edge], floor(x[edge]), x[edge] - floor(x[edge]))
        for edge in floating_edges(x)
    }


def without_groups(left: Side, right: Side, x: Sequence[Q]) -> Iterator[Correlation]:
    """P3, Corollary 4.5 and Theorem 4.4."""
    indicators = edge_indicators(left, right, x)
    stars = {
        star_label(side.kind, node): [indicators[edge] for edge in star]
        for side in (left, right)
        for node, star in zip(side.names, side.group(indicators), strict=True)
    }
    yield Correlation(AT_NODES, "P3", "the edges at each node are negatively correlated", stars)
    for side, source in (left, "Corollary 4.5"), (right, "Theorem 4.4"):
        statement = f"the {side.kind} nodes' degrees are negatively correlated"
        degrees = {f"the {side.kind} degrees": degree_indicators(side, x)}
        yield Correlation(f"{side.kind}-correlation", source, statement, degrees)


def with_groups(
    left: Side, right: Side, x: Sequence[Q], groups: Groups, quotas: Quotas
) -> tuple[list[Correlation], list[Correlation]]:
    """What is promised, and what is not. Each of the usual promises is made whole or not at all."""
    indicators = edge_indicators(left, right, x)

    def is_sure(members: Sequence[Indicator]) -> bool:
        return quotas.are_siblings([edge for edge in member.entries if edge in indicators] for member in members)

    promised: list[Correlation] = []
    unsure: list[Correlation] = []
    undivided: dict[str, Sequence[Indicator]] = {}
    within = {
        f"the edges in group {name}": [indicators[edge] for edge in edges if edge in indicators]
        for name, edges in zip(groups.names, groups.edges, strict=True)
    }
    in_groups = Correlation(IN_GROUPS, "P3", UNDIVIDED, within)
    for usual in *without_groups(left, right, x), in_groups:
        doubtful = {label: members for label, members in usual.groups.items() if not is_sure(members)}
        if not doubtful and usual is not in_groups:
            promised.append(usual)
            continue
        undivided |= {label: each for label, each in usual.groups.items() if label not in doubtful and len(each) > 1}
        if doubtful:
            unsure.append(replace(usual, groups=doubtful))
    if undivided:
        promised.append(replace(in_groups, groups=undivided))
    return promised, unsure
