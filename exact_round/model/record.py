"""A checked instance as a frozen, typed record. Dicts of anything stop at its two ends, `of` and `to_data`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, Self, TypeVar, cast

from exact_round.errors import InputError, counted
from exact_round.model.columns import EdgeTable
from exact_round.model.fields import Data
from exact_round.rational import Q, written

T = TypeVar("T")

FORMAT = 1
Nouns = Mapping[str, str]
"""The user's own noun for some kinds of node, such as "reviewer" for "machine"."""


@dataclass(frozen=True)
class Key(Generic[T]):
    """A field of an instance or of a node, with the type that its reader gives and its value where it is absent."""

    name: str
    default: T


X = Key[Sequence[Q] | None]("x", None)
"""The point of an instance that has no edges."""
BUDGET = Key[Q | None]("budget", None)
CAPACITY = Key[int | None]("capacity", None)
MINIMUM = Key[int | None]("minimum", None)
GROUPS = Key[Sequence[Data]]("groups", ())


@dataclass(frozen=True)
class Record:
    """The edges by column, and the other fields by `Key`."""

    problem: str
    edges: EdgeTable = field(default_factory=EdgeTable)
    _fields: Mapping[str, object] = field(default_factory=dict)
    """In the file's order. The edges keep their place with None."""

    @classmethod
    def of(cls, data: Data, edges: EdgeTable | None = None) -> Self:
        """From what a problem's readers gave. A reader that has the edges by column passes them apart."""
        fields = {key: None if key == "edges" else value for key, value in data.items()}
        edges = EdgeTable.of(data.get("edges") or ()) if edges is None else edges
        for number, group in enumerate(data.get(GROUPS.name, ())):
            if (last := max(group["edges"], default=-1)) >= len(edges):
                cause = f"there is no edge {last}; the instance has {counted(len(edges), 'edge')}, numbered from 0"
                raise InputError(cause, (GROUPS.name, number, "edges", group["edges"].index(last)))
        return cls(data["problem"], edges, fields)

    def to_data(self) -> Data:
        """In the shape of its file, with inner numbers. Only the edges are a copy."""
        fields = {key: value for key, value in self._fields.items() if not callable(value)}
        return fields | {"edges": self.edges.dicts()} if "edges" in fields else fields

    def written(self) -> Data:
        """As a file holds it, with every rational a string."""
        fields: Data = written(self.without_edges())
        return fields | {"edges": self.edges.dicts(as_text=True)} if "edges" in fields else fields

    def without_edges(self) -> Data:
        """The other fields, as `to_data` has them."""
        return replace(self, edges=EdgeTable()).to_data()

    def __getitem__(self, key: Key[T]) -> T:
        return cast(T, self._fields.get(key.name, key.default))

    def with_field(self, key: Key[T], value: T) -> Self:
        return replace(self, _fields={**self._fields, key.name: value})

    def _nodes(self, kind: str) -> Mapping[str, Mapping[str, object]]:
        return self[Key[Mapping[str, Mapping[str, object]]](f"{kind}s", {})]

    def listed(self, kind: str) -> list[str]:
        """The nodes of one kind that have an entry of their own."""
        return list(self._nodes(kind))

    def of_nodes(self, kind: str, names: Sequence[str], key: Key[T]) -> list[T]:
        """One field of each of these nodes."""
        table = self._nodes(kind)
        return [cast(T, table[name].get(key.name, key.default)) if name in table else key.default for name in names]

    @property
    def size(self) -> int:
        """How many entries an outcome has."""
        return len(self[X] or self.edges)

    @property
    def point(self) -> Sequence[Q] | None:
        """The instance's own x, if it has one."""
        x = self.edges.numbers("x") if "x" in self.edges else self[X]
        return None if x is None else list(x)

    def with_point(self, x: Sequence[Q]) -> Self:
        return replace(self, edges=self.edges.with_column("x", x)) if self[X] is None else self.with_field(X, x)
