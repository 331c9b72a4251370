"""The documents of an audit, a lottery and a distribution."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial
from heapq import nlargest

from exact_round.audit.audits import SHORT_LIST, Audit
from exact_round.audit.distribution import Distribution
from exact_round.audit.edges import PublicOutcome
from exact_round.audit.tails import TailRow
from exact_round.problems import PROBLEMS
from exact_round.report import plots
from exact_round.report.cells import decimal
from exact_round.report.details import detail_blocks
from exact_round.report.document import (
    Document,
    Guarantees,
    Labelled,
    Listing,
    PageOnly,
    Part,
    Picture,
    Section,
    Strong,
)
from exact_round.report.result import hides_counts
from exact_round.run.instance import Instance, edge_labels, is_integral, is_scored

SHOWN = 20
MAX_EDGES = 24


def audit_document(found: Audit) -> Document:
    checked, distribution = found._instance, found.distribution
    details = dict(found.details)
    if is_scored(checked):
        details["expected_score"] = decimal(details["expected_score"])
    blocks = distribution_blocks(distribution, checked)
    if hides_counts(checked):
        blocks.insert(0, Strong("These probabilities give away the true counts, so do not publish them."))
    if not distribution.listed:
        blocks.append(_means(distribution))
    blocks.append(tails_section(details.pop("tails", [])))
    blocks += detail_blocks(details, {"outcomes": len(distribution) if distribution.listed else "too many to list"}, {})
    blocks += [Guarantees(found.guarantees, found.not_applicable), Section("", found.notes)]
    title = f"the exact distribution of {found.problem}, method {found.method}"
    broken = [guarantee.name for guarantee in found.guarantees if not guarantee.holds]
    alert = f"FAILS: {', '.join(broken)}" if broken else ""
    return Document(f"{checked.source}: {title}" if checked.source else title, blocks, alert=alert)


def distribution_document(distribution: Distribution) -> Document:
    title = "An exact distribution" if distribution.listed else "An exact distribution, with too many outcomes to list"
    return Document(title, [*distribution_blocks(distribution), _means(distribution)])


def _means(distribution: Distribution) -> Section:
    means = distribution.marginals()
    names = distribution._edges.labels() or range(len(means))
    rows = [{"entry": name, "mean": mean} for name, mean in zip(names, means, strict=True) if mean]
    return Section("Marginals other than 0", [Listing(rows, SHOWN)])


def distribution_blocks(
    distribution: Distribution, checked: Instance | None = None, caption: str = "Exact probabilities."
) -> list[Part]:
    """The likeliest outcomes, if they can be listed, and a picture of the covariances. `checked` names the edges."""
    blocks: list[Part] = []
    labels = edge_labels(checked) if checked and PROBLEMS[checked.problem].ends else distribution._edges.labels()
    if distribution.listed:
        size = len(distribution)
        rows: list[Labelled] = [
            {"probability": chance, "edges": _edges(outcome, labels)}
            if labels
            else {"probability": chance, "point": list(outcome)}
            for outcome, chance in nlargest(SHOWN, distribution, key=lambda pair: pair[1])
        ]
        picture = Picture(caption, lambda figure: plots.outcomes([chance for _, chance in distribution], figure))
        many = f"The {SHOWN} likeliest of {size:,} outcomes"
        if checked:
            many += " (--csv and --json have them all)"
        blocks.append(Section("Outcomes" if size <= SHOWN else many, [picture, Listing(rows)]))
    return [*blocks, PageOnly(partial(_covariance, distribution, labels))]


def tails_section(tails: Sequence[TailRow]) -> Section:
    rows = [
        {
            "number rounded up among": row["sum_of"],
            "mean": row["mean"],
            "tail": f"{row['tail']} {row['threshold']}",
            "probability": row["probability"],
            "Theorem 1.2": row["bound_high"],
        }
        for row in sorted(tails, key=lambda row: -row["probability"] / row["bound_high"])
        if row["probability"]
    ]
    caption = "Left of the mean, the probability of this many or fewer; right of it, of this many or more."
    blocks: list[Part] = [Picture(caption, partial(plots.tails, tails)), Listing(rows, limit=8)] if tails else []
    return Section("Tails, closest to their bounds first", blocks)


def marginals_section(rows: Sequence[Labelled]) -> Section:
    """A sampler's mean on each edge. A row starts with the edge and its promised mean, and has a `mean` too."""
    caption = f"A correct sampler's dots sit on top of the bars.{plots.first_of(rows)}"
    picture = Picture(caption, partial(plots.marginals, rows[: plots.MAX_MARKS]))
    return Section("Marginals", [picture, Listing(rows)] if rows else [])


def outcome_json(outcomes: Iterable[tuple[PublicOutcome, Fraction]], problem: str) -> list[Labelled]:
    """Outcomes for `--json`. A polytope's are rationals, even where they are whole."""
    as_rationals = not is_integral(problem)
    return [{"rounded": list(map(Fraction, v)) if as_rationals else v, "probability": p} for v, p in outcomes]


def _edges(outcome: PublicOutcome, labels: Sequence[str]) -> list[str]:
    names = [label if n == 1 else f"{label} ×{n}" for label, n in zip(labels, outcome, strict=True) if n]
    return names if len(names) <= MAX_EDGES else [*names[:MAX_EDGES], f"... ({len(names):,} in all)"]


def _covariance(distribution: Distribution, labels: Sequence[str]) -> list[Part]:
    varying = distribution._varying()
    # From a list, the matrix costs a product for each outcome and each pair of edges.
    long_list = distribution.listed and len(distribution) > SHORT_LIST
    shown = varying[: plots.NAMED if long_list else plots.MAX_MARKS]
    if len(shown) < 2:
        return []
    labels = labels or [f"x[{edge}]" for edge in range(max(shown) + 1)]
    which = "The edges that vary" if shown == varying else f"The first {len(shown)} of {len(varying):,} edges that vary"
    picture = Picture(
        f"{which}. Blue is negative. Red is positive, which edges with no node in common may be.",
        lambda figure: plots.covariance(distribution.covariance_matrix(shown), [labels[n] for n in shown], figure),
    )
    return [Section("Covariance", [picture])]
