"""Side files with a row for each pair: conflicts, and constraints as OpenReview's matcher takes them.

A conflict that is put on the wrong pair leaves the right one free, so whatever could be read in two ways is refused.
"""

from itertools import product

from exact_round.errors import InputError, counted
from exact_round.formats.decimal_marks import plain
from exact_round.formats.draft import Draft
from exact_round.formats.headers import CONFLICT, Headers
from exact_round.formats.side_files import KnownNodes, column_of
from exact_round.formats.sorted_table import Cells, is_filler, is_numeric
from exact_round.formats.vocabulary import flag, is_caption, means, mentions, words
from exact_round.model.fields import number
from exact_round.model.spelling import loosely
from exact_round.rational import ZERO, excerpt

_BARRED, _FREE, _FORCED = -1, 0, 1


def read_pairs(draft: Draft, columns: list[Cells], sides: list[KnownNodes], headers: Headers, bar_all: bool) -> None:
    """Bar and force the pairs of a file. With `bar_all`, it is a file of conflicts."""
    names = [column_of(known, columns, headers) for known in sides]
    if names[0] is names[1]:
        raise InputError(f"a row is a {sides[1].end} and a {sides[0].end}, but there are no two such columns")
    if sides[0].names.isdisjoint(names[0].texts) and sides[0].names.issuperset(names[1].texts):
        raise InputError(f"the {sides[0].end}s stand under {names[1].header!r}; exchange the headers")
    rest = [column for column in columns if column not in names]
    for column in rest:
        _refuse_further_names(column, names, sides, headers)
        if bar_all and column is not columns[0]:
            _refuse_allowances(column)
    values = ([] if bar_all else _constraints(rest, headers)) or [_BARRED] * len(names[0].texts)
    if _FORCED in values and "min_x" not in headers.slots:
        raise InputError(f"only matching can force a pair, not {draft.problem.name}")
    rows = [row for row, rule in enumerate(values) if rule != _FREE]
    machines, jobs = (_nodes(column, rows, known) for column, known in zip(names, sides, strict=True))
    rules: dict[tuple[str, ...], int] = {}
    for row in rows:
        for pair in product(machines[names[0].texts[row]], jobs[names[1].texts[row]]):
            if rules.setdefault(pair, values[row]) != values[row]:
                raise InputError(f"({', '.join(pair)}) is both barred and forced", place=names[0].place(row))
    _apply(draft, rules)


def _refuse_further_names(column: Cells, names: list[Cells], sides: list[KnownNodes], headers: Headers) -> None:
    """A further column that names other nodes than its row's own may list more pairs, which would be left free."""
    texts, title = set(column.texts) - {""}, column.header
    if _are_flags(column) and not headers.side(title):
        return
    # Where the names are numbers, so are scores and counts. Only a header can tell those apart.
    is_about_nodes = mentions(title, "machine", "job", "restriction") and not headers.likely_field(title)
    if all(map(is_numeric, texts)) and not (is_about_nodes if title else not is_filler(column.texts)):
        return
    # Under a header like that of the names, or under none, a misspelt name must not pass for a remark.
    is_like = is_about_nodes or not title or any(set(words(title)) & set(words(own.header)) for own in names)
    is_list = is_like and not (is_caption(title) or mentions(title, "kind"))
    others = {text for text in texts if (is_list and not is_numeric(text)) or any(side.knows(text) for side in sides)}
    for row, cell in enumerate(column.texts):
        if cell in others and all(loosely(cell) != loosely(own.texts[row]) for own in names):
            cause = f"{excerpt(cell)} may name a node beyond this row's pair; give each pair a row of its own"
            raise InputError(f"{cause}, or if the column bars nothing, --ignore it", place=column.place(row))


def _are_flags(column: Cells) -> bool:
    return all(flag(text) is not None for text in set(column.texts))


def _nodes(column: Cells, rows: list[int], known: KnownNodes) -> dict[str, list[str]]:
    """The nodes in the cells of these rows. Under a header such as "conflicts", a blank cell lists none."""
    is_list = mentions(column.header, "restriction")
    if is_list and not mentions(column.header, "declared conflict"):
        raise InputError(f"the names under {column.header!r} may be the allowed ones; if not, head it 'conflicts'")
    cells = list(dict.fromkeys(column.texts[row] for row in rows))
    return column.distinct(lambda cell: list(map(known.find, known.split(cell))) if cell or not is_list else [], cells)


