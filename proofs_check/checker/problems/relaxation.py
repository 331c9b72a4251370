"""The LPs on a machine-job graph, and the proofs of their optima."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from proofs_check.checker.linear import Bounds, LinearProgram
from proofs_check.checker.reading import Node, Number, require
from proofs_check.checker.run import Edges, no_proof


def named(x: Sequence[Number]) -> dict[str, Number]:
    """A point by column name."""
    return {str(edge): value for edge, value in enumerate(x) if value}


def proves_infeasible(program: LinearProgram, proof: Node) -> None:
    """Reject unless `proof` shows that `program` has no point."""
    require(program.lower_bound(proof) is None, "lp", "the proof does not show infeasibility")


def proves_optimal(program: LinearProgram, proof: Node, point: Mapping[str, Number]) -> Number:
    """The optimum. Reject unless `point` is feasible and `proof` shows that none costs less."""
    cost = program.cost_of(point)
    require(program.lower_bound(proof) == cost, "lp", "the dual bound is not the cost of the fractional point")
    return cost


@dataclass
class Assignment:
    """Rows that assign jobs to machines. The first of the edges' ends is the machine, the second the job."""

    edges: Edges
    times: Sequence[Number]
    costs: Sequence[Number]
    degrees: Mapping[str, Bounds]
    capacities: Mapping[str, int | None] = field(default_factory=dict)
    budget: Number | None = None
    profits: Mapping[str, Number] = field(default_factory=dict)
    profit: Number | None = None
    max_x: Sequence[Number] = ()
    minimums: Mapping[str, int] = field(default_factory=dict)
    """Only those above 0."""
    min_x: Sequence[Number] = ()

    def __post_init__(self) -> None:
        self.machine, self.job = self.edges.end
        self.machines, self.jobs = self.edges.at.values()

    def counts(self, machine: str) -> Bounds:
        """The least and the greatest number of jobs of a machine."""
        return self.minimums.get(machine), self.capacities.get(machine)

    def program(
        self, loads: Mapping[str, Bounds], cost: bool, allowed: Callable[[int], bool] = lambda edge: True
    ) -> LinearProgram:
        """The LP on the `allowed` edges, with these load rows; its costs are the edges' if `cost`, else 0."""
        rows = {f"assign:{job}": bounds for job, bounds in self.degrees.items()}
        rows |= {f"capacity:{name}": self.counts(name) for name in self.machines if self.counts(name) != (None, None)}
        rows |= {f"load:{name}": bounds for name, bounds in loads.items()}
        if self.budget is not None:
            rows["budget"] = None, self.budget
        if self.profit is not None:
            rows["profit"] = self.profit, None
        program = LinearProgram(rows)
        for edge, (machine, job) in enumerate(zip(*self.edges.end.values(), strict=True)):
            if allowed(edge):
                entries = {
                    f"assign:{job}": 1,
                    f"capacity:{machine}": 1,
                    f"load:{machine}": self.times[edge],
                    "budget": self.costs[edge],
                    "profit": self.profits.get(job, 0),
                }
                bounds = self.min_x[edge] if self.min_x else 0, self.max_x[edge] if self.max_x else 1
                kept = {row: value for row, value in entries.items() if row in rows}
                program.columns[str(edge)] = self.costs[edge] if cost else 0, bounds, kept
        return program

    def timed(
        self, allowed: Callable[[int], bool], guesses: Iterable[tuple[int, int]] = (), sense: int = 1
    ) -> LinearProgram:
        """The LP that minimises T ≥ every load, or with `sense` -1 minimises −T for T ≤ every load."""
        program = self.program(dict.fromkeys(self.machines, (None, 0) if sense > 0 else (0, None)), False, allowed)
        program.columns["T"] = sense, (0, None), {f"load:{machine}": -1 for machine in self.machines}
        for edge, value in guesses:
            program.rows[f"guess:{edge}"] = value, value
            if allowed(edge):
                program.columns[str(edge)][2][f"guess:{edge}"] = 1
        return program

    def fits(self, x: Sequence[Number], horizon: Number) -> None:
        """Reject unless `x` is feasible with no load above `horizon` and no edge longer."""
        self.timed(lambda edge: bool(x[edge]) and self.times[edge] <= horizon).cost_of(named(x) | {"T": horizon})

    def nothing_fits_below(self, horizon: Number | None, proof: Node, guesses: Iterable[tuple[int, int]] = ()) -> None:
        """Reading R4. A smaller T could use only the shorter edges; None asks that no T at all will do."""
        if horizon == 0:
            no_proof(proof)
            return
        least = self.timed(lambda edge: horizon is None or self.times[edge] < horizon, guesses).lower_bound(proof)
        require(least is None or (horizon is not None and least >= horizon), "lp", "the proof allows a smaller T")

    def loads(self, point: Sequence[Number]) -> dict[str, Number]:
        """Each machine's load."""
        return self.edges.sums(self.machine, point, self.times)

    def makespan(self, point: Sequence[Number]) -> Number:
        """The greatest load."""
        return max(self.loads(point).values(), default=0)

    def horizon(self, x: Sequence[Number]) -> Number:
        """The least T that `x` fits."""
        return max([self.makespan(x), *(time for time, value in zip(self.times, x, strict=True) if value)])

    def changes(self, x: Sequence[Number], rounded: Sequence[Number]) -> list[tuple[Number, Number]]:
        """For each machine, the rise of its load and its longest time on a fractional edge."""
        before, after = self.loads(x), self.loads(rounded)
        return [
            (after[name] - before[name], max((self.times[e] for e in star if x[e].denominator != 1), default=0))
            for name, star in self.machines.items()
        ]

    def within_one_job(self, x: Sequence[Number], rounded: Sequence[Number]) -> bool:
        """Lemma 2.7(ii), with reading R2."""
        return all(-longest < rise < longest or rise == 0 for rise, longest in self.changes(x, rounded))

    def within_capacities(self, rounded: Sequence[Number]) -> bool:
        """Whether no machine passes its capacity."""
        degrees = self.edges.sums(self.machine, rounded)
        return all(b is None or degrees[name] <= b for name, b in self.capacities.items())
