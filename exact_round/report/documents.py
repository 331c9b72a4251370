"""Which document stands for which object."""

from exact_round.audit.audits import Audit
from exact_round.audit.distribution import Distribution
from exact_round.audit.sweeps import Sweep
from exact_round.report.audit import audit_document, distribution_document
from exact_round.report.document import Document
from exact_round.report.result import result_document
from exact_round.report.sweep import sweep_document
from exact_round.run.overview import overview
from exact_round.run.result import Result


def document_of(subject: object) -> Document:
    if isinstance(subject, Result):
        return result_document(subject, overview(subject))
    if isinstance(subject, Audit):
        return audit_document(subject)
    if isinstance(subject, Distribution):
        return distribution_document(subject)
    if isinstance(subject, Sweep):
        return sweep_document(subject)
    raise TypeError(f"a {type(subject).__name__} has no report")
