"""The document of one rounding."""

from collections.abc import Mapping
from fractions import Fraction
from functools import partial

from exact_round.improve.search import Improved
from exact_round.model.record import Key
from exact_round.problems import PROBLEMS
from exact_round.rational import approximate
from exact_round.report import trace
from exact_round.report.cells import decimal
from exact_round.report.details import detail_blocks, is_table, table_section
from exact_round.report.document import Code, Document, Guarantees, Labelled, PageOnly, Part, Section, TextOnly
from exact_round.report.overview import overview_blocks, warnings_block
from exact_round.run.instance import Instance, is_scored, origin_of, reading_details, record_of
from exact_round.run.overview import Overview
from exact_round.run.result import Result, run_of

PAPER, IMPROVED = "The paper's outcome", "The improved answer"
SHORT_TABLE = 40
"""After an overview, text leaves a table with more rows than this to the files."""

_ROUNDED_COLUMNS = {"left", "right", "group", "joined_to", "degree", "sum"}
"""The columns that follow from the rounded values alone. No other is published, so a new one is hidden at first."""


def result_document(result: Result, found: Overview | None) -> Document:
    """A result's report. That of a table of counts holds the rounded values alone."""
    return _rounded_counts(result) if hides_counts(run_of(result).checked) else full_document(result, found)


def hides_counts(checked: Instance) -> bool:
    """Whether it is rounded to multiples, which is done to keep its true counts secret."""
    return record_of(checked)[Key("multiple", 1)] != 1


def full_document(result: Result, found: Overview | None, steps: bool = False) -> Document:
    """All that is known of a result. A `matching` leads with its overview. With `steps`, text has every step."""
    checked = run_of(result).checked
    words = origin_of(checked).words
    blocks: list[Part] = [Code([f"Plan's digest: {result.digest}"])] if result.digest else []
    outcome: list[Part] = [TextOnly(trace.steps(result))] if steps else []
    if found:
        outcome += [*overview_blocks(found, result), *_after_overview(result, words)]
    else:
        outcome += [warnings_block(checked), *detail_blocks(result.details, _figures(result), words)]
    outcome.append(Guarantees(result.guarantees, result.not_applicable))
    if better := result.improved:
        other = detail_blocks(better.details, _improved_figures(result, better), words)
        blocks += [Section(PAPER.upper(), outcome), Section(IMPROVED.upper(), other)]
    else:
        blocks += outcome
    checks = ", ".join(f"{name} ×{times:,}" for name, times in result.checks.items() if times)
    walked = f"Checked during the walk: {checks}." if checks else "The walk needed no move."
    blocks += [Section("", [walked, *result.notes]), PageOnly(partial(trace.walk, result))]
    how = "derandomised" if result.seed is None else f"seed {result.seed}"
    return Document(f"{_title(result)}, {how}", blocks, words, _demands_met(result))


def _title(result: Result) -> str:
    source = run_of(result).checked.source
    title = f"{result.problem}, method {result.method}"
    return f"{source}: {title}" if source else title


def _figures(result: Result) -> Labelled:
    """The headline numbers of a result that has no overview."""
    shown: dict[str, object] = {}
    if is_scored(run_of(result).checked):
        shown |= {"score": decimal(-result.cost), "the fractional point's score": decimal(-result.fractional_cost)}
    elif result.cost or result.fractional_cost or result.lp_value is not None:
        shown["cost"] = result.cost
        if result.lp_value is None:
            shown["fractional cost"] = result.fractional_cost
        shown["LP's cost"] = result.lp_value
    shown[PROBLEMS[result.problem].bound_name] = result.bound
    return shown


def _after_overview(result: Result, words: Mapping[str, str]) -> list[Part]:
    long = {key: rows for key, rows in result.details.items() if is_table(rows) and len(rows) > SHORT_TABLE}
    in_overview = reading_details(run_of(result).checked)
    short = {key: value for key, value in result.details.items() if key not in long and key not in in_overview}
    blocks = detail_blocks(short, {}, words)
    if long:
        blocks.append(PageOnly(lambda: [table_section(key, rows, words) for key, rows in long.items()]))
        blocks.append(Section("", ["--csv writes every assigned pair, and --json has every table in full."]))
    return blocks


def _rounded_counts(result: Result) -> Document:
    """Ranges, steps, costs and warnings each tell of the true counts. So does the seed, once the outcome is known."""
    tables = {
        key: [{column: value for column, value in row.items() if column in _ROUNDED_COLUMNS} for row in rows]
        for key, rows in result.details.items()
        if is_table(rows)
    }
    note = "This report has the rounded values alone. It leaves out the true counts, their totals, and the seed."
    return Document(_title(result), [note, *detail_blocks(tables, {}, {}), Guarantees(result.guarantees)])


def _demands_met(result: Result) -> str:
    """For a design that was searched for a better one, how many demands each answer meets; else nothing."""
    run = run_of(result)
    demands = run.prepared.claims.demands
    if not demands or not run.searched:
        return ""
    met = demands - run.prepared.claims.short(run.rounded)
    other = f"{IMPROVED} meets {demands:,} of {demands:,}" if result.improved else "No design that meets all was found"
    return f"{PAPER} meets {met:,} of {demands:,} demands. {other}."


def _improved_figures(result: Result, improved: Improved) -> Labelled:
    """The improved answer's value beside the bound. A cost that is minus a score is shown as that score."""
    scored = improved.measure == "cost" and is_scored(run_of(result).checked)

    def number(value: Fraction) -> object:
        return decimal(-value) if scored else value

    shown = {"score" if scored else improved.measure: number(improved.value)}
    if improved.bound is None or improved.gap is None:
        return shown | {"bound": "none, as the instance gives x and no LP was solved"}
    if improved.optimal:
        return shown | {"certified bound": number(improved.bound), "gap": "0, so it is optimal"}
    side = "upper" if scored or improved.bound > improved.value else "lower"
    shown[f"certified {side} bound"] = number(improved.bound)
    shown["gap"] = decimal(improved.gap) if scored else improved.gap
    if improved.bound:
        shown["gap as a share of the bound"] = f"{approximate(100 * improved.gap / abs(improved.bound), 3)}%"
    return shown
