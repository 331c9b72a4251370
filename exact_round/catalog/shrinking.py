"""Make a failing instance smaller while it still fails.

The search is greedy, and takes large parts from a large instance first. It ends at an instance that no single
change below makes simpler and still failing.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, permutations
from operator import itemgetter
from typing import Any, TypeVar

from exact_round.catalog.arrays import SIMPLE
from exact_round.catalog.parts import FEW, parts
from exact_round.errors import InfeasibleError, InputError
from exact_round.model.fields import Data
from exact_round.model.groups import renumbered
from exact_round.problems import PROBLEMS
from exact_round.run.instance import Instance, checked_instance

T = TypeVar("T")

MAX_TRIALS = 400


def shrink(
    start: Instance,
    failure: T,
    fails: Callable[[Instance], T | None],
    simpler: Callable[[Instance], Iterable[Data]] | None,
) -> T:
    """How the smallest failing instance found fails."""
    best = start
    tried: set[str] = set()
    while True:
        data = best.to_dict()
        for candidate in simpler(best) if simpler else _candidates(data):
            if len(tried) >= MAX_TRIALS:
                return failure
            try:
                checked = checked_instance(candidate)
                other = checked.to_dict()
                if _size(other) >= _size(data) or repr(other) in tried:
                    continue
                tried.add(repr(other))
                found = fails(checked)
            except (InputError, InfeasibleError):
                continue
            if found is not None:
                best, failure = checked, found
                break
        else:
            return failure


def _size(data: Data) -> tuple[int, int]:
    def weight(value: Any) -> int:
        if isinstance(value, dict | list):
            return 1 + sum(map(weight, value.values() if isinstance(value, dict) else value))
        return abs(value.numerator) + 2 * value.denominator if isinstance(value, int | Fraction) else 1

    return len(data["edges" if "edges" in data else "x"]), weight(data)


def _candidates(data: Data) -> Iterator[Data]:
    if data["problem"] == "polytope":
        yield from _polytopes(data)
        return
    if len(data["edges"]) > FEW:
        yield from _without_parts(data)
    for edges in _edge_lists(data["edges"], PROBLEMS[data["problem"]].ends):
        if edges:
            yield _with_edges(data, edges)
    for key in ("machines", "persons", "reflectors", "jobs", "budget", "lambda"):
        yield {name: value for name, value in data.items() if name != key}
    yield data | {"profit": 0}
    yield data | {"demands": []}
    for job in data.get("jobs", ()):
        yield data | {"jobs": data["jobs"] | {job: {"requirement": 0}}}
    for key, value in ("cost", 0), ("time", 1), ("weight", 1), ("value", 1):
        yield data | {"edges": [edge | {key: value} for edge in data["edges"]]}
        for index, edge in enumerate(data["edges"]):
            yield data | {"edges": _replaced(data["edges"], {index: edge | {key: value}})}


def _without_parts(data: Data) -> Iterator[Data]:
    """Without half of the jobs, goods or sinks, then without a quarter, and so on.

    What the other nodes are held to stays feasible. A machine cannot go so, since its jobs would lack their shares.
    """
    end = next(end for end in ("job", "good", "sink", "left") if end in PROBLEMS[data["problem"]].ends)
    nodes = list(dict.fromkeys(edge[end] for edge in data["edges"]))
    for part in chain(parts(len(nodes)), ([place] for place in range(len(nodes)) if len(nodes) > 1)):
        gone = {nodes[place] for place in part}
        smaller = _with_edges(data, [edge for edge in data["edges"] if edge[end] not in gone])
        if data.get("profit") and (earned := _earnings(data)):
            smaller["profit"] = data["profit"] * _earnings(smaller) / earned
        yield smaller


def _earnings(data: Data) -> Fraction:
    """The profit of x, or of all the jobs where there is no x."""
    profits = {job: fields.get("profit", 1) for job, fields in data.get("jobs", {}).items()}
    shares = [(edge["job"], edge["x"]) for edge in data["edges"] if "x" in edge]
    shares = shares or list({edge["job"]: 1 for edge in data["edges"]}.items())
    return sum((profits.get(job, 1) * share for job, share in shares), Fraction(0))


def _edge_lists(edges: Sequence[Data], ends: Sequence[str]) -> Iterator[list[Data]]:
    """Without a node, without an edge, and with simpler values. Changes in pairs keep a node's degree."""
    for end in ends:
        for node in dict.fromkeys(edge[end] for edge in edges):
            yield [edge for edge in edges if edge[end] != node]
    for index in range(len(edges)):
        yield _replaced(edges, {index: None})
    if not edges or "x" not in edges[0]:
        return
    pairs = [(i, j) for i, j in permutations(range(len(edges)), 2) if any(edges[i][e] == edges[j][e] for e in ends)]
    for i, j in pairs:
        yield _replaced(edges, {i: None, j: edges[j] | {"x": edges[i]["x"] + edges[j]["x"]}})
    for value in SIMPLE:
        yield [edge | {"x": value} for edge in edges]
        for index, edge in enumerate(edges):
            yield _replaced(edges, {index: edge | {"x": value}})
        for i, j in pairs:
            yield _replaced(
                edges, {i: edges[i] | {"x": value}, j: edges[j] | {"x": edges[i]["x"] + edges[j]["x"] - value}}
            )


def _replaced(items: Sequence[T], changes: dict[int, T | None]) -> list[T]:
    """A copy with some entries changed, or removed where the change is None."""
    return [new for index, item in enumerate(items) if (new := changes.get(index, item)) is not None]


def _with_edges(data: Data, edges: list[Data]) -> Data:
    """Entries of nodes that have lost every edge go too."""
    changed = data | {"edges": edges}
    for end in PROBLEMS[data["problem"]].ends:
        if f"{end}s" in data:
            named = {edge[end] for edge in edges}
            changed[f"{end}s"] = {node: entry for node, entry in data[f"{end}s"].items() if node in named}
    if "groups" in data:
        ends = itemgetter(*PROBLEMS[data["problem"]].ends)
        new = {ends(edge): place for place, edge in enumerate(edges)}
        places = {old: new[ends(edge)] for old, edge in enumerate(data["edges"]) if ends(edge) in new}
        changed["groups"] = [group for group in renumbered(data["groups"], places) if group["edges"]]
    if "demands" in data:
        served = {(edge["sink"], edge["stream"]) for edge in edges}
        changed["demands"] = [entry for entry in data["demands"] if (entry["sink"], entry["stream"]) in served]
    return changed


def _polytopes(data: Data) -> Iterator[Data]:
    """Without some variables, which stay at their values; or without a constraint on several variables."""
    x, constraints = data["x"], data["constraints"]
    for part in chain(parts(len(x)) if len(x) > FEW else (), ([index] for index in range(len(x)) if len(x) > 1)):
        gone = dict.fromkeys(part)
        rows = [
            row
            | {
                "coefficients": _replaced(row["coefficients"], gone),
                "rhs": row["rhs"] - sum(row["coefficients"][index] * x[index] for index in part),
            }
            for row in constraints
        ]
        costs = {"cost": _replaced(data["cost"], gone)} if "cost" in data else {}
        yield data | costs | {"x": _replaced(x, gone), "constraints": [r for r in rows if any(r["coefficients"])]}
    for index, row in enumerate(constraints):
        if sum(map(bool, row["coefficients"])) > 1:
            yield data | {"constraints": _replaced(constraints, {index: None})}
