"""What the commands read and print alike."""

import sys
from collections.abc import Callable
from contextlib import nullcontext
from importlib.util import find_spec
from typing import Any

from exact_round.commands.progress import progress
from exact_round.errors import missing_extra
from exact_round.formats.json_text import dumps, public_fields
from exact_round.formats.reading import load
from exact_round.model.fields import Data
from exact_round.printing import printable
from exact_round.report.document import Document
from exact_round.run.instance import Instance, quietly

MAX_WARNINGS = 10


def warn(message: str) -> None:
    print(f"warning: {printable(message)}", file=sys.stderr)


def open_instance(path: str, reading: Data) -> Instance:
    """Load a file with these keywords of `load`, and print its warnings."""
    # Someone may be typing on standard input.
    with quietly(), nullcontext() if path == "-" else progress("Reading", "edges"):
        checked = load(path, **reading)
        warnings = checked.warnings
    for message in warnings[:MAX_WARNINGS]:
        warn(f"{checked.source}: {message}")
    if len(warnings) > MAX_WARNINGS:
        warn(f"{checked.source}: and {len(warnings) - MAX_WARNINGS:,} more warnings")
    return checked


def require_pictures(report: str | None) -> None:
    """Before long work: a report needs matplotlib."""
    if report and not find_spec("matplotlib"):
        raise missing_extra("--report", "report")


def print_json(fields: Data) -> None:
    print(dumps({"format": 1, **fields}))


def conclude(
    found: Any, document: Callable[[], Document], as_json: bool, fields: Callable[[Any], Data] = public_fields
) -> None:
    """Print a verdict, and exit with the code 1 unless it holds."""
    if as_json:
        print_json({"holds": found.holds, **fields(found)})
    else:
        document().show()
    if not found.holds:
        raise SystemExit(1)
