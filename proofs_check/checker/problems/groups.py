"""Groups of edges. Each is one more row of the walk, held between the floor and the ceiling of its sum."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from proofs_check.checker.linear import Bounds, LinearProgram, within
from proofs_check.checker.reading import Node, Number
from proofs_check.checker.run import near


@dataclass(frozen=True)
class Group:
    """`row` is its name in the LP and in the walk."""

    row: str
    edges: Sequence[int]
    limits: Bounds

    def sum(self, point: Sequence[Number]) -> Number:
        """Its sum at a point."""
        return sum(point[edge] for edge in self.edges if point[edge])


def read_groups(instance: Node, size: int) -> list[Group]:
    """The groups of an instance with `size` edges. A minimum of 0 is no limit."""
    groups: dict[str, Group] = {}
    for node in instance["groups"].otherwise([]).items():
        name = node.only("name edges minimum capacity")["name"].name()
        edges = [entry.count() for entry in node["edges"].items()]
        least, most = node["minimum"].maybe(Node.quota) or None, node["capacity"].maybe(Node.quota)
        if name in groups:
            raise node["name"].bad("two groups have this name")
        if len(set(edges)) < len(edges) or max(edges, default=-1) >= size:
            raise node["edges"].bad("must list indices of edges, none of them twice")
        if least and most is not None and least > most:
            raise node["minimum"].bad("is above the capacity")
        groups[name] = Group(f"group:{name}", edges, (least, most))
    return list(groups.values())


def limited(groups: Iterable[Group]) -> list[Group]:
    """Those with a minimum or a capacity."""
    return [group for group in groups if group.limits != (None, None)]


def add_group_rows(program: LinearProgram, groups: Iterable[Group]) -> None:
    """Give the LP, which has a column for every edge, the groups' limits."""
    for group in limited(groups):
        program.rows[group.row] = group.limits
        for edge in group.edges:
            program.columns[str(edge)][2][group.row] = 1


def within_limits(groups: Iterable[Group], point: Sequence[Number]) -> bool:
    """Whether every minimum and capacity is kept."""
    return all(within(group.sum(point), group.limits) for group in limited(groups))


def sums_near(groups: Sequence[Group], rounded: Sequence[Number], x: Sequence[Number]) -> bool:
    """Whether each sum is the floor or the ceiling of its fractional one."""
    return near((group.sum(rounded) for group in groups), (group.sum(x) for group in groups))


def are_nested(sets: Iterable[set[int]]) -> bool:
    """Whether any two sets that meet lie one within the other: from the largest down, each has one smallest holder."""
    holder: dict[int, int] = {}
    for number, members in enumerate(sorted(sets, key=len, reverse=True)):
        if len({holder.get(edge) for edge in members}) > 1:
            return False
        holder.update(dict.fromkeys(members, number))
    return True
