"""Errors in Section 4. An Arb comparison is true only when the enclosures prove it."""

from flint import arb

from proofs_check.checker.problems.max_min import psi
from proofs_check.errata.witness import Erratum
from proofs_check.statuses import Kind


def printed_psi(k: int) -> arb:
    """ψ(k) = 3 ln k / ln ln k · (1 + 100 ln ln ln k / ln ln k)."""
    twice = arb(k).log().log()
    return 3 * arb(k).log() / twice * (1 + 100 * twice.log() / twice)


def margin(value: arb, k: int) -> arb:
    """(1+ψ)ln(1+ψ) − ψ − 3 ln k, which the paper needs to be at least 0."""
    return (1 + value) * (1 + value).log() - value - 3 * arb(k).log()


def ratio(k: int) -> arb:
    """λ."""
    return 26 * (k * arb(k).log()).sqrt()


def epsilon(k: int) -> arb:
    """ε₁."""
    return (arb(k).log() / k).sqrt()


def utility_floor(k: int, scale: arb) -> arb:
    """Lemma 4.9's utility, in units of T, when step 3(d) scales down by `scale`."""
    return (epsilon(k) / 5 - 1 / arb(k)) / scale - 1 / ratio(k)


def constant_margin(k: int) -> arb:
    """Lemma 4.6's lower bound on E[G], less the 24 ln k that it must reach."""
    return epsilon(k) * ratio(k) * (1 - epsilon(k) * k / ((1 - epsilon(k)) * ratio(k))) - 24 * arb(k).log()


def _shown(value: arb) -> str:
    return f"≈{value.str(3, radius=False)}"


def e7() -> Erratum:
    fails = [printed_psi(k) < -1 or margin(printed_psi(k), k) < 0 for k in range(10, 16)]
    facts = [
        (f"ψ(10) is {_shown(printed_psi(10))}, so ln(1+ψ) does not exist", printed_psi(10) < -1),
        (f"the inequality fails for every k from 10 to 15; ψ(15) is {_shown(printed_psi(15))}", all(fails)),
        ("it holds at k = 16", margin(printed_psi(16), 16) > 0),
    ]
    for k, least in (10, psi(10)), (100, psi(100)):
        fact = f"at k = {k} the least integer that satisfies it is {least}, and Theorem 1.2(ii) bounds "
        fact += f"Pr[X ≥ {1 + least}] by 1/k³ but not Pr[X ≥ {least}]"
        facts.append((fact, margin(arb(least), k) > 0 > margin(arb(least - 1), k)))
    fact = "that slip is harmless with the printed ψ at k = 16, 100 and 10⁶, where δ = ψ − 1 still gives 1/k³"
    facts.append((fact, all(margin(printed_psi(k) - 1, k) > 0 for k in (16, 100, 10**6))))
    title = "ψ(k) fails below k = 16, and the proof's tail is off by one"
    printed = "For large k, say from 10, (1+ψ)ln(1+ψ) − ψ ≥ 3 ln k, and so Pr[X ≥ ψ] ≤ 1/k³."
    return Erratum("E7", "Lemma 4.7", title, printed, facts, Kind.PROOF_GAP)


def e8() -> Erratum:
    floors = {k: utility_floor(k, printed_psi(k)) for k in (16, 100, 10**6)}
    repaired = utility_floor(100, arb(1 + psi(100)))
    facts = [
        *((f"at k = {k:,} the utility floor is {_shown(value)}·T, below 0", value < 0) for k, value in floors.items()),
        (f"with E7's ψ it is {_shown(repaired)}·T at k = 100, above 0", repaired > 0),
        ("Lemma 4.6's constant fails at k = 8 and holds at k = 9", constant_margin(8) < 0 and constant_margin(9) > 0),
        (f"λ is 0 at k = 1, and already {_shown(ratio(2))} at k = 2", ratio(1) == 0 and ratio(2) > 30),
    ]
    printed = "Everyone gets a share of order 1/√(k ln k) of the optimum. No one size is claimed."
    return Erratum("E8", "Theorem 4.1", "the constants say nothing at everyday sizes", printed, facts, Kind.ASYMPTOTIC)
