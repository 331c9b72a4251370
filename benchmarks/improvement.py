"""`solve --improve` on the OR-Library files, beside the best known costs."""

import csv
from fractions import Fraction

import exact_round as er
from benchmarks.measure import line
from benchmarks.setting import Setting

LARGEST = 20 * 200


def improve(setting: Setting) -> None:
    """The data folder's `orlib/reference.csv` has each file's `best_known_cost`."""
    if not setting.data or not (reference := setting.data / "orlib" / "reference.csv").is_file():
        line("`--improve`", "skipped: no reference.csv in the data folder")
        return
    for row in csv.DictReader(reference.read_text().splitlines()):
        if int(row["machines"]) * int(row["jobs"]) <= LARGEST and (path := setting.orlib(row["instance"])):
            answer, best = er.solve(er.load(path), improve=True).improved, Fraction(row["best_known_cost"])
            figure = f"{answer.value}, {float(answer.value / best - 1):.2%} above {best}" if answer else "none found"
            line(f"`--improve` on {row['instance']}", figure, "≤ 2%", bool(answer and 50 * answer.value <= 51 * best))
