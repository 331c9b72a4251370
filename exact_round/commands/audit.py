"""`exact-round audit` and `exact-round lottery`: the commands that print a distribution."""

from collections import Counter

from exact_round.audit.audits import Audit, exact_audit
from exact_round.audit.distribution import Distribution
from exact_round.audit.lotteries import lottery
from exact_round.commands.progress import progress
from exact_round.commands.terminal import conclude, open_instance, require_pictures, warn
from exact_round.errors import LimitError
from exact_round.files import check_targets, write_whole
from exact_round.formats.json_text import public_fields
from exact_round.formats.writers.assignments import write_lottery
from exact_round.formats.writers.covariances import require_writable, write_covariance
from exact_round.model.fields import Data
from exact_round.report.audit import outcome_json
from exact_round.run.instance import Instance
from exact_round.vectors import support


def run_audit(
    file: str, reading: Data, options: Data, covariance: str | None, csv: str | None, report: str | None, as_json: bool
) -> None:
    check_targets([covariance, csv, report], [file])
    require_pictures(report)
    checked = open_instance(file, reading)
    if covariance:
        require_writable(checked)
    with progress("Auditing", "states") as update:
        found = exact_audit(checked, **options, progress=update)
    if csv and not found.distribution.listed:
        verdict = "every guarantee holds" if found.holds else "a guarantee FAILS"
        cause = f"the outcomes are too many to list, so nothing was written ({verdict}). Leave out --csv"
        error = LimitError(f"{csv}: {cause}; `sample` writes draws, and `lottery` a short exact distribution")
        error.exit_code = error.exit_code if found.holds else 1
        raise error
    with progress("Writing"):
        if covariance:
            write_covariance(covariance, checked, found.distribution)
        if report:
            write_whole(report, [found._document().html()])
    _finish(found, checked, csv, as_json)


def run_lottery(file: str, reading: Data, options: Data, csv: str | None, as_json: bool) -> None:
    check_targets([csv], [file])
    checked = open_instance(file, reading)
    with progress("Decomposing", "outcomes") as update:
        found = lottery(checked, **options, progress=update)
    _warn_of_revealing_pairs(found.distribution)
    _finish(found, checked, csv, as_json)


def _warn_of_revealing_pairs(distribution: Distribution) -> None:
    """A pair that only one of several outcomes uses tells which was drawn."""
    uses = Counter(edge for outcome, _ in distribution for edge in support(outcome))
    size, revealing = len(distribution), sum(times == 1 for times in uses.values())
    if size > 1 and revealing:
        warn(
            f"this lottery has only {size:,} outcomes, and {revealing:,} of the {len(uses):,} pairs in use occur in "
            "just one of them. Whoever has the list and learns one such pair knows the whole draw. To keep the other "
            "pairs secret, do not publish the list, and draw with solve --seed"
        )


def _finish(found: Audit, checked: Instance, csv: str | None, as_json: bool) -> None:
    if csv:
        write_lottery(csv, checked, found.distribution)
    conclude(found, found._document, as_json, _fields)


def _fields(found: Audit) -> Data:
    fields = public_fields(found)
    distribution = fields.pop("distribution")
    outcomes = outcome_json(distribution, found.problem) if distribution.listed else None
    return fields | {"marginals": distribution.marginals(), "outcomes": outcomes}
