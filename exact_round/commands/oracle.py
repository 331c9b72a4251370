"""`exact-round check`, `client` and `corpus`: judge one output of another program, and equip its own tests."""

from contextlib import nullcontext
from typing import Any

import click

from exact_round.cli.common import json_option, method_option, objective_option, print_json
from exact_round.cli.progress import progress
from exact_round.cli.public_draw import confirm_command, confirm_options, is_confirmation, read_outcome
from exact_round.cli.reading import FileCommand, file_options, open_instance
from exact_round.options import FAMILY_NAMES, PROBLEM_NAMES

CLIENTS = {"c": "exact_round.h", "rust": "exact_round.rs", "js": "exact_round.js", "r": "exact_round.R"}


@click.command(cls=FileCommand)
@click.argument("file")
@click.argument("result", required=False)
@click.option(
    "--points",
    metavar="TABLE",
    help="In place of RESULT: a run's point after each iteration, one a row, from x to the outcome. The run is held to "
    "the walk's invariants too.",
)
@click.option("--own-lp", is_flag=True, help="The other program solved the LP: its fractional point must be optimal.")
@click.option(
    "--tolerance",
    metavar="T",
    help="How far a row of a floating-point point may be off, as a share of the sum of its coefficients. "
    "[default: 1e-7 for --points and --own-lp; 1e-9 for a polytope's vertex in decimals; else 0]",
)
@method_option
@objective_option
@click.option("--derandomized", is_flag=True, help="Hold the outcome to the cost guarantees too.")
@confirm_options
@json_option
@file_options
def check(
    file: str,
    result: str | None,
    points: str | None,
    own_lp: bool,
    tolerance: str | None,
    method: str | None,
    objective: str | None,
    derandomized: bool,
    seed: int | None,
    digest: str | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Judge another program's output, or confirm a public draw.

    RESULT is a table from solve --csv, or JSON with "rounded". With no x in FILE and no "fractional", it is held to
    what the theorem promises from any optimal point.

    If FILE is a plan from solve --announce, give --seed and --digest. The exit code is then 0 only if the plan has that
    digest, and gives the assignment in RESULT under that seed.
    """
    from exact_round.formats.json_text import public_fields
    from exact_round.formats.sources.text import source_name
    from exact_round.oracle import one_outcome
    from exact_round.oracle.outcome_check import check_document
    from exact_round.run.instance import choose, naming

    snap = reading["snap"]
    if (result is None) == (points is None):
        raise click.UsageError("give either RESULT or --points TABLE")
    checked, name = open_instance(file, reading), source_name(result or points or "")
    choose(checked, method, objective)
    if is_confirmation(checked, seed, digest):
        confirm_command(checked, result or "", seed, digest, reading["encoding"], as_json)
        return
    # A progress line would overwrite what is being typed.
    with naming(name), nullcontext() if "-" in (file, result, points) else progress("Checking"):
        rounded = fractional = None
        if result is not None:
            rounded, fractional = read_outcome(checked, result, reading["encoding"])
        found = one_outcome.check(
            checked,
            rounded,
            fractional,
            method=method,
            objective=objective,
            derandomized=derandomized,
            snap=snap,
            points=points,
            own_lp=own_lp,
            tolerance=tolerance,
            encoding=reading["encoding"],
        )
    if as_json:
        print_json({"format": 1, "holds": found.holds, **public_fields(found)})
    else:
        check_document(found, checked, name, "run" if points else "outcome").show()
    if not found.holds:
        raise SystemExit(1)


@click.command()
@click.argument("language", type=click.Choice(list(CLIENTS), case_sensitive=False))
def client(language: str) -> None:
    """Print a language's client for test --command.

    It is one file, which begins with its own instructions. The one for C serves C++ too.

    \b
    exact-round client c > exact_round.h
    exact-round client rust > exact_round.rs
    exact-round client js > exact_round.js
    exact-round client r > exact_round.R
    """
    from importlib.resources import files

    click.echo((files("exact_round") / "clients" / CLIENTS[language]).read_bytes(), nl=False)


@click.command()
@click.option(
    "--problem",
    metavar="NAME",
    help=f"List this problem's cases: {PROBLEM_NAMES}. [default: bipartite; with --json, all]",
)
@click.option("--family", metavar="F", help=f"List the vectors or matrices of this family: {FAMILY_NAMES}.")
@json_option
def corpus(problem: str | None, family: str | None, as_json: bool) -> None:
    """List the hard instances that test tries first.

    With --json, export them for a test suite of your own: each with its marginals, its valid outcomes, one correct
    distribution, what the rules do at its walks' points, and runs that are legal or illegal.
    """
    from exact_round.oracle.inputs import corpus as cases
    from exact_round.oracle.inputs.families import family_named
    from exact_round.report.document import Document, Section, Table
    from exact_round.run.instance import problem_named, record_of

    if as_json:
        print_json({"format": 1, "cases": cases.corpus(problem, family=family)})
        return
    found = cases.hard_cases(problem_named(problem or "bipartite").name, family_named(family, problem))
    rows = [{"case": name, "edges": record_of(checked).size, "why": why} for name, why, checked in found]
    scope = "" if family or problem else ", for every problem"
    note = f"--json gives each case's instance and exact answers{scope}."
    Document("Hard cases", [Table(rows), Section("", [note])]).show()
