"""Groups of edges whose sums a rounding keeps: the field, the sums and the guarantees."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, repeat
from typing import Any, Self

from exact_round.errors import InputError
from exact_round.model.fields import MAX_EDGES, Data, Fields, Optional, count, list_of, name, record
from exact_round.model.graph import Side, off_by
from exact_round.model.guarantees import Interval, Rounded, span
from exact_round.model.prepared import Claim, Form
from exact_round.model.record import GROUPS, Record
from exact_round.rational import ZERO, Number, Q, Vector, ceil, excerpt, floor, total
from exact_round.vectors import support

SOURCE = "Budish et al., 2013"


def _indices(value: object) -> list[int]:
    edges: list[int] = list_of(count)(list(value) if isinstance(value, range) else value)
    if len(set(edges)) < len(edges):
        seen: dict[int, int] = {}
        place = next(place for place, edge in enumerate(edges) if seen.setdefault(edge, place) != place)
        raise InputError(f"edge {edges[place]} is listed twice", [place])
    return edges


_FIELDS: Fields = {"name": name, "edges": _indices, "minimum": Optional(count), "capacity": Optional(count)}
_GROUP = record(_FIELDS)


def _are_plain(groups: Any) -> bool:
    """Whether `_GROUP` would take all as they are. A conference has tens of thousands, so this works in bulk."""
    if type(groups) is not list or set(map(type, groups)) != {dict} or not set().union(*groups) <= _FIELDS.keys():
        return False
    names, lists = [group.get("name") for group in groups], [group.get("edges") for group in groups]
    if set(map(type, names)) != {str} or set(map(type, lists)) != {list} or not all(names):
        return False
    limits = [group[key] for key in ("minimum", "capacity") for group in groups if key in group]
    numbers = [*chain.from_iterable(lists), *limits]
    return (
        "".join(names).isprintable()
        and set(map(type, numbers)) == {int}
        and 0 <= min(numbers) <= max(numbers) <= MAX_EDGES
        and sum(map(len, map(set, lists))) == len(numbers) - len(limits)
    )


def read_groups(value: Any) -> list[Data]:
    """Read the field `groups`. `Record.of` checks the indices, as only it knows the number of edges."""
    groups: list[Data] = [{**g, "edges": g["edges"][:]} for g in value] if _are_plain(value) else list_of(_GROUP)(value)
    seen: dict[str, int] = {}
    for place, group in enumerate(groups):
        if seen.setdefault(group["name"], place) != place:
            raise InputError(f"two groups are named {excerpt(group['name'])}", [place, "name"])
        if "capacity" in group and group.get("minimum", 0) > group["capacity"]:
            cause = f"group {group['name']!r} has minimum {group['minimum']}, above its capacity {group['capacity']}"
            raise InputError(cause, [place])
    return groups


GROUPS_FIELD = Optional(read_groups, tabular=False)


def bracket(value: Q, step: int = 1) -> tuple[int, int]:
    """The floor and the ceiling; or the multiples of `step` just below and just above."""
    return floor(value / step) * step, ceil(value / step) * step


def bracket_words(step: int) -> str:
    """Words for what `bracket` gives. The name of the value follows them."""
    return "the floor or the ceiling of" if step == 1 else f"the multiple of {step} just below or just above"


def renumbered(groups: Sequence[Data], places: Mapping[int, int]) -> list[Data]:
    """The groups after edges were moved or removed. `places` gives the new index of each edge that is left."""
    return [group | {"edges": [places[edge] for edge in group["edges"] if edge in places]} for group in groups]


@dataclass(frozen=True)
class Groups:
    """An instance's groups, by column. A minimum of 0 asks for nothing, and is None."""

    names: Sequence[str] = ()
    edges: Sequence[Sequence[int]] = ()
    minimums: Sequence[int | None] = ()
    capacities: Sequence[int | None] = ()

    @classmethod
    def read(cls, record: Record) -> Self:
        """The groups of an instance, which may have none."""
        listed = record[GROUPS]
        return cls(
            [group["name"] for group in listed],
            [group["edges"] for group in listed],
            [group.get("minimum") or None for group in listed],
            [group.get("capacity") for group in listed],
        )

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def limited(self) -> list[int]:
        """The groups that have a minimum or a capacity."""
        limits = zip(self.minimums, self.capacities, strict=True)
        return [group for group, pair in enumerate(limits) if pair != (None, None)]

    @cached_property
    def are_disjoint(self) -> bool:
        """Whether no edge is in two groups."""
        return len(set(chain.from_iterable(self.edges))) == sum(map(len, self.edges))

    def lie_within(self, side: Side) -> bool:
        """Whether each group's edges all meet one node of this side."""
        firsts = [side.of[edges[0]] if edges else 0 for edges in self.edges]
        expected = chain.from_iterable(map(repeat, firsts, map(len, self.edges)))
        return list(map(side.of.__getitem__, chain.from_iterable(self.edges))) == list(expected)

    def limits(self, group: int) -> Interval:
        """One group's minimum and capacity, as a range."""
        return span(self.minimums[group], self.capacities[group])

    def sums(self, point: Vector) -> dict[int, Q]:
        """The sum of each group in which the point is not all 0."""
        used = set(support(point) if self else ())
        return {
            group: total(map(point.__getitem__, used.intersection(edges)))
            for group, edges in enumerate(self.edges)
            if not used.isdisjoint(edges)
        }

    def beyond_limits(self, sums: Mapping[int, Q]) -> Iterator[int]:
        """The groups whose sum is below their minimum or above their capacity."""
        for group in self.limited:
            value, least, most = sums.get(group, 0), self.minimums[group], self.capacities[group]
            if (least is not None and value < least) or (most is not None and value > most):
                yield group


