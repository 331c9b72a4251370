"""Theorems 4.1 and 4.2: `max-min`, as repaired. Persons are the machines, goods the jobs, and values the times."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from heapq import heapify, heappop, heappush
from itertools import count
from math import isqrt, lcm
from typing import NamedTuple

from proofs_check.checker.linear import named
from proofs_check.checker.problems.bipartite import dependent_rounding
from proofs_check.checker.problems.relaxation import Assignment
from proofs_check.checker.problems.sched_cap import sched_cap
from proofs_check.checker.reading import Malformed, Node, Number, Rejected, require
from proofs_check.checker.reals import GRID, floor_ln
from proofs_check.checker.replay import Steps
from proofs_check.checker.rows import Vector, require_rows, within
from proofs_check.checker.run import Derived, Run
from proofs_check.checker.search import has_point

MAX_FRONTIER = 5_000_000
CAVEATS = {"bound": "No allocation does better, but nothing shows that it is the LP's optimum."}


class Bundle(NamedTuple):
    person: str
    edges: list[int]
    share: Number


def paper_lambda(k: int) -> Number:
    """26·√(k ln k), rounded up, and at least 1. It is irrational from k = 2, so it rounds to just above its floor."""
    return Fraction(max(isqrt(floor_ln(k, k * (26 * GRID) ** 2)) + 1, GRID), GRID)


def epsilon_1(k: int) -> Number:
    """√(ln k / k), rounded down."""
    return Fraction(isqrt(floor_ln(k, Fraction(GRID**2, k))), GRID)


def psi(k: int) -> int:
    """The least positive integer with (1+ψ)ln(1+ψ) − ψ ≥ 3 ln k (erratum E7)."""
    return next(n for n in count(1) if floor_ln(Fraction((1 + n) ** (1 + n), k**3)) >= n)


def market(instance: Node) -> Assignment:
    return Assignment(instance, {"person": "capacity", "good": ""}, "value")


def proved_bundles(graph: Assignment, proof: Node) -> Iterator[Bundle]:
    """The solution in a certificate's `lp`."""
    for entry in proof["shares"].items():
        person = entry.only("person edges share")["person"].text(graph.machines.edges)
        yield Bundle(person, [node.count() for node in entry["edges"].items()], entry["share"].amount())


def given_bundles(graph: Assignment, given: Node) -> Iterator[Bundle]:
    """The solution in an instance's `configurations`. A pair with no edge gets the index -1."""
    index = {pair: edge for edge, pair in enumerate(graph.ends)}
    for entry in given.only("target shares")["shares"].items():
        person = entry.only("person goods share")["person"].text(graph.machines.edges)
        edges = [index.get((person, good), -1) for good in entry["goods"].texts()]
        yield Bundle(person, edges, entry["share"].amount())


class Configurations:
    """A solution of the configuration LP at T = `target`.

    `w` has each edge's weight, and `big` the same with 0 on the small edges. `m_person` and `m_good` sum `big`.
    """

    def __init__(self, graph: Assignment, bundles: Iterable[Bundle], target: Number, ratio: Number) -> None:
        self.graph, self.target = graph, target
        self.w: list[Number] = [0] * len(graph.edges)
        is_big = [value * ratio >= target for value in graph.times]
        stars = {person: set(star) for person, star in graph.machines.edges.items()}
        covered: dict[str, Number] = dict.fromkeys(stars, 0)
        for person, edges, share in bundles:
            own = len(stars[person].intersection(edges)) == len(edges)
            require(own, "configuration", f"a bundle is not a set of the edges of {person}")
            valid = len(edges) == 1 if any(is_big[e] for e in edges) else sum(graph.times[e] for e in edges) >= target
            require(valid, "configuration", f"a bundle of {person} is neither one big item nor small ones worth T")
            covered[person] += share
            for edge in edges:
                self.w[edge] += share
        require(set(covered.values()) == {1}, "configuration", "a person's shares do not sum to 1")
        require(graph.jobs.hold(self.w), "configuration", "a good is overused")
        self.big = [weight if is_big[edge] else 0 for edge, weight in enumerate(self.w)]
        self.m_person, self.m_good = graph.machines.sums(self.big), graph.jobs.sums(self.big)

    def steps_a_and_b(self, matched: Vector) -> Vector:
        """Discard what is matched and each good with m ≥ 1 − ε₁, then divide each person's weights by f = 1 − m."""
        served, taken = self.graph.machines.sums(matched), self.graph.jobs.sums(matched)
        limit = 1 - epsilon_1(len(served))
        flow: list[Number] = [0] * len(self.w)
        for edge, (person, good) in enumerate(self.graph.ends):
            if not (self.big[edge] or served[person] or taken[good] or self.m_good[good] >= limit):
                flow[edge] = Fraction(self.w[edge], 1 - self.m_person[person])
        return flow


