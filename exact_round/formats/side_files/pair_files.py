"""Side files with a row for each pair: conflicts, and constraints as OpenReview's matcher takes them.

A conflict that is put on the wrong pair leaves the right one free to be assigned. So whatever could be read in two
ways is refused.
"""

import re
from collections.abc import Iterator
from itertools import product

from exact_round.errors import InputError, counted
from exact_round.formats.editing.draft import Draft
from exact_round.formats.editing.slots import slots
from exact_round.formats.layouts.edge_list import is_filler
from exact_round.formats.layouts.headers import CONFLICT, Headers
from exact_round.formats.layouts.sorted_table import Cells, is_numeric
from exact_round.formats.numbers.decimal_marks import plain
from exact_round.formats.side_files.side_table import KnownNodes, SideTable, is_familiar
from exact_round.formats.sources.cell_grid import at
from exact_round.formats.vocabulary import flag, means, mentions
from exact_round.model.fields import number
from exact_round.model.graph import plain_name
from exact_round.rational import ZERO, excerpt

_BARRED, _FREE, _FORCED = -1, 0, 1
_EVIDENCE = 10
"""Where the sides share names, this many rows must fit only one order of the columns for that order to be certain."""

_Pair = tuple[str, str]


def read_pairs(draft: Draft, table: SideTable, sides: list[KnownNodes], headers: Headers, bar_all: bool) -> list[str]:
    """Bar and force the pairs of a file, and return remarks. With `bar_all`, it is a file of conflicts."""
    machines, jobs = sides
    remarks: list[str] = []
    titles = [column.header for column in table.columns]
    if bar_all and re.search(r"\d", "".join(titles)) and not any(is_familiar(title, headers) for title in titles):
        cause = f"this may be a header or a misspelt pair; head the columns {machines.end!r} and {jobs.end!r}"
        raise InputError(cause, place=table.place(-1))
    names = _name_columns(table, sides, headers, None if bar_all else draft, remarks)
    found = [_nodes(column, known) for column, known in zip(names, sides, strict=True)]
    rest = [column for column in table.columns if column not in names and not headers.ignores(column.header)]
    for column in rest:
        _refuse_further_names(table, column, names, sides, headers)
    values = [_BARRED] * len(names[0].texts) if bar_all else _constraints(table, rest, headers, remarks)
    for column in rest if bar_all else ():
        if mentions(column.header, "restriction") and False in map(flag, set(column.texts)):
            remarks.append(f"every pair was barred, whatever {column.header!r} says; --constraints reads that column")
    rules: dict[_Pair, int] = {}
    strangers: dict[str, None] = {}
    is_disjoint = machines.names.isdisjoint(jobs.names)
    for row, (first, second, rule) in enumerate(zip(names[0].texts, names[1].texts, values, strict=True)):
        for pair in product(found[0][first], found[1][second]):
            unknown = [(known, name) for known, name in zip(sides, pair, strict=True) if name not in known.names]
            with at(table.place(row)):
                if is_disjoint and pair[0] in jobs.names and pair[1] in machines.names:
                    raise InputError(f"{pair[1]!r} is a {machines.end} and {pair[0]!r} a {jobs.end}; exchange them")
                for known, name in unknown:
                    _allow_stranger(known, name, rule, bar_all)
                    strangers |= dict.fromkeys([f"{known.end} {name!r}"] * (rule == _BARRED))
                if rule == _FORCED and "min_x" not in slots(draft.problem):
                    raise InputError(f"only matching can force a pair, not {draft.problem.name}")
                if not unknown and rule != _FREE and rules.setdefault(pair, rule) != rule:
                    raise InputError(f"({', '.join(pair)}) is both barred and forced")
    if strangers:
        who = ", ".join(list(strangers)[:10]) + f" and {len(strangers) - 10:,} more" * (len(strangers) > 10)
        if not rules:
            raise InputError(f"every barred pair names a node that the instance does not have: {who}")
        advice = "to add nodes, list them with --machines or --jobs"
        remarks.append(
            f"the instance has no {who}, so nothing is assigned there and those rows had no effect; {advice}"
        )
    return [*remarks, *_apply(draft, rules)]


