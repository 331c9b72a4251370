"""Instances and trees as terms of the model in Coq, and Coq's answers about them."""

import json
import os
import re
import subprocess
from fractions import Fraction
from math import ceil
from pathlib import Path
from typing import NamedTuple

import pytest

import exact_round as er
from support import ROOT, plan_of, sums

THEORIES = ROOT / "proofs_check" / "theories"
BUILT = os.environ.get("EXACT_ROUND_THEORIES")
needs_coq = pytest.mark.skipif(not BUILT, reason="`make proofs` runs this")

PRELUDE = """
From Coq Require Import BinInt.
From Coq Require QArith Qcanon.
From mathcomp Require Import all_ssreflect ssralg.
From ExactRound Require Import Base.Rationals Base.Statements Walk.Statements Bipartite.Statements.
From ExactRound Require Import SchedCap.Statements Overlay.Statements.
Set Printing Depth 1000000.
(* The same walk, with && and || unfolded so that they can skip their second half. *)
Definition overlay := Eval cbv beta delta [overlay overlay_rules andb orb] in overlay.
Definition q (top : Z) (bottom : positive) := Qcanon.Q2Qc (QArith_base.Qmake top bottom).
Definition entries (s : seq Q) : vector := nth 0%R s.
Definition ratio (a : Q) := (QArith_base.Qnum (Qcanon.this a), Zpos (QArith_base.Qden (Qcanon.this a))).
Definition point W (X : vector) := map (ratio \\o X) (variables W).
Definition leaves W t := [seq (ratio o.1, point W o.2) | o <- outcomes (origin W) t].
Definition cheapest W c t := point W (derandomised (dot (variables W) c) (origin W) t).
"""


class Node(NamedTuple):
    """A move of a strategy. A branch that stops is None."""

    direction: dict
    alpha: Fraction
    beta: Fraction
    up: "Node | None" = None
    down: "Node | None" = None
    rules: tuple = ()


def exact(number):
    return Fraction(str(number))


def grow(process):
    """Both branches of every move of a process."""
    if (move := process.offer()) is None:
        return None
    up, down = process.fork(), process.fork()
    up.take(True)
    down.take(False)
    direction = {index: exact(rate) for index, rate in move.direction.items()}
    rules = tuple(rule for _, rule in move.dropped)
    return Node(direction, exact(move.alpha), exact(move.beta), grow(up), grow(down), rules)


def solver_tree(data, method=None):
    """Both branches of every move of the code that samples."""
    return grow(plan_of(data, method).rounding.start())


def number(value):
    value = exact(value)
    return f"(q ({value.numerator}) {value.denominator})"


def listing(terms):
    return f"[:: {'; '.join(terms)}]" if (terms := list(terms)) else "[::]"


def vector(values):
    return f"(entries {listing(map(number, values))})"


def option(value, write=str):
    return "None" if value is None else f"(Some {write(value)})"


def numbered(keys):
    """The map from each position to its key's number, and the keys in that order."""
    keys = list(keys)
    names = list(dict.fromkeys(keys))
    return f"(nth 0 {listing(str(names.index(key)) for key in keys)})", names


def quotas(values):
    return f"(nth None {listing(map(option, values))})"


def tree(node):
    if node is None:
        return "Stop"
    direction = vector(node.direction.get(index, 0) for index in range(max(node.direction, default=0) + 1))
    return f"(Move {direction} {number(node.alpha)} {number(node.beta)} {tree(node.up)} {tree(node.down)})"


def _bipartite(data, x, method):
    left, right = (numbered(edge[side] for edge in data["edges"])[0] for side in ("left", "right"))
    return f"bipartite {len(x)} (fun side => if side then {right} else {left}) {vector(x)}", "true"


