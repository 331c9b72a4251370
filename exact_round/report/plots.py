"""The pictures, each as SVG text. Floats appear here only as positions.

matplotlib loads when the first is drawn, since text needs none.
"""

import io
import warnings
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from exact_round.printing import printable
from exact_round.report.cells import heading
from exact_round.run.result import Step

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BLUE, PALE, RED, GREY = "#1f5fa8", "#cfe0f3", "#c0392b", "#777777"
NAMED = 30
MAX_MARKS = 400

# Text stays text for the browser to draw, and a name between dollar signs is not a formula.
STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "exact-round",
    "text.parse_math": False,
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}


def styled() -> Any:
    """The context in which pictures are drawn."""
    import matplotlib

    return matplotlib.rc_context(STYLE)


def first_of(rows: Sequence[object]) -> str:
    """For a caption: how many rows the picture has, if not all."""
    return f" The first {MAX_MARKS} of {len(rows):,}." if len(rows) > MAX_MARKS else ""


def _at(value: Any) -> float:
    return float(max(-(10**100), min(10**100, value)))


def _short(name: object, length: int = 28) -> str:
    text = printable(str(name))
    return text if len(text) <= length else text[: length - 1] + "…"


def _figure(height: float, width: float = 9, **panels: Any) -> tuple["Figure", Any]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(**panels)


def _svg(figure: "Figure") -> str:
    buffer = io.StringIO()
    # The browser has the glyphs that matplotlib's own font lacks.
    with warnings.catch_warnings(action="ignore"):
        figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    return buffer.getvalue()


def _name_ticks(axes: Any, names: Sequence[object], kind: str) -> None:
    axes.set_xlim(-0.7, len(names) - 0.3)
    if len(names) <= NAMED:
        slant: Any = {"rotation": 40, "ha": "right"} if sum(len(_short(name)) + 2 for name in names) > 90 else {}
        axes.set_xticks(range(len(names)), [_short(name) for name in names], **slant)
    else:
        axes.set_xlabel(f"{kind}, in the order of the table")


def ranges(rows: Sequence[Mapping[str, Any]]) -> str:
    """Each row's value against its guaranteed range, which is the cell after it."""
    keys = list(rows[0])
    measure = keys[keys.index("guaranteed") - 1]
    values = [_at(row[measure]) for row in rows]
    ends = [(row["guaranteed"]["low"], row["guaranteed"]["high"]) for row in rows]
    known = [*values, *(_at(end) for pair in ends for end in pair if end is not None)]
    known += [_at(row[key]) for row in rows for key in (f"fractional_{measure}", "limit") if row.get(key) is not None]
    # A side with no bound runs to the edge of the picture, which shows a margin beyond all that is known.
    margin = 0.3 * (max(known) - min(known) or max(abs(known[0]), 1))
    bottom, top = max(min(known) - margin, min(0, *known)), max(known) + margin / 2
    lows, highs = [bottom if a is None else _at(a) for a, _ in ends], [top if b is None else _at(b) for _, b in ends]
    figure, axes = _figure(3.6)
    places, size = range(len(rows)), 7 if len(rows) <= NAMED else 3
    lengths = [high - low for low, high in zip(lows, highs, strict=True)]
    axes.bar(places, lengths, 0.7, lows, color=PALE, edgecolor=PALE, label="guaranteed range")
    for key, color, label in (f"fractional_{measure}", GREY, f"fractional {measure}"), ("limit", RED, "limit"):
        if marks := [(place, _at(row[key])) for place, row in enumerate(rows) if row.get(key) is not None]:
            lefts, rights, heights = zip(*((at - 0.35, at + 0.35, height) for at, height in marks), strict=True)
            axes.hlines(heights, lefts, rights, color=color, label=label, linestyle="--" if key == "limit" else "-")
    axes.plot(places, values, "o", color=BLUE, markersize=size, label=heading(measure), clip_on=False)
    axes.set_ylim(bottom, top)
    axes.set_ylabel(heading(measure))
    _name_ticks(axes, [row[keys[0]] for row in rows], keys[0])
    figure.legend(loc="outside upper center", ncols=4)
    return _svg(figure)


def changes(step: Step) -> Iterator[tuple[int, Fraction, Fraction]]:
    """Each edge that a step moves, with its value before and after."""
    length = step.alpha if step.branch == "up" else -step.beta
    for edge, rate in step.direction.items():
        yield edge, step.before[edge], step.before[edge] + length * rate


