"""Errors in Sections 2 and 3."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product

from proofs_check.checker.linear import rank
from proofs_check.checker.problems import outliers
from proofs_check.checker.problems.relaxation import Assignment
from proofs_check.checker.reading import Node, Number
from proofs_check.checker.replay import Walk
from proofs_check.checker.run import dot
from proofs_check.errata.witness import Erratum, Fact, load


class Witness:
    """An instance of Section 3 after step 2 of the printed algorithm's first iteration."""

    def __init__(self, name: str) -> None:
        run = load(name)
        self.graph = outliers.lp_out(run, "profit fairness")
        self.x = self.graph.edges.each("x", Node.share)
        self.epsilon = run.instance["epsilon"].otherwise(0).amount()
        self.walk = outliers.outlier_walk(self.graph, self.x)
        outliers.step_2(self.walk, list(self.walk.rows.values()))

    def vertex_after_step_3(self) -> bool:
        """Whether step 3 runs and still leaves a vertex."""
        if not self.walk.is_vertex():
            return False
        outliers.step_3(self.walk, self.epsilon)
        return self.walk.is_vertex()


def printed_configuration(graph: Assignment, edges: Sequence[int]) -> int | None:
    """As printed, Config-4's singleton is on the degree-3 machine, and Config-5's on the singleton machine."""
    kind, (machines, jobs) = outliers.configuration(graph, edges), outliers.degrees(graph, edges)
    beside = [machines[graph.edges.end["machine"][e]] for e in edges if jobs[graph.edges.end["job"][e]] == 1]
    return None if (kind == 4 and beside != [3]) or (kind == 5 and beside != [1]) else kind


def integer_moves(walk: Walk, size: int = 4) -> Iterator[dict[int, Number]]:
    """Small integer directions that keep the tight rows, one of each opposite pair."""
    for rates in product(range(-size, size + 1), repeat=len(walk.floating)):
        direction: dict[int, Number] = {edge: rate for edge, rate in zip(walk.floating, rates, strict=True) if rate}
        kept = not any(slope and row.tight() for row, slope in walk.slopes(direction).items())
        if kept and direction and next(iter(direction.values())) > 0:
            yield direction


def reach(x: Sequence[Number], direction: dict[int, Number]) -> tuple[Fraction, list[Number]]:
    """The longest step within the unit box, and where it ends."""
    length = min(Fraction((rate > 0) - x[edge], rate) for edge, rate in direction.items())
    return length, [value + length * direction.get(edge, 0) for edge, value in enumerate(x)]


def e1() -> Erratum:
    """The long path and the long tail."""
    facts: list[Fact] = []
    for name in ("outliers-long-path", "outliers-long-tail"):
        witness = Witness(name)
        edges = list(witness.walk.floating)
        kind = outliers.configuration(witness.graph, edges)
        facts += [
            (f"{name} is a vertex, before step 3 and after it", witness.vertex_after_step_3()),
            ("it fits none of the five printed configurations", printed_configuration(witness.graph, edges) is None),
            (f"by degrees alone it is Config-{kind}", kind is not None),
        ]
    return Erratum("E1", "Lemma 3.4", "the five configurations are incomplete", facts)


def e2() -> Erratum:
    """A vertex with 1/ε machines."""
    witness = Witness("outliers-long-path")
    machines = len(outliers.degrees(witness.graph, witness.walk.floating)[0])
    facts = [
        ("outliers-long-path is a vertex at the start of step 4", witness.vertex_after_step_3()),
        (f"it has {machines} machines, at least 1/ε for ε = {witness.epsilon}", machines * witness.epsilon >= 1),
    ]
    return Erratum("E2", "Lemma 3.5", "part (a) is off by one, which leaves a gap in Lemma 3.7's proof", facts)


