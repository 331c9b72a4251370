"""What a family is: instances in the plain form that real code takes, such as vectors or matrices.

An array is a list of rows, and a vector is an array of one row.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any, ClassVar

from exact_round.audit.law import InnerOutcome
from exact_round.catalog import arrays
from exact_round.catalog.arrays import Array, HardCases
from exact_round.catalog.generators import Pick
from exact_round.catalog.styles import Style
from exact_round.errors import InputError
from exact_round.model.fields import Data
from exact_round.model.groups import renumbered
from exact_round.model.prepared import Prepared
from exact_round.oracle.own_promises import Reference
from exact_round.oracle.subject.question import Question
from exact_round.run.instance import Instance, checked_instance, edge_labels


@dataclass(frozen=True)
class Family:
    """`faults` says why an array is not in it. Shrinking also keeps to arrays that are `usual`."""

    name: str
    vector: bool
    hard_cases: HardCases
    generate: Callable[[Pick, int], Array]
    """From a source of integers, and the most entries wanted."""
    large: Callable[[Pick, int, Style], Array]
    """With nearly that many entries, and no more."""
    _: KW_ONLY
    faults: Callable[[Array], Iterator[str]] = lambda rows: iter(())
    usual: Callable[[Array], bool] = lambda rows: True
    normalised: bool = False
    """Whether the code is given x divided by its length."""
    permutations: bool = False
    problem: ClassVar[str] = "bipartite"

    def instance(self, rows: Array) -> Instance:
        """The instance of an array, named as `exact_round.bipartite` names it."""
        return checked_instance(self.data(rows))

    def data(self, rows: Array) -> Data:
        """That instance as a dict."""
        cells = ((i, j, x) for i, row in enumerate(rows) for j, x in enumerate(row))
        edges = [{"left": "all" if self.vector else str(i), "right": str(j), "x": x} for i, j, x in cells]
        return {"format": 1, "problem": "bipartite", "edges": edges}

    def rows(self, checked: Instance) -> Array:
        """The array of a member."""
        x, width = [Fraction(edge["x"]) for edge in checked.to_dict()["edges"]], self.shape(checked)[-1]
        return [x[start : start + width] for start in range(0, len(x), width)]

    def shape(self, checked: Instance) -> tuple[int, ...]:
        """The shape of a member."""
        left, right = nodes(checked.to_dict()["edges"])
        return (len(right),) if self.vector else (len(left), len(right))

    def labels(self, checked: Instance) -> Sequence[str]:
        """Each entry as Python would index it, unless the nodes have names of their own."""
        edges, places = checked.to_dict()["edges"], list(product(*map(range, self.shape(checked))))
        ends = ["right"] if self.vector else ["left", "right"]
        if [[edge[end] for end in ends] for edge in edges] != [list(map(str, place)) for place in places]:
            return [edge["right"] for edge in edges] if self.vector else edge_labels(checked)
        return ["x" + "".join(f"[{index}]" for index in place) for place in places]

    def question(self, checked: Instance, takes: str) -> Question:
        """A member as the code gets it."""
        shape = self.shape(checked)
        scale = Fraction(1, prod(shape) if self.normalised else 1)
        return Question(
            checked.to_dict(), prod(shape), takes=takes, shape=shape, scale=scale, permutation=self.permutations
        )

    def member(self, checked: Instance) -> Instance:
        """The instance with its edges row by row, and 0 where it has none. Raises `InputError` if it is no member."""
        data = checked.to_dict()
        if checked.problem != "bipartite" or not data["edges"]:
            raise InputError(f"--family {self.name} needs a bipartite instance with edges", source=checked.source)
        left, right = nodes(data["edges"])
        if self.vector and len(left) > 1:
            if len(right) > 1:
                cause = f"this is not in the family {self.name}: a vector's edges all share one node"
                raise InputError(cause, source=checked.source)
            left, right = right, left
            data["edges"] = [edge | {"left": edge["right"], "right": edge["left"]} for edge in data["edges"]]
        given = {(edge["left"], edge["right"]): edge for edge in data["edges"]}
        edges = [given.get((u, v), {"left": u, "right": v, "x": 0}) for u, v in product(left, right)]
        if "groups" in data:
            places = {pair: place for place, pair in enumerate(product(left, right))}
            data["groups"] = renumbered(data["groups"], {old: places[pair] for old, pair in enumerate(given)})
        if edges != checked.to_dict()["edges"]:
            checked = replace(checked_instance(data | {"edges": edges}), source=checked.source)
        for fault in self.faults(self.rows(checked)):
            raise InputError(f"this is not in the family {self.name}: {fault}", source=checked.source)
        return checked

    def simpler(self, checked: Instance) -> Iterator[Data]:
        """Members that may be simpler than this one."""
        rows = self.rows(checked)
        for other in arrays.simpler_vectors(rows[0]) if self.vector else arrays.simpler_matrices(rows):
            valid = other and other[0] and min(map(min, other)) >= 0 and not any(self.faults(other))
            # A whole entry is a special case of its own, which would make a witness look narrower than its fault.
            if valid and self.usual(other) and not (self.vector and wholes(other) > wholes(rows)):
                yield self.data(other)


@dataclass(frozen=True)
class WholeFamily(Family, ABC):
    """For a whole program. It takes arguments other than x, and answers with one flat list of positions."""

    parameters: tuple[str, ...]
    depth: int
    """How deep the numbers lie in one instance as a user gives it: its one argument, or a tuple of them."""

    @abstractmethod
    def arguments(self, rows: Array) -> list[Any]:
        """The code's arguments."""

    @abstractmethod
    def of_arguments(self, *arguments: Any) -> Array:
        """The array for a user's arguments. Raises `InputError`."""

    @abstractmethod
    def held_to(self, checked: Instance, prepared: Prepared) -> Prepared:
        """The same point, with this family's claims."""

    @abstractmethod
    def valid_outcomes(self, checked: Instance) -> Iterator[InnerOutcome]:
        """All that keep the hard guarantees, as a value for each edge."""

    def references(self, checked: Instance) -> Sequence[Reference]:
        """The distributions that its outcomes must have."""
        return []

    def labels(self, checked: Instance) -> Sequence[str]:
        """What a witness calls each edge."""
        return edge_labels(checked)

    def question(self, checked: Instance, takes: str) -> Question:
        """A member as the code gets it."""
        named = dict(zip(self.parameters, map(_whole, self.arguments(self.rows(checked))), strict=True))
        return replace(super().question(checked, takes), parameters=named, permutation=not self.vector)


def _whole(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_whole, value))
    return int(value) if value.denominator == 1 else value


def wholes(rows: Array) -> int:
    """How many entries of a vector are whole."""
    return sum(x.denominator == 1 for x in rows[0])


def nodes(edges: Sequence[Data]) -> tuple[list[str], list[str]]:
    """The names on the left, and those on the right."""
    return list(dict.fromkeys(edge["left"] for edge in edges)), list(dict.fromkeys(edge["right"] for edge in edges))
