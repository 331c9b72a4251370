"""The pictures. Each function draws on a matplotlib figure, and floats appear only as positions.

matplotlib loads when the first is drawn, since text needs none.
"""

import io
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from exact_round.audit.tails import TailRow
from exact_round.printing import printable
from exact_round.report.cells import heading
from exact_round.run.result import Step

BLUE, PALE, RED, GREY = "#1f5fa8", "#cfe0f3", "#c0392b", "#777777"
NAMED = 30
MAX_MARKS = 400

# Text stays text for the browser to draw, and a name between dollar signs is not a formula.
STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "exact-round",
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}


def svg(draw: Callable[[Any], None]) -> str:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    # The warnings are of glyphs that matplotlib's own font lacks, and the browser has.
    with rc_context(STYLE), warnings.catch_warnings(action="ignore"), io.StringIO() as buffer:
        figure = Figure(figsize=(9, 3.4), layout="constrained")
        draw(figure)
        marks, labels = figure.axes[0].get_legend_handles_labels()
        figure.legend(marks, labels, loc="outside upper center", ncols=4)
        figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
        return buffer.getvalue()


def first_of(rows: Sequence[object]) -> str:
    """For a caption: how many rows the picture has, if not all."""
    return f" The first {MAX_MARKS} of {len(rows):,}." if len(rows) > MAX_MARKS else ""


def _at(value: Any) -> float:
    """A number's position, clipped so that it fits a float."""
    return float(max(-(10**100), min(10**100, value)))


def _short(name: object, length: int = 28) -> str:
    text = printable(str(name))
    return text if len(text) <= length else text[: length - 1] + "…"


def _name_ticks(axes: Any, rows: Sequence[Mapping[str, Any]], key: str) -> None:
    axes.set_xlabel(f"{key}, in the order of the table")
    if len(rows) <= NAMED:
        axes.set_xticks(range(len(rows)), [_short(row[key]) for row in rows], rotation=30, ha="right")


def ranges(rows: Sequence[Mapping[str, Any]], keys: Sequence[str], figure: Any) -> None:
    """Each row's value in its range. `keys` are those of its name, of a value to compare, its value and its range."""
    name, before, measure, allowed = keys
    axes = figure.subplots()
    width = min(20, 400 / len(rows))
    axes.plot([_at(row[measure]) for row in rows], "o", color=BLUE, label=heading(measure), clip_on=False, zorder=3)
    for key, color in (before, GREY), ("limit", RED):
        if marks := {n: _at(row[key]) for n, row in enumerate(rows) if isinstance(row.get(key), int | Fraction)}:
            axes.plot(marks.keys(), marks.values(), "_", markersize=width, color=color, label=heading(key))
    # A side with no bound runs to the edge of the picture.
    axes.update_datalim([(0, _at(end or 0)) for row in rows for end in (row[allowed]["low"], row[allowed]["high"])])
    axes.autoscale_view()
    bottom, top = axes.set_ylim(axes.get_ylim())
    lows = [bottom if row[allowed]["low"] is None else _at(row[allowed]["low"]) for row in rows]
    highs = [top if row[allowed]["high"] is None else _at(row[allowed]["high"]) for row in rows]
    lengths = [high - low for low, high in zip(lows, highs, strict=True)]
    axes.bar(range(len(rows)), lengths, 0.7, lows, color=PALE, edgecolor=PALE, label=f"{allowed} range")
    _name_ticks(axes, rows, name)


def changes(step: Step) -> Iterator[tuple[int, Fraction, Fraction]]:
    """Each edge that a step moves, with its value before and after."""
    length = step.alpha if step.branch == "up" else -step.beta
    for edge, rate in step.direction.items():
        yield edge, step.before[edge], step.before[edge] + length * rate


