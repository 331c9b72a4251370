"""Instances and dual proofs as terms of StatementsSchedules.v."""

import exact_round as er
from support.coq import exact, listing, number, numbered, option, quotas, vector


def _nodes(data, side):
    """The map from each edge to its node, and every node with its fields, those with no edge last."""
    node_of, names = numbered(edge[side] for edge in data["edges"])
    table = data.get(f"{side}s", {})
    return node_of, {name: table.get(name, {}) for name in [*names, *table]}


class Relaxation:
    """An instance of `matching`, `schedule`, `fair-outliers` or `max-min`, with the fractional point x."""

    def __init__(self, data, x):
        data = er.instance(data).to_dict()
        problem, edges = data["problem"], data["edges"]
        ends = ("person", "good", "value") if problem == "max-min" else ("machine", "job", "time")
        (machine, self.machines), (job, self.jobs) = _nodes(data, ends[0]), _nodes(data, ends[1])
        self.longest = max((exact(edge.get(ends[2], 0)) for edge in edges), default=0)
        self.fairness = vector(fields.get("fairness", 0) for fields in self.jobs.values())
        needs = quotas(fields.get("requirement", 1) for fields in self.jobs.values())
        required = {
            "matching": f"(fun j => between ({needs} j) None)",
            "schedule": "(fun=> pinned 1%R)",
            "fair-outliers": f"(fun j => (Some ({self.fairness} j), Some 1%R))",
            "max-min": "(fun=> between None (Some 1))",
        }[problem]
        times = vector(edge.get(ends[2], 0) for edge in edges)
        limits = f"{self._limits('minimum')} {self._limits('capacity')}"
        costs = vector(edge.get("cost", 0) for edge in edges)
        earnings = vector(self.jobs[edge[ends[1]]].get("profit", 1) for edge in edges)
        budget, profit = (option(data.get(key), number) for key in ("budget", "profit"))
        self.term = (
            f"(Relaxation (Assignment {len(edges)} {machine} {job} {times} {vector(x)} {limits}) "
            f"{len(self.machines)} {len(self.jobs)} {required} {costs} {budget} {earnings} {profit})"
        )

    def _limits(self, key):
        limits = [fields.get(key) for fields in self.machines.values()]
        return "(fun=> None)" if all(limit is None for limit in limits) else quotas(limits)

    def duals(self, proof):
        """A certificate's duals, by row."""
        duals = dict(proof["duals"] if proof else {})

        def of(kind, names):
            return vector(duals.pop(f"{kind}:{name}", 0) for name in names)

        written = (
            f"(fun r => match r with Degree j => {of('assign', self.jobs)} j "
            f"| Count i => {of('capacity', self.machines)} i | Busy i => {of('load', self.machines)} i "
            f"| Cost => {number(duals.pop('budget', 0))} | Profit => {number(duals.pop('profit', 0))} end)"
        )
        assert not duals
        return written


def sets(families):
    return listing(listing(map(str, sorted(edges))) for edges in families)


def proved(hypothesis):
    """A term that is `true`, and that Coq refuses unless it can prove this hypothesis, which has four parts."""
    script = "split; try (by vm_compute); move=> ?; try done; by do 2!eexists"
    return f"(let _ : {hypothesis} := ltac:({script}) in true)"