def e3() -> Erratum:
    """The only move after step 3 takes a job past 1."""
    witness = Witness("outliers-job-twice")
    walk, was_vertex = witness.walk, witness.walk.is_vertex()
    outliers.step_3(walk, witness.epsilon)
    freedom = len(walk.floating) - rank(row.floating for row in walk.rows.values() if row.tight())
    facts = [("outliers-job-twice is a vertex, and step 3 frees exactly one direction", was_vertex and freedom == 1)]
    direction = next(integer_moves(walk))
    (alpha, up), (beta, down) = (reach(walk.x, {e: sign * r for e, r in direction.items()}) for sign in (1, -1))
    ends = [(max(witness.graph.edges.sums("job", end).values()), other) for end, other in ((up, beta), (down, alpha))]
    for most, other in ends:
        facts.append(
            (f"with probability {other / (alpha + beta)} that move takes a job's total to {most} > 1", most > 1)
        )
    return Erratum("E3", "Theorem 3.1", "step 3 can place a job twice", facts, "proof needs repair")


def e4() -> Erratum:
    """A load that meets the bound."""
    witness = Witness("outliers-load-equality")
    graph, walk, was_vertex = witness.graph, witness.walk, witness.walk.is_vertex()
    outliers.step_3(walk, witness.epsilon)
    machine, star = next(iter(graph.machines.items()))
    bound = graph.loads(witness.x)[machine] + (1 + witness.epsilon) * max(graph.times[edge] for edge in star)
    dropped = not walk.rows[f"load:{machine}"].live
    direction = next(integer_moves(walk))
    lengths = [reach(walk.x, {edge: sign * rate for edge, rate in direction.items()})[0] for sign in (1, -1)]
    outliers.step_2(walk, walk.move(direction, lengths[0], lengths[1], True))
    last = witness.vertex_after_step_3() and printed_configuration(graph, list(walk.floating)) == 5
    load = graph.loads([1 if edge in walk.floating else value for edge, value in enumerate(walk.x)])[machine]
    facts = [
        (f"outliers-load-equality is a vertex, and step 3 drops the load of {machine}", was_vertex and dropped),
        ("one branch of the next move ends in Config-5", last),
        (f"the load of {machine} is then {load}, which equals the bound {bound}", load == bound),
    ]
    return Erratum("E4", "Lemma 3.6", "part (ii) holds with ≤, not <", facts)


def e5() -> Erratum:
    """The printed last step places every job that is not a singleton."""
    witness = Witness("fairness-cost")
    graph, stars = witness.graph, witness.graph.jobs.values()
    paid, fractional = sum(min(graph.costs[edge] for edge in star) for star in stars), dot(graph.costs, witness.x)
    facts = [
        ("fairness-cost is a vertex with no singleton job", witness.walk.is_vertex() and min(map(len, stars)) > 1),
        (f"placing each job on its cheaper machine costs {paid}, above twice {fractional}", paid > 2 * fractional),
    ]
    return Erratum("E5", "Theorem 3.3", "the last step breaks the cost bound", facts, "proof needs repair")


def e6() -> Erratum:
    """A long job that seldom runs."""
    witness = Witness("fairness-expected-makespan")
    (share, _), (time,) = *witness.graph.degrees.values(), witness.graph.times
    expected = (share or 0) * time
    facts = [
        (
            f"running the one job with probability {share} is fair, with expected makespan {expected}",
            witness.x == [share],
        ),
        (
            f"every fair lottery sometimes runs it, for {time}, above 3 × {expected}",
            bool(share) and time > 3 * expected,
        ),
    ]
    return Erratum("E6", "Theorem 3.3", "the bound 3T is false for the optimal expected makespan", facts)


def e11() -> Erratum:
    """Two equal jobs at 1/2 each."""
    times, values = [1, 1], [Fraction(1, 2)] * 2
    walk, margin = Walk(list(values)), dot(times, values) - max(times)
    walk.add("capacity", {0: 1, 1: 1}, (None, 1))
    facts = [
        (f"for p = (1, 1) and y = (1/2, 1/2), p·y − max p is {margin}, not below 0 as the proof says", margin >= 0),
        ("Modified D2's row is then tight, so one job is placed and the lemma stands", walk.rows["capacity"].tight()),
    ]
    return Erratum("E11", "Lemma 2.7", "the case of a sum of exactly 1 needs its own line", facts, "proof needs repair")
