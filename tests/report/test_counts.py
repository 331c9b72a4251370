"""A table is rounded to multiples to keep its counts secret, so its report must not depend on them."""

from support import run

import exact_round as er

OPTIONS = "--problem", "bipartite", "--multiple", 5


def test_two_tables_that_round_alike_have_the_same_page(tmp_path, monkeypatch):
    """The second table is its own rounding. It has other totals, other ranges, no step, a zero and another seed."""
    monkeypatch.chdir(tmp_path)
    pages = []
    for seed, rows in (1, "north,12,41\nsouth,7,28\neast,1,33"), (7, "north,10,40\nsouth,10,25\neast,0,35"):
        (tmp_path / "counts.csv").write_text(f",young,old\n{rows}\n")
        assert run("solve", "counts.csv", *OPTIONS, "--seed", seed, "--trace", "--report", "r.html").exit_code == 0
        result = er.solve(er.load("counts.csv", problem="bipartite", multiple=5), seed=seed, record=True)
        pages.append([(tmp_path / "r.html").read_text("utf-8"), str(result), result._repr_html_()])
    assert pages[0] == pages[1]
    assert all("young ×10, old ×40" in page for page in pages[0])


def test_an_audit_says_that_it_gives_the_counts_away(tmp_path):
    (tmp_path / "counts.csv").write_text(",young,old\nnorth,12,41\nsouth,7,28\n")
    run("audit", tmp_path / "counts.csv", *OPTIONS, "--report", tmp_path / "r.html")
    assert "give away the true counts" in (tmp_path / "r.html").read_text("utf-8")
