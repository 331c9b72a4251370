"""Hand out the goods that rounding left unused (erratum E8). Nobody's utility falls."""

from collections.abc import Sequence
from heapq import heapify, heappop, heapreplace

from exact_round.model.graph import Graph


def hand_out(graph: Graph, capacities: Sequence[int | None], allocation: Sequence[int]) -> list[int]:
    """The poorest person with room takes the free good that she values most, until nobody can.

    Goods go to those who value them before any goes to someone who does not. Ties go to the earlier edge,
    and to the person whom the edges name first.
    """
    persons, good_of, values = graph.machines, graph.jobs.of, graph.times
    result = list(allocation)
    taken = {good_of[edge] for edge, chosen in enumerate(result) if chosen}
    utilities, counts = graph.loads(result), persons.sums(result)
    for valued in (True, False):
        free = [edge for edge, good in enumerate(good_of) if good not in taken and bool(values[edge]) == valued]
        wishes = [sorted(star, key=lambda edge: (values[edge], -edge)) for star in persons.group(free)]
        queue = [(utility, person) for person, utility in enumerate(utilities)]
        heapify(queue)
        while queue:
            person = queue[0][1]
            if not wishes[person] or ((limit := capacities[person]) is not None and counts[person] >= limit):
                heappop(queue)
            elif good_of[edge := wishes[person].pop()] not in taken:
                taken.add(good_of[edge])
                result[edge] = 1
                counts[person] += 1
                utilities[person] += values[edge]
                heapreplace(queue, (utilities[person], person))
    return result
