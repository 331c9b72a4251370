"""The rows and the LPs on a graph of machines and jobs."""

from collections.abc import Callable, Mapping

from proofs_check.checker.graph import Graph, counted
from proofs_check.checker.linear import LinearProgram, named
from proofs_check.checker.reading import Node, Number, require
from proofs_check.checker.rows import Rows, Vector, total
from proofs_check.checker.run import no_proof


class Assignment(Graph):
    """The first kind of node is the machine, and the second the job. The first of an edge's fields is its time."""

    def __init__(
        self,
        instance: Node,
        kinds: Mapping[str, str],
        fields: str,
        money: Callable[[Node], Number] = Node.number,
        default_time: int | None = None,
    ) -> None:
        super().__init__(instance, kinds, fields, money)
        machine, job = kinds
        self.machine_of, self.job_of = self.end.values()
        self.times = self.each(fields.split()[0], Node.amount, default_time)
        self.jobs = Rows("assign", self.at[job], most=1)
        self.machines = counted("capacity", self.at[machine], self.records[machine])
        self.loads = Rows("load", self.at[machine], self.times)
        self.others = [self.groups, total("budget", self.costs, most=self.budget)]

    def program(self, *more: Rows, allowed: Callable[[int], bool] = lambda edge: True) -> LinearProgram:
        """The LP of least cost on the `allowed` edges. It has no load rows, unless they are among `more`."""
        program = LinearProgram({str(edge): cost for edge, cost in enumerate(self.costs) if allowed(edge)})
        for rows in self.jobs, self.machines, *self.others, *more:
            program.add(rows)
        return program

    def timed(self, *more: Rows, allowed: Callable[[int], bool] = lambda edge: True, sense: int = 1) -> LinearProgram:
        """The LP that minimises T ≥ every load, or with `sense` -1 minimises −T for T ≤ every load."""
        program = self.program(*more, allowed=allowed)
        program.costs = dict.fromkeys(program.costs, 0)
        program.costs["T"], program.ranges["T"] = sense, (0, None)
        program.add(self.loads.between(most=0) if sense > 0 else self.loads.between(least=0), {"T": -1})
        return program

    def fits(self, x: Vector, horizon: Number) -> None:
        """Reject unless `x` is feasible with no load above `horizon` and no edge longer."""
        self.timed(allowed=lambda edge: self.times[edge] <= horizon).cost_of(named(x) | {"T": horizon})

    def nothing_fits_below(self, horizon: Number | None, proof: Node, *guesses: Rows) -> None:
        """Reading R4. A smaller T could use only the shorter edges; None asks that no T at all will do."""
        if horizon == 0:
            no_proof(proof)
            return
        program = self.timed(*guesses, allowed=lambda edge: horizon is None or self.times[edge] < horizon)
        least = program.lower_bound(proof)
        require(least is None or (horizon is not None and least >= horizon), "lp", "the proof allows a smaller T")

    def makespan(self, point: Vector) -> Number:
        return max(self.loads.sums(point).values(), default=0)

    def horizon(self, x: Vector) -> Number:
        """The least T that `x` fits."""
        return max([self.makespan(x), *(time for time, value in zip(self.times, x, strict=True) if value)])

    def within_one_job(self, x: Vector, rounded: Vector) -> bool:
        """Lemma 2.7(ii), with reading R2."""
        return all(-longest < rise < longest for rise, longest in self.loads.changes(x, rounded))
