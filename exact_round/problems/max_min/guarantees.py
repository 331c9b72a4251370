"""What Theorems 4.1 and 4.2 promise of an allocation."""

from collections.abc import Callable, Iterator, Sequence

from exact_round.model.fields import Data
from exact_round.model.graph import Fractional, capacity_kept
from exact_round.model.guarantees import Rounded, above, below, span
from exact_round.model.prepared import Claim, Claims
from exact_round.model.promises import Marginals, Promise
from exact_round.paper.system import largest
from exact_round.problems.max_min.relaxation import Relaxed
from exact_round.rational import ONE, ZERO, Q


def guarantees(
    point: Fractional, capacities: Sequence[int | None], relaxed: Relaxed
) -> tuple[Claims, Callable[[Rounded], Data]]:
    """The claims, and how to show an allocation. `point` is the assignment LP's."""
    graph, additive, configuration = point.graph, relaxed.additive, relaxed.configuration
    persons, goods, size = graph.machines, graph.jobs, len(graph.times)
    level, bound = relaxed.level, relaxed.bound
    offset = size if additive else 0
    dearest = [largest(graph.times, star) for star in persons.all_stars()]
    losses = [max(dearest)] * len(dearest) if configuration else dearest
    floors = [level - loss if additive else ZERO for loss in losses]
    ranges = [span(max(least, ZERO), None) for least in floors]

    def divided(rounded: Rounded) -> Iterator[Data]:
        yield from ({"edge": edge, "rounded": value} for edge, value in enumerate(rounded) if value not in (0, 1))
        yield from goods.outside("owners", goods.sums(rounded), [span(0, 1)] * len(goods.names))

    def least(rounded: Rounded) -> Q:
        return min(graph.loads(rounded))

    kept = [
        Claim("goods", "Section 4", "each good goes whole to at most one person", divided),
        capacity_kept(persons, capacities, "Theorem 4.2"),
        Claim("bound", "Section 4", "the least utility is at most the upper bound", lambda y: above(least(y), bound)),
    ]
    if additive and configuration:
        statement = "the least utility is at least T − max u"
        kept.append(Claim("utility", "Theorem 4.2", statement, lambda y: below(least(y), floors[0])))
    elif additive:
        statement = "each person has at least T − her max u"
        kept.append(persons.keeps("utility", "Theorem 4.2", statement, "utility", ranges, graph.times))

    def describe(rounded: Rounded) -> Data:
        names = {"load": "utility"}
        rows = point.machine_table(rounded, ranges, capacity=capacities)
        table = [{names.get(key, key): cell for key, cell in row.items() if key != "fractional_load"} for row in rows]
        unused = [good for good, owners in zip(goods.names, goods.sums(rounded), strict=True) if not owners]
        return {"least_utility": least(rounded), "unallocated": unused, "persons": table}

    def promises() -> list[Promise]:
        statement = "E[X] = x before the leftovers are handed out"
        first: list[Promise] = [Marginals("Theorem 2.2(b)", point.x, statement)] if additive else []
        return first + (configuration.promises(offset) if configuration else [])

    unclaimed = {"Theorem 4.1": configuration.outlook()} if configuration else {}
    claims = Claims.of(kept, promises, linear=False, not_applicable=unclaimed, ranges=lambda _: [(ZERO, ONE)] * size)
    return claims, describe
