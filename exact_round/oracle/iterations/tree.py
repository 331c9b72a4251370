"""Find the first biased step. Paths that have met the same points so far share a node of a tree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from exact_round.model.fields import Data
from exact_round.oracle.iterations.constraints import Course
from exact_round.oracle.iterations.follower import Changes
from exact_round.oracle.iterations.wording import bias_witness
from exact_round.rational import ZERO, Q


@dataclass(frozen=True)
class Branch:
    """One path. Only its first `walked` steps must be unbiased."""

    steps: Sequence[Changes]
    walked: int
    probability: Q
    tolerance: Q


@dataclass
class _Node:
    """`drift` is each entry's next change, summed over the paths through here with their probabilities."""

    depth: int
    branch: int
    """The number of the first path through here."""
    mass: Q = ZERO
    tolerance: Q = ZERO
    exempt: bool = False
    drift: dict[int, Q] = field(default_factory=dict)
    children: dict[str, "_Node"] = field(default_factory=dict)


def biased_steps(
    course: Course, branches: Sequence[Branch], labels: Sequence[str], slack: Q
) -> Iterator[tuple[int, Data]]:
    """A path and a witness for each node whose mean step moves a marginal by more than `slack`, the earliest first."""
    for node in sorted(_nodes(course.x, branches), key=lambda each: (each.depth, -each.mass)):
        sizes = {entry: abs(drift) for entry, drift in node.drift.items()}
        if sizes and not node.exempt:
            entry = max(sizes, key=sizes.__getitem__)
            if sizes[entry] > slack + node.mass * node.tolerance * course.size(entry):
                found = bias_witness(node.depth + 1, entry, labels[entry], node.drift[entry] / node.mass)
                yield node.branch, found | {"reached_with_probability": node.mass}


def _nodes(x: Sequence[Q], branches: Sequence[Branch]) -> list[_Node]:
    nodes = [_Node(0, 0)]
    for place, branch in enumerate(branches):
        node, now, chance = nodes[0], dict[int, Q](), branch.probability
        for number, changes in enumerate(branch.steps):
            node.mass, node.exempt = node.mass + chance, node.exempt or number >= branch.walked
            node.tolerance = max(node.tolerance, branch.tolerance)
            for entry, value in changes.items():
                node.drift[entry] = node.drift.get(entry, ZERO) + chance * (value - now.get(entry, x[entry]))
            now |= changes
            if (key := repr(changes)) not in node.children:
                node.children[key] = _Node(number + 1, place)
                nodes.append(node.children[key])
            node = node.children[key]
        node.mass += chance
    return nodes
