"""The register of families, and the vectors and matrices that are in each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exact_round.catalog import arrays, large_arrays
from exact_round.catalog.arrays import Array
from exact_round.catalog.parts import FEW, parts
from exact_round.errors import InputError
from exact_round.model.fields import Data, unknown
from exact_round.oracle.inputs import schedulers, uniform
from exact_round.oracle.inputs.family import Family as Family
from exact_round.oracle.inputs.family import nodes, wholes
from exact_round.rational import readable
from exact_round.run.instance import Instance

GRAPH = "graph"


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
        if sum(map(len, strata)) > FEW:
            for part in parts(len(strata)):
                yield self.data([row for number, row in enumerate(strata) if number not in part])
        for number, row in enumerate(strata):
            if len(strata) > 1:
                yield self.data([*strata[:number], *strata[number + 1 :]])
            if row:
                for other in arrays.simpler_vectors(row):
                    if (
                        other[0]
                        and min(other[0]) >= 0
                        and not any(self.faults(other))
                        and wholes(other) <= wholes([row])
                    ):
                        yield self.data([*strata[:number], *other, *strata[number + 1 :]])

    def _strata(self, checked: Instance) -> Array:
        (x,) = self.rows(checked)
        return [[x[edge] for edge in group["edges"]] for group in checked.to_dict()["groups"]]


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


def _some_not_all(rows: Array) -> bool:
    return 0 < sum(rows[0]) < len(rows[0])


def _two_or_more(rows: Array) -> bool:
    return len(rows[0]) > 1 and any(rows[0])


FAMILIES = {
    family.name: family
    for family in (
        Family("k-of-n", True, arrays.K_OF_N, arrays.k_of_n, large_arrays.k_of_n, faults=_k_of_n, usual=_some_not_all),
        Stratified("stratified", True, arrays.STRATIFIED, arrays.stratified, large_arrays.stratified, faults=_k_of_n),
        Family("vector", True, arrays.VECTORS, arrays.vector, large_arrays.vector, faults=_at_most_one),
        Family(
            "counts", True, arrays.COUNTS, arrays.counts, large_arrays.counts, faults=_whole_sum, usual=_two_or_more
        ),
        Family(
            "weights",
            True,
            arrays.WEIGHTS,
            arrays.weights,
            large_arrays.weights,
            faults=_sum_is_length,
            usual=_two_or_more,
            normalised=True,
        ),
        Family(
            "doubly-stochastic",
            False,
            arrays.DOUBLY_STOCHASTIC,
            arrays.doubly_stochastic,
            large_arrays.doubly_stochastic,
            faults=_doubly_stochastic,
            usual=_two_or_more,
            permutations=True,
        ),
        Family("matrix", False, arrays.MATRICES, arrays.matrix, large_arrays.matrix, faults=_at_most_one),
        uniform.SUBSET,
        uniform.SHUFFLE,
        schedulers.MAKESPAN,
        schedulers.ASSIGNMENT,
    )
}
AS_MANY_AS_ENTRIES = replace(FAMILIES["weights"], name="counts", normalised=False)
"""The counts whose sum is their length."""


def family_named(name: str | None, problem: str | None = None) -> Family | None:
    """The family of this name. Graphs need none. `problem` may be the default one, whatever the family."""
    if name not in (None, GRAPH, *FAMILIES):
        raise InputError(unknown("family", name, [*FAMILIES, GRAPH]))
    family = FAMILIES.get(name or GRAPH)
    if name and problem not in (None, Family.problem, own := (family or Family).problem):
        raise InputError(f"this family holds {own} instances, so it does not go with the problem {problem}")
    return family


def widest(given: Sequence[Instance], vectors: bool) -> Family:
    """A family that takes any weights: of vectors, if those are wanted and every instance is one; else of matrices."""
    edges: list[Any] = [checked.to_dict()["edges"] if checked.problem == "bipartite" else [] for checked in given]
    vector = vectors and all(min(map(len, nodes(each))) <= 1 for each in edges)
    return replace(FAMILIES["vector" if vector else "matrix"], name=GRAPH, faults=lambda rows: iter(()))