def walk(steps: Sequence[Step], labels: Sequence[str]) -> str:
    """The first edges' values step by step; and below, how many edges are fixed, with each drop marked."""
    paths: dict[tuple[int, int], list[tuple[int, float]]] = {}
    fixed, drops = [0], []
    for number, step in enumerate(steps):
        moved = list(changes(step))
        drops += [(number, f"{rule}: {row}") for row, rule in zip(step.dropped, step.rules, strict=True)]
        for edge, before, after in moved:
            if (step.stage, edge) in paths or len(paths) < NAMED:
                paths.setdefault((step.stage, edge), []).extend([(number, _at(before)), (number + 1, _at(after))])
        fixed.append(fixed[-1] + sum(after.denominator == 1 for _, _, after in moved))
    figure, (top, bottom) = _figure(5.6, nrows=2, height_ratios=[3, 2])
    for (_, edge), points in paths.items():
        top.plot(*zip(*points, strict=True), marker="o", markersize=2.5, linewidth=1.2, label=_short(labels[edge], 22))
    last = max(points[-1][0] for points in paths.values())
    for number in sorted({number for number, _ in drops if number <= last})[:MAX_MARKS]:
        top.axvline(number, color=RED, linewidth=0.7, linestyle=":", zorder=0)
    top.set_ylabel("value")
    if len(paths) <= 10:
        # Explicit labels, since matplotlib hides one that starts with an underscore.
        lines = top.get_lines()[: len(paths)]
        top.legend(
            lines, [f" {line.get_label()}" for line in lines], loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8
        )
    stride = max(1, len(fixed) // 2000)
    bottom.plot(range(len(fixed))[::stride], fixed[::stride], color=BLUE)
    marked = sorted({number for number, _ in drops})
    marked = marked[:: max(1, len(marked) // MAX_MARKS)]
    if marked:
        bottom.plot(marked, [fixed[n] for n in marked], "v", color=RED, label="constraints dropped", clip_on=False)
        bottom.legend(loc="lower right")
    if len(drops) <= 12:
        for number in marked:
            text = "\n".join(_short(row) for at, row in drops if at == number)
            bottom.annotate(
                text, (number, fixed[number]), (0, 9), textcoords="offset points", fontsize=8, color=RED, ha="center"
            )
    bottom.set(xlabel="steps taken", ylabel="edges made whole")
    top.locator_params("x", integer=True)
    bottom.locator_params(integer=True)
    return _svg(figure)


def spread(values: Sequence[Fraction], measure: str, counted: str) -> str:
    """How many have each value, as a histogram."""
    figure, axes = _figure(2.2)
    places = list(map(_at, values))
    low, high = min(places), max(places)
    margin = max(high - low, abs(high) / 1000, 1e-100) / 48
    axes.hist(places, 25, (low - margin, high + margin), color=BLUE, edgecolor="white")
    axes.set(xlabel=measure, ylabel=counted)
    axes.locator_params("y", nbins=4, integer=True)
    return _svg(figure)


def outcomes(chances: Sequence[Fraction]) -> str:
    """The probabilities, likeliest first."""
    figure, axes = _figure(3)
    heights = sorted(map(_at, chances), reverse=True)
    if len(heights) <= 60:
        axes.bar(range(1, len(heights) + 1), heights, color=BLUE)
    else:
        stride = max(1, len(heights) // 2000)
        axes.fill_between(range(1, len(heights) + 1)[::stride], heights[::stride], color=BLUE, step="post")
    axes.set(xlabel="outcomes, likeliest first", ylabel="probability", xlim=(0.3, len(heights) + 0.7))
    axes.locator_params("x", integer=True, min_n_ticks=1)
    return _svg(figure)


def covariance(exact: Sequence[Sequence[Fraction]], labels: Sequence[str]) -> str:
    """The covariance of each two entries. The diagonal is left blank, as variances would drown the rest."""
    import numpy as np
    from matplotlib import colormaps
    from matplotlib.colors import Normalize, SymLogNorm

    matrix = np.array([[_at(value) for value in row] for row in exact])
    np.fill_diagonal(matrix, np.nan)
    reach = float(np.nanmax(np.abs(matrix))) or 1.0
    figure, axes = _figure(side := min(7.5, 3.2 + 0.17 * len(labels)), side + 1.2)
    colors = colormaps["RdBu_r"].with_extremes(bad="#dddddd")
    # In a large matrix most entries are tiny, and a linear scale would show them all as white.
    scale = Normalize(-reach, reach) if len(labels) <= NAMED else SymLogNorm(reach / 10**4, vmin=-reach, vmax=reach)
    image = axes.imshow(matrix, cmap=colors, norm=scale, interpolation="none")
    places = range(0, len(labels), -(-len(labels) // NAMED))
    names = [_short(labels[place], 22) for place in places]
    axes.set_xticks(places, names, rotation=60, ha="right", rotation_mode="anchor", fontsize=8)
    axes.set_yticks(places, names, fontsize=8)
    # Formulas are switched off, and the default labels of a logarithmic scale are formulas.
    figure.colorbar(image, label="covariance", format="%.3g")
    return _svg(figure)


def tails(rows: Sequence[Mapping[str, Any]]) -> str:
    """Exact tail probabilities under their bounds, for the sums with the most possible values."""
    sums: dict[str, list[Mapping[str, Any]]] = {}
    for row in rows:
        sums.setdefault(row["sum_of"], []).append(row)
    chosen = sorted(sums, key=lambda name: -sum(bool(row["probability"]) for row in sums[name]))[:3]
    figure, panels = _figure(3.2, ncols=len(chosen), sharey=True, squeeze=False)
    for axes, name in zip(panels[0], chosen, strict=True):
        thresholds = [row["threshold"] for row in sums[name]]
        line = "o-" if len(thresholds) <= NAMED else "-"
        axes.bar(thresholds, [_at(row["probability"]) for row in sums[name]], color=BLUE, label="exact")
        axes.plot(thresholds, [_at(row["bound_high"]) for row in sums[name]], line, color=RED, label="Theorem 1.2")
        axes.axvline(_at(sums[name][0]["mean"]), color=GREY, linestyle=":", label="mean")
        axes.set_title(_short(name, 42), fontsize=9)
        axes.set_xlabel("number rounded up")
        axes.locator_params("x", integer=True)
    panels[0][0].set(ylabel="probability of the tail", ylim=(0, 1.05))
    figure.legend(*panels[0][0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return _svg(figure)


def marginals(rows: Sequence[Mapping[str, Any]]) -> str:
    """Each edge's mean beside its x."""
    figure, axes = _figure(3.2)
    axes.bar(range(len(rows)), [_at(row["x"]) for row in rows], 0.7, color=PALE, label="x")
    axes.plot([_at(row["mean"]) for row in rows], "o", color=BLUE, label="the sampler's mean", clip_on=False)
    _name_ticks(axes, [row["edge"] for row in rows], "edge")
    figure.legend(loc="outside upper center", ncols=2)
    return _svg(figure)
