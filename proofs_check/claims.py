"""Every numbered claim of the paper, with its status.

Proofs and errata are computed each time the table is made. "Checked at run time" and "checked exhaustively"
describe `exact_round`, which this package cannot import, so they are taken from the project's test suite.
"Proved in Coq" names statements of `theories/*/Statements*.v`, which `make proofs` checks.
"""

from collections.abc import Sequence

from proofs_check import lemmas
from proofs_check.errata import demonstrate
from proofs_check.statuses import NOW, Claim, Kind

VERSION = "The paper is arXiv:1001.1470, in the revision that acknowledges the grant CCF-1749864."


def _claims() -> list[Claim]:
    where_it_applies = "every audit in which its floor is positive and its risk is below 1"
    return [
        Claim("RandMove")
        .in_coq("total_probability, marginals, fixed_variables, tight_rows", "on any rows, with any rules")
        .in_coq("rand_move_reaches_a_vertex, boxes_are_bounded", "in any bounded polytope")
        .proved("it is unbiased", lemmas.rand_move(), whole=True)
        .at_run_time("every move")
        .swept("polytope"),
        Claim("Definition 1.1")
        .noted(Kind.DEFINITION, "negative correlation")
        .in_coq("one_step_suffices, diagram_test_suffices", "the one-step inequality at every node implies it"),
        Claim("Theorem 1.2")
        .in_coq(
            "theorem_1_2_moment, theorem_1_2_lower, theorem_1_2_upper, theorem_1_2_factorial, trees_are_families",
            "with weights in [0, 1], in rational form; the limit that gives the printed form is by argument",
        )
        .at_run_time("each audit compares exact tails"),
        Claim("P1, P2, P3")
        .in_coq("P1, P2, P3", "with reading R6")
        .in_coq("bipartite_never_sticks, bipartite_rounding_exists", "a legal step exists while an edge floats")
        .at_run_time("P1 and P2 at every move, P3 in every audit")
        .swept("bipartite"),
        Claim("Definition 2.1").noted(Kind.DEFINITION, "the input of Theorem 2.2"),
        Claim("Theorem 2.2", "theorem_2_2")
        .in_coq("theorem_2_2, job_degrees", "by the walk, with readings R3, R7 and R8")
        .in_coq("theorem_2_2_by_prefixes", "by the referee's proof")
        .at_run_time("(a) on every outcome, (b) in every audit; both proofs")
        .swept("matching"),
        Claim("Theorem 2.3", "theorem_2_3")
        .in_coq("theorem_2_3, least_time", "within twice the optimum, with the T of reading R4")
        .at_run_time("every outcome")
        .swept("schedule"),
        Claim("I1 to I4").in_coq("I1, I2, I3, I4", "with D2 or Modified D2"),
        Claim("Lemma 2.4", "lemma_2_4")
        .in_coq("lemma_2_4, sched_cap_rounding_exists", "with D2 or Modified D2, and readings R1 and R3")
        .proved("the counting, without the closing linear dependence", lemmas.counting())
        .at_run_time("every iteration"),
        Claim("Lemma 2.5", "lemma_2_5")
        .in_coq("lemma_2_5", "(i) and (ii), with readings R1 and R2")
        .proved("every case of (ii), with reading R2", lemmas.loads(True), whole=True)
        .at_run_time("every outcome"),
        Claim("Lemma 2.6", "lemma_2_6")
        .in_coq("lemma_2_6", "any linear cost, with reading R5")
        .proved("the chosen branch does not raise the cost", lemmas.derandomising(), whole=True)
        .at_run_time("every derandomised run"),
        Claim("Lemma 2.7", "lemma_2_7")
        .in_coq("lemma_2_7", "(i) and (ii), with readings R1, R2 and R8")
        .proved("every case of the lower bound; the upper is Lemma 2.5", lemmas.loads(False), whole=True)
        .at_run_time("every outcome"),
        Claim("Theorem 3.1", "theorem_3_1", repaired=True)
        .in_coq("theorem_3_1, guessing_ends", "as repaired by E1 to E4, guessing lazily with an exact LP solver")
        .in_coq("outlier_walk_ends, vertex_test", "the walk can always be completed")
        .at_run_time("every outcome")
        .swept("outliers"),
        Claim("Definition 3.2").noted(Kind.DEFINITION, "fairness"),
        Claim("Theorem 3.3", "theorem_3_3")
        .refuted_in_coq("not_theorem_3_3", "as printed, by any lottery")
        .in_coq("theorem_3_3", "as repaired by E5 and E6: cost C and makespan 2T, by the default method")
        .in_coq("theorem_3_3_by_paper", "as repaired by E5: cost C and makespan 3T")
        .at_run_time("every outcome and every audit")
        .swept("fair-outliers"),
        Claim("I1′ to I4′").in_coq("I1_prime, I2_prime, I3_prime, I4_prime", "I2′ as repaired by E3"),
        Claim("Lemma 3.4", "lemma_3_4")
        .refuted_in_coq("not_lemma_3_4", "part (i) as printed")
        .in_coq("lemma_3_4", "as repaired by E1")
        .proved("the counting", lemmas.outlier_counting())
        .at_run_time("every vertex"),
        Claim("Lemma 3.5", "lemma_3_5")
        .refuted_in_coq("not_lemma_3_5", "part (a) as printed")
        .in_coq("lemma_3_5", "as repaired by E2")
        .proved("the repaired bound, from the degrees' totals", lemmas.last_iteration())
        .at_run_time("every last vertex"),
        Claim("Lemma 3.6", "lemma_3_6", repaired=True)
        .in_coq("lemma_3_6", "as repaired by E1 and E3, and with E4's ≤")
        .proved("the loads after step 3 and in Config-4; Config-2's profit", lemmas.outlier_bounds())
        .at_run_time("every outcome"),
        Claim("Lemma 3.7", "lemma_3_7", repaired=True)
        .in_coq("lemma_3_7, last_iteration_cost", "as repaired by E2, for derandomised and for seeded runs")
        .proved("the last iteration's cost, with the repaired threshold", lemmas.outlier_cost())
        .at_run_time("every derandomised run with a budget, and in expectation every audit"),
        Claim("Theorem 4.1", "theorem_4_1_repeated")
        .in_coq(
            "theorem_4_1_repeated, repetition", "with the printed chance, by the best of ⌈log₂ k⌉ draws, from k = 256"
        )
        .in_coq("theorem_4_1, both_steps_run", "one draw, as repaired by E7 and E12, for any rational λ, ε₁ and ψ")
        .in_coq("theorem_4_1_gap, theorem_4_1_order, theorem_4_1_order_applies", "the integrality gap, and its order")
        .in_coq("configuration_lp_bounds_the_optimum", "the greatest feasible T is at least the optimum")
        .at_run_time("a certified upper bound on every result"),
        Claim("Theorem 4.2", "theorem_4_2")
        .in_coq("theorem_4_2, greatest_utility", "within one good of the optimum, with reading R3")
        .at_run_time("every outcome")
        .swept("max-min"),
        Claim("Corollary 4.3", "corollary_4_3")
        .in_coq("corollary_4_3", "on either side")
        .at_run_time("every audit")
        .swept("max-min"),
        Claim("Theorem 4.4", "theorem_4_4")
        .in_coq("theorem_4_4", "with reading R6, for nodes of any degree")
        .proved("the appendix's one-step inequality, for b = 0 and b = 1", lemmas.appendix())
        .at_run_time("every audit")
        .swept("bipartite"),
        Claim("Corollary 4.5", "corollary_4_5")
        .in_coq("corollary_4_5", "as Theorem 4.4")
        .at_run_time("every audit; its proof is Theorem 4.4's")
        .swept("bipartite"),
        Claim("Lemma 4.6", "lemma_4_6")
        .refuted_in_coq("not_lemma_4_6, crowded_bundle", "as printed, at every large k")
        .in_coq("lemma_4_6, exposure_is_small", "as repaired by E12")
        .at_run_time(where_it_applies),
        Claim("Lemma 4.7", "lemma_4_7", repaired=True)
        .in_coq("lemma_4_7", "as repaired by E7")
        .at_run_time("every audit"),
        Claim("Lemma 4.8", "lemma_4_8")
        .refuted_in_coq("not_lemma_4_8", "as printed, at every large k")
        .in_coq("lemma_4_8", "as repaired by E12 and E13")
        .at_run_time(where_it_applies),
        Claim("Lemma 4.9", "lemma_4_9")
        .refuted_in_coq("not_lemma_4_9", "as printed, at every large k")
        .in_coq("lemma_4_9", "as repaired by E12")
        .at_run_time(where_it_applies),
        Claim("Lemma 5.1").noted(Kind.QUOTED, "the paper cites it; our first stage has its own test"),
        Claim("Lemma 5.2").noted(Kind.QUOTED, "the paper cites it; not implemented"),
        Claim("Lemma 5.3", "overlay_guarantees")
        .refuted_in_coq("not_lemma_5_3, not_weights_and_cost, not_weights_and_fanouts", "as printed, by any rounding")
        .in_coq("overlay_never_sticks, overlay_rounding_exists, overlay_guarantees", "only as repaired by E9 and E10")
        .proved(
            "the counting behind E9's and E10's repairs, given what the drop rules leave", lemmas.overlay_counting()
        )
        .at_run_time("every iteration and outcome")
        .swept("overlay"),
        Claim("I1″, I2″").in_coq("I1_double_prime, I2_double_prime", "with the rules of E9 or of E10"),
        Claim("LP proofs").in_coq("weak_duality, infeasibility", "duals that pass the test bound the optimum"),
        Claim("Groups")
        .in_coq("two_nested_families, level_sets_bound_a_load", "every sum ends at its floor or its ceiling")
        .in_coq("theorem_2_2_with_groups", "the walk, with groups that nest with the jobs"),
        Claim("After a draw").in_coq(
            "overlay_accepted", "the second stage, if a draw was accepted; the first stage's own bounds are hypotheses"
        ),
    ]


