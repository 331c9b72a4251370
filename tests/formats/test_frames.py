"""What Python callers hold: frames, sparse and masked arrays, saved arrays, integer names and NumPy's seeds."""

import json
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse
from support import assignment

import exact_round as er
import proofs_check

X = np.array([[0.5, 0.5, 0], [0.5, 0.25, 0.25]])
SCORES = pd.DataFrame({"paper": [7, 7, 8, 8], "reviewer": ["a", "b", "a", "b"], "score": [0.9, 0.1, 0.8, 0.7]})
MATCHING = {"problem": "matching", "maximize": "score", "fields": {"capacity": 1}}


def pairs(checked):
    frame = er.solve(checked, seed=0).to_frame()
    return sorted(map(tuple, frame[frame.rounded == 1].iloc[:, :2].to_numpy().tolist()))


@pytest.mark.parametrize(
    "frame",
    [
        SCORES,
        SCORES.iloc[[3, 1, 0, 2]],
        SCORES.set_index(["paper", "reviewer"]),
        SCORES.set_index(["paper", "reviewer"]).score,
        SCORES.astype({"score": "float32", "reviewer": "category"}),
        SCORES.convert_dtypes(),
        SCORES.pivot(index="paper", columns="reviewer", values="score"),
        SCORES.pivot(index="paper", columns="reviewer", values="score").reset_index(),
        SCORES.pivot(index="reviewer", columns="paper", values="score").rename_axis(index=None, columns=None),
        SCORES.pivot(index="paper", columns="reviewer", values="score").rename_axis(index=None),
    ],
)
def test_a_frame_keeps_its_labels(frame):
    checked = er.load(frame, **MATCHING)
    assert pairs(checked) == [("a", 7), ("b", 8)]
    assert er.solve(checked).cost == Fraction(-8, 5)


def test_a_series_keeps_its_labels():
    for labels in ["u", "v"], [1, 0]:
        assert pairs(er.load(pd.Series([0, 1], labels), problem="bipartite")) == [("all", labels[1])]
    shares = pd.DataFrame({"kind": list("aaab")}).value_counts(normalize=True)
    assert er.load(shares, problem="bipartite").to_dict() == er.bipartite(pd.Series({"a": 0.75, "b": 0.25})).to_dict()
    scores = pd.Series([0.5, None, -1], ["ann", "bo", "cy"])
    assert pairs(er.load(scores, transpose=True, missing=2, **MATCHING)) == [("bo", "all")]
    for series, message in [
        (pd.Series([0, 1], ["u", "u"]), r"the series: entry \[1\]: duplicate: \(all, u\)"),
        (pd.Series([0, 1], [None, "u"]), r"entry \[0\]: a name is missing"),
        (SCORES.set_index(["paper", "reviewer"]).score.rename(None), "needs a name"),
        (
            SCORES.set_index(["paper", "reviewer"]).score.rename_axis(["paper", None]),
            "a level of the index has no name",
        ),
        (scores.rename_axis("reviewer"), "named 'reviewer', but would be read as the job"),
        (scores.rename("max_x"), "named 'max_x', but would be read as the cost"),
        (scores.rename("conflict"), "named 'conflict', but"),
    ]:
        with pytest.raises(er.InputError, match=message):
            er.load(series, **MATCHING)


def test_a_frames_row_numbers_are_never_its_names():
    bare = pd.DataFrame(SCORES[["reviewer", "paper", "score"]].to_numpy())
    assert pairs(er.load(bare, header="reviewer,paper,score", **MATCHING)) == [("a", "7"), ("b", "8")]
    wide = pd.DataFrame({"who": ["ann", "bob"], "p1": [1, 2]}).rename_axis(columns="paper")
    with pytest.raises(er.InputError, match="'who' seems to name them"):
        er.load(wide, **MATCHING)


def test_frames_as_side_files_and_with_bad_cells():
    barred = pd.DataFrame([[7, "a", -1]])
    assert pairs(er.load(SCORES, constraints=barred, **MATCHING)) == [("a", 8), ("b", 7)]
    assert pairs(er.load(SCORES.assign(conflict=[True, False, False, False]), **MATCHING)) == [("a", 8), ("b", 7)]
    quotas = pd.DataFrame({"reviewer": ["a", "b"], "quota": [0, 2]})
    assert pairs(er.load(SCORES, capacities=quotas, **MATCHING)) == [("b", 7), ("b", 8)]
    with pytest.raises(er.InputError, match="the data frame: row 2, column 'score': the value is missing"):
        er.load(SCORES.assign(score=[1, None, 1, 1]), **MATCHING)


