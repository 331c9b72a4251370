"""The verdict on one instance that a sampler's paths give."""

from collections.abc import Mapping
from dataclasses import replace

from exact_round.audit.law import Table
from exact_round.audit.verdicts import Judge
from exact_round.errors import LimitError
from exact_round.model.fields import Data
from exact_round.model.guarantees import Guarantee, Rounded, verdict, with_parts, witness_of
from exact_round.oracle.case import Case, table_of
from exact_round.oracle.exact.enumeration import Followed
from exact_round.oracle.iterations.wording import Remark
from exact_round.oracle.loss import Loss
from exact_round.oracle.own_promises import Reference, key_of
from exact_round.oracle.selection import RUNS
from exact_round.oracle.subject.answers import Response, WholeRun
from exact_round.oracle.subject.calls import Finding
from exact_round.oracle.subject.question import order_of
from exact_round.oracle.trial import Trial, unanswered
from exact_round.oracle.verdicts import Standing, Verdict, excused, verdicts
from exact_round.rational import ZERO, approximate, fraction, public, total
from exact_round.walk.enumerator import Budget


def judged(case: Case, followed: Followed) -> Trial | Loss:
    """Judge the paths. Rounding errors may break a promise with a probability within the tolerance."""
    tolerance, leaves = case.tolerance, followed.leaves
    remarks: dict[Remark, str] = {}
    missing = total(leaf.probability for leaf in leaves if isinstance(leaf.ending, Finding))
    faults = {leaf.ending: leaf for leaf in leaves if isinstance(leaf.ending, Finding) and leaf.is_real}
    if faults:
        finding = max(faults, key=lambda each: faults[each].probability)
        finding.witness["probability"] = fraction(faults[finding].probability)
        if missing > tolerance or not all(leaf.is_sliver for leaf in faults.values()):
            deviation = missing if faults[finding].is_sliver else None
            return replace(unanswered(case, finding, True, 0), deviation=deviation, paths=len(leaves))
        at = f" ({finding.witness['at']})" if "at" in finding.witness else ""
        remarks[Remark.SLIVER] = (
            "draws within a rounding error of a threshold give no outcome, with a probability within the tolerance: "
            f"{finding}{at}."
        )
    runs = [(leaf.ending, leaf) for leaf in leaves if isinstance(leaf.ending, Response)]
    table = {outcome: p / (1 - missing) for outcome, p in table_of(followed.table).items()}
    real = {key_of(run.outcome) for run, leaf in runs if leaf.is_real}
    broken = {outcome: p for outcome, p in table.items() if not all(g.holds for g in case.judge(outcome))}
    wrong = missing + total(broken.values())
    if wrong > tolerance and real.isdisjoint(broken):
        cause = f"its paths go wrong with probability {approximate(wrong, 2)}, but no real float reproduces that"
        return Loss(cause, "give it a tolerance, such as 1e-9")
    seeds = [leaf.seed for leaf in leaves if leaf.seed]
    if len(leaves) == 1 and not seeds and _should_draw(case, table):
        advice = "if it is deterministic, say --derandomized"
        return Loss("on a fractional x, no draw that we can see changes its outcome", followed.compiled or advice)

    hard: list[Verdict] = []
    counted = {outcome: p for outcome, p in table.items() if wrong <= tolerance or outcome in real}
    for each in case.on_outcomes(counted, "probability"):
        # The verdicts on the code's own point have no probability.
        is_broken = (missing and each.name == RUNS) or (not each.holds and each not in case.on_point())
        if is_broken and wrong <= tolerance:
            hard.append(within_tolerance(each))
        else:
            hard += verdicts([each], Standing.EXACT)
    judge = Judge(table, Budget(200_000), tolerance)
    try:
        soft = on_promises(case, judge)
    except LimitError:
        return Loss("it has too many outcomes to try every subset for correlation", "test smaller instances")
    soft += [_against_reference(case, each, table) for each in case.promises if isinstance(each, Reference)]
    if seeds and not case.selection.derandomized:
        values = {seed.shown for seed in seeds if seed.at == seeds[0].at}
        what = f"the constant {seeds[0].shown}" if len(values) == 1 else f"one of only {len(values):,} values"
        cause = f"it seeds a generator with {what} ({seeds[0].at})"
        if len(leaves) == len(values):
            soft = [with_parts(each, {"cause": cause}) for each in soft]
        remarks[Remark.SEED] = f"some of its draws are decided by their seed: {cause}."
    details = {"marginals": case.marginals(judge.mean), **judge.details}
    found, deviation = [*hard, *verdicts(soft, Standing.EXACT)], max(judge.deviation, wrong)
    trial = Trial(case, True, found, table, details, deviation, paths=len(leaves), remarks=remarks)
    paths = [WholeRun(run, leaf.probability, leaf.about) for run, leaf in runs]
    return trial.with_points(case.invariants.of_paths(paths, tolerance), Standing.EXACT)


def within_tolerance(guarantee: Guarantee) -> Verdict:
    return excused(guarantee, f"{guarantee.statement}, in all but a probability within the tolerance")


def breaches(case: Case, outcome: Rounded, about: Mapping[str, object]) -> list[Verdict]:
    """The hard guarantees that an outcome breaks, each with `about` in its witness."""
    broken = (case.named(with_parts(each, public(about))) for each in case.judge(outcome) if not each.holds)
    return verdicts(broken, Standing.BROKEN)


def on_promises(case: Case, judge: Judge) -> list[Guarantee]:
    """The chosen promises about the distribution, apart from a reference. Raises `LimitError`."""
    judge.test([promise for promise in case.promises if not isinstance(promise, Reference)])
    found = [case.named(each) for each in judge.guarantees if each.name in case.selection]
    return [_with_mean_word(case, each) if each.name == "marginals" else each for each in found]


def _with_mean_word(case: Case, marginals: Guarantee) -> Guarantee:
    witness = {case.mean_word if key == "x" else key: part for key, part in witness_of(marginals).items()}
    return replace(marginals, witness=witness or None)


def _against_reference(case: Case, reference: Reference, table: Table) -> Guarantee:
    """The witness is the outcome whose probability is furthest off."""
    off = {key: table.get(key, ZERO) - reference.table.get(key, ZERO) for key in {**reference.table, **table}}
    outcome = max(off, key=lambda key: abs(off[key]))
    breach: Data = {"furthest_off": outcome, **order_of(outcome), "probability": table.get(outcome, ZERO)}
    breach |= {"reference": reference.table.get(outcome, ZERO), "difference": off[outcome]}
    found = [breach] if abs(off[outcome]) > case.tolerance else []
    return verdict(reference.name, reference.source, reference.statement, found)


def _should_draw(case: Case, table: Table) -> bool:
    """Whether a single outcome cannot be right."""
    (outcome,) = table
    moved = any(abs(x - value) > case.tolerance for x, value in zip(case.means, outcome, strict=True))
    return moved and case.prepared.rounding.direct and not case.selection.derandomized