def _name_columns(
    table: SideTable, sides: list[KnownNodes], headers: Headers, draft: Draft | None, remarks: list[str]
) -> tuple[Cells, Cells]:
    """The columns of machines and of jobs. `draft` is given for constraints, whose first two columns are these."""
    machines, jobs = sides
    choices = [table.columns[:2] if draft and not table.headed else table.candidates(each, headers) for each in sides]
    orders = [(machine, job) for job in choices[1] for machine in choices[0] if machine is not job]
    if not orders:
        raise InputError(f"a row is a {jobs.end} and a {machines.end}, but there are no two such columns")
    if len(orders) == 1:
        return orders[0]
    placed = {order: {row for row in _rows(order) if machines.knows(row[0]) and jobs.knows(row[1])} for order in orders}
    best = max(orders, key=lambda order: len(placed[order]))
    is_shared = any(cell in machines.names and cell in jobs.names for column in best for cell in column.texts)
    fits = placed[best] == _rows(best)
    for other in (order for order in orders if _rows(order) != _rows(best)):
        is_swapped = other == best[::-1]
        if not placed[other] and not (is_swapped and is_shared):
            continue
        if is_swapped and fits and len(placed[best]) - len(placed[other]) >= _EVIDENCE:
            continue
        # OpenReview puts the job first. That decides for a file in its form, or beside a table in the same order.
        leading = draft and (draft.leading or (len(table.columns) == 3 and jobs.end))
        if is_swapped and best == orders[0] and leading == jobs.end:
            remarks.append(f"{machines.end}s and {jobs.end}s share names; the {jobs.end} was taken to come first")
            continue
        cause = f"it is not certain which column has the {machines.end}s and which the {jobs.end}s"
        raise InputError(f"{cause}; head them {machines.end!r} and {jobs.end!r}")
    return best


def _refuse_further_names(
    table: SideTable, column: Cells, names: tuple[Cells, Cells], sides: list[KnownNodes], headers: Headers
) -> None:
    """A further column that names other nodes than its row's own may list more pairs, which would be left free."""
    texts, title = set(column.texts) - {""}, column.header
    if all(text == "-1" or flag(text) is not None for text in texts) and not headers.side(title):
        return
    # Where the names are numbers, so are scores and counts. Only a header can tell those apart.
    is_about_nodes = mentions(title, "machine", "job", "restriction") and not headers.likely_field(title)
    if all(map(is_numeric, texts)) and not (is_about_nodes or (not title and not is_filler(list(column.texts)))):
        return
    for known in sides:
        others = set(filter(known.knows, texts))
        for row, cell in enumerate(column.texts):
            if cell in others and plain_name(cell) not in (plain_name(own.texts[row]) for own in names):
                cause = f"{excerpt(cell)} names a {known.end} beyond this row's pair; give each pair a row of its own"
                advice = f", or if the column {title!r} bars nothing, --ignore it" * bool(title)
                raise InputError(
                    f"{cause}, or list the names in one cell with semicolons{advice}", place=table.place(row)
                )


def _rows(columns: tuple[Cells, Cells]) -> set[_Pair]:
    return set(zip(columns[0].texts, columns[1].texts, strict=True))


def _nodes(column: Cells, known: KnownNodes) -> dict[str, list[str]]:
    """The nodes in each cell. Under a header such as "conflicts", a blank cell lists none."""
    is_list = mentions(column.header, "restriction")
    if is_list and not mentions(column.header, "declared conflict"):
        raise InputError(f"the names under {column.header!r} may be the allowed ones; if not, head it 'conflicts'")
    return column.distinct(lambda cell: list(map(known.find, known.split(cell))) if cell or not is_list else [])


def _allow_stranger(known: KnownNodes, name: str, rule: int, bar_all: bool) -> None:
    """Only constraints may name a node that the instance does not have, and only if no node could be meant."""
    cause = f"the instance has no {known.end} {name!r}"
    if rule == _FORCED:
        raise InputError(f"the pair is forced, but {cause}")
    if bar_all or known.rostered:
        raise InputError(f"{cause}; correct the name, list it with {known.option}, or remove the row")
    if rule == _BARRED and (part := next(filter(known.knows, re.split(r"[\s<>()/&]+", name)), None)):
        raise InputError(f"{cause}, but {part!r} may be meant; write each name alone, or with semicolons between")


