"""`exact-round sample`."""

import json
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext

from exact_round.commands.progress import progress
from exact_round.commands.terminal import open_instance
from exact_round.errors import ExactRoundError, counted
from exact_round.files import check_targets, encoding_for, write_whole
from exact_round.formats.writers.draws import cells, draw_header, draw_lines
from exact_round.model.fields import Data
from exact_round.printing import printable
from exact_round.run.instance import choose, is_integral
from exact_round.run.sampling import Draw, sample
from exact_round.run.seeds import fresh_seed


def run(file: str, reading: Data, options: Data, csv: str | None, as_json: bool) -> None:
    check_targets([csv])
    checked, count = open_instance(file, reading), options["count"]
    seed = options["seed"] = fresh_seed() if options["seed"] is None else options["seed"]
    # Draws that go to the terminal are their own progress, and a bar would be drawn over them.
    on_screen = sys.stdout.isatty() and (as_json or not csv)
    with nullcontext() if on_screen else progress("Sampling", "draws") as update:
        draws, header = sample(checked, **options, progress=update), draw_header(checked)
        with ExitStack() as stack:
            if as_json:
                method = choose(checked, options["method"], options["objective"]).method
                head = {"format": 1, "problem": checked.problem, "method": method, "seed": seed, "count": count}
                stack.enter_context(_json_object(head))
                draws = _printed(draws, quoted=not is_integral(checked.problem))
            if csv:
                write_whole(csv, draw_lines(header, draws, seed), encoding_for(header))
            elif as_json:
                deque(draws, maxlen=0)
            else:
                sys.stdout.writelines(draw_lines(header, draws, seed))
    if csv and not as_json:
        print(printable(f"{csv}: {counted(count, 'checked draw')}, from seed {seed}"))


@contextmanager
def _json_object(head: Data) -> Iterator[None]:
    """Print an object around the list of outcomes. Once it is half printed, an error goes into it and not after it."""
    print(json.dumps(head).removesuffix("}"), '"outcomes": [', sep=", ", end="")
    try:
        yield
    except ExactRoundError as error:
        print("],", json.dumps({"error": str(error), "exit_code": error.exit_code}).removeprefix("{"))
        print(f"error: {printable(str(error))}", file=sys.stderr)
        raise SystemExit(error.exit_code) from None
    print("]}")


def _printed(draws: Iterable[Draw], quoted: bool) -> Iterator[Draw]:
    """Print each draw as an item of a JSON list, and hand it on. A polytope's values are rationals, so strings."""
    for number, draw in enumerate(draws):
        item = json.dumps(cells(draw)) if quoted else f"[{', '.join(cells(draw))}]"
        sys.stdout.write(f",\n{item}" if number else f"\n{item}")
        yield draw
