"""`exact-round sample`."""

import json
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

import click

from exact_round.cli.common import json_option, method_option, objective_option
from exact_round.cli.progress import progress
from exact_round.cli.reading import FileCommand, file_options, open_instance
from exact_round.errors import ExactRoundError
from exact_round.printing import printable

if TYPE_CHECKING:
    from exact_round.run.sampling import Draw

MAX_COUNT = 100_000_000


@click.command(cls=FileCommand)
@click.argument("file")
@click.option("--count", type=click.IntRange(1, MAX_COUNT), required=True, metavar="N", help="How many draws to make.")
@click.option(
    "--seed",
    type=int,
    metavar="S",
    help="The first draw's seed. The draws are those of solve with the seeds S, S+1 and so on. [default: a fresh seed]",
)
@method_option
@objective_option
@click.option("--csv", metavar="OUT", help="Write the table to this file, not to standard output.")
@json_option
@file_options
def sample(
    file: str,
    count: int,
    seed: int | None,
    method: str | None,
    objective: str | None,
    csv: str | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Round one instance many times, and check every draw.

    The linear program is solved once. The output is CSV, with a row for each draw: its seed, and then a column for each
    edge.
    """
    from exact_round.files import check_targets, encoding_for, write_whole
    from exact_round.formats.writers.draws import draw_header, draw_lines
    from exact_round.run import sampling
    from exact_round.run.instance import choose, is_integral
    from exact_round.run.seeds import fresh_seed

    check_targets([csv])
    checked = open_instance(file, reading)
    seed = fresh_seed() if seed is None else seed
    # Draws that go to the terminal are their own progress, and a bar would be drawn over them.
    on_screen = sys.stdout.isatty() and (as_json or not csv)
    with nullcontext() if on_screen else progress("Sampling", "draws") as update:
        draws = sampling.sample(checked, count, seed=seed, method=method, objective=objective, progress=update)
        header = draw_header(checked)

        def write(draws: Iterable["Draw"]) -> None:
            if csv:
                write_whole(csv, draw_lines(header, draws, seed), encoding_for(header))
            elif as_json:
                deque(draws, maxlen=0)
            else:
                sys.stdout.writelines(draw_lines(header, draws, seed))

        if not as_json:
            write(draws)
        else:
            method = choose(checked, method, objective).method
            head = {"format": 1, "problem": checked.problem, "method": method, "seed": seed, "count": count}
            sys.stdout.write(json.dumps(head).removesuffix("}") + ', "outcomes": [')
            try:
                write(_printed(draws, quoted=not is_integral(checked.problem)))
            except ExactRoundError as error:
                # The object is half printed, so the error goes into it and not after it.
                click.get_current_context().meta["json"] = False
                sys.stdout.write("], " + json.dumps({"error": str(error), "exit_code": error.exit_code})[1:] + "\n")
                raise
            sys.stdout.write("]}\n")
    if csv and not as_json:
        click.echo(printable(f"{csv}: {count:,} checked {'draw' if count == 1 else 'draws'}, from seed {seed}"))


def _printed(draws: Iterable["Draw"], quoted: bool) -> Iterator["Draw"]:
    """Print each draw as an item of a JSON list, and hand it on. A polytope's values are rationals, so strings."""
    from exact_round.formats.writers.draws import cells

    for number, draw in enumerate(draws):
        item = json.dumps(cells(draw)) if quoted else f"[{', '.join(cells(draw))}]"
        sys.stdout.write(f",\n{item}" if number else f"\n{item}")
        yield draw
