"""Theorems 4.1 and 4.2: `max-min`, as repaired."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from heapq import heapify, heappop, heapreplace
from math import lcm

from proofs_check.checker.problems.bipartite import dependent_rounding
from proofs_check.checker.problems.relaxation import Assignment, named
from proofs_check.checker.problems.sched_cap import sched_cap
from proofs_check.checker.reading import Malformed, Node, Number, require
from proofs_check.checker.reals import ln, on_grid, sqrt, times
from proofs_check.checker.run import Derived, Edges, Run
from proofs_check.checker.search import has_point

MAX_FRONTIER = 5_000_000


def paper_lambda(k: int) -> Number:
    """26·√(k ln k), rounded up, and at least 1."""
    return max(1, on_grid(lambda digits: times(sqrt(times(ln(k, digits), k), digits), 26), up=True))


def epsilon_1(k: int) -> Number:
    """√(ln k / k), rounded down."""
    return on_grid(lambda digits: sqrt(times(ln(k, digits), Fraction(1, k)), digits), up=False)


def psi(k: int) -> int:
    """The least positive integer with (1+ψ)ln(1+ψ) − ψ ≥ 3 ln k (erratum E7)."""
    n = 1
    while on_grid(partial(ln, Fraction((1 + n) ** (1 + n), k**3)), up=False) < n:
        n += 1
    return n


def cheapest_cover(items: Sequence[tuple[int, Number]], target: int) -> Number | None:
    """The least price of (value, price) items whose values reach `target`. `least` is by value still short."""
    least: dict[int, Number] = {target: 0}
    for value, price in items:
        for short, cost in list(least.items()):
            rest = short - value if short > value else 0
            if rest not in least or cost + price < least[rest]:
                least[rest] = cost + price
        # Forget a set if another is less short and no dearer.
        kept: dict[int, Number] = {}
        best = None
        for short in sorted(least):
            if best is None or least[short] < best:
                kept[short] = best = least[short]
        least = kept
        if len(least) > MAX_FRONTIER:
            raise Malformed(f"checking the prices passed the limit of {MAX_FRONTIER:,} sets")
    return least.get(0)


Bundle = tuple[str, list[int], Number]
"""A person, the edges to some goods, and the share."""


def _person(graph: Assignment, node: Node) -> str:
    """A person's name. The choices are listed only to refuse one, as a list is slow to search."""
    return name if (name := node.text()) in graph.machines else node.text(list(graph.machines))


def proved_bundles(graph: Assignment, proof: Node) -> Iterator[Bundle]:
    """The solution in a certificate's `lp`."""
    for entry in proof["shares"].items():
        person = _person(graph, entry.only("person edges share")["person"])
        yield person, [node.count() for node in entry["edges"].items()], entry["share"].amount()


def given_bundles(graph: Assignment, given: Node) -> Iterator[Bundle]:
    """The solution in an instance's `configurations`."""
    good_of = graph.edges.end["good"]
    edges_of = {person: {good_of[edge]: edge for edge in star} for person, star in graph.machines.items()}
    for entry in given.only("target shares")["shares"].items():
        person = _person(graph, entry.only("person goods share")["person"])
        edge_of = edges_of[person]
        goods = [node.text() for node in entry["goods"].items()]
        require(set(goods) <= edge_of.keys(), "configuration", f"a bundle of {person} has a good with no edge")
        yield person, [edge_of[good] for good in goods], entry["share"].amount()


def configuration_weights(graph: Assignment, bundles: Iterable[Bundle], target: Number, ratio: Number) -> list[Number]:
    """Check a solution of the configuration LP at T = `target`, and return w."""
    values, stars = graph.times, {person: set(star) for person, star in graph.machines.items()}
    weights: list[Number] = [0] * len(values)
    covered: dict[str, Number] = dict.fromkeys(graph.machines, 0)
    for person, edges, share in bundles:
        own = len(set(edges)) == len(edges) and stars[person].issuperset(edges)
        require(own, "configuration", f"a bundle is not a set of the edges of {person}")
        big = [edge for edge in edges if values[edge] * ratio >= target]
        valid = len(edges) == 1 if big else sum(values[edge] for edge in edges) >= target
        require(valid, "configuration", f"a bundle of {person} is neither one big item nor small ones worth T")
        covered[person] += share
        for edge in edges:
            weights[edge] += share
    require(set(covered.values()) == {1}, "configuration", "a person's shares do not sum to 1")
    require(
        all(used <= 1 for used in graph.edges.sums("good", weights).values()), "configuration", "a good is overused"
    )
    return weights


