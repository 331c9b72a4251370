"""A demonstration, and the witness instances that it is computed from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from proofs_check.checker.reading import Node, parse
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
        return all(true for _, true in self.facts)

    def to_json(self) -> dict[str, object]:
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


def load(name: str) -> Node:
    return Node(parse((folder() / f"{name}.json").read_bytes()))