def round_configurations(steps: Steps, solution: Configurations) -> tuple[list[Number], list[Number]]:
    """The big items of step 2, and the small ones of steps 3(a) to 3(d)."""
    graph = solution.graph
    matched = dependent_rounding(steps, graph, solution.big)
    flow = solution.steps_a_and_b(matched)
    claims, scale = graph.jobs.sums(flow), 1 + psi(len(graph.machines.edges))
    x = [Fraction(f, scale) if f and claims[good] < scale else 0 for f, good in zip(flow, graph.job_of, strict=True)]
    return matched, sched_cap(steps, graph, x)


def cheapest_cover(items: Sequence[tuple[int, Number]], target: int) -> Number | None:
    """The least price of (value, price) items whose values reach `target`."""
    frontier: list[tuple[int, Number]] = [(target, 0)]  # For some sets of items: the value still short, and the price.
    for value, price in items:
        sets = sorted(frontier + [(max(short - value, 0), cost + price) for short, cost in frontier])
        frontier, best = [], None
        for short, cost in sets:  # Forget a set if another is less short and no dearer.
            if best is None or cost < best:
                best = cost
                frontier.append((short, cost))
        if len(frontier) > MAX_FRONTIER:
            raise Malformed(f"checking the prices passed the limit of {MAX_FRONTIER:,} sets")
    return dict(frontier).get(0)


def no_greater_target(graph: Assignment, proof: Node, ratio: Number) -> None:
    """Utilities are multiples of one unit. At T + one unit, the cheapest valid bundles outprice all the goods."""
    unit = lcm(*(value.denominator for value in graph.times))
    scaled = proof["T"].amount() * unit
    require(scaled.denominator == 1, "prices", "T is not a multiple of the values' unit")
    target = int(scaled) + 1
    prices = {good: node.amount() for good, node in proof["prices"].pairs()}
    require(prices.keys() <= graph.jobs.edges.keys(), "prices", "a price belongs to no good")
    require(sum(prices.values()) == proof["total_price"].number(), "prices", "they do not sum to the stated total")
    bill: Number = 0
    for star in graph.machines.edges.values():
        items = [(int(graph.times[edge] * unit), prices.get(graph.job_of[edge], 0)) for edge in star]
        offers = [price for value, price in items if value * ratio >= target]
        cover = cheapest_cover([(value, price) for value, price in items if value * ratio < target], target)
        if cover is not None:
            offers.append(cover)
        if not offers:
            return
        bill += min(offers)
    require(bill > sum(prices.values()), "prices", "they do not rule out a greater T")


