"""The assignment LP, which always bounds the optimum, and the configuration LP where it applies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from exact_round.errors import InputError
from exact_round.model import fields
from exact_round.model.fields import Data, count, list_of, mapping, name, within
from exact_round.model.graph import Graph
from exact_round.model.prepared import Options
from exact_round.model.record import CAPACITY, Record
from exact_round.model.relaxation import SOLVER, Relaxation, Solution, Solver
from exact_round.problems.max_min.configuration import ConfigurationRounding
from exact_round.problems.max_min.given import GIVEN, Configuration, Configurations, GivenShares, Share, given_shares
from exact_round.problems.max_min.instance import RATIO, read_graph
from exact_round.problems.max_min.parameters import Parameters
from exact_round.public_draw import proofs
from exact_round.public_draw.proofs import StoredProofs, require
from exact_round.rational import ONE, ZERO, Q, floor

_SHARE = fields.record({"person": name, "edges": list_of(count), "share": proofs.number})
_CONFIGURATION = fields.record(
    {"T": proofs.number, "shares": list_of(_SHARE), "prices": proofs.numbers, "total_price": proofs.number}
)


@dataclass(frozen=True)
class Relaxed:
    """The solutions, and the methods that are to round them."""

    assignment: Solution
    additive: bool = True
    configuration: ConfigurationRounding | None = None
    prices: Sequence[int] | None = None
    """They show that the configuration LP has no greater T. Without them its T bounds nothing."""

    @property
    def level(self) -> Q:
        """The assignment LP's T."""
        return -self.assignment.value

    @property
    def bound(self) -> Q:
        """No allocation's least utility is above this."""
        if self.configuration and self.prices is not None:
            return min(self.level, self.configuration.target)
        return self.level

    def proof(self) -> Data:
        """The LPs' part of a certificate."""
        written: Data = {"assignment": self.assignment.proof()}
        if not self.additive:
            written["assignment_point"] = {str(edge): value for edge, value in enumerate(self.assignment.x) if value}
        configuration, prices = self.configuration, self.prices
        if configuration and prices is not None:
            persons, goods = configuration.graph.machines, configuration.graph.jobs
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


def relax(record: Record, options: Options) -> Relaxed:
    """Solve the LPs that the method needs."""
    return _relaxed(record, options, SOLVER, _solved_configurations)


def restore(record: Record, options: Options, stored: StoredProofs) -> Relaxed:
    """What `Relaxed.proof` wrote."""
    proof = within("lp", mapping, stored.proof)
    written = proof.get("assignment_point")
    point = stored.point if written is None else within("lp", proofs.numbers, written)
    assignment = StoredProofs(point, None, proof.get("assignment"))
    return _relaxed(record, options, assignment, partial(_stored_configurations, proof.get("configuration")))


def _relaxed(
    record: Record, options: Options, solver: Solver, configure: Callable[[Graph, Q], Configurations]
) -> Relaxed:
    graph = read_graph(record)
    persons = graph.machines
    if not persons.names:
        raise InputError("there is no person, so there is no least utility")
    capacities = persons.field(record, CAPACITY)
    stars = persons.all_stars()
    limited = any(limit is not None and limit < len(star) for limit, star in zip(capacities, stars, strict=True))
    given = record[GIVEN]
    if limited and options.method == "configuration":
        raise InputError("Theorem 4.1 has no limits on the number of goods; use the method additive or best")
    if limited and given:
        raise InputError("cannot be rounded within capacities; leave out one or the other", ["configurations"])

    relaxation = Relaxation(graph, "utility", [(None, ONE)] * len(graph.jobs.names), capacities)
    assignment = solver.optimum(relaxation, range(len(graph.times)))
    if limited or (options.method == "additive" and not given):
        return Relaxed(assignment)

    parameters = Parameters.of(len(persons.names), record[RATIO])
    if given:
        target, shares, prices = given["target"], given_shares(graph, given, parameters.ratio), None
    else:
        found = configure(graph, parameters.ratio)
        target, shares, prices = found.target, found.shares, found.prices
    rounding = None if options.method == "additive" else ConfigurationRounding(graph, parameters, target, shares)
    return Relaxed(assignment, options.method != "configuration", rounding, prices)


def _solved_configurations(graph: Graph, ratio: Q) -> Configurations:
    from exact_round.problems.max_min.configuration_lp import greatest_target  # It loads NumPy.

    return greatest_target(graph, ratio)


def _stored_configurations(written: object, graph: Graph, ratio: Q) -> Configurations:
    """The stored shares are checked as an instance's own would be. The stored prices must refute any greater T."""
    from exact_round.problems.max_min.configuration_lp import is_greatest

    found, persons, goods = within("lp", _CONFIGURATION, written), graph.machines, graph.jobs
    listed = []
    for share in found["shares"]:
        person, edges = share["person"], share["edges"]
        require(all(edge < len(goods.of) for edge in edges), "a bundle names no edge")
        require(all(persons.at(edge) == person for edge in edges), "a bundle has another person's edge")
        require(share["share"] >= 0, "a share is negative")
        listed.append(Share(person=person, goods=[goods.at(edge) for edge in edges], share=share["share"]))
    given_shares(graph, GivenShares(target=found["T"], shares=listed), ratio)
    prices = [floor(found["prices"].get(good, ZERO)) for good in goods.names]
    require(is_greatest(graph, ratio, found["T"], prices), "the prices allow a greater T")
    numbers = {person: index for index, person in enumerate(persons.names)}
    shares = {Configuration(numbers[each["person"]], tuple(each["edges"])): each["share"] for each in found["shares"]}
    require(len(shares) == len(listed), "a bundle is listed twice")
    return Configurations(found["T"], shares, prices)
