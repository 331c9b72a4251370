"""`exact-round check`."""

from collections.abc import Mapping
from contextlib import nullcontext
from functools import partial
from typing import Any

from exact_round.commands.progress import progress
from exact_round.commands.terminal import conclude, open_instance
from exact_round.errors import InputError
from exact_round.files import read_bytes
from exact_round.formats.assignment_files import node_finder, read_assignment, read_result
from exact_round.formats.sources.detect import name_of, split_sheet
from exact_round.model.fields import Data
from exact_round.oracle.confirmation import confirmation_document, is_confirmation
from exact_round.oracle.one_outcome import check
from exact_round.oracle.outcome_check import check_document
from exact_round.rational import fraction
from exact_round.run.instance import Instance, choose, naming


def run(file: str, reading: Data, options: Data, result: str | None, as_json: bool) -> None:
    points = options["points"]
    if (result is None) == (points is None):
        raise InputError("give either RESULT or --points TABLE")
    checked, name = open_instance(file, reading), name_of(result or points)
    choose(checked, options["method"], options["objective"])
    options |= {"snap": reading["snap"], "encoding": reading["encoding"]}
    # A progress line would overwrite what is being typed.
    with nullcontext() if "-" in (file, result, points) else progress("Checking"):
        if is_confirmation(checked, options["seed"], options["digest"]):
            found = check(checked, result, **options)
            document = partial(confirmation_document, found, checked, name)
        else:
            with naming(name):
                answer = _read_outcome(checked, result, reading["encoding"]) if result else ()
                found = check(checked, *answer, **options)
            document = partial(check_document, found, checked, name, "run" if points else "outcome")
    conclude(found, document, as_json)


def _read_outcome(checked: Instance, result: str, encoding: str | None) -> tuple[Any, Any]:
    """The `rounded` and `fractional` of a JSON result or of a table from `solve --csv`, which has no point."""
    path, sheet = split_sheet(result)
    found = read_result(read_bytes(path), encoding, sheet)
    if isinstance(found, Mapping):
        return found["rounded"], found.get("fractional")
    return list(map(fraction, read_assignment(found, checked).vector(node_finder(checked)))), None
