"""Negative correlation where it is not promised: an audit says what it finds, and fails nothing."""

from collections.abc import Sequence

from exact_round.audit.verdicts import Findings
from exact_round.errors import LimitError
from exact_round.model.fields import Data
from exact_round.model.promises import Correlation
from exact_round.walk.enumerator import Budget

TABLE = "correlation_not_promised"
REASON = "not promised with these groups; the table 'Correlation not promised' has what was found"


def observe(correlations: Sequence[Correlation], findings: Findings, max_states: int) -> None:
    """Add a row for each set of indicators, with a smallest subset that is not negatively correlated, if any."""
    rows: list[Data] = []
    budget = Budget(max_states)
    for correlation in correlations:
        for label, members in correlation.groups.items():
            row: Data = {"among": label, "negative": True, "subset": None, "b": None, "joint": None, "product": None}
            try:
                if failure := findings.judge.correlated(members, budget):
                    row |= {"negative": False, **failure.witness([member.name for member in members])}
            except LimitError:
                row["negative"] = None
            rows.append(row)
    if rows:
        promised = {guarantee.name for guarantee in findings.guarantees}
        dropped = {each.name: REASON for each in correlations if each.name not in promised}
        findings.details[TABLE], findings.not_applicable = rows, {**findings.not_applicable, **dropped}
