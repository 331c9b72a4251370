"""`exact-round corpus`."""

from exact_round.commands.terminal import print_json
from exact_round.oracle.inputs.corpus import corpus, hard_cases
from exact_round.oracle.inputs.families import family_named
from exact_round.report.document import Document, Listing, Section
from exact_round.run.instance import problem_named, record_of


def run(problem: str | None, family: str | None, as_json: bool) -> None:
    if as_json:
        return print_json({"cases": corpus(problem, family=family)})
    found = hard_cases(problem_named(problem or "bipartite").name, family_named(family, problem))
    rows = [{"case": name, "edges": record_of(checked).size, "why": why} for name, why, checked in found]
    scope = "" if family or problem else ", for every problem"
    note = f"--json gives each case's instance and exact answers{scope}."
    Document("Hard cases", [Listing(rows), Section("", [note])]).show()
