"""How a question names an outcome's entries: edges, sums of edges, and events."""

from collections.abc import Iterable, Mapping, Sequence, Set
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import Any, Self, TypeAlias

from exact_round.errors import InputError
from exact_round.model.fields import unknown
from exact_round.rational import Number, Vector, excerpt, public_outcome, rational

Edge: TypeAlias = int | str | tuple[int | str, ...]
PublicOutcome: TypeAlias = tuple[int | Fraction, ...]

_LISTED_NAMES = 12


class EdgeNames:
    """The `size` entries of an outcome. `ends` has the names of each one's nodes, if it has any."""

    def __init__(self, size: int, ends: Sequence[tuple[str, ...]] = ()) -> None:
        self.size, self.ends = size, ends

    def labels(self) -> list[str]:
        return ["–".join(nodes) for nodes in self.ends]

    @cached_property
    def _places(self) -> dict[str | tuple[str, ...], set[int]]:
        places: dict[str | tuple[str, ...], set[int]] = {}
        for index, nodes in enumerate(self.ends):
            names: list[str | tuple[str, ...]] = [nodes, "–".join(nodes), *nodes]
            for name in names:
                places.setdefault(name, set()).add(index)
        return places

    def index(self, edge: Any) -> int:
        """An edge, from its index, its label, the tuple of its nodes, or the name of a node that has no other."""
        if isinstance(edge, str | tuple):
            return self._named(edge if isinstance(edge, str) else tuple(map(str, edge)))
        if isinstance(edge, bool) or not isinstance(edge, Integral):
            raise InputError(
                f"expected an edge's index or name, found {excerpt(edge)}; give weights as a dict from edge to "
                "weight, and for a mask the places where it is true"
            )
        if not 0 <= int(edge) < self.size:
            raise InputError(f"there is no index {edge}: outcomes have {self.size} entries")
        return int(edge)

    def distinct(self, edges: Any, advice: str = "") -> list[int]:
        found: dict[int, None] = {}
        for edge in several(edges):
            if (index := self.index(edge)) in found:
                raise InputError(f"the edge {edge!r} comes twice{advice}")
            found[index] = None
        return list(found)

    def form(self, quantity: Any) -> dict[int, Number]:
        """An edge, the sum of several, or a dict of weights, as a weight for each index."""
        if isinstance(quantity, Mapping):
            return self._numbers(quantity)
        is_name = isinstance(quantity, tuple) and tuple(map(str, quantity)) in self._places
        if not is_name and (labels_of(quantity) is not None or has_columns(quantity)):
            raise InputError("a series or a record may hold indices or weights; give list(series) or series.to_dict()")
        if is_name and not all(isinstance(node, str) for node in quantity):
            raise InputError(
                f"{quantity!r} may be an edge or a sum; "
                f"give {tuple(map(str, quantity))!r} for the edge, or {list(quantity)!r} for the sum"
            )
        if is_name or isinstance(quantity, str) or not isinstance(quantity, Iterable):
            return {self.index(quantity): 1}
        advice = "; a list is a sum of edges, so give weights as a dict, such as dict(enumerate(weights))"
        return dict.fromkeys(self.distinct(quantity, advice), 1)

    def fixed(self, event: Any) -> dict[int, Number]:
        """A whole outcome, or a dict, a series or a record from edges to values, as a value for each index."""
        if isinstance(event, Mapping):
            return self._numbers(event)
        if isinstance(event, Set):
            raise InputError("a set is no event; give a dict from edges to values, such as dict.fromkeys(edges, 1)")
        if has_columns(event):
            raise InputError("a data frame is no event; give a dict from edges to values")
        labels = labels_of(event) or []
        self._refuse_numbers_as_names(labels)
        # Labels that only count from 0 say nothing, so such a series must be a whole outcome.
        if labels != list(range(len(labels))):
            return dict(zip(self.distinct(labels), map(as_number, event), strict=True))
        values = several(event) if isinstance(event, Iterable) else [event]
        if len(values) != self.size:
            raise InputError(
                f"an outcome has {self.size} entries, not {len(values)}; "
                "to fix only some edges, give a dict from edges to values"
            )
        return dict(enumerate(map(as_number, values)))

    def _refuse_numbers_as_names(self, labels: Sequence[Any]) -> None:
        """An integer is an index. But a series may have the integers that its instance's nodes were named after."""
        for label in labels:
            places = self._places.get(str(label), set()) if isinstance(label, Integral) else set()
            if len(places) == 1 and places != {label}:
                raise InputError(
                    f"the label {label} may be an index or a name; make the labels strings, or give a list"
                )

    def _numbers(self, by_edge: Mapping[Any, Any]) -> dict[int, Number]:
        return dict(zip(self.distinct(by_edge), map(rational, by_edge.values()), strict=True))

    def _named(self, name: str | tuple[str, ...]) -> int:
        places = self._places.get(name, ())
        if len(places) == 1:
            return min(places)
        if places:
            raise InputError(f"{name!r} names {len(places)} edges; give an index, or a tuple of both nodes")
        label = name if isinstance(name, str) else "–".join(name)
        if 0 < len(self.ends) <= _LISTED_NAMES:
            raise InputError(unknown("edge", label, self.labels()))
        like = f", or a name like {self.labels()[0]!r}" if self.ends else ""
        raise InputError(f"there is no edge {label!r}; give an index{like}")


class _TupleOrList(tuple[int | Fraction, ...]):
    """A tuple that equals a list of the same values, as do its slices. Otherwise `outcome == [0, 1]` is never true."""

    __hash__ = tuple.__hash__

    def __eq__(self, other: object) -> bool:
        return super().__eq__(tuple(other) if isinstance(other, list) else other)

    def __ne__(self, other: object) -> bool:
        return super().__ne__(tuple(other) if isinstance(other, list) else other)

    def __getitem__(self, key: Any) -> Any:
        found = super().__getitem__(key)
        return _TupleOrList(found) if isinstance(key, slice) else found


class NamedOutcome(_TupleOrList):
    """An outcome as a user's function gets it, which also takes an edge's name as an index."""

    _edges: EdgeNames

    @classmethod
    def of(cls, vector: Vector, edges: EdgeNames) -> Self:
        outcome = cls(public_outcome(vector))
        outcome._edges = edges
        return outcome

    def __getitem__(self, key: Any) -> Any:
        return super().__getitem__(self._edges.index(key) if isinstance(key, str | tuple) else key)


def has_columns(value: object) -> bool:
    return hasattr(type(value), "columns")


def labels_of(value: Any) -> list[Any] | None:
    """The labels of a pandas series, a named tuple or a NumPy record. None for anything else."""
    if hasattr(type(value), "to_frame") and hasattr(type(value), "index"):
        return list(value.index)
    is_scalar = getattr(value, "ndim", None) == 0
    fields = value.dtype.names if is_scalar else getattr(type(value), "_fields", None)
    return list(fields) if fields else None


def as_number(value: Any) -> Number:
    """One value of an outcome or a quantity. True and false count 1 and 0, NumPy's too."""
    return int(value) if not isinstance(value, Iterable) and value in (0, 1) else rational(value)


def in_order(values: Any) -> list[Any]:
    """An outcome's entries, or a list of outcomes. A dict would give only its keys, and a set no order or repeats."""
    if isinstance(values, Mapping | Set):
        raise InputError(f"expected a list or a tuple, not a dict or a set: {excerpt(values)}")
    return several(values)


def several(values: Any) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"expected a list, found {values!r}")
    return list(values)
