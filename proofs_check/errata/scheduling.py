"""Errors in Sections 2 and 3."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product

from proofs_check.checker.linear import rank
from proofs_check.checker.problems import outliers
from proofs_check.checker.problems.relaxation import Assignment
from proofs_check.checker.reading import Node, Number, Rejected
from proofs_check.checker.replay import Walk
from proofs_check.checker.run import dot
from proofs_check.errata.witness import Erratum, Fact, load
from proofs_check.statuses import Kind


class Witness:
    """An instance of Section 3 after step 2 of the printed algorithm's first iteration."""

    def __init__(self, name: str) -> None:
        self.name, run = name, load(name)
        self.graph = outliers.lp_out(run, "profit fairness")
        self.x = self.graph.edges.each("x", Node.share)
        self.epsilon = run.instance["epsilon"].otherwise(0).amount()
        self.walk = outliers.outlier_walk(self.graph, self.x)
        outliers.step_2(self.walk, list(self.walk.rows.values()))

    def is_reached(self) -> Fact:
        """The printed algorithm can start from this point, and its rows there need no reading R1.

        Theorem 3.1 guesses the optimal T, so where no job asks for fairness a schedule must reach it too.
        """
        graph, horizon = self.graph, self.graph.horizon(self.x)
        shorter = [job for job, star in graph.jobs.items() if any(graph.times[edge] < horizon for edge in star)]
        is_least = _fits(graph, self.x, horizon) and sum(graph.profits[job] for job in shorter) < (graph.profit or 0)
        is_fair = any(least for least, _ in graph.degrees.values())
        is_optimal = is_fair or any(_fits(graph, each, horizon) for each in product((0, 1), repeat=len(self.x)))
        loads = [self.walk.rows[f"load:{machine}"] for machine in graph.machines]
        are_tight = all(row.value == horizon for row in loads if row.live)
        statement = f"{self.name} solves LP-Out at the least T, {horizon}, and each live load is T"
        return statement, is_least and is_optimal and are_tight

    def vertex_after_step_3(self) -> bool:
        """Whether step 3 runs and still leaves a vertex."""
        if not self.walk.is_vertex():
            return False
        outliers.step_3(self.walk, self.epsilon)
        return self.walk.is_vertex()


def _fits(graph: Assignment, point: Sequence[Number], horizon: Number) -> bool:
    try:
        graph.fits(point, horizon)
    except Rejected:
        return False
    return True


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
    for name in ("errata/long-path", "errata/long-tail"):
        witness = Witness(name)
        edges = list(witness.walk.floating)
        kind = outliers.configuration(witness.graph, edges)
        facts += [
            witness.is_reached(),
            ("it is a vertex, before step 3 and after it", witness.vertex_after_step_3()),
            ("it fits none of the five printed configurations", printed_configuration(witness.graph, edges) is None),
            (f"by degrees alone it is Config-{kind}", kind is not None),
        ]
    title = "the five configurations are incomplete"
    printed = "A vertex at the start of step 3 is in one of five configurations."
    return Erratum("E1", "Lemma 3.4", title, printed, facts, Kind.REFUTED)


def e2() -> Erratum:
    """A vertex with 1/ε machines."""
    witness = Witness("errata/long-path")
    machines = len(outliers.degrees(witness.graph, witness.walk.floating)[0])
    facts = [
        witness.is_reached(),
        ("it is a vertex at the start of step 4", witness.vertex_after_step_3()),
        (f"it has {machines} machines, at least 1/ε for ε = {witness.epsilon}", machines * witness.epsilon >= 1),
    ]
    title = "part (a) is off by one, which leaves a gap in Lemma 3.7's proof"
    printed = "With 1/ε machines or more, the point is no vertex at the start of step 4."
    return Erratum("E2", "Lemma 3.5", title, printed, facts, Kind.REFUTED)


