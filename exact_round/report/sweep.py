"""The document of a sweep."""

from exact_round.audit.sweeps import Sweep
from exact_round.formats.json_text import dumps
from exact_round.report.document import Block, Document, Figures, Guarantees, Section, Table


def sweep_document(found: Sweep) -> Document:
    """What was covered, the first failures, and which cases of the theorems were reached."""
    counts = {"instances": found.instances, "outcomes": found.outcomes, "failed audits": found.failed}
    cases = [{"case": case, "audits that reached it": n} for case, n in found.reached.items()]
    blocks: list[Block] = [
        Section("", [Figures({"methods": found.methods, **counts})]),
        Section("Cases", [Table(cases)]),
    ]
    for failure in found.failures[:3]:
        where = f"Method {failure['method']} fails on {dumps(failure['instance'])}"
        blocks.append(Section("", [where, Guarantees(failure["guarantees"])]))
    notes = ["Every audit holds. This covers the stated grid only."] if found.holds else []
    if found.swept:
        notes.append(f"Swept, with every case reached: {'; '.join(found.swept)}.")
    for claim, missed in found.not_reached.items():
        notes.append(f"Not swept: {claim}. No instance reaches: {'; '.join(missed)}. Try a larger grid.")
    return Document(f"Sweep of {found.problem}: {found.grid}.", [*blocks, Section("", notes)])