def leftovers(graph: Assignment, allocation: Vector) -> Vector:
    """The poorest person with room takes her most valued free good; first among valued edges, then the rest."""
    result, values = list(allocation), graph.times
    taken, utility, held = (rows.sums(result) for rows in (graph.jobs, graph.loads, graph.machines))
    for valued in True, False:
        queue = []
        for place, (person, star) in enumerate(graph.machines.edges.items()):
            wishes = sorted((edge for edge in star if bool(values[edge]) == valued), key=lambda edge: -values[edge])
            queue.append((utility[person], place, person, iter(wishes)))
        heapify(queue)
        while queue:
            _, place, person, rest = heappop(queue)
            edge = next((edge for edge in rest if not taken[graph.job_of[edge]]), None)
            if edge is not None and within(held[person] + 1, graph.machines.bounds(person)):
                result[edge] = taken[graph.job_of[edge]] = 1
                utility[person] += values[edge]
                held[person] += 1
                heappush(queue, (utility[person], place, person, rest))
    return result


def max_min(run: Run) -> Derived:
    """The better of the allocations of Theorems 4.2 and 4.1, as far as the method and the capacities allow them."""
    graph, given = market(run.instance), run.instance["configurations"]
    persons, by_configuration = graph.machines, run.method == "configuration"
    x = run.point(len(graph.edges))
    if x is None or not persons.edges:
        raise Rejected("status", "max-min needs a person, and is never infeasible")
    ratio = run.instance["lambda"].otherwise(paper_lambda(len(persons.edges))).number(1)
    unlimited = persons.hold([1] * len(x))
    wanted = by_configuration or given.present
    require(unlimited or not wanted, "method", "Theorem 4.1 has no limits on the number of goods")
    configured = unlimited and run.method != "additive"
    is_solved = configured and not given.present
    fields = {"assignment": True, "configuration": is_solved, "assignment_point": by_configuration}
    run.proof.only(" ".join(name for name, is_due in fields.items() if is_due))

    def worst(allocation: Vector) -> Number:
        return min(graph.loads.sums(allocation).values())

    program = graph.timed(sense=-1)
    least = program.lower_bound(run.proof["assignment"])
    if least is None:
        raise Rejected("lp", "the assignment LP is never infeasible")
    bound = level = -least
    allocations, end = [], []
    not_checked: tuple[str, ...] = ()
    if not by_configuration:
        program.cost_of(named(x) | {"T": level})
        allocations.append(sched_cap(run.steps, graph, x))
        end += allocations[0]
    if given.present:
        solution = Configurations(graph, given_bundles(graph, given), given["target"].amount(), ratio)
    elif is_solved:
        proof = run.proof["configuration"].only("T shares prices total_price")
        solution = Configurations(graph, proved_bundles(graph, proof), proof["T"].amount(), ratio)
        no_greater_target(graph, proof, ratio)
        bound = min(level, solution.target)
    if by_configuration:
        require(x == solution.w, "fractional", "it is not the configurations' w")
        if (point := run.proof["assignment_point"].maybe(Node.point)) is not None:
            require("T" not in point, "feasible", "the assignment point lists edges only")
            program.cost_of(point | {"T": level})
        elif worst(x) < bound:  # With no point that reaches it, the dual may be loose.
            found = has_point(graph.program(graph.loads.between(least=bound)))
            require(found is not False, "bound", f"no fractional allocation gives everyone {bound}")
            not_checked = ("bound",)
    if configured:
        matched, small = round_configurations(run.steps, solution)
        allocations.append([a + b for a, b in zip(matched, small, strict=True)])
        end += matched + small

    rounded = max((leftovers(graph, each) for each in allocations), key=worst)
    guarantees = {
        "goods": graph.jobs.hold(rounded),
        "capacity": persons.hold(rounded),
        "bound": worst(rounded) <= bound,
    }
    if not by_configuration:
        floors = {name: level - max((graph.times[e] for e in star), default=0) for name, star in persons.edges.items()}
        guarantees["utility"] = graph.loads.between(min(floors.values()) if configured else floors).hold(rounded)

    def answer(choice: Vector) -> Number:
        require_rows(choice, "improved", graph.jobs, persons)
        return worst(choice)

    return Derived(rounded, 0, guarantees, {}, bound=bound, end=end, not_checked=not_checked, answer=answer)
