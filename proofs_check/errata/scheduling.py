"""Errors in Sections 2 and 3."""

from fractions import Fraction
from itertools import product
from math import ceil

from proofs_check.checker.problems.outliers import Outliers, OutlierWalk
from proofs_check.checker.reading import Node, Number, Rejected
from proofs_check.checker.replay import Direction, Walk
from proofs_check.checker.rows import Vector, dot, total
from proofs_check.errata.witness import Erratum, Fact, load
from proofs_check.statuses import Kind


class PrintedWalk(Outliers):
    """An instance of Section 3, and its walk after step 2 of the printed algorithm's first iteration."""

    def __init__(self, name: str) -> None:
        super().__init__(instance := load(name), "profit fairness")
        self.name, self.x = name, self.each("x", Node.share)
        self.epsilon = instance["epsilon"].otherwise(0).amount()
        self.walk = OutlierWalk(self, self.x)
        self.walk.step_2(self.walk.rows.values())
        self.reached = self._is_reached()

    def _is_reached(self) -> Fact:
        """The printed algorithm can start from this point, and its rows there need no reading R1.

        Theorem 3.1 guesses the optimal T, so where no job asks for fairness a schedule must reach it too.
        """
        horizon = self.horizon(self.x)

        def fits(point: Vector) -> bool:
            try:
                self.fits(point, horizon)
            except Rejected:
                return False
            return True

        shorter = {job for job, time in zip(self.job_of, self.times, strict=True) if time < horizon}
        is_least = fits(self.x) and sum(self.profits[job] for job in shorter) < self.target
        is_optimal = bool(self.jobs.least) or any(map(fits, product((0, 1), repeat=len(self.x))))
        are_tight = all(row.value == horizon for row in self.walk.loads if row.live)
        statement = f"{self.name} solves LP-Out at the least T, {horizon}, and each live load is T"
        return statement, is_least and is_optimal and are_tight

    def step_3(self) -> int | None:
        """Run step 3, and count the directions that it frees. None if the point is no vertex, where it does not run."""
        if self.walk.freedom():
            return None
        self.walk.step_3(self.epsilon)
        return self.walk.freedom()

    def printed_configuration(self) -> int | None:
        """As printed, Config-4's singleton is on the degree-3 machine, and Config-5's on the singleton machine."""
        edges = self.walk.floating
        kind, (machines, jobs) = self.configuration(edges), self.degrees(edges)
        beside = [machines[self.machine_of[edge]] for edge in edges if jobs[self.job_of[edge]] == 1]
        return None if (kind == 4 and beside != [3]) or (kind == 5 and beside != [1]) else kind

    def next_move(self) -> tuple[Direction, Number, Number]:
        """A small integer direction that keeps the tight rows, and its α and β within the unit box."""
        edges = self.walk.floating
        for rates in product(range(-4, 5), repeat=len(edges)):
            direction = {edge: rate for edge, rate in zip(edges, rates, strict=True) if rate}
            kept = not any(slope and row.tight() for row, slope in self.walk.slopes(direction).items())
            if kept and rates > (0,) * len(edges):  # Of two opposite directions, the one that starts upwards.
                ends = [Fraction(side - self.x[edge], rate) for edge, rate in direction.items() for side in (0, 1)]
                return direction, min(end for end in ends if end > 0), min(-end for end in ends if end < 0)
        raise ValueError(f"{self.name} has no small move")


def e1() -> Erratum:
    facts: list[Fact] = []
    for witness in PrintedWalk("errata/long-path"), PrintedWalk("errata/long-tail"):
        kind = witness.configuration(witness.walk.floating)
        facts += [
            witness.reached,
            ("it is a vertex, before step 3 and after it", witness.step_3() == 0),
            ("it fits none of the five printed configurations", witness.printed_configuration() is None),
            (f"by degrees alone it is Config-{kind}", kind is not None),
        ]
    title = "the five configurations are incomplete"
    printed = "A vertex at the start of step 3 is in one of five configurations."
    return Erratum("E1", "Lemma 3.4", title, printed, facts, Kind.REFUTED)


def e2() -> Erratum:
    witness = PrintedWalk("errata/long-path")
    machines = len({witness.machine_of[edge] for edge in witness.walk.floating})
    facts = [
        witness.reached,
        ("it is a vertex at the start of step 4", witness.step_3() == 0),
        (f"it has {machines} machines, at least 1/ε for ε = {witness.epsilon}", machines * witness.epsilon >= 1),
    ]
    title = "part (a) is off by one, which leaves a gap in Lemma 3.7's proof"
    printed = "With 1/ε machines or more, the point is no vertex at the start of step 4."
    return Erratum("E2", "Lemma 3.5", title, printed, facts, Kind.REFUTED)


