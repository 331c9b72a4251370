"""The register of families, and which vectors and matrices are in each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from exact_round.catalog import arrays, programs
from exact_round.catalog.examples import Plain
from exact_round.catalog.generators import Matrix
from exact_round.errors import InputError
from exact_round.model.fields import Data, unknown
from exact_round.oracle.inputs.family import Family as Family
from exact_round.oracle.inputs.schedulers import Schedulers
from exact_round.oracle.inputs.uniform import EquallyLikely
from exact_round.rational import readable
from exact_round.run.instance import Instance

GRAPH = "graph"


class Stratified(Family):
    """Vectors with a group for each stratum. The plain form has a row for each, and their entries take turns in x."""

    def data(self, plain: Plain) -> Data:
        order = sorted((turn, stratum) for stratum, row in enumerate(plain) for turn in range(len(row)))
        groups = [
            {"name": f"stratum {number}", "edges": [edge for edge, (_, own) in enumerate(order) if own == number]}
            for number in range(len(plain))
        ]
        return super().data([[plain[stratum][turn] for turn, stratum in order]]) | {"groups": groups}

    def plain(self, data: Data) -> Matrix:
        return [[data["edges"][edge]["x"] for edge in group["edges"]] for group in data["groups"]]

    def _arranged(self, checked: Instance) -> Data:
        data = super()._arranged(checked)
        if sorted(edge for group in data.get("groups", ()) for edge in group["edges"]) != [*range(len(data["edges"]))]:
            raise self._refusal("each entry must be in exactly one group")
        for group, row in zip(data["groups"], self.plain(data), strict=True):
            if fault := next(_whole_sum([row]), None):
                raise self._refusal(f"group {group['name']!r}: {fault}")
        return data


def _at_most_one(rows: Matrix) -> Iterator[str]:
    return (f"an entry is {readable(x)}, which is above 1" for row in rows for x in row if x > 1)


def _whole_sum(rows: Matrix) -> Iterator[str]:
    if (whole := sum(rows[0], Fraction(0))).denominator != 1:
        digits = next((each for each in range(9, 2, -1) if abs(whole - round(whole)) < Fraction(1, 10**each)), None)
        advice = f"; --snap 1e-{digits} mends a float's residue" if digits else ""
        yield f"its sum is {readable(whole)}, which is not whole{advice}"


def _k_of_n(rows: Matrix) -> Iterator[str]:
    yield from _at_most_one(rows)
    yield from _whole_sum(rows)


def _sum_is_length(rows: Matrix) -> Iterator[str]:
    if sum(rows[0]) != len(rows[0]):
        yield f"x holds the expected counts, whose sum must be their number, {len(rows[0])}"


def _doubly_stochastic(rows: Matrix) -> Iterator[str]:
    for kind, lines in ("row", rows), ("column", zip(*rows, strict=True)):
        for number, line in enumerate(lines):
            if sum(line) != 1:
                yield f"{kind} {number} sums to {readable(sum(line))}, not 1"


FAMILIES = {
    family.name: family
    for family in (
        Family("k-of-n", 1, arrays.K_OF_N, faults=_k_of_n),
        Stratified("stratified", 1, arrays.STRATIFIED, faults=_k_of_n),
        Family("vector", 1, arrays.VECTORS, faults=_at_most_one),
        Family("counts", 1, arrays.COUNTS, faults=_whole_sum),
        Family("weights", 1, arrays.WEIGHTS, faults=_sum_is_length, normalised=True),
        Family("doubly-stochastic", 2, arrays.DOUBLY_STOCHASTIC, faults=_doubly_stochastic, permutations=True),
        Family("matrix", 2, arrays.MATRICES, faults=_at_most_one),
        EquallyLikely("subset", 1, programs.SUBSETS, ("n", "k")),
        EquallyLikely("shuffle", 0, programs.SHUFFLES, ("n",)),
        Schedulers("makespan", 2, programs.MAKESPAN, ("times",)),
        Schedulers("assignment", 3, programs.ASSIGNMENT, ("times", "costs", "limits")),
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
    """A family with no limits on x: of vectors, if those are wanted and every instance is one; else of matrices."""
    vectors = vectors and all(min(FAMILIES["matrix"].shape(checked)) <= 1 for checked in given)
    return replace(FAMILIES["vector" if vectors else "matrix"], name=GRAPH, faults=Family.faults)
