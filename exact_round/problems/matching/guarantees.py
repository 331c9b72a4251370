"""What Theorem 2.2 promises of a matching."""

from collections.abc import Iterator

from exact_round.model.fields import Data
from exact_round.model.graph import Fractional, capacity_kept, edges_rounded, near
from exact_round.model.groups import GroupSums
from exact_round.model.guarantees import Rounded, cost_kept, span
from exact_round.model.prepared import Claim, Claims, Wording
from exact_round.model.promises import Marginals
from exact_round.problems.matching.instance import Matching
from exact_round.vectors import support

SOURCE = "Theorem 2.2"


def guarantees(asked: Matching, point: Fractional) -> tuple[Claims, Wording]:
    """Raises `InputError` if the point passes a group's limits."""
    graph, x, minimums, capacities = asked.graph, point.x, asked.minimums, asked.capacities
    machines, jobs, group_sums = graph.machines, graph.jobs, GroupSums(asked.groups, x)
    enough, load_ranges = [span(least, None) for least in asked.requirements], point.load_ranges(below=True)
    degree = "each job's degree is the floor or the ceiling of its fractional degree"
    load = "each load differs from its fractional load by less than its longest fractional job"
    kept = [
        edges_rounded(x, SOURCE),
        jobs.keeps("requirement", SOURCE, "each job meets its requirement", "degree", enough),
        jobs.keeps("job-degree", f"{SOURCE}, reading R3", degree, "degree", near(jobs.sums(x))),
        capacity_kept(machines, capacities, "Lemma 2.7(i)"),
        graph.loads_within("load", "Lemma 2.7(ii)", load, load_ranges),
    ]
    if any(minimums):
        statement = "each machine gets at least its minimum number of jobs"
        ranges = [span(least, None) for least in minimums]
        kept.append(machines.keeps("minimum", f"{SOURCE}, reading R8", statement, "count", ranges))
    forced = [edge for edge in support(asked.min_x) if asked.min_x[edge] == 1]

    def unassigned(rounded: Rounded) -> Iterator[Data]:
        return ({"machine": machines.at(edge), "job": jobs.at(edge)} for edge in forced if rounded[edge] != 1)

    if forced:
        kept.append(Claim("forced", SOURCE, "every pair with a min_x of 1 is assigned", unassigned))
    kept += group_sums.claims()

    def describe(rounded: Rounded) -> Data:
        table = point.machine_table(rounded, load_ranges, minimum=minimums, capacity=capacities)
        return {"machines": table, **group_sums.table(rounded)}

    limits = cost_kept("Lemma 2.6", graph.costs, x)
    claims = Claims.of(kept, lambda: [Marginals(f"{SOURCE}(b)", x)], linear=True, cost_limits=limits)
    return claims, Wording(describe)
