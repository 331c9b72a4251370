"""Confirm a public draw: this plan has the published digest, and gives the published assignment under the seed."""

import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from hashlib import sha256
from typing import Any

from exact_round.errors import InputError
from exact_round.files import read_bytes
from exact_round.formats.assignment_files import Assignment, AssignmentRow, node_finder, read_assignment, read_result
from exact_round.formats.sources.detect import name_of, split_sheet
from exact_round.model.fields import Data, list_of, number, within
from exact_round.model.guarantees import Guarantee, verdict
from exact_round.oracle.outcome_check import Check
from exact_round.oracle.published import false_fields, require_plain
from exact_round.problems import PROBLEMS
from exact_round.public_draw.proofs import FalsePlanError
from exact_round.rational import Number, exact, rational
from exact_round.report.cells import decimal
from exact_round.report.document import Code, Document, Figures, Guarantees, Part, Section
from exact_round.run.instance import Instance, announced_of, edge_label, is_scored, naming, origin_of, record_of
from exact_round.run.result import run_of, solve
from exact_round.run.seeds import whole_seed
from exact_round.vectors import support

_ENDS = "machine", "job", "left", "right", "person", "good", "reflector", "sink", "stream"
"""The order of the names in a fingerprint's lines."""
OWN_CHANCES = "The organiser gave the chances (x) with the instance, so nothing shows that they are the best ones."
WHAT_IS_LEFT = (
    "This shows a fair draw only if the digest was published before anyone could know the seed, and if the plan holds "
    "the true instance. Neither can be seen from these files."
)


def confirmation_document(found: Check, checked: Instance, name: str) -> Document:
    """What `confirm` found of the assignment in the file of this `name`."""
    blocks: list[Part] = []
    if found.cost is not None:
        value = {"score": decimal(-found.cost)} if is_scored(checked) else {"cost": decimal(found.cost)}
        blocks.append(Section("", [Figures(value)]))
    blocks.append(Guarantees(found.guarantees, found.not_applicable))
    blocks.append(Section("", [Code([f"Plan's digest: {found.details['digest']}"])]))
    if found.holds:
        blocks.append(Code([f"Assignment's fingerprint: {found.details['fingerprint']}"]))
        blocks.append(Section("", [*found.notes, WHAT_IS_LEFT]))
    verdict = "confirmed as" if found.holds else "FAILS: it is not confirmed as"
    title = f"{name}: {verdict} the draw of {checked.source} with seed {found.details['seed']}"
    return Document(title, blocks, origin_of(checked).words)


def is_confirmation(checked: Instance, seed: Any, digest: str | None) -> bool:
    """Whether a check is asked to confirm a draw. A plan is never judged in any weaker way."""
    return bool(announced_of(checked)) or seed is not None or digest is not None


def confirm(checked: Instance, assignment: Any, seed: Any, digest: str | None, encoding: str | None = None) -> Check:
    """Draw the plan again, and compare. `assignment` is a file from `solve --csv` or `--json`, or each edge's value.

    The verdicts stop at the first that fails, since the later ones would be about another plan.
    """
    plan = announced_of(checked)
    if plan is None:
        cause = "--seed and --digest confirm a draw from a plan, and this is none; solve --announce writes one"
        raise InputError(cause, source=checked.source)
    if seed is None or digest is None:
        raise InputError("to confirm the draw of a plan, give both --seed N and --digest D, as they were published")
    seed, digest = whole_seed(seed), _digest(digest)
    listed, fields = _read(assignment, checked, encoding)
    notes = [f"The title {listed.title!r} is no part of the draw, and is not confirmed."] if listed.title else []
    details: Data = {"seed": seed, "digest": plan.digest, "rule": plan.head["rule"]}

    def ending(guarantees: Sequence[Guarantee], cost: Fraction | None = None) -> Check:
        return Check(checked.problem, plan.method, guarantees, {}, cost, details, notes)

    other = [{"published": digest, "this_plan": plan.digest}] if digest != plan.digest else []
    found = [verdict("digest", "the announcement", "the plan has the published digest", other)]
    if other:
        return ending(found)
    given = record_of(checked).point is not None
    if given:
        notes.append(OWN_CHANCES)
    claim = "the point is the instance's own x" if given else "the point is optimal, by its proof"
    point = "point", "the plan", claim
    try:
        drawn = solve(checked, seed=seed, record="steps" in fields)
    except FalsePlanError as error:
        return ending([*found, verdict(*point, [{"cause": error.cause}])])
    differences = list(_differences(listed, drawn.rounded, checked))
    if fields and not differences:
        cause = "this field is not the draw's own; a file with only 'rounded' needs no other"
        differences = [{"at": place, "cause": cause} for place in false_fields(fields, drawn)]
    first = [differences[0] | {"differences_in_all": len(differences)}] if differences else []
    statement = "the assignment is the one that the plan gives under the seed"
    found += [verdict(*point, []), verdict("draw", f"rule {plan.head['rule']}", statement, first)]
    if differences:
        return ending(found)
    details["fingerprint"] = fingerprint(checked, drawn.rounded)
    return ending([*found, *drawn.guarantees], drawn.cost if run_of(drawn).prepared.costs else None)


