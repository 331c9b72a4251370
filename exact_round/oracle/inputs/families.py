"""Families of `bipartite` instances: the vectors and matrices that real samplers take.

An array is a list of rows, and a vector is an array of one row.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any

from exact_round.catalog import arrays, large_arrays
from exact_round.catalog.arrays import Array, HardCases
from exact_round.catalog.generators import Pick
from exact_round.catalog.parts import FEW, parts
from exact_round.catalog.styles import Style
from exact_round.errors import InputError
from exact_round.model.fields import Data, unknown
from exact_round.model.groups import renumbered
from exact_round.oracle.subject.question import Question
from exact_round.rational import readable
from exact_round.run.instance import Instance, checked_instance

GRAPH = "graph"


@dataclass(frozen=True)
class Family:
    """`faults` says why an array is not in it. Shrinking also keeps to arrays that are `usual`."""

    name: str
    vector: bool
    faults: Callable[[Array], Iterator[str]]
    hard_cases: HardCases
    generate: Callable[[Pick, int], Array]
    """From a source of integers, and the most entries wanted."""
    large: Callable[[Pick, int, Style], Array]
    """With nearly that many entries, and no more."""
    usual: Callable[[Array], bool] = lambda rows: True
    normalised: bool = False
    """Whether the code is given x divided by its length."""
    permutations: bool = False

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
        left, right = _nodes(checked.to_dict()["edges"])
        return (len(right),) if self.vector else (len(left), len(right))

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
        left, right = _nodes(data["edges"])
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
            if valid and self.usual(other) and not (self.vector and _wholes(other) > _wholes(rows)):
                yield self.data(other)


class Stratified(Family):
    """Vectors with a group for each stratum. Here an array's rows are the strata, whose entries take turns in x."""

    def data(self, rows: Array) -> Data:
        """The vector, with its groups."""
        order = sorted((turn, stratum) for stratum, row in enumerate(rows) for turn in range(len(row)))
        groups = [
            {"name": f"stratum {number}", "edges": [edge for edge, (_, own) in enumerate(order) if own == number]}
            for number in range(len(rows))
        ]
        return super().data([[rows[stratum][turn] for turn, stratum in order]]) | {"groups": groups}

    def member(self, checked: Instance) -> Instance:
        """As for any vector, but each entry must be in one group, and each group's sum be whole."""
        checked = super().member(checked)
        data, refusal = checked.to_dict(), f"this is not in the family {self.name}"
        if sorted(edge for group in data.get("groups", ()) for edge in group["edges"]) != [*range(len(data["edges"]))]:
            raise InputError(f"{refusal}: each entry must be in exactly one group", source=checked.source)
        for group, row in zip(data["groups"], self._strata(checked), strict=True):
            for fault in _whole_sum([row]):
                raise InputError(f"{refusal}: group {group['name']!r}: {fault}", source=checked.source)
        return checked

    def simpler(self, checked: Instance) -> Iterator[Data]:
        """Without a stratum, or with a simpler one."""
        strata = self._strata(checked)
        for part in parts(len(strata)) if sum(map(len, strata)) > FEW else ():
            yield self.data([row for number, row in enumerate(strata) if number not in part])
        for number, row in enumerate(strata):
            if len(strata) > 1:
                yield self.data([*strata[:number], *strata[number + 1 :]])
            for other in arrays.simpler_vectors(row) if row else ():
                if other[0] and min(other[0]) >= 0 and not any(self.faults(other)) and _wholes(other) <= _wholes([row]):
                    yield self.data([*strata[:number], *other, *strata[number + 1 :]])

    def _strata(self, checked: Instance) -> Array:
        (x,) = self.rows(checked)
        return [[x[edge] for edge in group["edges"]] for group in checked.to_dict()["groups"]]


def _wholes(rows: Array) -> int:
    return sum(x.denominator == 1 for x in rows[0])


def _nodes(edges: Sequence[Data]) -> tuple[list[str], list[str]]:
    return list(dict.fromkeys(edge["left"] for edge in edges)), list(dict.fromkeys(edge["right"] for edge in edges))


