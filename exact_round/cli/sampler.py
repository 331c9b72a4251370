"""`exact-round test`: judge another implementation, or the draws that it has written."""

from typing import Any

import click

from exact_round.cli.common import json_option, report_option
from exact_round.cli.options import options_of, taken
from exact_round.cli.reading import FileCommand, file_options, reading_taken
from exact_round.options.testing import SamplerOptions


@click.command(cls=FileCommand)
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
@report_option
@json_option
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
