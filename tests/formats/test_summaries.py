"""A sum or a mean of other lines is refused whatever its label, and an ordinary line is not."""

import random

import pandas as pd
import pytest

import exact_round as er

SCORES = pd.DataFrame(
    [[3, 1, 2, 5], [1, 4, 4, 2], [2, 5, 1, 1], [5, 2, 3, 3], [1, 1, 5, 4], [4, 3, None, 2]],
    pd.Index([f"p{n}" for n in range(6)], name="paper"),
    pd.Index(["ann", "bob", "cy", "di"], name="reviewer"),
)


def load(table, **options):
    return er.load(table, problem="matching", maximize="score", **options)


def inserted(place, line):
    return pd.concat([SCORES[:place], line.to_frame("Zeile").T, SCORES[place:]]).rename_axis("paper")


@pytest.mark.parametrize(
    ("table", "what"),
    [
        (SCORES.assign(Zeile=SCORES.sum(axis=1)), "sum of 'ann' to 'di'"),
        *((SCORES.assign(Zeile=SCORES.mean(axis=1).round(n)), "mean of 'ann' to 'di'") for n in (1, 2, 17)),
        (SCORES.assign(Zeile=SCORES.fillna(0).mean(axis=1)), "mean"),
        (inserted(0, SCORES.sum()), "sum of 'p0' to 'p5'"),
        (inserted(3, SCORES[:3].sum()), "sum of 'p0' to 'p2'"),
        (inserted(5, SCORES[2:5].sum()), "sum of 'p2' to 'p4'"),
        (inserted(1, SCORES[1:4].mean().round(1)), "mean of 'p1' to 'p3'"),
        ((SCORES / 7).assign(Zeile=SCORES.sum(axis=1) / 7).round(2), "sum"),
    ],
)
def test_a_summary_is_refused_in_any_layout(table, what):
    listed = table.rename_axis(columns="reviewer").stack().dropna().rename("score").reset_index()
    for form in table, table.T, listed:
        with pytest.raises(er.InputError, match=f"'Zeile' is the {what}"):
            load(form)
    assert load(table, machines=list(table.columns), jobs=list(table.index))


def test_a_summary_is_found_in_a_large_table():
    rng = random.Random(1)
    table = pd.DataFrame([[rng.randint(1, 9) for _ in range(30)] for _ in range(1000)]).rename(columns="r{}".format)
    table.loc[1000] = table.sum()
    with pytest.raises(er.InputError, match="'1000' is the sum"):
        load(table.rename_axis("paper"))


def test_the_total_of_a_vector_is_refused():
    for values in [0.5, 0.75, 0.75, 2], [1234, 5678, 910, 7822]:
        with pytest.raises(er.InputError, match="'Gesamt' is the sum"):
            er.load(pd.Series(values, [*"abc", "Gesamt"]), problem="bipartite")
    for ordinary in [0.25, 0.25, 0.5], [0.1] * 10 + [1], [0.13, 0.27, 0.6, 1], [1, 2, 3, 6], [10, 20, 30, 60]:
        assert er.load(pd.Series(ordinary), problem="bipartite")


WIDE = pd.DataFrame([random.Random(row).choices(range(1, 10), k=6) for row in range(12)], columns=[*"abcdef"])


@pytest.mark.parametrize(
    ("line", "what"),
    [
        (WIDE.median(axis=1), "the median"),
        (WIDE.mean(axis=1).round(), "the rounded mean"),
        (WIDE.max(axis=1), "the greatest"),
        (WIDE.min(axis=1), "the least"),
        (WIDE.count(axis=1), "the count"),
        (WIDE.a + WIDE.c + WIDE.e, "the sum of 'a' to 'e', in steps of 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_statistics_are_refused_under_any_label(line, what):
    with pytest.raises(er.InputError, match=f"'Zeile' is {what}"):
        load(WIDE.assign(Zeile=line))


def test_a_total_that_is_out_of_date_is_refused_by_its_label_and_size():
    assert load(SCORES.rename(columns={"di": "Total Recall"}))
    with pytest.raises(er.InputError, match="'Total North' is called a total, and greater"):
        load(SCORES.assign(**{"Total North": SCORES.sum(axis=1) + 1}))


def test_a_total_still_counts_the_lines_that_are_ignored():
    table = SCORES.assign(Zeile=SCORES.sum(axis=1))
    for form in table, table.T:
        with pytest.raises(er.InputError, match="'Zeile' is the sum of 'ann' to 'di'"):
            load(form, ignore="bob")
        assert load(form, ignore=["bob", "Zeile"])


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("grand", [[], [6]])
def test_subtotals_do_not_hide_one_another(step, grand):
    values = [0.31, 0.47, 0.67, 0.55, 2, 0.65, 0.12, 0.42, 0.81, 2, 0.14, 0.36, 0.78, 0.72, 2, *grand]
    with pytest.raises(er.InputError, match="is the sum"):
        er.load(pd.Series(values[::step]), problem="bipartite")


def test_max_is_a_reviewer_unless_it_is_every_papers_best():
    assert load(SCORES.rename(columns={"di": "Max"}))
    with pytest.raises(er.InputError, match="'Max' is the greatest of 'ann' to 'di'"):
        load(SCORES.assign(Max=SCORES.max(axis=1)))


def test_a_line_that_misses_once_or_only_copies_is_no_summary():
    assert load(SCORES.assign(Zeile=SCORES.sum(axis=1) + (SCORES.index == "p5")))
    assert load(SCORES.assign(ed=2, flo=2, gus=2))
    assert load(SCORES.assign(ed=0, flo=SCORES.di))


@pytest.mark.parametrize("speeds", [(1, 1, 1), (1, 2, 3, 5)])
def test_a_table_of_products_has_no_summary(speeds):
    assert load([[speed * size for size in (1, 2, 3, 4, 7)] for speed in speeds])


def test_ordinary_small_tables_are_seldom_refused():
    rng, refused = random.Random(1), 0
    for _ in range(300):
        height, width = rng.randint(1, 6), rng.randint(2, 5)
        rows = [[rng.randint(1, 5) for _ in range(width)] for _ in range(height)]
        try:
            load(rows)
        except er.InputError:
            refused += 1
    assert refused <= 1