def e3() -> Erratum:
    witness = PrintedWalk("errata/job-twice")
    facts = [witness.reached, ("it is a vertex, and step 3 frees exactly one direction", witness.step_3() == 1)]
    direction, alpha, beta = witness.next_move()
    for length, chance in (alpha, Fraction(beta, alpha + beta)), (-beta, Fraction(alpha, alpha + beta)):
        end = [value + length * direction.get(edge, 0) for edge, value in enumerate(witness.x)]
        most = max(witness.jobs.sums(end).values())
        facts.append((f"with probability {chance} that move takes a job's total to {most} > 1", most > 1))
    title = "step 3 can place a job twice"
    printed = "Step 3 drops the assignment row of each job whose total is below 1."
    return Erratum("E3", "Theorem 3.1", title, printed, facts, Kind.PROOF_GAP)


def e4() -> Erratum:
    witness = PrintedWalk("errata/load-equality")
    walk, loads, machine = witness.walk, witness.loads, witness.machine_of[0]
    bound = loads.sums(witness.x)[machine] + (1 + witness.epsilon) * max(loads.terms(machine).values())
    dropped = witness.step_3() is not None and not walk.rows[loads.name(machine)].live
    walk.step_2(walk.move(*witness.next_move(), up=True))
    load = loads.sums([ceil(value) for value in walk.x])[machine]
    facts = [
        witness.reached,
        (f"it is a vertex, and step 3 drops the load of {machine}", dropped),
        (
            "one branch of the next move ends in Config-5",
            witness.step_3() == 0 and witness.printed_configuration() == 5,
        ),
        (f"the load of {machine} is then {load}, which equals the bound {bound}", load == bound),
    ]
    title = "part (ii) has < for ≤"
    printed = "A load rises by less than 1 + ε times the longest job. The proof says: by at most that."
    return Erratum("E4", "Lemma 3.6", title, printed, facts, Kind.MISPRINT)


def e5() -> Erratum:
    witness = PrintedWalk("errata/fairness-cost")
    stars = [star for star in witness.jobs.edges.values() if star[0] in witness.walk.floating]
    paid, fractional = sum(min(witness.costs[edge] for edge in star) for star in stars), dot(witness.costs, witness.x)
    facts = [
        witness.reached,
        ("it is a vertex with no singleton job", not witness.walk.freedom() and min(map(len, stars)) > 1),
        (f"placing each job on its cheaper machine costs {paid}, above twice {fractional}", paid > 2 * fractional),
    ]
    title = "the last step breaks the cost bound"
    printed = (
        "Placing each job that is no singleton on its cheaper machine maintains the expected cost. "
        "In Config-4, moving one job may then double it."
    )
    return Erratum("E5", "Theorem 3.3", title, printed, facts, Kind.PROOF_GAP)


def e6() -> Erratum:
    witness = PrintedWalk("fairness-expected-makespan")
    [share], [time], [job] = witness.x, witness.times, witness.job_of
    (fairness, _), expected = witness.jobs.bounds(job), share * time
    facts = [
        (f"running the one job with probability {share} is fair, with expected makespan {expected}", share == fairness),
        (f"every fair lottery sometimes runs it, for {time}, above 3 × {expected}", time > 3 * expected > 0),
    ]
    title = "a slip in defining T; the proof uses the LP's T"
    printed = "The makespan is always at most 3T, where T is the least expected makespan of a fair lottery."
    return Erratum("E6", "Theorem 3.3", title, printed, facts, Kind.REFUTED)


def e11() -> Erratum:
    times, values = [1, 1], [Fraction(1, 2)] * 2
    walk, margin = Walk(values, total("capacity", [1, 1], most=1)), dot(times, values) - max(times)
    facts = [
        (f"for p = (1, 1) and y = (1/2, 1/2), p·y − max p is {margin}, not below 0 as the proof says", margin >= 0),
        ("Modified D2's row is then tight, so one job is placed and the lemma stands", walk.rows["capacity"].tight()),
    ]
    title = "the case of a sum of exactly 1 needs its own line"
    printed = "If y₁ + y₂ ≤ 1, it may be that neither job is placed, and p·y − max p < 0."
    return Erratum("E11", "Lemma 2.7", title, printed, facts, Kind.PROOF_GAP)
