"""Check a plan's stored point and duals against an LP. Nothing here solves one."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Self

from flint import fmpz

from exact_round import lp
from exact_round.errors import InputError, InvariantError
from exact_round.lp.model import Duals
from exact_round.lp.proof import check, dual_bound
from exact_round.model.fields import Data, count, list_of, mapping, one_of, record, within
from exact_round.model.relaxation import Relaxation, Solution, Solver
from exact_round.rational import ZERO, Q, excerpt
from exact_round.vectors import spread

MAX_DIGITS = 200_000
"""As in a certificate. An LP's solution can have far longer numbers than its instance may."""

_RATIO = re.compile(r"(-?[0-9]+)(?:/([1-9][0-9]*))?")


class FalsePlanError(InputError):
    """A plan's point is not the optimum that it claims, or its proof does not show that."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"the plan's point and proof do not hold: {cause}")


def require(condition: object, cause: str) -> None:
    """Refuse the plan unless `condition`."""
    if not condition:
        raise FalsePlanError(cause)


def number(value: object) -> Q:
    """A rational of the stored solution, which is a string such as "-2/3"."""
    if value == "0":
        return ZERO
    if not isinstance(value, str) or not (found := _RATIO.fullmatch(value)):
        raise InputError(f'expected a string such as "-2/3", found {excerpt(value)}')
    if len(value) > MAX_DIGITS:
        raise InputError(f"a number has {len(value):,} characters; a plan's limit is {MAX_DIGITS:,}")
    return Q(fmpz(found[1]), fmpz(found[2] or 1))


def numbers(value: object) -> dict[str, Q]:
    return {key: within(key, number, item) for key, item in mapping(value).items()}


def _nonzero(texts: object) -> dict[str, Q]:
    """A list of rationals, as its nonzero ones by index. Equal texts are read once."""
    if not isinstance(texts, list):
        raise InputError(f"expected a list, found {excerpt(texts)}")
    known: dict[str, Q] = {}
    point = {}
    for edge, text in enumerate(texts):
        if text != "0":
            if not isinstance(text, str) or text not in known:
                known[text] = within(edge, number, text)
            if known[text]:
                point[str(edge)] = known[text]
    return point


_PROOF = record({"kind": one_of("kind", "bound", "infeasible"), "value": number, "duals": numbers})
_LEAVES = record({"leaves": list_of(record({"guesses": list_of(list_of(count)), "proof": mapping}))})


def proved(program: lp.LinearProgram, proof: object, point: Mapping[str, Q]) -> lp.Optimal | lp.Infeasible:
    """The answer that `proof` shows: that `point`, by column name, is optimal, or that no point is feasible."""
    kind, duals = _duals(program, proof)
    answer = lp.Optimal(_vector(program, point), duals) if kind == "bound" else lp.Infeasible(duals)
    with _refusing():
        check(program, answer)
    return answer


def optimal(program: lp.LinearProgram, proof: object, point: Mapping[str, Q]) -> lp.Optimal:
    """As `proved`, where only an optimum will do."""
    answer = proved(program, proof, point)
    if not isinstance(answer, lp.Optimal):
        raise FalsePlanError("the proof is one of infeasibility")
    return answer


def _duals(program: lp.LinearProgram, proof: object) -> tuple[str, Duals]:
    fields = within("lp", _PROOF, proof)
    require(fields["duals"].keys() <= set(program.row_names), "a dual belongs to no row")
    rows = [fields["duals"].get(row, ZERO) for row in program.row_names]
    cost = program.cost if fields["kind"] == "bound" else spread(len(program.names), {}, ZERO)
    return fields["kind"], Duals(program, cost, rows, fields["value"])


def _vector(program: lp.LinearProgram, point: Mapping[str, Q]) -> Sequence[Q]:
    used = {column: point[key] for column, key in enumerate(map(str, program.names)) if key in point}
    require(len(used) == len(point), "the point uses an edge that the LP does not allow")
    return spread(len(program.names), used, ZERO)


@contextmanager
def _refusing() -> Iterator[None]:
    """A check that fails here is the plan's fault, and not this program's."""
    try:
        yield
    except InvariantError as error:
        raise FalsePlanError(error.cause) from None


@dataclass(frozen=True)
class StoredProofs(Solver):
    """The LP's answers, taken from a plan."""

    point: Mapping[str, Q]
    """The nonzero entries, by the edge's index."""
    bound: Q | None
    proof: Any
    branches: bool = False
    """Whether the proof is a tree of guesses, as that of `outliers` is."""

    @classmethod
    def read(cls, solution: Data) -> Self:
        """From the fields `fractional`, `bound` and `lp` of a plan."""
        point = {} if solution["fractional"] is None else within("fractional", _nonzero, solution["fractional"])
        bound = None if solution["bound"] is None else within("bound", number, solution["bound"])
        return cls(point, bound, solution["lp"])

    def optimum(self, relaxation: Relaxation, edges: Iterable[int]) -> Solution:
        """The stored point, once it is shown to be optimal."""
        point = dict(self.point)
        if relaxation.objective == "utility":
            point["T"] = -within("lp", _PROOF, self.proof)["value"]
        answer = optimal(relaxation.program(edges), self.proof, point)
        return Solution(relaxation.point(answer), answer.duals.value, answer.proof, answer)

    def least_time(self, relaxation: Relaxation) -> Solution:
        """The stored point, once it is shown to fit T, and the edges shorter than T to need T."""
        require(self.bound is not None, "T is missing")
        horizon, times = self.bound or ZERO, relaxation.graph.times
        program = relaxation.program(edge for edge, time in enumerate(times) if time <= horizon).without_cost()
        nothing = Duals(program, program.cost, [ZERO] * len(program.row_names), ZERO)
        fitting = lp.Optimal(_vector(program, {**self.point, "T": horizon}), nothing)
        with _refusing():
            check(program, fitting)
        return Solution(relaxation.point(fitting), horizon, self._nothing_below(relaxation, horizon))

    def _nothing_below(self, relaxation: Relaxation, horizon: Q) -> Callable[[], Data | None]:
        """Check the proof that no smaller T will do. What is returned writes it out for a certificate."""
        if not horizon:
            return lambda: None
        shorter = [edge for edge, time in enumerate(relaxation.graph.times) if time < horizon]
        leaves = [{"guesses": [], "proof": self.proof}]
        if self.branches:
            leaves = within("lp", _LEAVES, self.proof)["leaves"]
        _require_whole_tree([leaf["guesses"] for leaf in leaves], len(relaxation.graph.times))
        found = []
        for leaf in leaves:
            program = replace(relaxation, guesses=dict(leaf["guesses"])).program(shorter)
            kind, duals = _duals(program, leaf["proof"])
            with _refusing():
                dual_bound(program, duals)
            require(duals.value >= horizon if kind == "bound" else duals.value > 0, "the proof allows a smaller T")
            found.append((leaf["guesses"], kind, duals))

        def proof() -> Data:
            written = [{"guesses": guesses, "proof": duals.written(kind)} for guesses, kind, duals in found]
            return {"leaves": written} if self.branches else written[0]["proof"]

        return proof


def _require_whole_tree(leaves: Sequence[Sequence[Sequence[int]]], edges: int) -> None:
    """Every integral point must agree with the guesses of some leaf."""
    guesses = [guess for leaf in leaves for guess in leaf]
    require(all(len(guess) == 2 and guess[0] < edges and guess[1] < 2 for guess in guesses), "a guess names no edge")
    waiting = [(leaves, 0)]
    while waiting:
        group, depth = waiting.pop()
        if len(group) == 1 and len(group[0]) == depth:
            continue
        split = {leaf[depth][0] if len(leaf) > depth else None for leaf in group}
        require(len(split) == 1 and None not in split, "the guesses leave out a case")
        waiting += [([leaf for leaf in group if leaf[depth][1] == value], depth + 1) for value in (0, 1)]