def _assignment(data, x, method):
    machine, machines = numbered(edge["machine"] for edge in data["edges"])
    job, _ = numbered(edge["job"] for edge in data["edges"])
    times = vector(edge.get("time", 0) for edge in data["edges"])
    fields = [data.get("machines", {}).get(name, {}) for name in machines]
    limits = " ".join(quotas(each.get(key) for each in fields) for key in ("minimum", "capacity"))
    modified = json.dumps(data["problem"] == "matching")
    walk = f"sched_cap {modified} (Assignment {len(x)} {machine} {job} {times} {vector(x)} {limits})"
    return walk, f"in_range {len(x)} {times} {vector(x)}"


def _overlay(data, x, method):
    reflector, reflectors = numbered(edge["reflector"] for edge in data["edges"])
    demand, _ = numbered((edge["sink"], edge["stream"]) for edge in data["edges"])
    weights, used = vector(edge["weight"] for edge in data["edges"]), sums(data, x, "reflector")
    fields = {name: data.get("reflectors", {}).get(name, {}) for name in reflectors}
    fanouts = quotas(
        None if f.get("fanout") is None else max(int(f["fanout"]), ceil(used[r])) for r, f in fields.items()
    )
    names = [each.get("color") for each in fields.values()]
    colors = quotas(None if name is None else names.index(name) for name in names)
    network = f"Network {len(x)} {reflector} {demand} {weights} {vector(x)} {fanouts} {colors}"
    return f"overlay {json.dumps(method != 'paper')} ({network})", f"in_range {len(x)} {weights} {vector(x)}"


def _polytope(data, x, method):
    def bounds(lower, upper):
        return f"({option(lower, number)}, {option(upper, number)})"

    rows = data["constraints"]
    matrix = listing(vector(row["coefficients"]) for row in rows)
    sides = listing(bounds(*(None if row["sense"] == free else row["rhs"] for free in ("<=", ">="))) for row in rows)
    box = bounds(*data.get("bounds") or (None, None))
    return (
        f"polytope {len(x)} {len(rows)} (nth (entries [::]) {matrix}) (nth dropped {sides}) {box} {vector(x)}",
        "true",
    )


def market(data):
    data = er.instance(data).to_dict()
    edges = data["edges"]
    machine, _ = numbered(edge["machine"] for edge in edges)
    job, jobs = numbered(edge["job"] for edge in edges)
    times, costs = (vector(edge.get(key, 0) for edge in edges) for key in ("time", "cost"))
    profits = vector(data["jobs"].get(name, {}).get("profit", 1) for name in jobs)
    figures = (number(data.get(key, default)) for key, default in (("profit", 0), ("budget", 0), ("epsilon", "1/10")))
    return f"(Market {len(edges)} {machine} {job} {times} {costs} {profits} {' '.join(figures)})"


def model(data, method=None):
    """The instance's walk, and the hypothesis that the theorems about it make."""
    data = er.instance(data).to_dict()
    write = {"bipartite": _bipartite, "overlay": _overlay, "polytope": _polytope}.get(data["problem"], _assignment)
    walk, hypothesis = write(data, [exact(value) for value in plan_of(data, method).fractional], method)
    return f"({walk})", hypothesis


def evaluate(folder, terms, imports=""):
    """The value of each term, which may be made of booleans, integers, pairs and lists.

    `imports` names further files of statements, with spaces between them.
    """
    prelude = PRELUDE + (f"From ExactRound Require Import {imports}.\n" if imports else "")
    (folder / "Question.v").write_text(prelude + "".join(f"Eval vm_compute in {term}.\n" for term in terms))
    command = ["coqc", "-q", "-w", "-all", "-Q", str(Path(ROOT, BUILT)), "ExactRound", str(folder / "Question.v")]
    answer = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert answer.returncode == 0, answer.stderr
    values = re.findall(r"^ += (.*?)^ +: ", answer.stdout, re.MULTILINE | re.DOTALL)
    assert len(values) == len(terms)
    plain = (re.sub(r"\((-\d+)\)", r"\1", value).replace("%Z", "").replace("::", "") for value in values)
    return [json.loads(value.translate(str.maketrans("();", "[],"))) for value in plain]
