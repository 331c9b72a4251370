"""A demonstration, and the witness instances that it is computed from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from proofs_check.checker.reading import Node, parse
from proofs_check.checker.replay import Steps
from proofs_check.checker.run import Run
from proofs_check.statuses import Kind

Fact = tuple[str, bool]


@dataclass(frozen=True)
class Erratum:
    """An error, the claim it is in, and statements about its witness with their computed truth."""

    name: str
    claim: str
    title: str
    printed: str
    """What the paper says, in our words."""
    facts: Sequence[Fact]
    status: Kind
    """What the error means for the claim as printed."""
    also: Mapping[str, Kind] = field(default_factory=dict)
    """What it means for further claims."""

    @property
    def demonstrated(self) -> bool:
        """Whether every statement came out true."""
        return all(true for _, true in self.facts)

    def to_json(self) -> dict[str, object]:
        """The erratum as plain data."""
        return {
            "name": self.name,
            "claim": self.claim,
            "status": self.status,
            "title": self.title,
            "printed": self.printed,
            "holds": self.demonstrated,
            "facts": [{"statement": statement, "holds": true} for statement, true in self.facts],
        }


def folder() -> Path:
    """A wheel carries the project's `fixtures` folder inside this package."""
    packaged = Path(__file__).parent / "fixtures"
    return packaged if packaged.is_dir() else Path(__file__).parents[2] / "fixtures"


def load(name: str) -> Run:
    """A witness from `fixtures`."""
    return as_run(parse((folder() / f"{name}.json").read_bytes()))


def as_run(instance: object) -> Run:
    """An instance, in the form that the checker's readers take."""
    absent = Node(None)
    return Run(Node(instance), absent, absent, absent, Steps([], "external", None), absent, None)
