"""What a family is: instances in the plain form that real code takes, such as vectors or matrices."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from fractions import Fraction
from itertools import product
from math import prod
from typing import ClassVar

from exact_round.audit.law import InnerOutcome
from exact_round.catalog.examples import FamilyExamples, HardCase, Plain
from exact_round.catalog.generators import Matrix
from exact_round.catalog.shrinking import simpler_graphs
from exact_round.errors import InputError
from exact_round.model.fields import Data
from exact_round.model.groups import renumbered
from exact_round.model.prepared import Prepared
from exact_round.oracle.own_promises import Reference
from exact_round.oracle.subject.question import Question
from exact_round.run.instance import Instance, checked_instance, edge_labels, naming, record_of


@dataclass(frozen=True)
class Family:
    """A family of vectors or matrices of x, unless it is a `WholeFamily`."""

    name: str
    depth: int
    """How many levels of lists hold the numbers of one instance, as a user gives it."""
    examples: FamilyExamples
    _: KW_ONLY
    faults: Callable[[Matrix], Iterator[str]] = lambda rows: iter(())
    """Why a matrix is not in the family."""
    normalised: bool = False
    """Whether the code is given x divided by its length."""
    permutations: bool = False
    """Whether a flat list of indices gives each row's column."""
    problem: ClassVar[str] = "bipartite"
    sides: ClassVar[tuple[str, str]] = "left", "right"

    @property
    def vector(self) -> bool:
        return self.depth == 1

    def hard_cases(self) -> list[HardCase]:
        return [HardCase(name, why, self.instance(plain)) for name, why, plain in self.examples.hard_cases]

    def instance(self, plain: Plain) -> Instance:
        return checked_instance(self.data(plain))

    def data(self, plain: Plain) -> Data:
        """Its nodes are named as `exact_round.bipartite` names them."""
        cells = ((i, j, x) for i, row in enumerate(plain) for j, x in enumerate(row))
        edges = [{"left": "all" if self.vector else str(i), "right": str(j), "x": x} for i, j, x in cells]
        return {"problem": self.problem, "edges": edges}

    def plain(self, data: Data) -> Matrix:
        """The inverse of `data`, with 0 where there is no edge."""
        x = {(edge["left"], edge["right"]): edge["x"] for edge in data["edges"]}
        left, right = self.nodes(data)
        return [[x.get((u, v), Fraction(0)) for v in right] for u in left]

    def rows(self, checked: Instance) -> Matrix:
        """The x of a member, as the code gets it."""
        return Family.plain(self, checked.to_dict())

    def nodes(self, data: Data) -> list[list[str]]:
        """The names of the rows, and those of the columns."""
        return [list(dict.fromkeys(edge[side] for edge in data["edges"])) for side in self.sides]

    def shape(self, checked: Instance) -> tuple[int, ...]:
        height, width = map(len, self.nodes(checked.to_dict()))
        return (width,) if self.vector else (height, width)

    def labels(self, checked: Instance) -> Sequence[str]:
        """What a witness calls each entry: as Python would index it, unless the nodes have names of their own."""
        left, right = self.nodes(checked.to_dict())
        axes = [right] if self.vector else [left, right]
        if all(name == str(place) for axis in axes for place, name in enumerate(axis)):
            return [f"x[{']['.join(place)}]" for place in product(*axes)]
        return right if self.vector else edge_labels(checked)

    def question(self, checked: Instance, takes: str) -> Question:
        """A member as the code gets it."""
        shape = self.shape(checked)
        size = prod(shape)
        scale = Fraction(1, size if self.normalised else 1)
        return Question(checked.to_dict(), size, takes=takes, shape=shape, scale=scale, permutation=self.permutations)

    def member(self, checked: Instance) -> Instance:
        """The instance with all its edges, row by row. Raises `InputError` if it is no member."""
        with naming(checked.source):
            if checked.problem != self.problem or not record_of(checked).size:
                raise InputError(f"--family {self.name} needs a {self.problem} instance with edges")
            data = self._arranged(checked)
        return checked if data == checked.to_dict() else replace(checked_instance(data), source=checked.source)

    def _arranged(self, checked: Instance) -> Data:
        """The work of `member`, on an instance of the right problem."""
        data = checked.to_dict()
        left, right = self.nodes(data)
        if self.vector and len(left) > 1:
            if len(right) > 1:
                raise self._refusal("a vector's edges all share one node")
            left, right = right, left
            data["edges"] = [edge | {"left": edge["right"], "right": edge["left"]} for edge in data["edges"]]
        if fault := next(self.faults(Family.plain(self, data)), None):
            raise self._refusal(fault)
        given = {(edge["left"], edge["right"]): edge for edge in data["edges"]}
        if "groups" in data:
            places = {pair: place for place, pair in enumerate(product(left, right))}
            data["groups"] = renumbered(data["groups"], {old: places[pair] for old, pair in enumerate(given)})
        return data | {"edges": [given.get((u, v), {"left": u, "right": v, "x": 0}) for u, v in product(left, right)]}

    def _refusal(self, fault: str) -> InputError:
        return InputError(f"this is not in the family {self.name}: {fault}")

    def simpler(self, checked: Instance) -> Iterator[Data]:
        """Members that may be simpler than this one.

        A whole entry of a vector is a special case of its own, and so is an x of one whole number throughout. Neither
        is brought in, since it would make a witness look narrower than its fault.
        """
        data = checked.to_dict()
        wholes = sum(edge["x"].denominator == 1 for edge in data["edges"])
        for changed in simpler_graphs(data):
            rows = self.examples.mend(self.plain(changed))
            x = [value for row in rows for value in row]
            whole = [value for value in x if value.denominator == 1]
            is_special = (self.vector and len(whole) > wholes) or (whole == x and len(set(x)) == 1)
            if min(x) >= 0 and not is_special and not any(self.faults(rows)):
                yield self.data(rows)


@dataclass(frozen=True)
class WholeFamily(Family, ABC):
    """For a whole program. It takes arguments other than x, and answers with one flat list of positions.

    Its `data` checks the arguments, since they may be a user's.
    """

    parameters: tuple[str, ...]

    @abstractmethod
    def arguments(self, checked: Instance) -> Plain:
        """Those of a member."""

    @abstractmethod
    def held_to(self, checked: Instance, prepared: Prepared) -> Prepared:
        """The same point, with this family's claims."""

    @abstractmethod
    def valid_outcomes(self, checked: Instance) -> Iterator[InnerOutcome]:
        """All that keep the hard guarantees, as a value for each edge."""

    def references(self, checked: Instance) -> Sequence[Reference]:
        """The distributions that its outcomes must have."""
        return []

    def question(self, checked: Instance, takes: str) -> Question:
        named = dict(zip(self.parameters, self.arguments(checked), strict=False))
        return replace(super().question(checked, takes), parameters=named, permutation=not self.vector)
