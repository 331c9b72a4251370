"""An allocation that gives each good to at most one person and keeps every capacity."""

from exact_round.model.fields import Data
from exact_round.model.integral import Chosen, Integral, at_most_each, by_extreme
from exact_round.model.prepared import Options
from exact_round.model.record import CAPACITY, Record
from exact_round.problems.max_min.instance import read_graph
from exact_round.problems.max_min.leftovers import hand_out


def integral(record: Record, options: Options) -> Integral:
    """Of greatest least utility. Goods that a solver has no use for are handed out as the paper's leftovers are."""
    graph = read_graph(record)
    persons, goods, capacities = graph.machines, graph.jobs, graph.machines.field(record, CAPACITY)

    def describe(choice: Chosen) -> Data:
        rows = zip(persons.names, persons.partners(goods, choice), graph.loads(choice), strict=True)
        return {
            "unallocated": [good for good, owners in zip(goods.names, goods.sums(choice), strict=True) if not owners],
            "persons": [{"person": person, "goods": own, "utility": utility} for person, own, utility in rows],
        }

    return Integral(
        "least utility",
        lambda choice: min(graph.loads(choice)),
        [*at_most_each(goods, [1] * len(goods.names)), *at_most_each(persons, capacities)],
        lambda best: by_extreme(persons, graph.times, -1, best),
        describe,
        complete=lambda choice: hand_out(graph, capacities, choice),
        sign=-1,
    )
