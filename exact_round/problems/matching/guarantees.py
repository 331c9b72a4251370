"""What Theorem 2.2 promises of a matching."""

from collections.abc import Iterator

from exact_round.model.fields import Data
from exact_round.model.graph import EdgeBrackets, Fractional, capacity_kept, capacity_ranges, near
from exact_round.model.groups import GroupSums
from exact_round.model.guarantees import Guarantee, Rounded, cost_kept, span, verdict
from exact_round.model.prepared import Claims, Wording
from exact_round.model.promises import Marginals
from exact_round.model.rows import rows_of
from exact_round.problems.matching.instance import Matching
from exact_round.vectors import support

SOURCE = "Theorem 2.2"


def guarantees(asked: Matching, point: Fractional) -> tuple[Claims, Wording]:
    """Raises `InputError` if the point passes a group's limits."""
    graph, x, minimums, capacities = asked.graph, point.x, asked.minimums, asked.capacities
    machines, jobs, group_sums = graph.machines, graph.jobs, GroupSums(asked.groups, x)
    enough, room = [span(requirement, None) for requirement in asked.requirements], capacity_ranges(capacities)
    edges, job_ranges, load_ranges = EdgeBrackets(x, SOURCE), near(jobs.sums(x)), point.load_ranges(below=True)
    forced = [edge for edge in support(asked.min_x) if asked.min_x[edge] == 1]

    def judge(rounded: Rounded) -> list[Guarantee]:
        degrees = jobs.sums(rounded)
        return [
            edges.judge(rounded),
            verdict("requirement", SOURCE, "each job meets its requirement", jobs.outside("degree", degrees, enough)),
            verdict(
                "job-degree",
                f"{SOURCE}, reading R3",
                "each job's degree is the floor or the ceiling of its fractional degree",
                jobs.outside("degree", degrees, job_ranges),
            ),
            capacity_kept(machines, room, rounded, "Lemma 2.7(i)"),
            verdict(
                "load",
                "Lemma 2.7(ii)",
                "each load differs from its fractional load by less than its longest fractional job",
                machines.outside("load", graph.loads(rounded), load_ranges),
            ),
            *from_below(rounded),
            *group_sums.judge(rounded),
        ]

    def from_below(rounded: Rounded) -> Iterator[Guarantee]:
        if any(minimums):
            breaches = machines.outside("count", machines.sums(rounded), [span(least, None) for least in minimums])
            statement = "each machine gets at least its minimum number of jobs"
            yield verdict("minimum", f"{SOURCE}, reading R8", statement, breaches)
        if forced:
            unused = (edge for edge in forced if rounded[edge] != 1)
            pairs = ({side.kind: side.at(edge) for side in (machines, jobs)} for edge in unused)
            yield verdict("forced", SOURCE, "every pair with a min_x of 1 is assigned", pairs)

    def describe(rounded: Rounded) -> Data:
        table = point.machine_table(rounded, load_ranges, minimum=minimums, capacity=capacities)
        return {"machines": table, **group_sums.table(rounded)}

    claims = Claims(
        judge,
        lambda: [Marginals(f"{SOURCE}(b)", x)],
        cost_limits=cost_kept("Lemma 2.6", graph.costs, x),
        rows=lambda: (
            rows_of(graph, jobs=("requirement", "job-degree"), machines=("capacity", "minimum"), loads=("load",))
            | {"forced": []}
            | group_sums.rows()
        ),
    )
    return claims, Wording(describe)
