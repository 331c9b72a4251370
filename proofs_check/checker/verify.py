"""Verify a certificate: derive the result from the instance, the LP's proof and the steps, and compare."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from proofs_check.checker.digests import fingerprint, plan_digest
from proofs_check.checker.packing import unpacked
from proofs_check.checker.problems import CHECKERS
from proofs_check.checker.reading import Node, Rejected, parse, require
from proofs_check.checker.replay import Steps
from proofs_check.checker.run import Derived, Run

IS_A_PLAN = "this is a plan, with no steps; `exact-round solve PLAN --seed N --certificate OUT` certifies its draw"
FORMATS = "this version reads certificates in formats 1 and 2, and instances in format 1"


@dataclass(frozen=True)
class Verdict:
    """What a verified certificate shows."""

    problem: str
    status: str
    """Either "solved" or "infeasible"."""
    steps: int
    coins: str
    """How the branches were chosen: "sha256", "cost" or "external"."""
    coins_replayed: bool
    lp_checked: bool
    guarantees: tuple[str, ...]
    not_checked: tuple[str, ...] = ()
    """The values of the result that the certificate lacks the evidence for. All others were checked."""
    improved_checked: bool = False
    """Whether it carries an improved answer, whose feasibility and value were then checked."""
    seed: int | None = None
    digest: str | None = None
    """The digest of the plan that the run was drawn from, recomputed from the certificate; None without a plan.

    It covers the instance, the point and the method. It does not show that the directions are the plan's.
    """
    fingerprint: str | None = None
    """A hash of the pairs that the outcome uses, by name. `exact-round check` prints the same for a CSV of them."""


def verify(certificate: Mapping[str, Any] | bytes | str) -> Verdict:
    """Check a certificate, given as JSON text or as the data it holds.

    Raises `Rejected`, naming the first step and rule that fail, or `Malformed`.
    """
    if isinstance(certificate, str):
        certificate = certificate.encode(errors="surrogatepass")
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)  # `MAX_DIGITS` stands in for Python's limit on the digits that it converts.
    try:
        top = Node(parse(certificate) if isinstance(certificate, bytes) else certificate)
        return _verify(unpacked(top) if top["format"].count() == 2 else top)
    finally:
        sys.set_int_max_str_digits(before)


def _verify(top: Node) -> Verdict:
    instance, result, plan, objective = top["instance"], top["result"], top["plan"], top["objective"]
    top.expect(top["steps"].present or not plan.present, IS_A_PLAN)
    for part in top, instance:
        part["format"].expect("format" not in part.value or part["format"].count() == 1, FORMATS)
    top.only("format instance method objective coins lp steps result plan")
    problem = instance["problem"].text(CHECKERS)
    checker = CHECKERS[problem]
    coins = top["coins"].text(["sha256", "cost", "external"])
    status = result["status"].otherwise("solved").text(["solved", "infeasible"])
    solved = status == "solved"
    result.only(
        "status seed fractional rounded cost lp_value bound guarantees end improved" if solved else "status seed"
    )
    seed = result["seed"].maybe(lambda node: node.count(2**256 - 1))
    require((seed is not None) == (coins == "sha256"), "seed", 'a seed goes with the coins "sha256", and only those')
    objective.expect(checker.has_objective or not objective.present, f"{problem} has no objective")
    instance.only(f"format problem {checker.fields}")

    steps = Steps(top["steps"].items(), coins, seed)
    derived = checker.derive(Run(instance, top["method"].text(checker.methods), objective, top["lp"], steps, result))
    if steps.done < len(steps.nodes):
        raise steps.incomplete("the walk has ended, or this stage is out of order")
    require((derived is not None) == solved, "status", "the proof shows otherwise")
    guarantees = _compare(derived, result, coins) if derived else ()
    if plan.present:
        require(solved and coins == "sha256", "plan", "a plan is drawn with a seed, and has an outcome")
    return Verdict(
        problem=problem,
        status=status,
        steps=steps.done,
        coins=coins,
        coins_replayed=coins != "external",
        lp_checked=top["lp"].present,
        guarantees=guarantees,
        not_checked=derived.not_checked if derived else (),
        improved_checked=result["improved"].present,
        seed=seed,
        digest=plan_digest(top) if plan.present else None,
        fingerprint=fingerprint(instance, derived.rounded) if derived else None,
    )


def _compare(derived: Derived, result: Node, coins: str) -> tuple[str, ...]:
    """Reject unless the stated result is the derived one. Returns the names of its guarantees."""
    for index, claim in enumerate(result["rounded"].numbers(len(derived.rounded))):
        if claim != derived.rounded[index]:
            raise Rejected("rounded", f"entry {index} is not where the steps lead")
    require(result["end"].maybe(Node.numbers) in (None, derived.end), "end", "the steps end elsewhere")
    for key, number in ("cost", derived.cost), ("lp_value", derived.lp_value), ("bound", derived.bound):
        require(result[key].maybe(Node.number) == number, key, f"it should be {'null' if number is None else number}")
    guarantees = derived.guarantees | (derived.cost_guarantees if coins == "cost" else {})
    for name, holds in guarantees.items():
        require(holds, "guarantee", f"{name} does not hold")
    if result["guarantees"].present:
        claims = [node.only("name holds") for node in result["guarantees"].items()]
        names = sorted(claim["name"].text() for claim in claims if claim["holds"].value is True)
        agree = names == sorted(guarantees) and len(claims) == len(names)
        require(agree, "guarantee", f"exactly these hold: {', '.join(guarantees)}")
    if (improved := result["improved"]).present:
        if derived.answer is None:
            raise improved.bad("this problem has no improved answer")
        choice = improved.only("rounded value")["rounded"].numbers(len(derived.rounded))
        require(set(choice) <= {0, 1}, "improved", "each entry must be 0 or 1")
        value = derived.answer(choice)
        require(improved["value"].number() == value, "improved", f"its value should be {value}")
    return tuple(guarantees)