class GroupSums:
    """The groups' sums at a fractional point, which must be within their limits, and the guarantees on them.

    With a `step`, outcomes are multiples of it.
    """

    def __init__(self, groups: Groups, x: Vector, step: int = 1) -> None:
        self._groups, self._sums, self._step = groups, groups.sums(x), step
        self._brackets = {group: bracket(value, step) for group, value in self._sums.items()}
        self._last: tuple[dict[int, Number], dict[int, Q]] = {}, {}
        if step > 1:
            for group in groups.limited:
                for key, limit in ("minimum", groups.minimums[group]), ("capacity", groups.capacities[group]):
                    if limit and limit % step:
                        raise InputError(f"must be a multiple of {step}, as every sum will be", ("groups", group, key))
        if (bad := next(groups.beyond_limits(self._sums), None)) is not None:
            raise off_by(f"group {groups.names[bad]!r}", "sum", self._sums.get(bad, ZERO), groups.limits(bad))

    def claims(self) -> Iterator[Claim]:
        """The guarantees on groups, if the instance has any."""

        def rows() -> list[Form]:
            return [dict.fromkeys(edges, 1) for edges in self._groups.edges]

        if self._groups:
            statement = f"each group's sum is {bracket_words(self._step)} its fractional sum"
            yield Claim("groups", SOURCE, statement, self._strays, rows)
        if self._groups.limited:
            yield Claim("group-limits", SOURCE, "each group keeps its minimum and its capacity", self._beyond, rows)

    def table(self, rounded: Rounded) -> Data:
        """For a result's details: each group that the point or the outcome uses, with its sum and its range."""
        sums = self._sums_of(rounded)
        rows = [
            {
                "group": self._groups.names[group],
                "fractional_sum": self._sums.get(group, ZERO),
                "sum": sums.get(group, ZERO),
                "guaranteed": span(*self._brackets.get(group, (0, 0))),
            }
            for group in sorted({*self._sums, *sums})
        ]
        return {"groups": rows} if self._groups else {}

    def _sums_of(self, rounded: Rounded) -> dict[int, Q]:
        """Both claims and the table ask for the sums of one outcome, so the last outcome's are kept."""
        entries = {edge: rounded[edge] for edge in support(rounded)} if self._groups else {}
        known, sums = self._last
        if entries != known:
            sums = self._groups.sums(rounded)
            self._last = entries, sums
        return sums

    def _beyond(self, rounded: Rounded) -> Iterator[Data]:
        groups, sums = self._groups, self._sums_of(rounded)
        for group in groups.beyond_limits(sums):
            yield {"group": groups.names[group], "sum": sums.get(group, ZERO), "allowed": groups.limits(group)}

    def _strays(self, rounded: Rounded) -> Iterator[Data]:
        sums = self._sums_of(rounded)
        for group in sorted({*self._sums, *sums}):
            before, after = self._sums.get(group, ZERO), sums.get(group, ZERO)
            if after not in self._brackets.get(group, (0, 0)):
                yield {"group": self._groups.names[group], "sum": after, "fractional_sum": before}
