"""The verdict on an implementation, and its words for the terminal, the HTML page and `print` alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal

from exact_round.audit.distribution import Distribution
from exact_round.errors import counted
from exact_round.formats.json_text import instance_text
from exact_round.model.guarantees import Guarantee
from exact_round.oracle.selection import ACCEPTS
from exact_round.oracle.trial import Trial
from exact_round.oracle.witnesses import explained, instance_lines, short
from exact_round.rational import approximate, public
from exact_round.report.audit import distribution_blocks, marginals_section, tails_section
from exact_round.report.document import Block, Code, Document, Figures, Guarantees, PageOnly, Section, Table, TextOnly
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
    family: str | None = None
    bias_ruled_out: Fraction | None = None
    """With 99% confidence, no marginal of a sampled instance is off by more than this."""
    samples_drawn: int = 0
    """Over all rounds of the sampled instances."""
    refused: Mapping[str, int] = field(default_factory=dict)
    """Each error of its own with which the code refused instances, and how many."""
    notes: Sequence[str] = field(default=(), repr=False)
    sizes: Sequence[int] = field(default=(), repr=False)
    """The numbers of edges that the instances had, from the least."""
    largest_exact: int | None = None
    """The most edges of an instance that was followed along every path."""
    large_instances: int = 0
    """How many generated instances were too large to follow, and were sampled at once."""
    rules_reached: Sequence[str] = field(default=(), repr=False)
    """In a pass: the cases of the theorem's rules that our own walk meets on these instances."""
    runs_watched: int = 0
    """How many runs, or paths, had their points held to the invariants."""
    point_tolerance: Fraction | None = None
    steps_checked: int = 0
    """How many single steps had their exact means checked, on instances with too many paths."""
    not_judged: Sequence[str] = ()
    """The promises with no verdict, because the test stopped at a failure of another."""
    stopped_by: str = ""
    """In a pass: why no larger instance was tried, if the user's `size` or the code's own refusal is the cause."""
    assumption: str = ""
    """With `memoryless`: what the verdict assumes of the code."""
    _narrowed: bool = field(default=False, repr=False, compare=False)
    _largest_small: int = field(default=0, repr=False, compare=False)
    _failures: Mapping[str, Trial] = field(default_factory=dict, repr=False, compare=False)

    @property
    def holds(self) -> bool:
        """Whether every guarantee holds."""
        return all(guarantee.holds for guarantee in self.guarantees)

    def _document(self) -> Document:
        return sampler_document(self)


def sampler_document(report: SamplerReport, name: str = "", again: str | None = None) -> Document:
    """The verdict on the code of this `name`. `again` is the command that meets its failures again."""
    worded, numbered = in_words(report)
    blocks: list[Block] = [*refusals(report)]
    blocks += [Section("", [f"{title}:", Code(lines)]) for title, lines in numbered.items()]
    biased = report._failures.get("marginals")
    if biased or (report.instances == 1 and report.sizes[0] <= MAX_ROWS):
        rows = public((biased or report).details.get("marginals", []))
        where = "".join(f" on {g.witness['on']}" for g in worded.guarantees if g.name == "marginals" and g.witness)
        table = Table([{key: short(value) for key, value in row.items()} for row in rows], MAX_ROWS)
        blocks.append(TextOnly([Section(f"Marginals{where}", [table])]))
    blocks += [
        Section("", [Figures(figures(report))]),
        Guarantees(worded.guarantees, report.not_applicable),
        Section("", closing_notes(report)),
    ]
    if again:
        blocks.append(
            Section("", ["Each failing instance is saved. To meet the failures again:", Code([f"  {again}"])])
        )
    blocks.append(PageOnly(lambda: _on_one_instance(report)))
    return Document(f"{name}: {headline(report)}" if name else headline(report), blocks)


def _on_one_instance(report: SamplerReport) -> list[Block]:
    title = "The last instance tried" if report.holds else "The first failing instance"
    blocks: list[Block] = [Section(title, [Code(instance_text(report.instance).splitlines())])]
    if report.distribution:
        caption = "Exact probabilities." if report.mode == "exact" else "Where sampled, these are frequencies."
        blocks += distribution_blocks(report.distribution, report.instance, caption)
    return [
        *blocks,
        marginals_section(report.details.get("marginals", [])),
        tails_section(report.details.get("tails", [])),
    ]


def headline(report: SamplerReport) -> str:
    """The verdict in one line, with what limits it."""
    return f"{_verdict(report)}; this assumes that {report.assumption}" if report.assumption else _verdict(report)