def no_greater_target(graph: Assignment, proof: Node, ratio: Number) -> None:
    """Utilities are multiples of one unit. At T + one unit, the cheapest valid bundles outprice all the goods."""
    unit = lcm(*(value.denominator for value in graph.times))
    scaled = proof["T"].amount() * unit
    require(scaled.denominator == 1, "prices", "T is not a multiple of the values' unit")
    target = int(scaled) + 1
    prices = {good: node.amount() for good, node in proof["prices"].pairs()}
    require(prices.keys() <= graph.jobs.keys(), "prices", "a price belongs to no good")
    require(sum(prices.values()) == proof["total_price"].number(), "prices", "they do not sum to the stated total")
    bill: Number = 0
    for star in graph.machines.values():
        items = [(int(graph.times[e] * unit), prices.get(graph.edges.end["good"][e], 0)) for e in star]
        cover = cheapest_cover([item for item in items if item[0] * ratio < target], target)
        offers = [price for value, price in items if value * ratio >= target] + ([] if cover is None else [cover])
        if not offers:
            return
        bill += min(offers)
    require(bill > sum(prices.values()), "prices", "they do not rule out a greater T")


def steps_a_and_b(
    graph: Assignment, w: Sequence[Number], big: Sequence[Number], matched: Sequence[Number]
) -> list[Number]:
    """Discard what is matched and each good with m ≥ 1 − ε₁, then divide each person's weights by f = 1 − m."""
    edges, margin = graph.edges, epsilon_1(len(graph.machines))
    m_person, m_good = edges.sums("person", big), edges.sums("good", big)
    served, taken = edges.sums("person", matched), edges.sums("good", matched)
    flow: list[Number] = [0] * len(w)
    for edge, (person, good) in enumerate(zip(*edges.end.values(), strict=True)):
        if not (big[edge] or served[person] or taken[good] or m_good[good] >= 1 - margin):
            flow[edge] = Fraction(w[edge], 1 - m_person[person])
    return flow


def round_configurations(
    run: Run, graph: Assignment, w: Sequence[Number], least_big: Number, stage: int
) -> tuple[list[Number], list[Number]]:
    """The big items of step 2, and the small ones of steps 3(a) to 3(d)."""
    edges, k = graph.edges, len(graph.machines)
    big = [weight if value >= least_big else 0 for weight, value in zip(w, graph.times, strict=True)]
    matched = dependent_rounding(run.steps, edges, big, graph.costs, stage)
    flow = steps_a_and_b(graph, w, big, matched)
    claims, scale = edges.sums("good", flow), 1 + psi(k)
    x = [Fraction(f, scale) if claims[good] < scale else 0 for f, good in zip(flow, edges.end["good"], strict=True)]
    small = sched_cap(run.steps, replace(graph, capacities={}), x, modified=True, stage=stage + 1)
    return matched, small


def leftovers(graph: Assignment, allocation: Sequence[Number]) -> list[Number]:
    """The poorest person with room takes her most valued free good; first among valued edges, then the rest."""
    result, good_of, values = list(allocation), graph.edges.end["good"], graph.times
    taken = {good_of[edge] for edge, chosen in enumerate(result) if chosen}
    utility, count = graph.loads(result), graph.edges.sums("person", result)
    for valued in (True, False):
        wishes = {
            person: sorted((e for e in star if bool(values[e]) == valued), key=lambda e: (values[e], -e))
            for person, star in graph.machines.items()
        }
        queue = [(utility[person], place, person) for place, person in enumerate(wishes)]
        heapify(queue)
        while queue:
            _, place, person = queue[0]
            while wishes[person] and good_of[wishes[person][-1]] in taken:
                wishes[person].pop()
            if not wishes[person] or count[person] == graph.capacities[person]:
                heappop(queue)
            else:
                edge = wishes[person].pop()
                taken.add(good_of[edge])
                result[edge] = 1
                utility[person] += values[edge]
                count[person] += 1
                heapreplace(queue, (utility[person], place, person))
    return result


