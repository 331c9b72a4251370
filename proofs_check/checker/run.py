"""What every problem's checker is given, and what it must return."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from proofs_check.checker.reading import Node, Number, require
from proofs_check.checker.replay import Steps

T = TypeVar("T")


def no_proof(proof: Node) -> None:
    """There is nothing to prove, so there may be no proof."""
    require(proof.value is None, "lp", "there is a proof where none is due")


@dataclass(frozen=True)
class Run:
    """The parts of a certificate. `x` is the fractional point it claims, None if it claims infeasibility."""

    instance: Node
    method: Node
    objective: Node
    proof: Node
    steps: Steps
    result: Node
    x: list[Number] | None

    def given(self, x: Sequence[Number]) -> list[Number]:
        """The instance has its own point, which is then the fractional point."""
        no_proof(self.proof)
        require(self.x == x, "fractional", "it is not the instance's x")
        return list(x)


@dataclass(frozen=True)
class Derived:
    """The result as the checker derives it. `cost_guarantees` hold only of a derandomised run."""

    rounded: Sequence[Number]
    cost: Number
    guarantees: dict[str, bool]
    cost_guarantees: dict[str, bool] = field(default_factory=dict)
    lp_value: Number | None = None
    bound: Number | None = None
    end: Sequence[Number] | None = None
    """Where the steps end, if a finishing rule then makes the outcome."""
    not_checked: tuple[str, ...] = ()
    """The values of the result that the certificate lacks the evidence for."""
    answer: Callable[[Sequence[Number]], tuple[dict[str, bool], Number]] | None = None
    """For an improved answer of 0s and 1s: whether it keeps each of the instance's own constraints, and its value."""


def dot(weights: Iterable[Number], point: Iterable[Number]) -> Number:
    """The inner product."""
    return sum(weight * value for weight, value in zip(weights, point, strict=True) if value and weight)


class Edges:
    """An instance's edges. `at[kind][node]` lists the edges at a node, for each of the fields `ends`."""

    def __init__(self, run: Run, ends: str, fields: str) -> None:
        self._instance = run.instance
        self.nodes = [edge.only(f"{ends} {fields}") for edge in run.instance["edges"].items()]
        self.end = {kind: [edge[kind].name() for edge in self.nodes] for kind in ends.split()}
        if len(set(zip(*self.end.values(), strict=True))) != len(self.nodes):
            raise run.instance["edges"].bad("an edge is listed twice")
        if run.x is not None:
            run.result["fractional"].items(len(self.nodes))
        self.at: dict[str, dict[str, list[int]]] = {kind: {} for kind in self.end}
        for kind, names in self.end.items():
            for index, name in enumerate(names):
                self.at[kind].setdefault(name, []).append(index)
            for name, record in run.instance[f"{kind}s"].otherwise({}).pairs():
                if record.value is None:
                    raise record.bad("expected an object")
                self.at[kind].setdefault(Node(name, record.parent, name).name(), [])

    def each(self, key: str, read: Callable[[Node], T], default: object = None) -> list[T]:
        """One field of every edge."""
        return [read(edge[key].otherwise(default)) for edge in self.nodes]

    def given_x(self) -> list[Number] | None:
        """The edges' x, if any has one."""
        return self.each("x", Node.share) if any(edge.value.get("x") is not None for edge in self.nodes) else None

    def table(self, kind: str, fields: str) -> dict[str, Node]:
        """Each node's record, empty if it has none."""
        table = self._instance[f"{kind}s"].otherwise({})
        return {name: table[name].otherwise({}).only(fields) for name in self.at[kind]}

    def sums(self, kind: str, point: Sequence[Number], weights: Sequence[Number] | None = None) -> dict[str, Number]:
        """Each node's degree, or its total of `weights`."""
        return {
            name: sum(point[e] if weights is None else weights[e] * point[e] for e in edges if point[e])
            for name, edges in self.at[kind].items()
        }


def near(rounded: Iterable[Number], x: Iterable[Number]) -> bool:
    """Whether each value is the floor or the ceiling of its fractional one."""
    return all(a == b or (a.denominator == 1 and -1 < a - b < 1) for a, b in zip(rounded, x, strict=True))
