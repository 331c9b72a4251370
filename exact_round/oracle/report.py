"""The verdict on an implementation, and its one document for the terminal, the HTML page and an assertion alike."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from exact_round.audit.distribution import Distribution
from exact_round.errors import counted
from exact_round.formats.json_text import instance_text
from exact_round.model.guarantees import Guarantee
from exact_round.oracle.selection import ACCEPTS
from exact_round.oracle.trial import Trial
from exact_round.oracle.witnesses import instance_lines, short, worded
from exact_round.rational import approximate, public
from exact_round.report.audit import distribution_blocks, marginals_section, tails_section
from exact_round.report.document import Code, Document, Figures, Guarantees, Listing, PageOnly, Part, Section, TextOnly
from exact_round.reported import Reported
from exact_round.run.instance import Instance, is_integral

MAX_LINES = 40
MAX_ROWS = 30


@dataclass(frozen=True)
class SamplerReport(Reported):
    """The verdict on an implementation. It covers the instances tried, and no others."""

    problem: str
    mode: Literal["exact", "statistical"]
    """A pass is exact if every instance but the `large_instances` was followed along every path; a failure, if no
    witness rests on sampling."""
    instances: int
    exact_instances: int
    guarantees: Sequence[Guarantee]
    """One for each promise. The witness of one that fails has its own `instance`."""
    not_applicable: Mapping[str, str]
    tolerance: Fraction
    largest_deviation: Fraction | None
    """Over the exact instances: the largest error of a marginal, excess of a joint probability, or
    probability of breaking a hard guarantee."""
    samples: int | None
    """The first round of each sampled instance."""
    false_alarm: Fraction | None
    """The probability, at most, that a correct implementation fails this test."""
    detectable_bias: Fraction | None
    """An error in a marginal that the test, as it was set, catches at least 99 times in 100."""
    reasons: Sequence[str]
    """Why a Python function was not followed exactly."""
    instance: Instance = field(repr=False)
    """The first failing instance, after shrinking; or the last one tried."""
    distribution: Distribution | None = field(repr=False)
    """On that instance: exact, or the samples' frequencies."""
    details: Mapping[str, Any] = field(repr=False)
    family: str | None
    bias_ruled_out: Fraction | None
    """With 99% confidence, no marginal of a sampled instance is off by more than this."""
    samples_drawn: int
    """Over all rounds of the sampled instances."""
    refused: Mapping[str, int]
    """Each error of its own with which the code refused instances, and how many."""
    notes: Sequence[str] = field(repr=False)
    sizes: Sequence[int] = field(repr=False)
    """The numbers of edges that the instances had, from the least."""
    largest_exact: int | None
    """The most edges of an instance that was followed along every path."""
    large_instances: int
    """How many generated instances were too large to follow, and were sampled at once."""
    runs_watched: int
    """How many runs, or paths, had their points held to the invariants."""
    point_tolerance: Fraction | None
    steps_checked: int
    """How many single steps had their exact means checked, on instances with too many paths."""
    not_judged: Sequence[str]
    """The promises with no verdict, because the test stopped at a failure of another."""
    stopped_by: str
    """In a pass: why no larger instance was tried, if the user's `size` or the code's own refusal is the cause."""
    assumption: str
    """With `memoryless`: what the verdict assumes of the code."""
    _sum_is_length: bool = field(repr=False, compare=False)
    _largest_small: int = field(repr=False, compare=False)
    _unit: int = field(repr=False, compare=False)
    """Each entry is rounded to a multiple of this."""
    _failures: Mapping[str, Trial] = field(repr=False, compare=False)

    @property
    def holds(self) -> bool:
        """Whether every guarantee holds."""
        return all(guarantee.holds for guarantee in self.guarantees)

    def _document(self) -> Document:
        return sampler_document(self)


def sampler_document(report: SamplerReport, name: str = "", again: str | None = None) -> Document:
    """The verdict on the code of this `name`. `again` is the command that meets its failures again."""
    places, shown = _places(report._failures)
    guarantees = [
        each if each.holds else worded(each, report._failures[each.name].case, places[each.name])
        for each in report.guarantees
    ]
    parts: list[Part] = [*_refusals(report.refused), *shown]
    biased = report._failures.get("marginals")
    if biased or (report.instances == 1 and report.sizes[0] <= MAX_ROWS):
        rows = public((biased or report).details.get("marginals", []))
        listing = Listing([{key: short(value) for key, value in row.items()} for row in rows], MAX_ROWS)
        parts.append(TextOnly([Section(f"Marginals on {places['marginals']}" if biased else "Marginals", [listing])]))
    parts += [Section("", [_figures(report)]), Guarantees(guarantees, report.not_applicable), _notes(report)]
    if again:
        parts.append(Section("", ["Each failing instance is saved. To meet the failures again:", Code([f"  {again}"])]))
    parts.append(PageOnly(lambda: _on_one_instance(report)))
    return Document(f"{name}: {headline(report)}" if name else headline(report), parts)


