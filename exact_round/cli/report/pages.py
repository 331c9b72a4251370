"""The reports of `solve`, `audit` and `test`."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from exact_round.audit.audits import SHORT_LIST, Audit
from exact_round.audit.distribution import Distribution
from exact_round.cli import improved, sections
from exact_round.cli.cells import heading, in_words, is_table, outcome_rows, scalars
from exact_round.cli.report import plots
from exact_round.cli.report.page import Page
from exact_round.cli.trace import journey
from exact_round.formats.json_text import instance_text
from exact_round.run.instance import Instance, edge_labels, origin_of
from exact_round.run.overview import Overview
from exact_round.run.result import Result, run_of

if TYPE_CHECKING:
    from exact_round.oracle.report import SamplerReport

WORST = 10


def solve_page(title: str, result: Result, found: Overview | None) -> str:
    """First what a person must act on; then the guarantees, the values against their ranges, and the walk."""
    checked = run_of(result).checked
    words = origin_of(checked).words
    page = Page(title, words)
    for line in filter(None, [improved.demands_met(result), origin_of(checked).summary]):
        page.line(line)
    if result.improved:
        page.note(f"Down to the heading “{improved.IMPROVED}”, this page shows the paper's outcome.")
    if (warnings := checked.warnings) or found:
        page.warnings(warnings)
    rest = {key: value for key, value in scalars(result.details).items() if key != "read as"}
    with plots.styled():
        if found:
            _overview(page, found, result, words)
        page.figures(rest if found else sections.figures(result) | rest)
        if result.digest:
            page.heading("The public draw")
            page.line(f"It was drawn with the seed {result.seed} from the plan with the digest {result.digest}.")
        page.guarantees(result.guarantees, result.not_applicable)
        for note in result.notes:
            page.note(note)
        _tables(page, result.details, words)
        if result.steps:
            page.heading("The walk")
            caption = (
                f"Above: the first edges that move (at most {plots.NAMED}), with a dotted line wherever constraints "
                "are dropped. Below: the whole walk."
            )
            page.picture(plots.walk(journey(result), edge_labels(checked)), caption)
        if result.improved:
            page.heading(improved.IMPROVED)
            page.figures(improved.figures(result, result.improved) | scalars(result.improved.details))
            _tables(page, result.improved.details, words)
    return page.html()


def _overview(page: Page, found: Overview, result: Result, words: Mapping[str, str]) -> None:
    for section in sections.sections(found, result, WORST):
        page.heading(section.title)
        page.figures(section.figures)
        if section.rows:
            page.table(section.rows)
        for line in section.lines:
            page.line(line)
    if len(means := found.means()) > WORST and len(set(means)) > 1:
        picture = plots.spread(means, f"mean {found.measure}", in_words("jobs", words))
        caption = f"All {len(means):,} served jobs, by the mean {found.measure} of their machines."
        page.picture(picture, in_words(caption, words))


def audit_page(title: str, found: Audit, checked: Instance) -> str:
    """The distribution, its covariances and its tails."""
    size = len(found.distribution) if found.distribution.listed else "too many to list"
    page = _start(title, {"outcomes": size, **scalars(found.details)}, found, found.notes)
    with plots.styled():
        _distribution(page, found.distribution, checked, "Exact probabilities.")
        _tables(page, found.details)
    return page.html()


def sampler_page(
    title: str,
    report: "SamplerReport",
    numbered: Mapping[str, Sequence[str]],
    figures: Mapping[str, Any],
    notes: Sequence[str],
) -> str:
    """The verdict, and the sampler's distribution on the failing instance or the last one tried."""
    page = _start(title, figures, report, notes)
    for name, lines in numbered.items():
        page.heading(name)
        page.code("\n".join(lines))
    page.heading("The last instance tried" if report.holds else "The first failing instance")
    page.code(instance_text(report.instance))
    with plots.styled():
        if report.distribution:
            kind = "Exact probabilities." if report.mode == "exact" else "Where sampled, these are frequencies."
            _distribution(page, report.distribution, report.instance, kind)
        _tables(page, report.details)
    return page.html()


def _start(
    title: str,
    figures: Mapping[str, Any],
    found: "Audit | SamplerReport",
    notes: Sequence[str],
) -> Page:
    page = Page(title)
    page.figures(figures)
    page.guarantees(found.guarantees, found.not_applicable)
    for note in notes:
        page.note(note)
    return page


def _distribution(page: Page, distribution: Distribution, checked: Instance, kind: str) -> None:
    if distribution.listed:
        page.heading("Outcomes")
        page.picture(plots.outcomes([chance for _, chance in distribution]), f"{kind} The likeliest are listed below.")
        page.table(outcome_rows(distribution, checked, 20))
    labels, varying = edge_labels(checked), distribution._varying()
    # From a list, the matrix costs a product for each outcome and each pair of edges.
    long_list = distribution.listed and len(distribution) > SHORT_LIST
    if len(shown := varying[: plots.NAMED if long_list else plots.MAX_MARKS]) > 1:
        page.heading("Covariance")
        picture = plots.covariance(distribution.covariance_matrix(shown), [labels[edge] for edge in shown])
        which = (
            "The edges that vary" if shown == varying else f"The first {len(shown)} of {len(varying):,} edges that vary"
        )
        page.picture(picture, f"{which}. Blue is negative. Red is positive, which edges with no node in common may be.")


def _tables(page: Page, details: Mapping[str, Any], words: Mapping[str, str] | None = None) -> None:
    for key, rows in details.items():
        if not is_table(rows):
            continue
        page.heading(in_words(heading(key), words or {}).capitalize())
        first = f" The first {plots.MAX_MARKS} of {len(rows):,}." * (len(rows) > plots.MAX_MARKS)
        if key == "tails":
            caption = "Left of the mean, the probability of this many or fewer; right of it, of this many or more."
            page.picture(plots.tails(rows), caption)
            continue
        if key == "marginals":
            page.picture(
                plots.marginals(rows[: plots.MAX_MARKS]), f"A correct sampler's dots sit on top of the bars.{first}"
            )
        elif "guaranteed" in rows[0]:
            page.picture(plots.ranges(rows[: plots.MAX_MARKS]), f"Each dot must lie in its band.{first}")
        page.table(rows)
