"""Dependent rounding (Section 4.1.2)."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from proofs_check.checker.problems.groups import Group, limited, read_groups, sums_near, within_limits
from proofs_check.checker.reading import Node, Number, require, tidy
from proofs_check.checker.replay import Row, Steps, Walk
from proofs_check.checker.run import Derived, Edges, Run, dot, near


def dependent_rounding(
    steps: Steps, edges: Edges, x: Sequence[Number], costs: Sequence[Number], stage: int = 0
) -> list[Number]:
    """Replay a stage in which every degree stays between its floor and its ceiling, which is P2."""
    walk = Walk(list(x))
    for kind, nodes in edges.at.items():
        for name, star in nodes.items():
            walk.add(f"{kind}:{name}", dict.fromkeys(star, 1), "near")

    def cycle_or_maximal_path(direction: Mapping[int, Number]) -> None:
        require(set(direction.values()) <= {1, -1}, "direction", "an entry is not 1 or -1")
        meeting: dict[Row, list[int]] = {}
        for edge in direction:
            for node in walk.rows_of[edge]:
                meeting.setdefault(node, []).append(edge)
        for node, pair in meeting.items():
            passes = len(pair) == 2 and direction[pair[0]] != direction[pair[1]]
            if not passes and len(node.floating) != 1:
                require(False, "direction", f"it is no cycle or maximal path at {node.name}")
        reached, unseen = [min(direction)], set(direction) - {min(direction)}
        for edge in reached:
            for node in walk.rows_of[edge]:
                for other in meeting[node]:
                    if other in unseen:
                        unseen.remove(other)
                        reached.append(other)
        require(not unseen, "direction", "it is in several pieces")

    steps.replay(walk, costs, stage=stage, legal=cycle_or_maximal_path)
    return steps.complete(walk)


def with_groups(
    steps: Steps, edges: Edges, groups: Sequence[Group], x: Sequence[Number], costs: Sequence[Number]
) -> list[Number]:
    """Replay a walk in which the degrees and the groups' sums stay near their values. Any such direction will do."""
    walk = Walk(list(x))
    for kind, nodes in edges.at.items():
        for name, star in nodes.items():
            walk.add(f"{kind}:{name}", dict.fromkeys(star, 1), "near")
    for group in groups:
        walk.add(group.row, dict.fromkeys(group.edges, 1), "near")
    steps.replay(walk, costs)
    return steps.complete(walk)


def bipartite(run: Run) -> Derived:
    """`bipartite`. With a `multiple`, the steps round x divided by it, and the outcome is their end times it."""
    run.instance.only("format problem edges groups multiple")
    run.method.text(["walk"])
    edges = Edges(run, "left right", "x cost")
    x, costs = run.given(edges.each("x", Node.amount)), edges.each("cost", Node.number, 0)
    groups, multiple = read_groups(run.instance, len(x)), run.instance["multiple"].otherwise(1).quota()
    if not multiple or any(limit % multiple for group in groups for limit in group.limits if limit):
        raise run.instance["multiple"].bad("must be at least 1, and divide every group's limits")
    require(within_limits(groups, x), "feasible", "the fractional point breaks a group's limits")
    start = x if multiple == 1 else [tidy(Fraction(value, multiple)) for value in x]
    if groups:
        end = with_groups(run.steps, edges, groups, start, costs)
    else:
        end = dependent_rounding(run.steps, edges, start, costs)
    rounded = [value * multiple for value in end]
    degrees = all(near(edges.sums(side, end).values(), edges.sums(side, start).values()) for side in edges.at)
    guarantees = {"edges": near(end, start), "degrees": degrees}
    if groups:
        guarantees["groups"] = sums_near(groups, end, start)
    if limited(groups):
        guarantees["group-limits"] = within_limits(groups, rounded)
    cost = dot(costs, rounded)
    kept = {"cost": cost <= dot(costs, x)} if any(costs) else {}
    return Derived(rounded, cost, guarantees, kept, end=end if multiple > 1 else None)
