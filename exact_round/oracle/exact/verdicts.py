"""The verdict on one instance that a sampler's paths give."""

from dataclasses import replace

from exact_round.audit.law import Table
from exact_round.audit.verdicts import Judge
from exact_round.errors import LimitError
from exact_round.model.fields import Data
from exact_round.model.guarantees import Guarantee, verdict, witness_of
from exact_round.oracle.case import Case, table_of
from exact_round.oracle.exact.enumeration import Followed
from exact_round.oracle.iterations.wording import Remark
from exact_round.oracle.loss import Loss
from exact_round.oracle.own_promises import Reference
from exact_round.oracle.selection import RUNS
from exact_round.oracle.subject.question import order_of
from exact_round.oracle.trial import Trial, unanswered
from exact_round.oracle.verdicts import Standing, Verdict, excused, verdicts
from exact_round.rational import ZERO, approximate, rational, total
from exact_round.walk.enumerator import Budget


def judged(case: Case, followed: Followed) -> Trial | Loss:
    """Rounding errors may break a promise with a probability within the tolerance."""
    tolerance, remarks = case.tolerance, {}
    findings = sorted(followed.findings, key=lambda pair: -pair[0].witness["probability"])
    missing = rational(sum((each.witness["probability"] for each, _ in findings), followed.unconfirmed_findings))
    if findings:
        likeliest, is_sliver = findings[0]
        if missing > tolerance or not all(sliver for _, sliver in findings):
            trial = unanswered(case, likeliest, True, 0)
            return replace(trial, deviation=missing if is_sliver else None, paths=followed.paths)
        at = f" ({likeliest.witness['at']})" if "at" in likeliest.witness else ""
        remarks[Remark.SLIVER] = (
            "draws within a rounding error of a threshold give no outcome, with a probability within the tolerance: "
            f"{likeliest}{at}."
        )
    table = {outcome: p / (1 - missing) for outcome, p in table_of(followed.table).items()}
    doubtful = table_of(followed.unconfirmed)
    broken = {outcome: p for outcome, p in table.items() if not all(g.holds for g in case.judge(outcome))}
    wrong = missing + total(broken.values())
    confirmed = {outcome: p for outcome, p in table.items() if p * (1 - missing) > doubtful.get(outcome, ZERO)}
    if wrong > tolerance and not broken.keys() & confirmed.keys():
        cause = f"its paths go wrong with probability {approximate(wrong, 2)}, but no real float reproduces that"
        return Loss(cause, "give it a tolerance, such as 1e-9")
    if followed.paths == 1 and not followed.seeds and _should_draw(case, table):
        advice = "if it is deterministic, say --derandomized"
        return Loss("on a fractional x, no draw that we can see changes its outcome", followed.compiled or advice)

    hard: list[Verdict] = []
    for each in case.on_outcomes(table if wrong <= tolerance else confirmed, "probability"):
        # The verdicts on the code's own point have no probability.
        is_broken = (missing and each.name == RUNS) or (not each.holds and each not in case.on_point())
        if is_broken and wrong <= tolerance:
            hard.append(excused(each, f"{each.statement}, in all but a probability within the tolerance"))
        else:
            hard += verdicts([each], Standing.EXACT)
    judge = Judge(table, Budget(200_000), tolerance)
    try:
        judge.test([promise for promise in case.promises if not isinstance(promise, Reference)])
    except LimitError:
        return Loss("it has too many outcomes to try every subset for correlation", "test smaller instances")
    soft = [worst(case, judge, guarantee) for guarantee in judge.guarantees if guarantee.name in case.selection]
    soft += [_against_reference(case, each, table) for each in case.promises if isinstance(each, Reference)]
    if not case.selection.derandomized:
        for at, seeds in list(followed.seeds.items())[:1]:
            what = f"the constant {min(seeds)}" if len(seeds) == 1 else f"one of only {len(seeds):,} values"
            cause = f"it seeds a generator with {what} ({at})"
            if followed.paths == len(seeds):
                soft = [g if g.holds else replace(g, witness={**witness_of(g), "cause": cause}) for g in soft]
            remarks[Remark.SEED] = f"some of its draws are decided by their seed: {cause}."
    details = {"marginals": case.marginals(judge.mean), **judge.details}
    paths = [(run, rational(chance), about) for run, chance, about in followed.watched]
    found, deviation = [*hard, *verdicts(soft, Standing.EXACT)], max(judge.deviation, wrong)
    trial = Trial(case, True, found, table, details, deviation, paths=followed.paths, remarks=remarks)
    return trial.with_points(case.invariants.of_paths(paths, tolerance), Standing.EXACT)


def _against_reference(case: Case, reference: Reference, table: Table) -> Guarantee:
    """The witness is the outcome whose probability is furthest off."""
    pairs = {key: (table.get(key, ZERO), reference.table.get(key, ZERO)) for key in {**reference.table, **table}}
    outcome = max(pairs, key=lambda key: abs(pairs[key][0] - pairs[key][1]))
    found, right = pairs[outcome]
    breach: Data = {"furthest_off": outcome, **order_of(outcome), "probability": found, "reference": right}
    breach["difference"] = found - right
    breaches = [breach] if abs(found - right) > case.tolerance else []
    return verdict(reference.name, reference.source, reference.statement, breaches)


def _should_draw(case: Case, table: Table) -> bool:
    """Whether a single outcome cannot be right."""
    (outcome,) = table
    moved = any(abs(x - value) > case.tolerance for x, value in zip(case.means, outcome, strict=True))
    return moved and case.prepared.rounding.direct and not case.selection.derandomized


def worst(case: Case, judge: Judge, guarantee: Guarantee) -> Guarantee:
    """The marginal that is furthest off; and tails only where they pass their bounds by more than the tolerance."""
    breaches: list[Data]
    if guarantee.name == "marginals" and not guarantee.holds:
        edge = max(range(case.size), key=lambda e: abs(judge.mean[e] - case.means[e]))
        mean, x = judge.mean[edge], case.means[edge]
        breaches = [{"edge": edge, "mean": mean, case.mean_word: x, "difference": mean - x}]
    elif guarantee.name == "tails" and not guarantee.holds:
        rows = judge.details["tails"]
        breaches = [r for r in rows if not r["holds"] and r["probability"] - r["bound_low"] > case.tolerance]
    else:
        return guarantee
    return case.named(verdict(guarantee.name, guarantee.source, guarantee.statement, breaches))