@pytest.mark.parametrize("seed", range(3))
def test_each_shape_gives_the_draw_of_the_plain_array(seed):
    plain = er.dependent_round(X, seed=seed)
    frame = pd.DataFrame(X, index=[10, 20], columns=["u", "v", "w"]).replace(0, np.nan)
    assert er.dependent_round(frame, seed=seed).equals(pd.DataFrame(plain, frame.index, frame.columns))
    for form in sparse.csr_array, sparse.csc_matrix, sparse.coo_array, sparse.lil_matrix:
        answer = er.dependent_round(form(X), seed=seed)
        assert (type(answer), answer.toarray().tolist()) == (form, plain.tolist())
    masked = er.dependent_round(np.ma.array(X + 7 * (X == 0), mask=X == 0), seed=seed)
    assert (masked.filled(0).tolist(), masked.mask.tolist()) == (plain.tolist(), (X == 0).tolist())
    listed = pd.DataFrame([(i, j, x) for (i, j), x in np.ndenumerate(X)], list("abcdef"), ["left", "right", "x"])
    assert er.dependent_round(listed, seed=seed).to_dict() == dict(zip("abcdef", plain.flat, strict=True))
    series = er.dependent_round(pd.Series(X[1], list("uvw")), seed=seed)
    assert series.to_dict() == dict(zip("uvw", er.dependent_round(X[1], seed=seed), strict=True))
    assert er.bipartite(frame).to_dict()["edges"][2] == {"left": "20", "right": "u", "x": Fraction(1, 2)}


def test_saved_arrays(tmp_path):
    np.save(tmp_path / "a.npy", X.astype("float32"))
    np.savez(tmp_path / "two.npz", other=X.T, x=X)
    sparse.save_npz(tmp_path / "sparse.npz", sparse.csc_array(X))
    right = er.bipartite(X).to_dict()
    assert er.load(tmp_path / "a.npy", problem="bipartite").to_dict() == right
    assert er.load(tmp_path / "two.npz", problem="bipartite", sheet="x").to_dict() == right
    assert er.load(tmp_path / "sparse.npz", problem="bipartite").to_dict()["edges"] == [
        edge for edge in right["edges"] if edge["x"]
    ]
    np.save(tmp_path / "objects.npy", np.array([{}]))
    np.save(tmp_path / "nan.npy", [[1, np.nan]])
    (tmp_path / "cut.npy").write_bytes((tmp_path / "a.npy").read_bytes()[:-5])
    (tmp_path / "twice.npy").write_bytes((tmp_path / "a.npy").read_bytes() * 2)
    messages = {"two.npz": "FILE#other", "objects.npy": "not a readable", "cut.npy": "cut off", "nan.npy": r"\[0, 1\]"}
    for name, message in (messages | {"twice.npy": "more follows"}).items():
        with pytest.raises(er.InputError, match=message):
            er.load(tmp_path / name, problem="bipartite")


def test_a_sparse_matrix_gives_only_the_entries_that_were_meant():
    times = sparse.csr_array([[5, 6], [7, 0]])
    for padded in times.tobsr((2, 2)), times.todia():
        assert er.load(padded, problem="schedule").to_dict() == er.load(times, problem="schedule").to_dict()
    with pytest.raises(er.InputError, match=r"entry \[0, 1\]: it is stored twice"):
        er.load(sparse.coo_array(([2, 1, 3], ([0, 0, 0], [1, 0, 1]))), problem="schedule")


def test_a_masked_score_is_a_conflict():
    scores = np.ma.array([[9, 8], [1, 7]], mask=[[1, 0], [0, 0]])
    assert pairs(er.load(scores, **MATCHING)) == [(0, 1), (1, 0)]
    with pytest.raises(er.InputError, match="masked"):
        er.load(scores, missing=0, **MATCHING)
    with pytest.raises(er.InfeasibleError, match="Job '1' needs 1 assignment, but it has no candidate"):
        er.solve(er.load(np.ma.array([[1, 1]], mask=[[0, 1]]), problem="matching", maximize="score"))


