"""What is promised of the outcomes' distribution, where the walk's end is not yet the outcome."""

from exact_round.model.guarantees import span
from exact_round.model.prepared import Prepared
from exact_round.model.promises import Marginals, Means, Promise
from exact_round.model.record import Record
from exact_round.problems.max_min.given import GIVEN
from exact_round.problems.max_min.instance import read_graph
from exact_round.rational import ZERO
from exact_round.vectors import support


def promises_of_outcomes(record: Record, prepared: Prepared, method: str, own_point: bool) -> list[Promise]:
    """`own_point` says that the prepared x is known to be the one that the code rounds."""
    if record.problem == "bipartite":
        return [Marginals("P1", prepared.fractional)]
    if record.problem == "max-min":
        return _of_allocations(record, prepared, method, own_point)
    costs = dict(enumerate(prepared.costs or ()))
    return [
        Means(f"mean-{each.name}", each.source, f"the expected cost is {each.wording}", [("cost", costs, bound)])
        for each in prepared.claims.cost_limits
        for bound in [span(None, each.limit)]
    ]


def _of_allocations(record: Record, prepared: Prepared, method: str, own_point: bool) -> list[Promise]:
    """Handing out leftovers only adds goods, so each mean of the walk is a floor for the outcome's."""
    graph, found = read_graph(record), list[Promise]()
    persons, goods = graph.machines, graph.jobs
    if method == "additive":
        stars = zip(persons.names, persons.all_stars(), strict=True)
        least = span(prepared.optimum.bound or ZERO, None)
        rows = [(f"the utility of {name}", {edge: graph.times[edge] for edge in star}, least) for name, star in stars]
        found.append(Means("mean-utility", "Theorem 4.2", "each person's expected utility is at least T", rows))
    if (method == "additive" and own_point) or (method == "configuration" and record[GIVEN]):
        walk = next(promise for promise in prepared.claims.promises() if isinstance(promise, Marginals))
        what = "good with at least its x" if method == "additive" else "big good with at least its weight"
        shares = [
            (f"{persons.at(e)}–{goods.at(e)}", {e: 1}, span(walk.expected[e], None)) for e in support(walk.expected)
        ]
        found.append(Means("least-marginals", walk.source, f"each person gets each {what} as its probability", shares))
    return found
