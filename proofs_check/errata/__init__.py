"""The paper's errors, each demonstrated from its witness by computation. No verdict is stored."""

from proofs_check.errata.exposed import e12, e13
from proofs_check.errata.max_min import e7, e8
from proofs_check.errata.overlay import e9, e10
from proofs_check.errata.scheduling import e1, e2, e3, e4, e5, e6, e11
from proofs_check.errata.witness import Erratum


def demonstrate() -> list[Erratum]:
    return [e1(), e2(), e3(), e4(), e5(), e6(), e7(), e8(), e9(), e10(), e11(), e12(), e13()]