def e3() -> Erratum:
    """The only move after step 3 takes a job past 1."""
    witness = Witness("errata/job-twice")
    reached, walk, was_vertex = witness.is_reached(), witness.walk, witness.walk.is_vertex()
    outliers.step_3(walk, witness.epsilon)
    freedom = len(walk.floating) - rank(row.floating for row in walk.rows.values() if row.tight())
    facts = [reached, ("it is a vertex, and step 3 frees exactly one direction", was_vertex and freedom == 1)]
    direction = next(integer_moves(walk))
    (alpha, up), (beta, down) = (reach(walk.x, {e: sign * r for e, r in direction.items()}) for sign in (1, -1))
    ends = [(max(witness.graph.edges.sums("job", end).values()), other) for end, other in ((up, beta), (down, alpha))]
    for most, other in ends:
        facts.append(
            (f"with probability {other / (alpha + beta)} that move takes a job's total to {most} > 1", most > 1)
        )
    title = "step 3 can place a job twice"
    printed = "Step 3 drops the assignment row of each job whose total is below 1."
    return Erratum("E3", "Theorem 3.1", title, printed, facts, Kind.PROOF_GAP)


def e4() -> Erratum:
    """A load that meets the bound."""
    witness = Witness("errata/load-equality")
    reached, graph, walk, was_vertex = witness.is_reached(), witness.graph, witness.walk, witness.walk.is_vertex()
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
        reached,
        (f"it is a vertex, and step 3 drops the load of {machine}", was_vertex and dropped),
        ("one branch of the next move ends in Config-5", last),
        (f"the load of {machine} is then {load}, which equals the bound {bound}", load == bound),
    ]
    title = "part (ii) has < for ≤"
    printed = "A load rises by less than 1 + ε times the longest job. The proof says: by at most that."
    return Erratum("E4", "Lemma 3.6", title, printed, facts, Kind.MISPRINT)


def e5() -> Erratum:
    """The printed last step places every job that is not a singleton."""
    witness = Witness("errata/fairness-cost")
    graph = witness.graph
    stars = [star for star in graph.jobs.values() if star[0] in witness.walk.floating]
    paid, fractional = sum(min(graph.costs[edge] for edge in star) for star in stars), dot(graph.costs, witness.x)
    facts = [
        witness.is_reached(),
        ("it is a vertex with no singleton job", witness.walk.is_vertex() and min(map(len, stars)) > 1),
        (f"placing each job on its cheaper machine costs {paid}, above twice {fractional}", paid > 2 * fractional),
    ]
    title = "the last step breaks the cost bound"
    printed = (
        "Placing each job that is no singleton on its cheaper machine maintains the expected cost. "
        "In Config-4, moving one job may then double it."
    )
    return Erratum("E5", "Theorem 3.3", title, printed, facts, Kind.PROOF_GAP)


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
    title = "a slip in defining T; the proof uses the LP's T"
    printed = "The makespan is always at most 3T, where T is the least expected makespan of a fair lottery."
    return Erratum("E6", "Theorem 3.3", title, printed, facts, Kind.REFUTED)


def e11() -> Erratum:
    """Two equal jobs at 1/2 each."""
    times, values = [1, 1], [Fraction(1, 2)] * 2
    walk, margin = Walk(list(values)), dot(times, values) - max(times)
    walk.add("capacity", {0: 1, 1: 1}, (None, 1))
    facts = [
        (f"for p = (1, 1) and y = (1/2, 1/2), p·y − max p is {margin}, not below 0 as the proof says", margin >= 0),
        ("Modified D2's row is then tight, so one job is placed and the lemma stands", walk.rows["capacity"].tight()),
    ]
    title = "the case of a sum of exactly 1 needs its own line"
    printed = "If y₁ + y₂ ≤ 1, it may be that neither job is placed, and p·y − max p < 0."
    return Erratum("E11", "Lemma 2.7", title, printed, facts, Kind.PROOF_GAP)
