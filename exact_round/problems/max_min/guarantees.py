"""What Theorems 4.1 and 4.2 promise of an allocation."""

from collections.abc import Callable, Sequence

from exact_round.model.fields import Data
from exact_round.model.graph import Fractional, capacity_kept, capacity_ranges
from exact_round.model.guarantees import Guarantee, Rounded, at_least, at_most, span, verdict
from exact_round.model.prepared import Claims
from exact_round.model.promises import Marginals, Promise
from exact_round.paper.system import largest
from exact_round.problems.max_min.relaxation import Relaxed
from exact_round.rational import ZERO


def guarantees(
    point: Fractional, capacities: Sequence[int | None], relaxed: Relaxed
) -> tuple[Claims, Callable[[Rounded], Data]]:
    """The claims, and how to show an allocation. `point` is the assignment LP's."""
    graph, additive, configuration = point.graph, relaxed.additive, relaxed.configuration
    persons, goods, size = graph.machines, graph.jobs, len(graph.times)
    level, bound, offset = relaxed.level, relaxed.bound, size if additive else 0
    dearest = [largest(graph.times, star) for star in persons.all_stars()]
    losses = [max(dearest)] * len(dearest) if configuration else dearest
    floors = [level - loss if additive else ZERO for loss in losses]
    ranges = [span(max(least, ZERO), None) for least in floors]
    once, room = [span(0, 1)] * len(goods.names), capacity_ranges(capacities)

    def judge(rounded: Rounded) -> list[Guarantee]:
        broken: list[Data] = [{"edge": e, "rounded": value} for e, value in enumerate(rounded) if value not in (0, 1)]
        broken += goods.outside("owners", goods.sums(rounded), once)
        utilities = graph.loads(rounded)
        kept = [
            verdict("goods", "Section 4", "each good goes whole to at most one person", broken),
            capacity_kept(persons, room, rounded, "Theorem 4.2"),
            at_most("bound", "Section 4", "the least utility is at most the upper bound", min(utilities), bound),
        ]
        if additive and configuration:
            statement = "the least utility is at least T − max u"
            kept.append(at_least("utility", "Theorem 4.2", statement, min(utilities), floors[0]))
        elif additive:
            breaches = persons.outside("utility", utilities, ranges)
            kept.append(verdict("utility", "Theorem 4.2", "each person has at least T − her max u", breaches))
        return kept

    def describe(rounded: Rounded) -> Data:
        names = {"load": "utility"}
        rows = point.machine_table(rounded, ranges, capacity=capacities)
        table = [{names.get(key, key): cell for key, cell in row.items() if key != "fractional_load"} for row in rows]
        unused = [good for good, owners in zip(goods.names, goods.sums(rounded), strict=True) if not owners]
        return {"least_utility": min(graph.loads(rounded)), "unallocated": unused, "persons": table}

    def promises() -> list[Promise]:
        statement = "E[X] = x before the leftovers are handed out"
        first: list[Promise] = [Marginals("Theorem 2.2(b)", point.x, statement)] if additive else []
        return first + (configuration.promises(offset) if configuration else [])

    unclaimed = {"Theorem 4.1": configuration.outlook()} if configuration else {}
    return Claims(judge, promises, not_applicable=unclaimed), describe