def _digest(given: object) -> str:
    text = str(given).strip().lower()
    if not re.fullmatch("[0-9a-f]{64}", text):
        raise InputError(
            f"--digest takes all 64 hexadecimal digits of the published digest, but has {len(text)} characters"
        )
    return text


def _read(assignment: Any, checked: Instance, encoding: str | None) -> tuple[Assignment, Mapping[str, Any]]:
    """The assignment, and all the fields of a JSON result."""
    if not isinstance(assignment, str | os.PathLike):
        return _from_vector(assignment, checked), {}
    path, sheet = split_sheet(os.fspath(assignment))
    with naming(name_of(path)):
        content = read_bytes(path)
        found = read_result(content, encoding, sheet)
        if isinstance(found, Mapping):
            return _from_vector(found["rounded"], checked), found
        require_plain(content, node_finder(checked))
        table = read_assignment(found, checked)
        # Such a column could show its readers another assignment than the one that is checked.
        if table.unread:
            title = table.unread[0].header
            raise InputError(f"the column {title!r} is no part of the draw, so it cannot be confirmed; remove it")
        return table, {}


def _from_vector(rounded: Any, checked: Instance) -> Assignment:
    values, size = within("rounded", list_of(number), rounded), record_of(checked).size
    if len(values) != size:
        raise InputError(f"has {len(values)} entries, not {size}", ["rounded"])
    rows = [
        AssignmentRow(f"rounded[{edge}]", edge_label(checked, edge), edge, values[edge]) for edge in support(values)
    ]
    return Assignment(rows, size)


def _differences(listed: Assignment, drawn: Sequence[int | Fraction], checked: Instance) -> Iterator[Data]:
    """A pair that the draw leaves out may not be listed at all, since a reader could miss its value of 0."""
    for row in listed.rows:
        if row.fault or row.edge is None:
            yield {"at": row.place, "cause": f"{row.label} {row.fault}"}
        elif not drawn[row.edge] and PROBLEMS[checked.problem].ends:
            yield {"at": row.place, "cause": f"{row.label} is listed, but is not in the draw"}
        elif row.value != rational(drawn[row.edge]):
            yield {"at": row.place, "cause": f"{row.label} is {row.value}, but the draw gives {exact(drawn[row.edge])}"}
    edges = {row.edge for row in listed.rows}
    for edge in support(drawn):
        if edge not in edges:
            yield {"cause": f"{edge_label(checked, edge)} is in the draw, but is not listed"}


def fingerprint(checked: Instance, rounded: Sequence[Number | Fraction]) -> str:
    """SHA-256 of the sorted lines that name each edge in use with its value. `proofs-check verify` prints the same."""
    columns = [record_of(checked).edges.names(end) for end in _ENDS if end in PROBLEMS[checked.problem].ends]
    lines = []
    for edge in support(rounded):
        names = [column.at(edge) for column in columns] or [str(edge)]
        lines.append(json.dumps([*names, exact(rounded[edge])], separators=(",", ":")) + "\n")
    return sha256("".join(sorted(lines)).encode()).hexdigest()