def _refuse_allowances(column: Cells) -> None:
    texts = {text.removesuffix(".0") for text in column.texts} - {""}
    if _are_flags(column) and (False in map(flag, texts) or {"-1", "1"} <= texts):
        cause = f"--conflicts bars every pair, but the column {column.header!r} seems to allow some"
        raise InputError(f"{cause}; give the file with --constraints, or --ignore or remove the column")


def _constraints(columns: list[Cells], headers: Headers) -> list[int]:
    """What each row of a file of constraints does, if a column says."""
    columns = [each for each in columns if mentions(each.header, "restriction")] or [
        each for each in columns if not (headers.side(each.header) or mentions(each.header, "description"))
    ]
    columns = [each for each in columns if each.header or len(columns) == 1 or not is_filler(each.texts)]
    advice = "To bar every pair, give the file with --conflicts"
    if len(columns) > 1:
        raise InputError(f"several columns may hold the constraint; head that one 'constraint'. {advice}")
    if not columns:
        return []
    title, texts = columns[0].header, columns[0].texts
    if headers.field(title) == CONFLICT:
        return [_BARRED if bars else _FREE for bars in columns[0].conflicts()]
    if mentions(title, "kind") and mentions(title, "declared conflict") and not any(map(is_numeric, texts)):
        return [_FREE if flag(text) is False else _BARRED for text in texts]
    found = columns[0].distinct(_constraint)
    rules = set(found.values())
    is_explicit = mentions(title, "restriction") and mentions(title, "constraint")
    # Only OpenReview's form has a 1 beside a -1. Elsewhere a 1 may as well mark a conflict.
    is_plain = (not title or means(title, "constraint")) and (_BARRED in rules or _FORCED not in rules)
    if not (is_explicit or is_plain or rules == {_BARRED}):
        cause = f"the column {title!r} is unclear" if title else "a 1 may bar its pair or force it"
        raise InputError(f"{cause}; head the column 'conflict' if a 1 bars, or 'constraint' if it forces. {advice}")
    return list(map(found.__getitem__, texts))


def _constraint(text: str) -> int:
    if means(text, CONFLICT):
        return _BARRED
    if not is_numeric(text) or (value := number(plain(text, "," if "," in text else "."))) not in (-1, 0, 1):
        cause = f"a constraint is -1 (barred), 0 or 1 (forced), not {excerpt(str(text))}"
        raise InputError(f"{cause}; if a yes bars the pair, head the column 'conflict'")
    return int(value.p)


def _apply(draft: Draft, rules: dict[tuple[str, ...], int]) -> None:
    ends = draft.problem.ends
    pairs = zip(*map(draft.edges.names, ends), strict=True)
    edges = {pair: edge for edge, pair in enumerate(pairs) if pair in rules}
    # A pair that one file bars may have no edge, and another file must still not force it.
    draft.barred_pairs.update(pair for pair, rule in rules.items() if rule == _BARRED)
    if absent := [pair for pair, rule in rules.items() if rule == _FORCED and pair not in edges]:
        edges |= {pair: len(draft.edges) + offset for offset, pair in enumerate(absent)}
        draft.add_edges(absent, ZERO)
        some = counted(len(absent), "forced pair")
        draft.remarks.append(f"{some} had no score and got 0, such as ({', '.join(absent[0])})")
    caps = draft.edges.given("max_x") if _FORCED in rules.values() else ()
    for pair, edge in edges.items():
        if rules[pair] == _BARRED and edge in draft.forced:
            raise InputError(f"({', '.join(pair)}) is barred here, but an earlier file forces it")
        if rules[pair] == _FORCED and (edge in draft.barred or caps[edge] == 0 or pair in draft.barred_pairs):
            raise InputError(f"({', '.join(pair)}) is forced here, but the instance bars it")
        (draft.forced if rules[pair] == _FORCED else draft.barred).add(edge)
