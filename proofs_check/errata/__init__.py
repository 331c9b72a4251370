"""The paper's errors, each demonstrated from its witness by computation. No verdict is stored."""

from proofs_check.errata import allocation, multicast, scheduling
from proofs_check.errata.witness import Erratum


def demonstrate() -> list[Erratum]:
    """Compute every demonstration, in the errata's order."""
    steps = (
        scheduling.e1,
        scheduling.e2,
        scheduling.e3,
        scheduling.e4,
        scheduling.e5,
        scheduling.e6,
        allocation.e7,
        allocation.e8,
        multicast.e9,
        multicast.e10,
        scheduling.e11,
    )
    return [step() for step in steps]
