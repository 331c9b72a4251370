"""The `exact-round` command. Each command imports its machinery when it runs, so that start-up is quick."""

import click

from exact_round.cli import sampler
from exact_round.cli.common import Commands
from exact_round.commands import audit, oracle, sample, solve, sweep


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="exact-round")
def main() -> None:
    """Randomized rounding in exact rational arithmetic, with every guarantee checked.

    Exit codes: 0 all holds; 1 a check failed; 2 bad input or usage, a limit reached, or no verdict;
    3 the instance is infeasible, with a checked proof.
    """


for command in (
    solve.solve,
    sample.sample,
    audit.audit,
    audit.lottery,
    oracle.check,
    sampler.test,
    oracle.client,
    oracle.corpus,
    sweep.sweep,
):
    main.add_command(command)
