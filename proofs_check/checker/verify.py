"""Verify a certificate: derive the result from the instance, the LP's proof and the steps, and compare."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from proofs_check.checker.digests import fingerprint, plan_digest
from proofs_check.checker.packing import unpacked
from proofs_check.checker.problems import CHECKERS
from proofs_check.checker.reading import Node, Rejected, parse, require
from proofs_check.checker.replay import Steps
from proofs_check.checker.run import Derived, Run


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
    with _long_integers():
        if isinstance(certificate, str):
            certificate = certificate.encode(errors="surrogatepass")
        return _verify(unpacked(Node(parse(certificate) if isinstance(certificate, bytes) else certificate)))


def _verify(top: Node) -> Verdict:
    instance, result = top["instance"], top["result"]
    if top["plan"].value is not None and top["steps"].value is None:
        raise top.bad(
            "this is a plan, with no steps; `exact-round solve PLAN --seed N --certificate OUT` certifies its draw"
        )
    for version in top["format"], instance["format"] if "format" in dict(instance.pairs()) else top["format"]:
        if version.count() != 1:
            raise version.bad("this version reads certificates in formats 1 and 2, and instances in format 1")
    top.only("format instance method objective coins lp steps result plan")
    problem = instance["problem"].text(list(CHECKERS))
    coins = top["coins"].text(["sha256", "cost", "external"])
    status = result["status"].otherwise("solved").text(["solved", "infeasible"])
    solved = status == "solved"
    result.only(
        "status seed fractional rounded cost lp_value bound guarantees end improved" if solved else "status seed"
    )
    seed = result["seed"].maybe(Node.count)
    if seed is not None and seed >= 2**256:
        raise result["seed"].bad("must be below 2^256")
    require((seed is not None) == (coins == "sha256"), "seed", 'a seed goes with the coins "sha256", and only those')
    if problem != "schedule" and top["objective"].value is not None:
        raise top["objective"].bad("only schedule has an objective")

    steps = Steps(top["steps"].items(), coins, seed)
    x = [node.number() for node in result["fractional"].items()] if solved else None
    derived = CHECKERS[problem](Run(instance, top["method"], top["objective"], top["lp"], steps, result, x))
    if steps.done < len(steps.nodes):
        raise Rejected("complete", "the walk has ended, or this stage is out of order", steps.done + 1)
    require((derived is not None) == solved, "status", "the proof shows otherwise")
    names, not_checked = (_compare(derived, result, coins), derived.not_checked) if derived else ((), ())
    if has_answer := result["improved"].value is not None:
        _check_answer(derived, result["improved"])
    if has_plan := top["plan"].value is not None:
        require(solved and coins == "sha256", "plan", "a plan is drawn with a seed, and has an outcome")
    return Verdict(
        problem=problem,
        status=status,
        steps=steps.done,
        coins=coins,
        coins_replayed=coins != "external",
        lp_checked=top["lp"].value is not None,
        guarantees=names,
        not_checked=not_checked,
        improved_checked=has_answer,
        seed=seed,
        digest=plan_digest(top) if has_plan else None,
        fingerprint=fingerprint(instance, derived.rounded) if derived else None,
    )


def _check_answer(derived: Derived | None, improved: Node) -> None:
    if derived is None or derived.answer is None:
        raise improved.bad("this problem has no improved answer")
    choice = [node.number() for node in improved.only("rounded value")["rounded"].items(len(derived.rounded))]
    require(all(value in (0, 1) for value in choice), "improved", "each entry must be 0 or 1")
    kept, value = derived.answer(choice)
    for name, holds in kept.items():
        require(holds, "improved", f"it breaks {name}")
    require(improved["value"].number() == value, "improved", f"its value should be {value}")


def _compare(derived: Derived, result: Node, coins: str) -> tuple[str, ...]:
    stated = [node.number() for node in result["rounded"].items(len(derived.rounded))]
    for index, (claim, value) in enumerate(zip(stated, derived.rounded, strict=True)):
        if claim != value:
            raise Rejected("rounded", f"entry {index} is not where the steps lead")
    if result["end"].value is not None:
        require([node.number() for node in result["end"].items()] == derived.end, "end", "the steps end elsewhere")
    for key, number in ("cost", derived.cost), ("lp_value", derived.lp_value), ("bound", derived.bound):
        require(result[key].maybe(Node.number) == number, key, f"it should be {'null' if number is None else number}")
    guarantees = derived.guarantees | (derived.cost_guarantees if coins == "cost" else {})
    for name, holds in guarantees.items():
        require(holds, "guarantee", f"{name} does not hold")
    if result["guarantees"].value is not None:
        claims = [node.only("name holds") for node in result["guarantees"].items()]
        names = sorted(claim["name"].text() for claim in claims if claim["holds"].value is True)
        agree = names == sorted(guarantees) and len(claims) == len(names)
        require(agree, "guarantee", f"exactly these hold: {', '.join(guarantees)}")
    return tuple(guarantees)


@contextmanager
def _long_integers() -> Iterator[None]:
    """Python limits the digits that it converts. `MAX_DIGITS` stands in for that limit while reading."""
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(before)
