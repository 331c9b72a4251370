"""Find a table's summaries, whatever their labels say: among its lines, with the ignored ones too, and down a list."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from exact_round.formats.draft import Draft
from exact_round.formats.headers import Headers
from exact_round.formats.numbers import Numbers, mark_of, word
from exact_round.formats.sorted_table import SortedTable
from exact_round.formats.statistics import LUCK, luck, summary_lines
from exact_round.model.columns import Names, Scaled
from exact_round.model.fields import number
from exact_round.rational import ZERO, Q

_CELLS = 10_000
"""Of a larger table, the first lines of the other side that hold this many cells are read."""


def summaries(
    table: SortedTable, draft: Draft, headers: Headers, end: str, names: Sequence[str]
) -> Iterator[tuple[str, str]]:
    """Each summary among the nodes `names`, which are in the table's order, with what it is."""
    side, (other,) = draft.edges.names(end), (draft.edges.names(each) for each in headers.ends if each != end)
    column = draft.edges.columns[draft.score]
    stored = column.at if isinstance(column, Scaled) else draft.edges.given(draft.score).__getitem__

    def shown(edge: int) -> Q | None:
        if (value := stored(edge)) is None or (not value and edge in draft.barred):
            return None
        return -value if headers.negates and draft.score == "cost" else value

    count = max(3, _CELLS * len(other.names) // len(draft.edges))
    place_of = {name: place for place, name in enumerate(names)}
    crossings: dict[int, dict[int, Q]] = {}
    for edge in other.edges_at(range(min(count, len(other.names)))):
        if (value := shown(edge)) is not None:
            crossings.setdefault(other.numbers[edge], {})[place_of[side.at(edge)]] = value
    yield from summary_lines(list(crossings.values()), names)
    yield from _subtotals(shown, side)
    if table.matrix:
        # A total still counts the lines that are ignored.
        lines = iter(table.matrix) if table.found_in[end] == "rows" else zip(*table.matrix, strict=True)
        labels, nodes = next(lines)[1:], set(other.names)
        mark = mark_of([Numbers(cells, number) for cells in table.cells.values()], headers.options.decimal)
        read = ([word(text, mark) for text in line[1:]] for line in lines if line[0] in nodes)
        whole = [{n: value for n, value in enumerate(line) if isinstance(value, Q)} for line in islice(read, count)]
        yield from (found for found in summary_lines(whole, labels) if found[0] in place_of)


def _subtotals(shown: Callable[[int], Q | None], side: Names) -> Iterator[tuple[str, str]]:
    """A list that falls into blocks, each with its sum under a name of its own. A grand total may stand beyond them."""
    edges = range(len(side.numbers))
    orders = edges[::-1], edges[-2::-1], edges, edges[1:]
    for blocks in filter(None, (_blocks(shown, order) for order in orders)):
        degrees = Counter(side.numbers)
        own = [cells[0] for cells in blocks.values()]
        # Blocks in the same proportions are one coincidence.
        telling = {cells[1] / cells[0]: cells[0] for cells in blocks.values() if len(cells) > 2}
        values = sorted([*own, *islice((part for cells in blocks.values() for part in cells[1:]), _CELLS)])
        is_apart = all(degrees[side.numbers[edge]] == 1 for edge in blocks)
        if is_apart and luck(list(telling.values()), own, values, ZERO) * len(orders) <= LUCK:
            yield side.at(min(blocks)), "the sum of the rows beside it"


def _blocks(shown: Callable[[int], Q | None], order: range) -> dict[int, list[Q]]:
    """Each edge that the next ones add up to, with its value and theirs. Nothing, unless these are all the edges."""
    blocks: dict[int, list[Q]] = {}
    left, cells = ZERO, list[Q]()
    for edge in order:
        if not (value := shown(edge)):
            continue
        if not left:
            left, cells = value, blocks.setdefault(edge, [value])
        elif 0 < value <= left:
            left -= value
            cells.append(value)
        else:
            return {}
    return {} if left else blocks