def labels(checked: Instance, shape: tuple[int, ...]) -> list[str] | None:
    """Each entry as Python would index it, unless the nodes have names of their own."""
    edges, places = checked.to_dict()["edges"], list(product(*map(range, shape)))
    ends = ("left", "right")[-len(shape) :]
    if any([edge[end] for end in ends] != list(map(str, place)) for edge, place in zip(edges, places, strict=True)):
        return [edge["right"] for edge in edges] if len(shape) == 1 else None
    return ["x" + "".join(f"[{index}]" for index in place) for place in places]


def _at_most_one(rows: Array) -> Iterator[str]:
    return (f"an entry is {readable(x)}, which is above 1" for row in rows for x in row if x > 1)


def _whole_sum(rows: Array) -> Iterator[str]:
    if (whole := sum(rows[0], Fraction(0))).denominator != 1:
        digits = next((each for each in range(9, 2, -1) if abs(whole - round(whole)) < Fraction(1, 10**each)), None)
        advice = f"; --snap 1e-{digits} mends a float's residue" if digits else ""
        yield f"its sum is {readable(whole)}, which is not whole{advice}"


def _k_of_n(rows: Array) -> Iterator[str]:
    yield from _at_most_one(rows)
    yield from _whole_sum(rows)


def _sum_is_length(rows: Array) -> Iterator[str]:
    if sum(rows[0]) != len(rows[0]):
        yield f"x holds the expected counts, whose sum must be their number, {len(rows[0])}"


def _doubly_stochastic(rows: Array) -> Iterator[str]:
    for kind, lines in ("row", rows), ("column", list(zip(*rows, strict=True))):
        for number, line in enumerate(lines):
            if sum(line) != 1:
                yield f"{kind} {number} sums to {readable(sum(line, Fraction(0)))}, not 1"


def _two_or_more(rows: Array) -> bool:
    return len(rows[0]) > 1 and any(rows[0])


FAMILIES = {
    family.name: family
    for family in (
        Family(
            "k-of-n",
            True,
            _k_of_n,
            arrays.K_OF_N,
            arrays.k_of_n,
            large_arrays.k_of_n,
            lambda rows: 0 < sum(rows[0]) < len(rows[0]),
        ),
        Stratified("stratified", True, _k_of_n, arrays.STRATIFIED, arrays.stratified, large_arrays.stratified),
        Family("vector", True, _at_most_one, arrays.VECTORS, arrays.vector, large_arrays.vector),
        Family("counts", True, _whole_sum, arrays.COUNTS, arrays.counts, large_arrays.counts, _two_or_more),
        Family(
            "weights",
            True,
            _sum_is_length,
            arrays.WEIGHTS,
            arrays.weights,
            large_arrays.weights,
            _two_or_more,
            normalised=True,
        ),
        Family(
            "doubly-stochastic",
            False,
            _doubly_stochastic,
            arrays.DOUBLY_STOCHASTIC,
            arrays.doubly_stochastic,
            large_arrays.doubly_stochastic,
            _two_or_more,
            permutations=True,
        ),
        Family("matrix", False, _at_most_one, arrays.MATRICES, arrays.matrix, large_arrays.matrix),
    )
}
AS_MANY_AS_ENTRIES = replace(FAMILIES["weights"], name="counts", normalised=False)
"""The counts whose sum is their length."""


def family_named(name: str | None, problem: str | None = None) -> Family | None:
    """The family of this name. Graphs need none."""
    if name and problem not in (None, "bipartite"):
        raise InputError(f"a family holds bipartite instances, so it does not go with the problem {problem}")
    if name not in (None, GRAPH, *FAMILIES):
        raise InputError(unknown("family", name, [*FAMILIES, GRAPH]))
    return FAMILIES.get(name or GRAPH)


def widest(given: Sequence[Instance], vectors: bool) -> Family:
    """A family that takes any weights: of vectors, if those are wanted and every instance is one; else of matrices."""
    edges: list[Any] = [checked.to_dict()["edges"] if checked.problem == "bipartite" else [] for checked in given]
    vector = vectors and all(min(map(len, _nodes(each))) <= 1 for each in edges)
    return replace(FAMILIES["vector" if vector else "matrix"], name=GRAPH, faults=lambda rows: iter(()))