def headline(report: SamplerReport) -> str:
    """The verdict in one line, with what limits it."""
    kind, refused = report.family or report.problem, sum(report.refused.values())
    assumes = f"; this assumes that {report.assumption}" if report.assumption else ""
    if report._failures.keys() == {ACCEPTS}:
        return f"FAILS as {kind}: it refuses {refused} of {report.instances} instances{assumes}"
    if not report.holds:
        return f"FAILS as {kind}{assumes}"
    words = [f"passes as {kind}"]
    if report._sum_is_length:
        words.append("where the sum is the length")
    if refused:
        words.append(f"on the {report.instances - refused} of {report.instances} instances that it takes")
    if report.mode == "exact":
        words.append("exactly")
    elif bias := _telling_bias(report):
        words.append(f"on samples that rule out a bias above {approximate(bias, 6)}")
    else:
        words.append("on samples (too few to judge its bias)" if report.bias_ruled_out else "on samples")
    if report.large_instances or report.stopped_by:
        words[-1] += f" up to {report._largest_small} edges"
    if report.large_instances:
        words.append(f"and on {'samples' if report.mode == 'exact' else 'fewer samples'} up to {report.sizes[-1]:,}")
    return ", ".join(words) + (f"; {report.stopped_by}" if report.stopped_by else "") + assumes


def _telling_bias(report: SamplerReport) -> Fraction | None:
    """Code that rounds to the nearest value is off by half a unit at most, so a bound that wide says nothing."""
    bias = report.bias_ruled_out
    return None if bias and is_integral(report.problem) and 2 * bias >= report._unit else bias


def _places(failures: Mapping[str, Trial]) -> tuple[dict[str, str], list[Part]]:
    """A name for each failure's instance; and the text of those that have no file and are no short array."""
    places, numbered = {}, dict[tuple[str, ...], str]()
    for name, trial in failures.items():
        case, lines = trial.case, instance_lines(trial.case)
        if case.family and case.size <= MAX_LINES:
            places[name] = " ".join(map(str.strip, lines))
        else:
            places[name] = case.checked.source or numbered.setdefault(tuple(lines), f"instance {len(numbered) + 1}")
    return places, [
        Section("", [f"{title.capitalize()}:", Code([*lines[:MAX_LINES], "..."] if lines[MAX_LINES:] else lines)])
        for lines, title in numbered.items()
    ]


def _refusals(refused: Mapping[str, int]) -> list[str]:
    commonest = Counter(refused).most_common(3)
    lines = [f"It refused {counted(times, 'instance')} with: {error}" for error, times in commonest]
    if others := len(refused) - len(commonest):
        lines.append(f"It refused others with {counted(others, 'more error')}.")
    return lines


def _figures(report: SamplerReport) -> Figures:
    mixed = 0 < report.exact_instances < report.instances
    found = {
        "mode": report.mode,
        "instances tried": report.instances,
        "of them exactly": report.exact_instances if mixed else None,
        "most edges": report.sizes[-1],
        "most edges followed exactly": report.largest_exact if mixed else None,
        "largest exact deviation": report.largest_deviation,
        "tolerance": report.tolerance or None,
        "samples in all": report.samples_drawn or None,
        "false-alarm probability": report.false_alarm,
        "runs whose points were judged": report.runs_watched or None,
        "tolerance of the points": report.point_tolerance or None,
    }
    return Figures({label: short(value) for label, value in found.items() if value is not None})


def _notes(report: SamplerReport) -> Section:
    notes = []
    if report.not_judged:
        notes.append(f"The test stopped at this failure. Not judged: {', '.join(report.not_judged)}.")
    where = " on some instances" if report.exact_instances else ""
    notes += [f"No exact verdict{where}, because {reason}." for reason in report.reasons]
    if report.holds and report.mode == "exact":
        scope = f"the {report.exact_instances} smaller instances" if report.large_instances else "the instances tried"
        how = "if the assumption is true" if report.assumption else "then confirmed on real generators"
        notes.append(f"The verdict is exact for {scope}: every path was followed, {how}.")
    elif report.holds:
        notes.append("The samples show no fault. That is evidence, not proof.")
        if _telling_bias(report):
            notes[-1] += " The bias is ruled out with 99% confidence, and a smaller one can pass."
    return Section("", [*notes, *report.notes])


def _on_one_instance(report: SamplerReport) -> list[Part]:
    title = "The last instance tried" if report.holds else "The first failing instance"
    parts: list[Part] = [Section(title, [Code(instance_text(report.instance).splitlines())])]
    if report.distribution:
        caption = "Exact probabilities." if report.mode == "exact" else "Where sampled, these are frequencies."
        parts += distribution_blocks(report.distribution, report.instance, caption)
    marginals, tails = report.details.get("marginals", []), report.details.get("tails", [])
    return [*parts, marginals_section(marginals), tails_section(tails)]
