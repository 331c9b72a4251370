"""Dependent rounding (Section 4.1.2)."""

from collections.abc import Mapping, Sequence

from proofs_check.checker.reading import Node, Number, require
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


def bipartite(run: Run) -> Derived:
    """`bipartite`."""
    run.instance.only("format problem edges")
    run.method.text(["walk"])
    edges = Edges(run, "left right", "x cost")
    x, costs = run.given(edges.each("x", Node.amount)), edges.each("cost", Node.number, 0)
    rounded = dependent_rounding(run.steps, edges, x, costs)
    degrees = all(near(edges.sums(side, rounded).values(), edges.sums(side, x).values()) for side in edges.at)
    cost = dot(costs, rounded)
    kept = {"cost": cost <= dot(costs, x)} if any(costs) else {}
    return Derived(rounded, cost, {"edges": near(rounded, x), "degrees": degrees}, kept)
