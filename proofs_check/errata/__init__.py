"""The paper's errors, each demonstrated from its witness by computation. No verdict is stored."""

from proofs_check.errata import exposed, max_min, overlay, scheduling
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
        max_min.e7,
        max_min.e8,
        overlay.e9,
        overlay.e10,
        scheduling.e11,
        exposed.e12,
        exposed.e13,
    )
    return [step() for step in steps]
