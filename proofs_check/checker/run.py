"""What every problem's checker is given, and what it must return."""

from collections.abc import Callable
from dataclasses import dataclass

from proofs_check.checker.reading import Node, Number, require
from proofs_check.checker.replay import Steps
from proofs_check.checker.rows import Vector


def no_proof(proof: Node) -> None:
    require(not proof.present, "lp", "there is a proof where none is due")


@dataclass(frozen=True)
class Run:
    """The parts of a certificate."""

    instance: Node
    method: str
    objective: Node
    proof: Node
    steps: Steps
    result: Node

    def point(self, size: int | None) -> Vector | None:
        """The fractional point that it claims, or None if it claims infeasibility."""
        return None if self.result["status"].value == "infeasible" else self.result["fractional"].numbers(size)

    def given(self, x: Vector) -> Vector:
        """The instance has its own point, which is then the fractional point."""
        claimed = self.point(len(x) if self.instance["edges"].present else None)
        no_proof(self.proof)
        require(claimed == x, "fractional", "it is not the instance's x")
        return x


@dataclass(frozen=True)
class Derived:
    """The result as the checker derives it. `cost_guarantees` hold only of a derandomised run."""

    rounded: Vector
    cost: Number
    guarantees: dict[str, bool]
    cost_guarantees: dict[str, bool]
    lp_value: Number | None = None
    bound: Number | None = None
    end: Vector | None = None
    """Where the steps end, if a finishing rule then makes the outcome."""
    not_checked: tuple[str, ...] = ()
    answer: Callable[[Vector], Number] | None = None
    """Gives an improved answer's value, or rejects it if it breaks one of the instance's own constraints."""
