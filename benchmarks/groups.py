"""A conference with a rule about institutions, beside the same conference without it."""

from benchmarks.large import REVIEWERS, solving, write_conference
from benchmarks.measure import line, side_by_side
from benchmarks.setting import Setting


def groups(setting: Setting) -> None:
    """With few institutions the rule often binds. With many it makes the most groups."""
    write_conference(scores := setting.scratch / "scores.csv", 100)
    plain = [*solving(scores), "--seed=1"]
    for count in 10, 100:
        rows = (f"R{reviewer},U{reviewer % count}\n" for reviewer in range(REVIEWERS))
        (roster := setting.scratch / "reviewers.csv").write_text("reviewer,institution\n" + "".join(rows))
        (took, memory), (base, _) = side_by_side([*plain, "--machines", roster, "--at-most=institution=1"], plain)
        what = f"`solve` on a conference of 200,000 pairs, with at most one reviewer from each of {count} institutions"
        figure = f"{took:.2f} s, {memory:.0f} MB, {took / base:.1f}× the time without the rule"
        line(what, figure, "≤ 2×", took <= 2 * base)
