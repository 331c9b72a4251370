"""Put a run, given as its exact points, to the oracle's judge of iterations and to the proved checker.

A certificate also needs each step's other length and its drops. The ordinary checker's rows supply them, and the
proved checker rejects the certificate by `beta` or `drop` if they are wrong, which `compare` does not let pass.
"""

import json
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import exact_round as er
from proofs_check import Rejected
from proofs_check.checker.linear import rank
from proofs_check.checker.problems import CHECKERS
from proofs_check.checker.problems.bipartite import TrailWalk
from proofs_check.checker.reading import Node
from proofs_check.checker.replay import Steps, Walk
from proofs_check.checker.rows import Rows, dot
from proofs_check.checker.run import Run
from proofs_check.proved.running import built, proved_guarantees
from support.certificates import certify, external


class Judgement(NamedTuple):
    """`step` is the first that fails, counted from 1. It is None if all hold, or only the outcome fails."""

    holds: bool
    step: int | None = None


def longest(walk, direction, rows=True):
    """How far a direction can go before it passes a bound of an edge, or of a live row. None if there is no end."""
    moving = {edge: rate for edge, rate in direction.items() if edge in walk.floating}
    gauges = [(walk.x[edge], rate, walk.floating[edge]) for edge, rate in moving.items()]
    if rows:
        gauges += [(row.value, slope, row.bounds) for row, slope in walk.slopes(moving).items() if row.live and slope]
    ends = [(value, rate, bounds[rate > 0]) for value, rate, bounds in gauges]
    return min((Fraction(end - value) / rate for value, rate, end in ends if end is not None), default=None)


class Transcript(Steps):
    """Writes down steps in place of reading them. `propose(walk, stage)` gives each next point, or None."""

    def __init__(self, propose):
        super().__init__([], "external", None)
        self.propose, self.written, self.costs, self.walk = propose, [], [], None
        self.departure = None
        """How the last step that was written departs from the paper, by the manual's account."""
        self.could_be_last = False
        """Whether that step is illegal, and starts where the rows would make a vertex if none had been dropped."""

    def replay(self, walk, costs, rules=None):
        rules, stage = rules or (lambda touched, listed: None), self.stage
        self.stage += 1
        trail = walk if isinstance(walk, TrailWalk) else None
        walk = _with_rows(trail) if trail else walk
        legal = trail.require_trail if trail else lambda direction: None
        self.walk, self.costs, touched = walk, costs, list(walk.rows.values())
        while True:
            rules(touched, ["every drop that is due"])
            if (point := self.propose(walk, stage)) is None:
                return walk.x
            change = {edge: new - old for edge, (old, new) in enumerate(zip(walk.x, point, strict=True)) if new != old}
            alpha = max(map(abs, change.values()), default=1)
            direction = {edge: Fraction(rate) / alpha for edge, rate in change.items()}
            beta = longest(walk, {edge: -rate for edge, rate in direction.items()}) or 1
            step = {"direction": direction, "alpha": alpha, "beta": beta, "branch": "up", "stage": stage}
            self.written.append(step | {"dropped": walk.dropped})
            rows = (row.floating for row in walk.rows.values() if row.tight() or not row.live)
            walk.dropped, self.departure, self.could_be_last = [], None, rank(rows) == len(walk.floating)
            if not direction or not direction.keys() <= walk.floating.keys():
                raise Rejected("direction", "it moves nothing, or a fixed edge")
            self.departure = _departure(walk, direction, alpha, legal)
            legal(direction)
            touched = walk.move(direction, alpha, beta, True)
            if trail:
                trail.move(direction, alpha, beta, True)
            self.could_be_last = False


def _with_rows(trail):
    """The same walk with a row for each node. The checker's own has none, and does not keep its `x` up to date."""
    stars = {node: [edge for edge, ends in enumerate(trail.ends) if node in ends] for node in trail.degrees}
    return Walk(trail.x, Rows("degree", stars).near(trail.x))


def _departure(walk, direction, alpha, legal):
    slopes = walk.slopes(direction)
    room = longest(walk, direction)
    if not any(slope and row.tight() for row, slope in slopes.items()) and (room is None or alpha <= room):
        try:
            legal(direction)
        except Rejected:
            return "no cycle or path"
        return None if alpha == room else "short step"
    if any(not row.live and not slope for row, slope in slopes.items()):
        return "kept row"
    return None


def follow(data, method, transcript, outcome):
    """Run the ordinary checker's rules over a transcript. Gives the solver's certificate, and what they derive."""
    start = external(certify(data, method=method, seed=0))
    top = Node(start | {"result": start["result"] | {"rounded": outcome}})
    run = Run(top["instance"], start["method"], top["objective"], top["lp"], transcript, top["result"])
    with suppress(Rejected):
        return start, CHECKERS[start["instance"]["problem"]].derive(run)
    return start, None


def certificate_of(data, points, method=None):
    """The run as a certificate, as far as its first illegal step; and how that step departs from the paper."""
    left, problem = list(points[1:]), data["problem"]

    def propose(walk, stage):
        at_vertex = (problem == "outliers" and len(left) == 1) or (problem == "fair-outliers" and method == "paper")
        only_leftovers = problem == "max-min" and len(left) == 1 and not walk.floating
        if not left or only_leftovers or (at_vertex and stage == 0 and not walk.freedom()):
            return None
        return left.pop(0)

    transcript = Transcript(propose)
    start, _ = follow(data, method, transcript, points[-1])
    if problem == "outliers" and not left and transcript.could_be_last:
        transcript.departure = "early last iteration"
    result = start["result"] | {"rounded": points[-1], "cost": dot(transcript.costs, points[-1]), "end": None}
    return start | {"steps": transcript.written, "result": result}, transcript.departure


def by_the_oracle(data, points, method):
    checked = er.check(data, points=points, method=method, tolerance=0)
    steps = [each.witness["iteration"] for each in checked.guarantees if "iteration" in (each.witness or {})]
    return Judgement(all(each.holds for each in checked.guarantees), min(steps, default=None))


def compare(data, points, method=None):
    """Fail unless both give the same verdict at the same step. Gives that `Judgement`, or the name of a departure.

    `points` go from the instance's x to the outcome. At a departure the certificate ends, so the oracle is only
    required to find no fault until then.
    """
    points = [list(map(Fraction, point)) for point in points]
    certificate, departure = certificate_of(data, points, method)
    oracle, case = by_the_oracle(data, points, method), json.dumps([data, method, points], default=str)
    try:
        proved_guarantees(built(), json.dumps(certificate, default=str).encode())
        proved, rule = Judgement(True), None
    except Rejected as rejection:
        proved, rule = Judgement(False, rejection.step), rejection.rule
    assert rule not in ("beta", "drop"), (rule, case)
    assert proved.step or not departure, (departure, case)
    no_fault_yet = oracle.step is None or oracle.step > (proved.step or len(certificate["steps"]))
    if departure in ("short step", "no cycle or path"):
        assert no_fault_yet, (departure, oracle, proved, case)
        return departure
    if departure == "early last iteration" and oracle != proved:
        assert oracle.step is None or oracle.step >= proved.step, (oracle, proved, case)
        return departure
    if departure == "kept row" and no_fault_yet:
        return departure
    if data["problem"] == "outliers" and not proved.holds and proved.step is None:
        assert no_fault_yet, (oracle, proved, case)
        return "last iteration"
    assert oracle == proved, (oracle, proved, rule, case)
    return proved
