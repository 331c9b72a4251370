"""LP-Color, with logarithms rounded each way.

Strict rounding can only ask too much, so its point is the one to round. Generous rounding can only ask too
little, so only its LP gives a lower bound on the cost, or shows that a network is infeasible.
"""

from dataclasses import dataclass

from exact_round import lp
from exact_round.errors import InfeasibleError
from exact_round.model.fields import Data, mapping, within
from exact_round.model.prepared import Options
from exact_round.model.record import Record
from exact_round.problems.overlay.instance import Overlay
from exact_round.public_draw.proofs import FalsePlanError, StoredProofs, numbers, optimal, proved
from exact_round.rational import ONE, ZERO, Q

# A proof is brief if its reduced costs would take about this many characters.
BRIEF_FROM = 5_000_000


def lp_color(overlay: Overlay) -> lp.LinearProgram:
    """The columns are the edges, then the reflectors' z, then the feeds' y."""
    program, reflectors = lp.LinearProgram(), overlay.reflectors
    add = program.add_row
    weight = [
        add(f"weight:{name}", lower=need) for name, need in zip(overlay.demands.names, overlay.needs, strict=True)
    ]
    color = {row: add(f"color:{name}", upper=ONE) for row, name in enumerate(overlay.colors.names) if name}
    fanout = {
        i: add(f"fanout:{reflectors.names[i]}", upper=ZERO) for i, f in enumerate(overlay.fanouts) if f is not None
    }
    is_open = [add(f"open:{name}", upper=ZERO) for name in overlay.feeds.names]
    opening: list[list[tuple[int, Q]]] = [[] for _ in reflectors.names]
    feeding = [[(row, ONE)] for row in is_open]
    for edge, cost in enumerate(overlay.costs):
        fed = add(f"fed:{edge}", upper=ZERO)
        feeding[overlay.feeds.of[edge]].append((fed, -ONE))
        entries = [(weight[overlay.demands.of[edge]], overlay.weights[edge]), (fed, ONE)]
        for rows, key in (color, overlay.colors.of[edge]), (fanout, reflectors.of[edge]):
            if key in rows:
                entries.append((rows[key], ONE))
        program.add_column(edge, entries, cost, ZERO, ONE)
    for row, reflector in zip(is_open, overlay.reflector_of_feed(), strict=True):
        opening[reflector].append((row, -ONE))
    for reflector, row in fanout.items():
        opening[reflector].append((row, -Q(overlay.fanouts[reflector] or 0)))
    for name, entries, cost in zip(reflectors.names, opening, overlay.reflector_costs, strict=True):
        program.add_column(f"z:{name}", entries, cost, ZERO, ONE)
    for name, entries, cost in zip(overlay.feeds.names, feeding, overlay.feed_costs, strict=True):
        program.add_column(f"y:{name}", entries, cost, ZERO, ONE)
    return program


@dataclass(frozen=True)
class SolvedOverlay:
    """`answer` is the point to round, on the weights of `overlay`. No design costs less than `lower`."""

    overlay: Overlay
    answer: lp.Optimal
    lower: lp.Optimal
    refutation: lp.Infeasible | None = None
    """Why the strict LP was not used."""

    def proof(self) -> Data:
        """The LPs' part of a certificate."""
        brief = len(self.answer.x) * len(str(self.answer.duals.value)) >= BRIEF_FROM
        written = {"generous": self.refutation is not None, **_optimum(self.answer, brief)}
        if self.refutation:
            written["strict_proof"] = self.refutation.proof(brief)
        if self.lower is not self.answer:
            written["generous_lp"] = _optimum(self.lower, brief)
        return written


def relax(record: Record, options: Options) -> SolvedOverlay:
    """Solve the strict LP and, where logarithms make it differ, the generous one."""
    strict, generous = _both(record)
    answer = lower = lp.minimise(lp_color(strict))
    if generous != strict:
        lower = lp.minimise(lp_color(generous), answer.basis if isinstance(answer, lp.Optimal) else None)
    if isinstance(lower, lp.Infeasible):
        conflict = [row for row in lower.duals.used() if not row.startswith(("fed:", "open:"))]
        raise InfeasibleError(conflict, {"generous": bool(strict.risks), "proof": lower.proof()}, lower)
    if isinstance(answer, lp.Infeasible):
        return SolvedOverlay(generous, lower, lower, answer)
    return SolvedOverlay(strict, answer, lower)


def restore(record: Record, options: Options, stored: StoredProofs) -> SolvedOverlay:
    """What `SolvedOverlay.proof` wrote. A plan fixes LP-Color's point, and the seed draws the first stage from it."""
    proof = within("lp", mapping, stored.proof)
    strict, generous = _both(record)

    def optimum(overlay: Overlay, written: object) -> lp.Optimal:
        part = within("lp", mapping, written)
        return optimal(lp_color(overlay), part.get("proof"), within("lp", numbers, part.get("point")))

    if proof.get("generous"):
        refutation = proved(lp_color(strict), proof.get("strict_proof"), {})
        if not isinstance(refutation, lp.Infeasible):
            raise FalsePlanError("the strict LP is feasible")
        answer = optimum(generous, proof)
        return SolvedOverlay(generous, answer, answer, refutation)
    answer = optimum(strict, proof)
    return SolvedOverlay(strict, answer, answer if generous == strict else optimum(generous, proof.get("generous_lp")))


def _both(record: Record) -> tuple[Overlay, Overlay]:
    strict = Overlay.read(record)
    generous = Overlay.read(record, generous=True) if strict.risks else strict
    return strict, generous


def _optimum(answer: lp.Optimal, brief: bool) -> Data:
    point = zip(answer.duals.program.names, answer.x, strict=True)
    return {"proof": answer.proof(brief), "point": {str(name): value for name, value in point if value}}
