"""An instance's edges, nodes and groups."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from proofs_check.checker.reading import Node, Number, T
from proofs_check.checker.rows import Rows, Vector


def stars(owners: Iterable[str | None]) -> dict[str, list[int]]:
    """Group the edges by their owners. An edge with no owner is left out."""
    found: dict[str, list[int]] = {}
    for edge, owner in enumerate(owners):
        if owner:
            found.setdefault(owner, []).append(edge)
    return found


def field_of(records: Mapping[str, Node], key: str, read: Callable[[Node], T], default: object = None) -> dict[str, T]:
    """One field of each record that has it, or of all if there is a `default`."""
    return {name: read(node) for name, record in records.items() if (node := record[key].otherwise(default)).present}


def counted(kind: str, edges: Mapping[str, Sequence[int]], records: Mapping[str, Node]) -> Rows:
    """Rows that count edges, between each record's minimum and capacity. A minimum of 0 is no bound."""
    least = {name: count for name, count in field_of(records, "minimum", Node.quota).items() if count}
    most = field_of(records, "capacity", Node.quota)
    for name, count in least.items():
        records[name]["minimum"].expect(count <= most.get(name, count), "is above the capacity")
    return Rows(kind, edges, (), least, most)


class Graph:
    """For each kind of node, `end` has each edge's node, `at` each node's edges, and `records` each node's record."""

    def __init__(
        self, instance: Node, kinds: Mapping[str, str], fields: str, money: Callable[[Node], Number] = Node.number
    ) -> None:
        """`kinds` gives the fields that each kind of node may have, and `fields` an edge's. `money` reads a cost."""
        fields = " ".join([*kinds, fields])
        self.edges = [edge.only(fields) for edge in instance["edges"].items()]
        self.end = {kind: self.each(kind, Node.name) for kind in kinds}
        self.ends = list(zip(*self.end.values(), strict=True))
        instance["edges"].expect(len(set(self.ends)) == len(self.ends), "an edge is listed twice")
        self.at = {kind: stars(names) for kind, names in self.end.items()}
        self.records = {kind: dict.fromkeys(names, Node({})) for kind, names in self.at.items()}
        for kind, allowed in kinds.items():
            for name, record in instance[f"{kind}s"].otherwise({}).pairs():
                self.at[kind].setdefault(Node(name, record.parent, name).name(), [])
                self.records[kind][name] = record.only(allowed)
        self.costs, self.budget = self.each("cost", money, 0), instance["budget"].maybe(money)

        groups, members = {}, {}
        for group in instance["groups"].otherwise([]).items():
            name = group.only("name edges minimum capacity")["name"].name()
            edges = [entry.count(len(self.edges) - 1) for entry in group["edges"].items()]
            group["name"].expect(name not in groups, "two groups have this name")
            group["edges"].expect(len(set(edges)) == len(edges), "lists an edge twice")
            groups[name], members[name] = group, edges
        self.groups = counted("group", members, groups)

    def each(self, key: str, read: Callable[[Node], T], default: object = None) -> list[T]:
        """One field of every edge."""
        return [read(edge[key].otherwise(default)) for edge in self.edges]

    def given_x(self) -> Vector | None:
        """The edges' x, if any has one."""
        return self.each("x", Node.share) if any(edge["x"].present for edge in self.edges) else None

    def group_guarantees(self, start: Vector, end: Vector, rounded: Vector) -> dict[str, bool]:
        """The guarantees on groups, for a walk from `start` to `end` whose outcome is `rounded`."""
        found = {"groups": self.groups.near(start).hold(end)} if self.groups.edges else {}
        if self.groups.least or self.groups.most:
            found["group-limits"] = self.groups.hold(rounded)
        return found
