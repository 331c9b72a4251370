"""From a plan's file back to its walk, with the stored point in place of any that a solver would find today."""

from dataclasses import replace
from typing import Any

from exact_round import lp
from exact_round.model.fields import Data, count, list_of, mapping, name, record, within
from exact_round.model.plan import Optimum, Options, Plan
from exact_round.model.record import Record
from exact_round.model.relaxation import STORED
from exact_round.problems import PROBLEMS
from exact_round.problems.max_min import allocation, configuration_lp, given, parameters
from exact_round.problems.outliers.instance import Market
from exact_round.problems.overlay import design, network
from exact_round.problems.overlay.relaxation import Relaxed, lp_color
from exact_round.rational import ZERO, Q, Vector, floor
from exact_round.public_draw.document import Document, solution_of
from exact_round.public_draw.proofs import (
    FalsePlanError,
    StoredProofs,
    by_name,
    number,
    numbers,
    optimal,
    proved,
    require,
)


def reopen(instance: Record, document: Document, seed: int | None) -> Plan:
    """The plan of the announced point. Raises `InputError` unless the stored proof shows it to be optimal."""
    options, stored = Options(document.method, document.objective, seed), document.solution
    if instance.point is not None:
        plan = PROBLEMS[instance.problem].plan(instance, options)
    else:
        plan = _SPECIAL.get(instance.problem, _assignment)(instance, options, stored)
    for key, value in solution_of(plan).items():
        require(value == stored[key], f"the field {key!r} is not what the rest of the plan gives")
    return plan


def _with(answers: StoredProofs, instance: Record, options: Options) -> Plan:
    token = STORED.set(answers)
    try:
        return PROBLEMS[instance.problem].plan(instance, options)
    finally:
        STORED.reset(token)


def _answers(stored: Data) -> StoredProofs:
    bound = None if stored["bound"] is None else within("bound", number, stored["bound"])
    return StoredProofs(by_name(stored["fractional"]), bound, stored["lp"])


def _assignment(instance: Record, options: Options, stored: Data) -> Plan:
    """A problem with one LP, or one search for the least T."""
    return _with(_answers(stored), instance, options)


def _outliers(instance: Record, options: Options, stored: Data) -> Plan:
    """The search stops at once, at the stored point, so its own proof and its count are not those of the plan."""
    answers = replace(_answers(stored), branches=True)
    plan = _with(answers, instance, options)
    solution = answers.least_time(Market.read(instance).relaxation())
    branchings = len(stored["lp"]["leaves"]) - 1 if solution.value else None

    def explain(end: Vector) -> Data:
        return plan.wording.explain(end) | {"branchings": branchings}

    optimum, wording = replace(plan.optimum, proof=solution.proof), replace(plan.wording, explain=explain)
    return replace(plan, optimum=optimum, wording=wording)


_SHARE = record({"person": name, "edges": list_of(count), "share": number})
_CONFIGURATION = record({"T": number, "shares": list_of(_SHARE), "prices": numbers, "total_price": number})


def _max_min(instance: Record, options: Options, stored: Data) -> Plan:
    """The stored shares are rounded as an instance's own would be. The stored prices show that no greater T has any."""
    proof = within("lp", mapping, stored["lp"])
    point = proof.get("assignment_point")
    point = by_name(stored["fractional"]) if point is None else within("lp", numbers, point)
    answers = StoredProofs(point, None, proof.get("assignment"))
    if "configuration" not in proof:
        return _with(answers, instance, options)
    require(options.method != "additive" and not instance[given.GIVEN], "no configuration LP is due")
    found, graph = within("lp", _CONFIGURATION, proof["configuration"]), allocation.read_graph(instance)
    goods = [graph.jobs.names[good] for good in graph.jobs.of]
    require(all(edge < len(goods) for share in found["shares"] for edge in share["edges"]), "a bundle names no edge")
    require(all(share["share"] >= 0 for share in found["shares"]), "a share is negative")
    owners = [graph.machines.names[person] for person in graph.machines.of]
    own = all(owners[edge] == share["person"] for share in found["shares"] for edge in share["edges"])
    require(own, "a bundle has another person's edge")
    shares = [
        given.Share(person=share["person"], goods=[goods[edge] for edge in share["edges"]], share=share["share"])
        for share in found["shares"]
    ]
    plan = _with(answers, instance.with_field(given.GIVEN, given.Given(target=found["T"], shares=shares)), options)
    ratio = parameters.Parameters.of(len(graph.machines.names), instance[allocation.RATIO]).ratio
    prices = [floor(found["prices"].get(good, ZERO)) for good in graph.jobs.names]
    require(configuration_lp.is_greatest(graph, ratio, found["T"], prices), "the prices allow a greater T")
    found["prices"] = {good: Q(price) for good, price in zip(graph.jobs.names, prices, strict=True) if price}
    found["total_price"] = Q(sum(prices))

    def whole_proof() -> Data:
        return {**((plan.optimum.proof and plan.optimum.proof()) or {}), "configuration": found}

    return replace(plan, optimum=Optimum(bound=min(found["T"], plan.optimum.bound or ZERO), proof=whole_proof))


def _overlay(instance: Record, options: Options, stored: Data) -> Plan:
    """The plan fixes LP-Color's point. The first stage is drawn from it with the seed."""
    proof, strict = within("lp", mapping, stored["lp"]), network.Overlay.read(instance)
    generous = network.Overlay.read(instance, generous=True) if strict.risks else strict

    def optimum(overlay: network.Overlay, part: Any) -> lp.Optimal:
        part = within("lp", mapping, part)
        return optimal(lp_color(overlay), part.get("proof"), within("lp", numbers, part.get("point")))

    if proof.get("generous"):
        refutation = proved(lp_color(strict), proof.get("strict_proof"), {})
        if not isinstance(refutation, lp.Infeasible):
            raise FalsePlanError("the strict LP is feasible")
        answer = optimum(generous, proof)
        return design.plan(instance, options, Relaxed(generous, answer, answer, refutation))
    answer = optimum(strict, proof)
    lower = answer if generous == strict else optimum(generous, proof.get("generous_lp"))
    return design.plan(instance, options, Relaxed(strict, answer, lower))


_SPECIAL = {"outliers": _outliers, "max-min": _max_min, "overlay": _overlay}
