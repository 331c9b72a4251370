"""Run the additive method, the configuration method, or both, and keep the better allocation."""

from collections.abc import Sequence

from exact_round.model.fields import Data
from exact_round.model.graph import Fractional, Graph
from exact_round.model.guarantees import Rounded
from exact_round.model.prepared import Optimum, Options, Prepared, Rounding, Wording, integers
from exact_round.model.record import CAPACITY, Record
from exact_round.paper.allocation import max_min
from exact_round.problems import sched_cap
from exact_round.problems.max_min.guarantees import guarantees
from exact_round.problems.max_min.instance import read_graph
from exact_round.problems.max_min.leftovers import hand_out
from exact_round.problems.max_min.relaxation import Relaxed
from exact_round.rational import Q, Vector
from exact_round.walk.stages import Stage, Stages

ABOUT_T = (
    "The configuration LP's T is no utility: that LP counts one good worth T/lambda as worth T, so T can be far "
    "above what any allocation gives. The upper bound is the figure to compare with."
)


def round_from(record: Record, options: Options, relaxed: Relaxed) -> Prepared:
    """From the LPs' solutions. An instance gives no x of its own."""
    graph = read_graph(record)
    return allocate(graph, graph.machines.field(record, CAPACITY), relaxed)


def allocate(graph: Graph, capacities: Sequence[int | None], relaxed: Relaxed) -> Prepared:
    """The walk's end has each stage's vector in turn: the additive method's, then the big goods and the small ones."""
    additive, configuration = relaxed.additive, relaxed.configuration
    point, size = Fractional(graph, relaxed.assignment.x), len(graph.times)
    offset = size if additive else 0

    by_sched_cap = sched_cap.rounding(point, sched_cap.limits_of(graph.machines, capacities), modified=True)
    stages: list[Stage] = [lambda _: by_sched_cap.start()] if additive else []
    stages += configuration.stages() if configuration else []

    # `finish` and `explain` both need the allocations of one end, so the last end's are kept.
    last_end: Vector | None = None
    last: dict[str, list[int]] = {}

    def candidates(end: Vector) -> dict[str, list[int]]:
        nonlocal last_end, last
        if end is not last_end:
            found = {"additive": integers(end[:size])} if additive else {}
            if configuration:
                found["configuration"] = configuration.allocation(end[offset : offset + size], end[offset + size :])
            last_end, last = end, {method: hand_out(graph, capacities, each) for method, each in found.items()}
        return last

    def least(rounded: Rounded) -> Q:
        return min(graph.loads(rounded))

    def explain(end: Vector) -> Data:
        found = {method: least(allocation) for method, allocation in candidates(end).items()}
        details: Data = {"assignment_LP_T": relaxed.level}
        if configuration:
            constants = configuration.parameters
            details["configuration_LP_T"] = configuration.target
            details |= {"lambda": constants.ratio, "epsilon_1": constants.margin, "psi": constants.psi}
        return details | {"least_utility_by_method": found, "kept": max(found, key=found.__getitem__)}

    rounding = Rounding(
        lambda: Stages(stages),
        finish=lambda end: max(candidates(end).values(), key=least),
        direct=False,
        plain=(lambda coin, watch: max_min(configuration.sharing, coin)) if configuration else by_sched_cap.plain,
    )
    claims, describe = guarantees(point, capacities, relaxed)
    wording = Wording(describe, explain=explain, notes=[ABOUT_T] if configuration else [])
    x = configuration.weights if configuration and not additive else point.x
    return Prepared(x, rounding, claims, wording, Optimum(bound=relaxed.bound, proof=relaxed.proof))
