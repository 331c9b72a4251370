"""Paths, a command runner, and small builders that the tests share."""

import csv
import json
from fractions import Fraction
from pathlib import Path

import pytest
from click.testing import CliRunner

import exact_round as er
from exact_round.cli import main
from exact_round.run.instance import choose, prepare

ROOT = Path(__file__).parents[2]
FIXTURES = ROOT / "fixtures"
CLAIMS = ROOT / "tests" / "claims"
DATA = ROOT.parent / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public data is not here")


def run(*args, stdin=None):
    return CliRunner().invoke(main, [str(arg) for arg in args], input=stdin, catch_exceptions=False)


def run_json(*args, code=0):
    outcome = run(*args, "--json")
    assert outcome.exit_code == code, outcome.output
    return json.loads(outcome.stdout)


def save(folder, data, name="instance.json"):
    path = folder / name
    path.write_text(json.dumps(data, default=str))
    return path


def assignment(problem, rows, columns="machine job time cost x", **fields):
    edges = [dict(zip(columns.split(), row, strict=False)) for row in rows]
    return {"format": 1, "problem": problem, "edges": edges, **fields}


def sums(data, vector, key, weight=None):
    """Each node's degree, or its total of an edge field."""
    totals = {edge[key]: 0 for edge in data["edges"]}
    for edge, value in zip(data["edges"], vector, strict=True):
        totals[edge[key]] += Fraction(edge.get(weight, 0) if weight else 1) * Fraction(value)
    return totals


def plan_of(data, method=None):
    checked = er.instance(data)
    return prepare(checked, choose(checked, method, None))


def failing(guarantees):
    return {guarantee.name for guarantee in guarantees if not guarantee.holds}


def bids(name):
    """A conference as a matching: 3 reviewers a paper, at most 6 papers a reviewer, no pair above 1/2."""
    with open(DATA / "bids" / name, newline="") as file:
        rows = [(row["reviewer"], row["paper"], -Fraction(row["score"]), "1/2") for row in csv.DictReader(file)]
    machines = {row[0]: {"capacity": 6} for row in rows}
    jobs = {row[1]: {"requirement": 3} for row in rows}
    return assignment("matching", rows, "machine job cost max_x", machines=machines, jobs=jobs)