def tally(rows: Sequence[Claim]) -> dict[str, int]:
    """How many of the paper's own numbered claims have each outcome."""
    return {outcome: sum(row.outcome == outcome for row in rows) for outcome in ("proved", "refuted", "open")}


def headline(rows: Sequence[Claim]) -> list[str]:
    """The tally, and how much of it Coq bears out."""
    counts = tally(rows)
    listed = ", ".join(f"{count} {outcome}" for outcome, count in counts.items())
    repaired = sum(row.outcome == "proved" and row.repaired for row in rows)
    refuted = [row for row in rows if row.outcome == "refuted"]
    negated = sum(row.has(Kind.REFUTED_IN_COQ) for row in refuted)
    mended = sum(row.theorem in row.theorems for row in refuted)
    misprinted = sum(row.has(Kind.MISPRINT) for row in rows)
    return [
        f"The paper's own {sum(counts.values())} numbered claims: {listed}.",
        f"Coq proves {repaired} of the proved only as repaired. "
        f"Of the refuted, it proves {negated} false as printed and {mended} true as repaired.",
        f"In all, {len(refuted)} are false as printed, and {misprinted} has a misprint.",
    ]


def table() -> Sequence[Claim]:
    """Check every identity and every erratum, and list the claims in the paper's order."""
    rows = _claims()
    by_name = {row.claim: row for row in rows}
    for erratum in demonstrate():
        for name, kind in {erratum.claim: erratum.status, **erratum.also}.items():
            by_name[name].noted(kind if erratum.demonstrated else Kind.FAILED, f"{erratum.name}: {erratum.title}", NOW)
    for row in rows:  # A false claim's first line must not say "proved".
        row.statuses.sort(key=lambda each: each.status is not Kind.REFUTED)
    return rows
