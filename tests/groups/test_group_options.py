"""Groups from tables, rosters and arrays, through the commands."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import run, run_json, save
from support.grouped import table

import exact_round as er
from proofs_check import verify

SCORES = {"ann": 9, "bob": 8, "cy": 7, "di": 2, "ed": 1}
FILES = {
    "bids.csv": "paper,reviewer,score\n" + "".join(f"{p},{r},{s}\n" for p in ("p1", "p2") for r, s in SCORES.items()),
    "pc.csv": "reviewer,institution,rank\nann,U,a\nbob,U,a\ncy,U,a\ndi,V,b\ned,W,c\n",
    "seniors.csv": "reviewer,institution,senior\nann,U,no\nbob,U,\ncy,U,no\ndi,V,Yes\ned,W,yes\n",
    "gaps.csv": "reviewer,city\nann,A\nbob,\ncy,A\ndi,B\ned,B\n",
    "papers.csv": "paper,track\np1,theory\np2,theory\n",
    "units.csv": "right,x,region,town\na,.5,N,1\nb,.5,S,1\nc,.5,N,2\nd,.5,S,1\ne,.5,N,1\nf,.5,N,2\n",
    "counts.csv": ",young,old\nnorth,12,4\nsouth,7,7\neast,1,9\n",
}
CONFERENCE = "bids.csv", "--problem=matching", "--maximize=score", "--requirement=2", "--max-x=1/2"
ROSTER, SENIORS = "--machines=pc.csv", "--machines=seniors.csv"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def groups_of(path="bids.csv", **options):
    reading = {"problem": "matching", "maximize": "score"} if path == "bids.csv" else {"problem": "bipartite"}
    groups = er.load(path, **reading, **options).to_dict()["groups"]
    return {group.pop("name"): tuple(group.values()) for group in groups}


def panels(*options):
    """Every set of reviewers that a paper can get."""
    outcomes = run_json("audit", *CONFERENCE, *options)["outcomes"]
    rows = [outcome["rounded"][first : first + 5] for outcome in outcomes for first in (0, 5)]
    return [{name for name, chosen in zip(SCORES, row, strict=True) if chosen} for row in rows]


def test_one_option_keeps_institutions_apart_or_seats_a_senior():
    assert any(panel <= {"ann", "bob", "cy"} for panel in panels())
    assert all(len(panel & {"ann", "bob", "cy"}) <= 1 for panel in panels(ROSTER, "--at-most=institution=1"))
    assert all(panel & {"di", "ed"} for panel in panels(SENIORS, "--at-least=senior=1"))


def test_each_kind_of_column_gives_its_groups():
    assert groups_of(machines="pc.csv", at_most={"institution": 1}) == {
        "p1: institution U": ([0, 1, 2], 1),
        "p2: institution U": ([5, 6, 7], 1),
    }
    assert groups_of(machines="seniors.csv", at_least={"senior": 1}, at_most={"senior": 1})["p2: senior"] == (
        [8, 9],
        1,
        1,
    )
    assert groups_of(machines="pc.csv", at_least={"rank:b": 1}) == {"p1: rank b": ([3], 1), "p2: rank b": ([8], 1)}
    assert len(groups_of(machines="pc.csv", at_least={"rank": 1})) == 6
    assert groups_of(jobs="papers.csv", at_most={"track": 1})["bob: track theory"] == ([1, 6], 1)
    assert groups_of(machines="pc.csv", strata="institution")["institution V"] == ([3, 8],)


def test_a_column_of_the_table_serves_as_a_roster_does():
    frame = pd.read_csv("bids.csv").merge(pd.read_csv("pc.csv")[["reviewer", "institution"]], how="left")
    options = {"problem": "matching", "maximize": "score", "at_most": {"institution": 1}}
    assert (
        er.load(frame, **options).to_dict()["groups"]
        == er.load("bids.csv", machines="pc.csv", **options).to_dict()["groups"]
    )
    with pytest.raises(er.InputError, match=r"the pair \(ann, p1\) has no row in the table, so its institution is not"):
        er.load(frame[1:], missing=0, **options)
    track = frame.drop(columns="institution").assign(track="theory")
    with pytest.raises(er.InputError, match="the rule may be meant for each machine"):
        er.load(track, **options | {"at_most": {"track": 1}})


def test_pairs_that_missing_adds_are_in_their_groups():
    Path("bids.csv").write_text(FILES["bids.csv"].replace("p1,ann,9\n", ""))
    assert groups_of(machines="pc.csv", missing=0, at_most={"institution": 1})["p1: institution U"] == ([0, 1, 9], 1)


def test_a_paper_with_no_senior_candidate_is_named():
    Path("coi.csv").write_text("paper,reviewer\np2,di\np2,ed\n")
    outcome = run("solve", *CONFERENCE[:-1], SENIORS, "--at-least=senior=1", "--conflicts=coi.csv")
    assert outcome.exit_code == 3
    assert "Group 'p2: senior' needs 1 review, but all its pairs are barred" in outcome.output


def test_rules_that_cross_are_refused():
    Path("seniors.csv").write_text(FILES["seniors.csv"].replace("ann,U,no", "ann,U,yes"))
    outcome = run("solve", *CONFERENCE, SENIORS, "--at-least=senior=1", "--at-most=institution=1")
    assert outcome.exit_code == 2 and "'p1: senior'" in outcome.output and "'p1: institution U'" in outcome.output


@pytest.mark.parametrize(
    ("cell", "changed", "code", "words"),
    [
        ("ed,W", "ed,", 0, "groups by institution (U: 3, V: 1, in no group: 1)"),
        ("bob,U", "bob,u.", 2, "the column 'institution' has both 'U' and 'u.'"),
        ("di,V,Yes", "di,V,yep", 2, "in the column 'senior', 'yes' may be a group or a yes"),
    ],
)
def test_a_doubtful_cell_never_slips_past_a_rule(cell, changed, code, words):
    Path("seniors.csv").write_text(FILES["seniors.csv"].replace(cell, changed))
    outcome = run("solve", *CONFERENCE, SENIORS, "--at-most=institution=1", "--at-least=senior=1")
    assert outcome.exit_code == code and words in outcome.output


def test_strata_nest_or_cross():
    assert groups_of("units.csv", strata="region,town") == {
        "region N": ([0, 2, 4, 5],),
        "region S": ([1, 3],),
        "region N, town 1": ([0, 4],),
        "region S, town 1": ([1, 3],),
        "region N, town 2": ([2, 5],),
    }
    for x in er.sample(er.load("units.csv", problem="bipartite", strata=["region", "town"]), 20, seed=1):
        assert (x[1] + x[3], x[2] + x[5], sum(x)) == (1, 1, 3)


def test_strata_are_snapped():
    Path("units.csv").write_text("right,x,region\na,.1234567,N\nb,.2345678,S\nc,.8765432,N\nd,.7654323,S\n")
    x = er.solve(er.load("units.csv", problem="bipartite", strata="region", snap="1e-6")).fractional
    assert x[0] + x[2] == x[1] + x[3] == 1


def test_the_grand_total_is_kept():
    path = shutil.copy(Path(__file__).parent / "grand-total.csv", ".")
    for option, totals in ((), {3, 4, 5}), (["--keep-total"], {4}):
        outcomes = run_json("audit", path, "--problem=bipartite", *option)["outcomes"]
        assert {sum(outcome["rounded"]) for outcome in outcomes} == totals


def test_subtotals_are_kept():
    cells = [(f"d{d}", "NS"[d // 2], age, 3 * d + 7 * age + 1) for d in range(4) for age in range(3)]
    frame = pd.DataFrame(cells, columns=["district", "region", "age", "count"])
    columns = {"left": "district", "right": "age", "x": "count"}
    checked = er.load(frame, problem="bipartite", columns=columns, multiple=5, strata="region,age")
    for rounded in er.sample(checked, 5, seed=1):
        change = frame.assign(count=np.array(rounded) - frame["count"])
        for by in "district", "age", "region", ["region", "age"]:
            assert change.groupby(by)["count"].sum().abs().max() < 5


def test_a_published_table_is_written_checked_and_certified():
    reading = "counts.csv", "--problem=bipartite", "--multiple=5"
    assert run("solve", *reading, "--seed=1", "--csv=out.csv", "--certificate=c.json", "--trace").exit_code == 0
    with open("out.csv", encoding="utf-8-sig") as file:
        values = [int(row["rounded"]) for row in csv.DictReader(file)]
    assert sum(values) == 40 and not any(value % 5 for value in values)
    assert "groups" in verify(Path("c.json").read_text()).guarantees
    assert run("check", reading[0], "out.csv", *reading[1:]).exit_code == 0
    assert run("check", reading[0], "out.csv", reading[1], "--multiple=3").exit_code == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "reading", [(*CONFERENCE, SENIORS, "--at-least=senior=1"), ("counts.csv", "--problem=bipartite", "--multiple=3")]
)
def test_a_public_draw_keeps_its_groups(reading):
    digest = run_json("solve", *reading, "--announce=plan.json")["digest"]
    drawn = run_json("solve", "plan.json", "--seed=5", "--csv=out.csv")
    assert "groups" in {guarantee["name"] for guarantee in drawn["guarantees"]}
    confirm = "check", "plan.json", "out.csv", "--seed=5", f"--digest={digest}"
    assert run(*confirm).exit_code == 0
    assert run("solve", "plan.json", "--seed=5", "--keep-total").exit_code == 2
    plan = json.loads(Path("plan.json").read_text())
    plan["instance"]["groups"][0]["edges"].pop()
    Path("plan.json").write_text(json.dumps(plan))
    assert run(*confirm).exit_code in (1, 2)


def test_a_barred_pair_leaves_the_groups_of_a_json_file(tmp_path):
    path = save(tmp_path, table([[0, "1/2"], ["1/2", 1]], {0, 1, 3}))
    assert groups_of(path, conflicts=[("r0", "c0")], keep_total=True) == {"g0": ([0, 2],), "total": ([0, 1, 2],)}


def test_arrays_take_the_same_options():
    for seed in range(10):
        chosen = er.dependent_round(np.full(4, 0.5), strata=np.array([7, 8, 7, 8]), seed=seed)
        assert chosen[0] + chosen[2] == chosen[1] + chosen[3] == 1
        assert np.sum(er.dependent_round([[0.5, 1], [1, 1.5]], keep_total=True, seed=seed)) == 4
    published = er.dependent_round(pd.read_csv("counts.csv", index_col=0), multiple=5, seed=1)
    assert published.sum().tolist() == [20, 20] and not (published % 5).any(axis=None)
    units = pd.read_csv("units.csv")
    assert er.dependent_round(units.x, strata=units.region, seed=1).groupby(units.region).sum().tolist() == [2, 1]
    listed = units.drop(columns="town").assign(left="all")
    assert er.dependent_round(listed, strata="region", seed=1).groupby(units.region).sum().tolist() == [2, 1]
    for strata, words in (units.region[::-1], "its index is not"), ([1], "has 1 label"), ([1, None] * 3, "is blank"):
        with pytest.raises(er.InputError, match=words):
            er.bipartite(units.x, strata=strata)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((*CONFERENCE, ROSTER, "--at-most=country=1"), "country"),
        ((*CONFERENCE, ROSTER, "--at-most=institution"), "--at-most takes COLUMN=N"),
        ((*CONFERENCE, ROSTER, "--at-most=institution=1/2"), "--at-most institution: must be a whole number"),
        ((*CONFERENCE, ROSTER, "--at-least=rank:z=1"), "no cell of the column 'rank' is 'z'; it has 'a', 'b', 'c'"),
        ((*CONFERENCE, SENIORS, "--strata=senior"), "has both 'Yes' and 'yes'"),
        ((*CONFERENCE, "--machines=gaps.csv", "--strata=city"), "the city of machine 'bob' is blank"),
        ((*CONFERENCE, "--multiple=5"), "--multiple is for a table of counts"),
        (("counts.csv", "--problem=bipartite", "--multiple=0"), "must be at least 1"),
        (("counts.csv", "--problem=bipartite", "--strata=young"), "young"),
        (("counts.csv", "--problem=schedule", "--keep-total"), "schedule has no groups"),
        ((Path(__file__).parent / "senior.json", "--strata=region"), "must come from --machines or --jobs"),
    ],
)
def test_bad_options_are_refused(arguments, words):
    outcome = run("solve", *arguments)
    assert outcome.exit_code == 2 and words in outcome.output


def roster(*values, header="unit"):
    rows = "".join(f'{name},"{value}"\n' for name, value in zip(SCORES, [*values, *[values[-1]] * 5], strict=False))
    Path("pc.csv").write_text(f"reviewer,{header}\n{rows}", encoding="utf-8")
    return "pc.csv"


@pytest.mark.parametrize(
    "values", [("Zürich", "Zurich"), ("UC-Davis", "U.C. Davis"), ("7", "7.0"), ("Oslo; Lima", "Oslo"), ("A|B", "B|C")]
)
def test_values_that_may_be_one_group_are_refused(values):
    with pytest.raises(er.InputError, match=r"pc\.csv: .* has both"):
        groups_of(machines=roster(*values), at_most={"unit": 1})


@pytest.mark.parametrize("values", [("A", "A-"), ("C", "C++"), ("1.5", "15"), ("R&D", "P&D"), ("10", "1")])
def test_values_that_differ_are_two_groups(values):
    assert groups_of(machines=roster(values[0], *values), at_most={"unit": 1})[f"p1: unit {values[0]}"] == ([0, 1], 1)


def test_an_accent_is_the_same_in_either_unicode_form():
    assert groups_of(machines=roster("\u00e9", "e\u0301", "b"), at_most={"unit": 1})["p1: unit \u00e9"] == ([0, 1], 1)


def test_a_chosen_yes_counts_every_spelling_of_it():
    assert groups_of(machines=roster("yes", "Y", "no"), at_most={"unit:yes": 1})["p1: unit yes"] == ([0, 1], 1)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (("",), "would count nobody"),
        (("F", "F", ""), "'F' may be a group or a no"),
        (("Y", "N"), "as in unit:Y=N"),
        (("NO", "NO", ""), "groups by unit (yes: 0, in no group: 5)"),
        (("MIT", "Mass. Inst. Tech.", "Oslo"), "groups by unit (Mass. Inst. Tech.: 1, MIT: 1, Oslo: 3)"),
    ],
)
def test_a_rule_says_whom_it_counts(values, words):
    assert words in run("solve", *CONFERENCE, "--machines", roster(*values), "--at-least=unit=0").output


@pytest.mark.parametrize("none", ["no", "-"])
def test_a_minimum_does_not_ask_for_those_marked_as_none(none):
    with pytest.raises(er.InputError, match=f"'{none}' may be a group or a no"):
        groups_of(machines=roster(none, "Senior"), at_least={"unit": 1})


def test_a_header_in_two_places_is_refused():
    Path("papers.csv").write_text("paper,institution\np1,U\np2,V\n")
    with pytest.raises(er.InputError, match=r"papers\.csv.*two columns.*'institution'"):
        groups_of(machines="pc.csv", jobs="papers.csv", at_most={"institution": 1})
    Path("units.csv").write_text("right,x,region,Region\na,.5,N,1\nb,.5,S,1\n")
    with pytest.raises(er.InputError, match="two columns"):
        groups_of("units.csv", strata="region")


@pytest.mark.parametrize("second", ["--at-most=institution=2", "--at-least=Institution=1"])
def test_a_second_rule_does_not_replace_the_first(second):
    assert run("solve", *CONFERENCE, ROSTER, "--at-most=institution=1", second).exit_code == 2


@pytest.mark.parametrize("missing", [np.nan, pd.NA])
def test_a_missing_value_is_no_stratum(missing):
    with pytest.raises(er.InputError, match="is blank"):
        er.dependent_round([0.5] * 4, strata=pd.Series(["a", "a", missing, missing]))


def test_a_published_table_never_has_the_true_counts():
    Path("cells.csv").write_text("town,age,count\na,young,3\na,old,4\n")
    columns = "--column=left=town", "--column=right=age", "--column=x=count"
    run("solve", "cells.csv", "--problem=bipartite", *columns, "--multiple=5", "--keep-headers", "--csv=out.csv")
    assert Path("out.csv").read_text().splitlines()[0] == "town,age,rounded"