def _verdict(report: SamplerReport) -> str:
    kind, refused = report.family or report.problem, sum(report.refused.values())
    if report._failures.keys() == {ACCEPTS}:
        return f"FAILS as {kind}: it refuses {refused} of {report.instances} instances"
    if not report.holds:
        return f"FAILS as {kind}"
    if report._narrowed:
        kind += ", where the sum is the length"
    if refused:
        kind += f", on the {report.instances - refused} of {report.instances} instances that it takes"
    bias, how = report.bias_ruled_out, "exactly" if report.mode == "exact" else "on samples"
    if bias and report.mode != "exact":
        ruled_out = f" that rule out a bias above {approximate(bias, 6)}"
        how += ruled_out if _rules_out_a_bias(report) else " (too few to judge its bias)"
    if report.large_instances or report.stopped_by:
        how += f" up to {report._largest_small} edges"
    if report.large_instances:
        how += f", and on {'' if report.mode == 'exact' else 'fewer '}samples up to {report.sizes[-1]:,}"
    return f"passes as {kind}, {how}; {report.stopped_by}" if report.stopped_by else f"passes as {kind}, {how}"


def _rules_out_a_bias(report: SamplerReport) -> bool:
    """Code that rounds to the nearest value is off by half a unit at most, so a bound that wide says nothing."""
    if not report.bias_ruled_out:
        return False
    unit: int = report.instance.to_dict().get("multiple", 1)
    return not is_integral(report.problem) or report.bias_ruled_out < Fraction(unit, 2)


def refusals(report: SamplerReport) -> list[str]:
    """The errors with which it refused instances, the commonest first."""
    errors = sorted(report.refused.items(), key=lambda pair: -pair[1])
    lines = [f"It refused {counted(times, 'instance')} with: {error}" for error, times in errors[:3]]
    if len(errors) > 3:
        lines.append(f"It refused others with {counted(len(errors) - 3, 'more error')}.")
    return lines


def figures(report: SamplerReport) -> dict[str, str]:
    """The headline numbers of a test."""
    mixed = 0 < report.exact_instances < report.instances
    found = {
        "mode": report.mode,
        "instances tried": report.instances,
        "of them exactly": report.exact_instances if mixed else None,
        "most edges": report.sizes[-1] if report.sizes else None,
        "most edges followed exactly": report.largest_exact if mixed else None,
        "largest exact deviation": report.largest_deviation,
        "tolerance": report.tolerance or None,
        "samples in all": report.samples_drawn or None,
        "false-alarm probability": report.false_alarm,
        "runs whose points were judged": report.runs_watched or None,
        "tolerance of the points": report.point_tolerance or None,
    }
    return {label: short(value) for label, value in found.items() if value is not None}


def closing_notes(report: SamplerReport) -> list[str]:
    """What a reader must know of a test's verdict."""
    where = "" if not report.exact_instances else " on some instances"
    notes = [f"No exact verdict{where}, because {reason}." for reason in report.reasons]
    if report.not_judged:
        notes.insert(0, f"The test stopped at this failure. Not judged: {', '.join(report.not_judged)}.")
    if report.holds and report.mode == "exact":
        scope = f"the {report.exact_instances} smaller instances" if report.large_instances else "the instances tried"
        how = "if the assumption is true" if report.assumption else "then confirmed on real generators"
        notes.append(f"The verdict is exact for {scope}: every path was followed, {how}.")
    elif report.holds:
        notes.append("The samples show no fault. That is evidence, not proof.")
    if report.holds and report.mode != "exact" and _rules_out_a_bias(report):
        notes[-1] += " The bias is ruled out with 99% confidence, and a smaller one can pass."
    return [*notes, *report.notes]


def in_words(report: SamplerReport) -> tuple[SamplerReport, dict[str, list[str]]]:
    """The report with each witness as a person reads it; and the instances that those name by number."""
    guarantees, numbered = [], dict[tuple[str, ...], str]()
    for guarantee in report.guarantees:
        if not guarantee.holds:
            case = report._failures[guarantee.name].case
            lines = instance_lines(case)
            if case.family and case.size <= MAX_LINES:
                where = " ".join(map(str.strip, lines)).replace("] x =", "], so x =")
            else:
                where = case.checked.source or numbered.setdefault(tuple(lines), f"instance {len(numbered) + 1}")
            guarantee = replace(guarantee, witness={"on": where, **explained(guarantee, case)})
        guarantees.append(guarantee)
    instances = {
        name.capitalize(): [*lines[:MAX_LINES], "..."] if len(lines) > MAX_LINES else list(lines)
        for lines, name in numbered.items()
    }
    return replace(report, guarantees=guarantees), instances
