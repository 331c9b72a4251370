"""`max-min`: make the least utility large (Theorems 4.1 and 4.2)."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from exact_round.errors import InputError
from exact_round.model.fields import Data, Entries, Optional, at_least_one, count, name, nodes, non_negative
from exact_round.model.graph import Fractional, Graph, Side, capacity_kept, capacity_ranges, edgeless
from exact_round.model.guarantees import Guarantee, Rounded, at_least, at_most, span, verdict
from exact_round.model.plan import Claims, Optimum, Options, Plan, Rounding, Wording, integers
from exact_round.model.problem import Problem
from exact_round.model.promises import Marginals, Promise
from exact_round.model.record import CAPACITY, Key, Record
from exact_round.model.relaxation import Relaxation, Solution, feasible, optimum
from exact_round.paper.allocation import max_min
from exact_round.paper.system import Coin, Watch
from exact_round.problems import sched_cap
from exact_round.problems.max_min.given import FIELD as CONFIGURATIONS
from exact_round.problems.max_min.given import GIVEN, given_shares
from exact_round.improve.max_min import integral
from exact_round.problems.max_min.leftovers import hand_out
from exact_round.rational import ONE, ZERO, Q, Vector
from exact_round.walk.stages import Stage, Stages

if TYPE_CHECKING:
    from exact_round.problems.max_min.configuration import ConfigurationRounding

RATIO = Key[Q | None]("lambda", None)
ABOUT_T = (
    "The configuration LP's T is no utility: that LP counts one good worth T/lambda as worth T, so T can be far "
    "above what any allocation gives. The upper bound is the figure to compare with."
)


def read_graph(record: Record) -> Graph:
    """Persons, goods and values."""
    values = record.edges.numbers("value")
    return Graph(Side.read(record, "person"), Side.read(record, "good"), values, [ZERO] * len(values))


def plan(record: Record, options: Options) -> Plan:
    """Solve the assignment LP, which always bounds the optimum, and the configuration LP where it applies."""
    graph = read_graph(record)
    persons = graph.machines
    if not persons.names:
        raise InputError("there is no person, so there is no least utility")
    capacities = persons.field(record, CAPACITY)
    stars = persons.group(range(len(graph.times)))
    limited = any(limit is not None and limit < len(star) for limit, star in zip(capacities, stars, strict=True))
    given = record[GIVEN]
    if limited and options.method == "configuration":
        raise InputError("Theorem 4.1 has no limits on the number of goods; use the method additive or best")
    if limited and given:
        raise InputError("cannot be rounded within capacities; leave out one or the other", ["configurations"])

    relaxation = Relaxation(graph, "utility", [(None, ONE)] * len(graph.jobs.names), capacities)
    assignment = feasible(optimum(relaxation, range(len(graph.times))))
    if limited or (options.method == "additive" and not given):
        return rounding_plan(graph, capacities, assignment, True, None)

    from exact_round.problems.max_min.configuration_lp import greatest_target
    from exact_round.problems.max_min.parameters import Parameters
    from exact_round.problems.max_min.configuration import ConfigurationRounding

    parameters = Parameters.of(len(persons.names), record[RATIO])
    if given:
        target, shares, prices = given["target"], given_shares(graph, given, parameters.ratio), None
    else:
        found = greatest_target(graph, parameters.ratio)
        target, shares, prices = found.target, found.shares, found.prices
    rounding = None if options.method == "additive" else ConfigurationRounding(graph, parameters, target, shares)
    return rounding_plan(graph, capacities, assignment, options.method != "configuration", rounding, prices)


def rounding_plan(
    graph: Graph,
    capacities: Sequence[int | None],
    assignment: Solution,
    additive: bool,
    configuration: "ConfigurationRounding | None",
    prices: Sequence[int] | None = None,
) -> Plan:
    """Run the additive method, the configuration method, or both, and keep the better allocation.

    `prices` show that the configuration LP has no greater T. Without them its T bounds nothing.
    """
    persons, goods, size = graph.machines, graph.jobs, len(graph.times)
    point, level = Fractional(graph, assignment.x), -assignment.value
    bound = min(level, configuration.target) if configuration and prices is not None else level
    offset = size if additive else 0
    dearest = [max((graph.times[e] for e in star), default=ZERO) for star in persons.group(range(size))]
    losses = [max(dearest)] * len(dearest) if configuration else dearest
    floors = [level - loss if additive else ZERO for loss in losses]
    ranges = [span(max(least, ZERO), None) for least in floors]
    once, room = [span(0, 1)] * len(goods.names), capacity_ranges(capacities)

    by_sched_cap = sched_cap.rounding(point, sched_cap.limits_of(persons, capacities), modified=True)
    stages: list[Stage] = [lambda _: by_sched_cap.start()] if additive else []
    stages += configuration.stages() if configuration else []

    # The outcome and its details are both asked for, of the same end.
    last: list[tuple[Vector, dict[str, list[int]]]] = []

    def candidates(end: Vector) -> dict[str, list[int]]:
        if not last or last[0][0] is not end:
            found = {"additive": integers(end[:size])} if additive else {}
            if configuration:
                found["configuration"] = configuration.allocation(end[offset : offset + size], end[offset + size :])
            last[:] = [(end, {method: hand_out(graph, capacities, each) for method, each in found.items()})]
        return last[0][1]

    def least(rounded: Rounded) -> Q:
        return min(graph.loads(rounded))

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
        return {"least_utility": least(rounded), "unallocated": unused, "persons": table}

    def explain(end: Vector) -> Data:
        found = {method: least(allocation) for method, allocation in candidates(end).items()}
        details: Data = {"assignment_LP_T": level}
        if configuration:
            constants = configuration.parameters
            details["configuration_LP_T"] = configuration.target
            details |= {"lambda": constants.ratio, "epsilon_1": constants.margin, "psi": constants.psi}
        return details | {"least_utility_by_method": found, "kept": max(found, key=found.__getitem__)}

    def promises() -> list[Promise]:
        statement = "E[X] = x before the leftovers are handed out"
        first: list[Promise] = [Marginals("Theorem 2.2(b)", point.x, statement)] if additive else []
        return first + (configuration.promises(offset) if configuration else [])

    def proof() -> Data:
        written: Data = {"assignment": assignment.proof()}
        if not additive:
            written["assignment_point"] = {str(edge): value for edge, value in enumerate(point.x) if value}
        if configuration and prices is not None:
            written["configuration"] = {
                "T": configuration.target,
                "shares": [
                    {"person": persons.names[person], "edges": edges, "share": share}
                    for (person, edges), share in configuration.shares.items()
                ],
                "prices": {good: Q(price) for good, price in zip(goods.names, prices, strict=True) if price},
                "total_price": Q(sum(prices)),
            }
        return written

    def plain(coin: Coin, watch: Watch) -> Vector:
        assert configuration
        return max_min(configuration.sharing, coin)

    unclaimed = {"Theorem 4.1": configuration.outlook()} if configuration else {}
    return Plan(
        configuration.weights if configuration and not additive else point.x,
        Rounding(
            lambda: Stages(stages),
            finish=lambda end: max(candidates(end).values(), key=least),
            direct=False,
            plain=plain if configuration else by_sched_cap.plain,
        ),
        Claims(judge, promises, not_applicable=unclaimed),
        Wording(describe, explain=explain, notes=[ABOUT_T] if configuration else []),
        Optimum(bound=bound, proof=proof),
        integral=lambda: integral(graph, capacities),
    )


PROBLEM = Problem(
    "max-min",
    {
        "edges": Entries({"person": name, "good": name, "value": non_negative}, ("person", "good")),
        "persons": nodes({"capacity": Optional(count)}),
        "lambda": Optional(at_least_one),
        "configurations": CONFIGURATIONS,
    },
    plan,
    ends=("person", "good"),
    methods=("best", "configuration", "additive"),
    improves=True,
    warnings=edgeless,
)
