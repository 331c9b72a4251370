"""The document of a sweep."""

from exact_round.audit.sweeps import Sweep
from exact_round.formats.json_text import dumps
from exact_round.rational import exact
from exact_round.report.document import Code, Document, Figures, Guarantees, Listing, Part, Section, Strong


def sweep_document(found: Sweep) -> Document:
    """What was covered, the first failures, which cases of the theorems were reached, and the user's answers."""
    counts = {"instances": found.instances, "outcomes": found.outcomes, "failed audits": found.failed}
    blocks: list[Part] = [Section("", [Figures({"methods": found.methods, **counts})])]
    for failure in found.failures[:3]:
        where = f"Method {failure['method']} fails on {dumps(failure['instance'])}"
        blocks.append(Section("", [where, Guarantees(failure["guarantees"])]))
    blocks += _answers(found) if found.conjecture or found.maximum else _coverage(found)
    return Document(f"Sweep of {found.problem}: {found.grid}.", blocks)


def _answers(found: Sweep) -> list[Part]:
    blocks: list[Part] = []
    if example := found.counterexample:
        lines: list[Part] = [
            Strong(f"The conjecture {found.conjecture} FAILS. Smallest counterexample, method {example['method']}:"),
            Code([dumps(example["instance"])]),
        ]
        # As Python writes it, a list of events keeps its brackets.
        witness = {key: str(value) for key, value in (example["witness"] or {}).items()}
        blocks += [Section("", lines), Section("", [Figures(witness)] if witness else [])]
    elif found.conjecture and found.holds:
        blocks.append(Section("", [f"The conjecture {found.conjecture} holds on this grid. Nothing else was tried."]))
    if best := found.maximum:
        heading = Strong(f"The greatest value is {exact(best['value'])}, method {best['method']}, on:")
        blocks.append(Section("", [heading, Code([dumps(best["instance"])])]))
    return blocks


def _coverage(found: Sweep) -> list[Part]:
    cases = [{"case": case, "audits that reached it": n} for case, n in found.reached.items()]
    notes = ["Every audit holds. This covers the stated grid only."] if found.holds else []
    if found.swept:
        notes.append(f"Swept, with every case reached: {'; '.join(found.swept)}.")
    for claim, missed in found.not_reached.items():
        notes.append(f"Not swept: {claim}. No instance reaches: {'; '.join(missed)}. Try a larger grid.")
    return [Section("Cases", [Listing(cases)]), Section("", notes)]
