"""The verdict on one promise, with what it rests on, and the one way in which several are merged."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import IntEnum, auto

from exact_round.model.guarantees import Guarantee, witness_of


class Standing(IntEnum):
    """How a promise stands on one instance. Of two verdicts, the later in this list is the one that is reported."""

    SUPPORTED = auto()
    """Further runs kept it, as on a large instance. That adds no qualification to another verdict."""
    EXACT = auto()
    EXCUSED = auto()
    """It holds, with an exception that its statement names."""
    SAMPLED = auto()
    UNJUDGED = auto()
    BROKEN = auto()


@dataclass(frozen=True)
class Verdict:
    """One that is `UNJUDGED` has a `why` in place of a `guarantee`."""

    name: str
    standing: Standing
    guarantee: Guarantee | None = None
    why: str = ""

    def as_support(self) -> "Verdict":
        """The same, where it only adds to better evidence. A breach still counts in full."""
        return self if self.standing is Standing.BROKEN else replace(self, standing=Standing.SUPPORTED)


def verdicts(guarantees: Iterable[Guarantee], standing: Standing) -> list[Verdict]:
    """Those that hold have this standing, and the others are broken."""
    return [Verdict(each.name, standing if each.holds else Standing.BROKEN, each) for each in guarantees]


def with_edge_name(guarantee: Guarantee, label: Callable[[int], str]) -> Guarantee:
    """The same, with the name of the edge that its witness gives by number."""
    witness = witness_of(guarantee)
    if not isinstance(witness.get("edge"), int):
        return guarantee
    return replace(guarantee, witness={"name": label(witness["edge"]), **witness})


def excused(guarantee: Guarantee, statement: str) -> Verdict:
    """The promise holds in the weaker form of this statement."""
    return Verdict(guarantee.name, Standing.EXCUSED, replace(guarantee, statement=statement, holds=True, witness=None))


def unjudged(name: str, why: str) -> Verdict:
    return Verdict(name, Standing.UNJUDGED, why=why)


def merged(found: Iterable[Verdict]) -> dict[str, Verdict]:
    """For each promise, the first verdict of the weakest standing."""
    weakest: dict[str, Verdict] = {}
    for each in found:
        if each.name not in weakest or each.standing > weakest[each.name].standing:
            weakest[each.name] = each
    return weakest