def bound_is_reached(graph: Assignment, w: Sequence[Number], bound: Number) -> bool:
    """With no point for the assignment LP, its dual may be loose. Whether w shows otherwise; if not, search."""
    if min(graph.loads(w).values()) >= bound:
        return True
    program = graph.program(dict.fromkeys(graph.machines, (bound, None)), cost=False)
    require(has_point(program) is not False, "bound", f"no fractional allocation gives everyone {bound}")
    return False


def max_min(run: Run) -> Derived:
    """`max-min`."""
    run.instance.only("format problem edges persons lambda configurations")
    method = run.method.text(["best", "configuration", "additive"])
    edges = Edges(run, "person good", "value")
    limits = {name: node["capacity"].maybe(Node.quota) for name, node in edges.table("person", "capacity").items()}
    values, x = edges.each("value", Node.amount), run.x or []
    require(limits and run.x is not None, "status", "max-min needs a person, and is never infeasible")
    graph = Assignment(edges, values, [0] * len(values), dict.fromkeys(edges.at["good"], (None, 1)), limits)
    limited = any(limit is not None and limit < len(graph.machines[name]) for name, limit in limits.items())
    given, ratio = run.instance["configurations"], run.instance["lambda"].otherwise(paper_lambda(len(limits))).factor()
    is_given = given.value is not None
    wanted = method == "configuration" or is_given
    require(not (limited and wanted), "method", "Theorem 4.1 has no limits on the number of goods")
    both = method != "additive" and not limited
    fields = "assignment"
    if both and not is_given:
        fields += " configuration"
    if method == "configuration":
        fields += " assignment_point"
    run.proof.only(fields)

    program = graph.timed(lambda edge: True, sense=-1)
    least = program.lower_bound(run.proof["assignment"])
    require(least is not None, "lp", "the assignment LP is never infeasible")
    bound = level = -(least or 0)
    allocations, end, checked = [], [], True
    if method != "configuration":
        program.cost_of(named(x) | {"T": level})
        allocations.append(sched_cap(run.steps, graph, x, modified=True))
        end += allocations[0]
    if is_given:
        target = given["target"].amount()
        w = configuration_weights(graph, given_bundles(graph, given), target, ratio)
    elif both:
        proof = run.proof["configuration"].only("T shares prices total_price")
        target = proof["T"].amount()
        w = configuration_weights(graph, proved_bundles(graph, proof), target, ratio)
        no_greater_target(graph, proof, ratio)
        bound = min(level, target)
    if method == "configuration":
        require(x == w, "fractional", "it is not the configurations' w")
        if (point := run.proof["assignment_point"].maybe(Node.point)) is None:
            checked = bound_is_reached(graph, w, bound)
        else:
            require("T" not in point, "feasible", "the assignment point lists edges only")
            program.cost_of(point | {"T": level})
    if both:
        matched, small = round_configurations(run, graph, w, Fraction(target, ratio), len(allocations))
        allocations.append([a + b for a, b in zip(matched, small, strict=True)])
        end += matched + small

    rounded = max((leftovers(graph, each) for each in allocations), key=lambda each: min(graph.loads(each).values()))
    utility = graph.loads(rounded)
    guarantees = {
        "goods": all(owners <= 1 for owners in edges.sums("good", rounded).values()),
        "capacity": graph.within_capacities(rounded),
        "bound": min(utility.values()) <= bound,
    }
    if method != "configuration":
        dearest = {name: max((values[e] for e in star), default=0) for name, star in graph.machines.items()}
        slack = dict.fromkeys(dearest, max(dearest.values())) if both else dearest
        guarantees["utility"] = all(utility[name] >= level - slack[name] for name in utility)

    def answer(choice: Sequence[Number]) -> tuple[dict[str, bool], Number]:
        return {
            "the rule that a good has one owner": all(owners <= 1 for owners in edges.sums("good", choice).values()),
            "a capacity": graph.within_capacities(choice),
        }, min(graph.loads(choice).values())

    return Derived(
        rounded, 0, guarantees, bound=bound, end=end, not_checked=() if checked else ("bound",), answer=answer
    )