def walk(steps: Sequence[Step], labels: Sequence[str], figure: Any) -> None:
    """The first edges' values, step by step."""
    paths: dict[tuple[int, int], list[tuple[int, float]]] = {}
    for number, step in enumerate(steps):
        for edge, before, after in changes(step):
            if (step.stage, edge) in paths or len(paths) < NAMED:
                paths.setdefault((step.stage, edge), []).extend([(number, _at(before)), (number + 1, _at(after))])
    axes = figure.subplots()
    for (_, edge), points in paths.items():
        # The space is because matplotlib hides a label that starts with an underscore.
        label = f" {_short(labels[edge])}" if len(paths) <= 10 else None
        axes.plot(*zip(*points, strict=True), marker=".", label=label)
    if drops := [number for number, step in enumerate(steps[: int(axes.dataLim.xmax)]) if step.dropped][:MAX_MARKS]:
        axes.vlines(drops, *axes.dataLim.intervaly, color=RED, linestyle=":", label="constraints dropped")
    axes.set(xlabel="steps taken", ylabel="value")
    axes.locator_params("x", integer=True)


def outcomes(chances: Sequence[Fraction], figure: Any) -> None:
    axes = figure.subplots()
    heights = sorted(map(_at, chances), reverse=True)
    stride = max(1, len(heights) // 2000)
    axes.stairs(heights[::stride], [*range(0, len(heights), stride), len(heights)], fill=True, color=BLUE)
    axes.set(xlabel="outcomes, likeliest first", ylabel="probability")
    axes.locator_params("x", integer=True)


def covariance(exact: Sequence[Sequence[Fraction]], labels: Sequence[str], figure: Any) -> None:
    """The diagonal is left blank, as variances would drown the rest."""
    import numpy as np
    from matplotlib import colormaps
    from matplotlib.colors import Normalize, SymLogNorm

    matrix = np.array([[_at(value) for value in row] for row in exact])
    np.fill_diagonal(matrix, np.nan)
    reach = float(np.nanmax(np.abs(matrix))) or 1.0
    axes = figure.subplots()
    figure.set_size_inches(7.5, 6.3)
    colors = colormaps["RdBu_r"].with_extremes(bad="#dddddd")
    # In a large matrix most entries are tiny, and a linear scale would show them all as white.
    scale = Normalize(-reach, reach) if len(labels) <= NAMED else SymLogNorm(reach / 10**4, vmin=-reach, vmax=reach)
    image = axes.imshow(matrix, cmap=colors, norm=scale, interpolation="none")
    places = range(0, len(labels), -(-len(labels) // NAMED))
    names = [_short(labels[place]) for place in places]
    axes.set_xticks(places, names, rotation=60, ha="right", rotation_mode="anchor", fontsize=8)
    axes.set_yticks(places, names, fontsize=8)
    # Formulas are switched off, and the default labels of a logarithmic scale are formulas.
    figure.colorbar(image, label="covariance", format="%.3g")


def tails(rows: Sequence[TailRow], figure: Any) -> None:
    """Exact tail probabilities under their bounds, for the three sums with the most possible values."""
    possible = Counter(row["sum_of"] for row in rows if row["probability"]) or Counter([rows[0]["sum_of"]])
    names = [name for name, _ in possible.most_common(3)]
    for axes, name in zip(figure.subplots(ncols=len(names), sharey=True, squeeze=False)[0], names, strict=True):
        own = [row for row in rows if row["sum_of"] == name]
        thresholds = [row["threshold"] for row in own]
        axes.bar(thresholds, [_at(row["probability"]) for row in own], color=BLUE, label="probability of the tail")
        axes.plot(thresholds, [_at(row["bound_high"]) for row in own], ".-", color=RED, label="Theorem 1.2")
        axes.axvline(_at(own[0]["mean"]), color=GREY, linestyle=":", label="mean")
        axes.set_title(_short(name, 42), fontsize=9)
        axes.set(xlabel="number rounded up", ylim=(0, 1.05))
        axes.locator_params("x", integer=True)


def marginals(rows: Sequence[Mapping[str, Any]], figure: Any) -> None:
    axes = figure.subplots()
    name, promised, *_ = rows[0]
    axes.bar(range(len(rows)), [_at(row[promised]) for row in rows], 0.7, color=PALE, label=promised)
    axes.plot([_at(row["mean"]) for row in rows], "o", color=BLUE, label="the sampler's mean", clip_on=False)
    _name_ticks(axes, rows, name)