def _constraints(table: SideTable, columns: list[Cells], headers: Headers, remarks: list[str]) -> list[int]:
    """What each row of a file of constraints does. With no column that says, every row bars its pair."""
    if table.headed:
        columns = [c for c in columns if not (headers.side(c.header) or (not c.header and len(table.columns) > 3))]
        columns = [column for column in columns if not mentions(column.header, "description")]
        columns = [column for column in columns if mentions(column.header, "restriction")] or columns
    if len(columns) > 1:
        cause = "several columns may hold the constraint; head that one 'constraint', or --ignore the others"
        raise InputError(f"{cause}. To bar every pair, give the file with --conflicts")
    if not columns:
        return [_BARRED] * len(table.columns[0].texts)
    (column,) = columns
    title, texts = column.header, set(column.texts)
    if headers.field(title) == CONFLICT:
        return [_BARRED if bars else _FREE for bars in column.conflicts()]
    is_explicit = mentions(title, "restriction") and mentions(title, "constraint")
    has_kinds = set(map(flag, texts)) - {False} == {None} and not any(map(is_numeric, texts))
    if has_kinds and mentions(title, "declared conflict"):
        # The cells name kinds of conflict, such as "Advisor".
        return [_FREE if flag(text) is False else _BARRED for text in column.texts]
    found = {} if mentions(title, "restriction") and not is_explicit else column.distinct(_constraint)
    if not found or (set(found.values()) != {_BARRED} and title and not means(title, "constraint")):
        cause = f"the column {title!r} is unclear; call it 'conflict' if a yes or a 1 bars the pair, or 'constraint'"
        raise InputError(f"{cause} if -1 bars and 1 forces it. To bar every pair, give the file with --conflicts")
    values = list(map(found.__getitem__, column.texts))
    if _FORCED in values and not is_explicit:
        if mentions(table.title, "restriction") and not mentions(table.title, "constraint"):
            cause = f"a 1 forces the pair, but the title {excerpt(table.title)} suggests that it bars it"
            raise InputError(f"{cause}; head its column 'conflict' or 'constraint'")
        forced = f"a 1 forced {counted(values.count(_FORCED), 'pair')}, first on {table.place(values.index(_FORCED))}"
        remarks.append(f"{forced}; if a 1 marks a conflict, give the file with --conflicts")
    return values


def _constraint(text: str) -> int:
    if means(text, CONFLICT):
        return _BARRED
    if not is_numeric(text) or (value := number(plain(text, "," if "," in text else "."))) not in (-1, 0, 1):
        raise InputError(f"a constraint is -1 (barred), 0 or 1 (forced), not {excerpt(str(text))}")
    return int(value.p)


def _apply(draft: Draft, rules: dict[_Pair, int]) -> Iterator[str]:
    ends = draft.problem.ends
    pairs = zip(*map(draft.edges.names, ends), strict=True)
    edges = {pair: edge for edge, pair in enumerate(pairs) if pair in rules}
    # A pair that one file bars may have no edge, and another file must still not force it.
    draft.barred_pairs.update(pair for pair, rule in rules.items() if rule == _BARRED)
    if absent := [pair for pair, rule in rules.items() if rule == _FORCED and pair not in edges]:
        edges |= {pair: len(draft.edges) + offset for offset, pair in enumerate(absent)}
        draft.add_edges(dict(zip(ends, zip(*absent, strict=True), strict=True)), ZERO)
        yield f"{counted(len(absent), 'forced pair')} had no score and got 0, such as ({', '.join(absent[0])})"
    caps = draft.edges.given("max_x") if _FORCED in rules.values() else ()
    for pair, edge in edges.items():
        if rules[pair] == _BARRED and edge in draft.forced:
            raise InputError(f"({', '.join(pair)}) is barred here, but an earlier file forces it")
        if rules[pair] == _FORCED and (edge in draft.barred or caps[edge] == 0 or pair in draft.barred_pairs):
            raise InputError(f"({', '.join(pair)}) is forced here, but the instance bars it")
        (draft.forced if rules[pair] == _FORCED else draft.barred).add(edge)
