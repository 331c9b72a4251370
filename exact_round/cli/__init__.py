"""The `exact-round` command's options and help. Each command imports its work when it runs, to start quickly."""

from typing import Any

import click

from exact_round.cli.exits import Commands
from exact_round.cli.options import options_of, taken
from exact_round.cli.reading import FileCommand, file_options, reading_taken
from exact_round.options import FAMILY_NAMES, PROBLEM_NAMES
from exact_round.options.rounding import (
    AuditOptions,
    CheckOptions,
    LotteryOptions,
    SampleOptions,
    SolveOptions,
    SweepOptions,
)
from exact_round.options.testing import SamplerOptions

CLIENTS = {"c": "exact_round.h", "rust": "exact_round.rs", "js": "exact_round.js", "r": "exact_round.R"}
_json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
_report_option = click.option("--report", metavar="OUT.html", help="Write the result as one HTML page, with pictures.")
_outcomes_option = click.option(
    "--csv", metavar="OUT", help="Write a CSV table with a row for each pair of each outcome, and its probability."
)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="exact-round")
def main() -> None:
    """Randomized rounding in exact rational arithmetic, with every guarantee checked.

    Exit codes: 0 all holds; 1 a check failed; 2 bad input or usage, a limit reached, or no verdict;
    3 the instance is infeasible, with a checked proof.
    """


@main.command(cls=FileCommand)
@click.argument("file")
@options_of(SolveOptions)
@click.option(
    "--certificate",
    metavar="OUT",
    help="Write the instance, the LP's proof and every step as JSON, for proofs-check verify to recheck.",
)
@click.option(
    "--vipr", metavar="OUT", help="Write the proof that the LP's cost is optimal in the VIPR format, for viprchk."
)
@click.option("--csv", metavar="OUT", help="Write a CSV table with a row for each assigned pair.")
@_report_option
@click.option(
    "--trace", is_flag=True, help="Print every step of the rounding, with what stopped it and what it changed."
)
@_json_option
@file_options
def solve(file: str, **given: Any) -> None:
    """Round one instance to whole numbers, and check every guarantee.

    FILE is JSON, OR-Library data, a CSV, TSV or xlsx table, or a plan from --announce; - reads standard input.
    Unless FILE gives the fractional point x, the linear program (LP) is solved first to find it.
    """
    from exact_round.commands.solve import run

    run(file, reading_taken(given), taken(SolveOptions, given), **given)


@main.command(cls=FileCommand)
@click.argument("file")
@options_of(SampleOptions)
@click.option("--csv", metavar="OUT", help="Write the table to this file, not to standard output.")
@_json_option
@file_options
def sample(file: str, **given: Any) -> None:
    """Round one instance many times, and check every draw.

    The linear program is solved once. The output is CSV, with a row for each draw: its seed, and then a column for each
    edge.
    """
    from exact_round.commands.sample import run

    run(file, reading_taken(given), taken(SampleOptions, given), **given)


@main.command(cls=FileCommand)
@click.argument("file")
@options_of(AuditOptions)
@click.option("--covariance", metavar="OUT.csv", help="Write the exact covariance of every pair of edges.")
@_outcomes_option
@_report_option
@_json_option
@file_options
def audit(file: str, **given: Any) -> None:
    """Find every outcome's exact probability, and check the promises.

    It follows both sides of every coin that solve could toss on FILE, so it suits small instances. The exit code is 1
    if a guarantee fails, and 2 if there is no verdict.
    """
    from exact_round.commands.audit import run_audit

    run_audit(file, reading_taken(given), taken(AuditOptions, given), **given)


@main.command(cls=FileCommand)
@click.argument("file")
@options_of(LotteryOptions)
@_outcomes_option
@_json_option
@file_options
def lottery(file: str, **given: Any) -> None:
    """Write the fractional point as a short list of outcomes.

    Their chances average to that point. Draw one of them by any means. Each edge keeps its exact chance and each
    outcome keeps the hard guarantees, but the edges are not negatively correlated. It is for bipartite, matching,
    schedule and fair-outliers.
    """
    from exact_round.commands.audit import run_lottery

    run_lottery(file, reading_taken(given), taken(LotteryOptions, given), **given)


@main.command(cls=FileCommand)
@click.argument("file")
@click.argument("result", required=False)
@options_of(CheckOptions)
@_json_option
@file_options
def check(file: str, **given: Any) -> None:
    """Judge another program's output, or confirm a public draw.

    RESULT is a table from solve --csv, or JSON with "rounded". With no x in FILE and no "fractional", it is held to
    what the theorem promises from any optimal point.

    If FILE is a plan from solve --announce, give --seed and --digest. The exit code is then 0 only if the plan has that
    digest, and gives the assignment in RESULT under that seed.
    """
    from exact_round.commands.check import run

    run(file, reading_taken(given), taken(CheckOptions, given), **given)


@main.command(cls=FileCommand)
@click.argument("files", metavar="[FILE...]", nargs=-1)
@click.option("--sampler", metavar="MODULE:FUNC", help="A Python function, as package.module:FUNC or FILE.py:FUNC.")
@click.option(
    "--command",
    metavar="CMD",
    help="A program in any language that answers each line of JSON (docs/guides/any-language.md). No shell runs it.",
)
@click.option("--draws", metavar="TABLE", help="Outcomes of the one FILE, already recorded as CSV or JSON lines.")
@options_of(SamplerOptions)
@click.option(
    "--save", metavar="OUT", help="Write the failing instance to this file. [default: a new exact-round-failure.json]"
)
@click.option("--csv", metavar="OUT", help="With one FILE: write the code's exact distribution, as `audit` does.")
@click.option("--covariance", metavar="OUT.csv", help="With one FILE: write the exact covariance of every two entries.")
@_report_option
@_json_option
@file_options
def test(files: tuple[str, ...], **given: Any) -> None:
    """Test your own rounding or sampling code.

    Give one of --sampler, --command and --draws. With no FILE, the code is tried on hard cases and then on generated
    instances of the --family or the --problem. With a --family, a FILE may be a plain vector: a JSON list, or a table
    of one column. For example:

    \b
      exact-round test --family k-of-n --takes array --sampler mylib:draw
    """
    from exact_round.commands.sampler import run

    run(files, reading_taken(given), taken(SamplerOptions, given), **given)


@main.command()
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


@main.command()
@click.option(
    "--problem",
    metavar="NAME",
    help=f"List this problem's cases: {PROBLEM_NAMES}. [default: bipartite; with --json, all]",
)
@click.option("--family", metavar="F", help=f"List the vectors or matrices of this family: {FAMILY_NAMES}.")
@_json_option
def corpus(**given: Any) -> None:
    """List the hard instances that test tries first.

    With --json, export them for a test suite of your own: each with its marginals, its valid outcomes, one correct
    distribution, what the rules do at its walks' points, and runs that are legal or illegal.
    """
    from exact_round.commands.corpus import run

    run(**given)


@main.command()
@options_of(SweepOptions)
@click.option(
    "--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, whose workers have exact-round installed."
)
@_json_option
def sweep(**given: Any) -> None:
    """Audit every small instance up to a size.

    Each is audited by every method. The output says which instances those were, and which cases of the theorems they
    reached. It says nothing of larger instances.
    """
    from exact_round.commands.sweep import run

    run(taken(SweepOptions, given), **given)