def test_integer_names_and_numpy_seeds():
    data = assignment("matching", [(m, np.int64(5), 1, 0, "1/2") for m in (1, 2)], machines={1: {"capacity": 1}})
    assert er.instance(data).to_dict()["machines"] == {"1": {"capacity": 1}}
    with pytest.raises(er.InputError, match="appears twice"):
        er.instance(data | {"machines": {1: {}, "1": {}}})
    assert er.solve(data, seed=np.uint8(3)) == er.solve(data, seed=3)
    for make in np.random.default_rng, np.random.RandomState, np.random.SeedSequence:
        result = er.solve(data, seed=make(1), record=True)
        assert result.seed == er.solve(data, seed=make(1)).seed != er.solve(data, seed=make(2)).seed
        assert list(er.sample(data, 1, seed=make(1))) == [result.rounded]
        assert proofs_check.verify(json.loads(json.dumps(result.certificate()))).coins_replayed


def test_each_column_of_a_frame_keeps_its_own_type():
    frame = pd.DataFrame({"a": [2**53 + 1], "b": np.float32([0.1]), "c": [0.9]})
    assert [edge["x"] for edge in er.bipartite(frame).to_dict()["edges"]] == [
        2**53 + 1,
        Fraction(1, 10),
        Fraction(9, 10),
    ]
    assert er.dependent_round(frame)["a"][0] == 2**53 + 1


@pytest.mark.parametrize("form", [np.array, np.ma.array, pd.DataFrame, sparse.coo_matrix])
def test_an_answer_too_large_for_an_array_is_refused(form):
    with pytest.raises(er.InputError, match="too large for an array"):
        er.dependent_round(form(np.array([[2**63 + 1, 3]], "u8")))


@pytest.mark.parametrize("dtype", ["float32", "Float32"])
def test_a_short_float_is_the_same_decimal_on_every_path(dtype):
    frame = pd.DataFrame({"u": [0.1, 0.9], "v": [0.9, None]}).astype(dtype)
    right = [Fraction(1, 10), Fraction(9, 10), Fraction(9, 10)]
    for checked in er.bipartite(frame), er.load(frame, problem="bipartite"):
        assert [edge["x"] for edge in checked.to_dict()["edges"]] == right
    for checked in er.bipartite(frame.u), er.load(frame.u, problem="bipartite"):
        assert [edge["x"] for edge in checked.to_dict()["edges"]] == right[:2]


@pytest.mark.parametrize("label", ["columns", "tocoo", "mask", "_asdict"])
def test_a_label_does_not_pose_as_an_attribute(label):
    series = pd.Series({label: 1, "other": 0})
    assert er.dependent_round(series).equals(series)
    assert pairs(checked := er.load(series, problem="bipartite", missing=0)) == [("all", label)]
    assert er.check(checked, series[::-1]).holds
    assert er.check_sampler(instances=checked, draws=[series[::-1]]).holds


def test_polars_takes_the_same_paths():
    scores = pl.DataFrame(SCORES.to_dict("list")).cast({"score": pl.Float32})
    assert er.load(scores, **MATCHING).to_dict() == er.load(SCORES, **MATCHING).to_dict()
    wide = scores.pivot("reviewer", index="paper")
    assert pairs(er.load(wide, conflicts=scores.head(1), jobs=scores["paper"], **MATCHING)) == [("a", 8), ("b", 7)]
    with pytest.raises(er.InputError, match="row 1, column 'score': the value is missing"):
        er.load(scores.with_columns(score=None), **MATCHING)
    assert er.dependent_round(pl.DataFrame(X), seed=1).tolist() == er.dependent_round(X, seed=1).tolist()
    assert er.dependent_round(pl.Series([1, 0])).tolist() == [1, 0]
    listed = pl.DataFrame({"left": ["a", "a"], "right": ["u", "v"], "x": [0, 1]})
    assert er.dependent_round(listed) == [0, 1]
    assert er.check_sampler(instances=er.bipartite(listed), draws=pl.DataFrame({"v": [1], "u": [0]})).holds
