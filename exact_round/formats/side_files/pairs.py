"""Side files with a row for each pair: conflicts, and constraints as OpenReview's matcher takes them."""

from itertools import product

from exact_round.errors import InputError, counted
from exact_round.formats.cells import Cells
from exact_round.formats.draft import Draft
from exact_round.formats.headers import CONFLICT, Headers
from exact_round.formats.numbers import word
from exact_round.formats.side_files.names import KnownNodes, are_flags
from exact_round.formats.vocabulary import declares_conflict, flag, is_caption, is_numeric, means, mentions, words
from exact_round.model.spelling import loosely
from exact_round.rational import ZERO, Q, excerpt

_BARRED, _FREE, _FORCED = -1, 0, 1
PairRules = dict[tuple[str, ...], int]
"""Whether each pair is barred or forced. A barred pair may have no edge, and a later file must still not force it."""


def read_pairs(draft: Draft, columns: list[Cells], sides: list[KnownNodes], so_far: PairRules, bars_all: bool) -> None:
    """Bar and force a file's pairs in the draft, and add them to those `so_far`. A file of conflicts `bars_all`."""
    headers = draft.headers
    first, second = sides
    names = [known.column(columns) for known in sides]
    if names[0] is names[1]:
        raise InputError(f"a row is a {second.end} and a {first.end}, but there are no two such columns")
    if first.names.isdisjoint(names[0].texts) and first.names.issuperset(names[1].texts):
        raise InputError(f"the {first.end}s stand under {names[1].header!r}; exchange the headers")
    rest = [column for column in columns if column not in names]
    for column in rest:
        _refuse_further_names(column, names, sides, headers)
        numbers_rows = column is columns[0] and all(map(str.isdigit, column.texts))
        if bars_all and _allows_some(column, headers) and (mentions(column.header, "restriction") or not numbers_rows):
            cause = f"--conflicts bars every pair, but the column {column.header!r} seems to allow some"
            raise InputError(f"{cause}; give the file with --constraints, or --ignore or remove the column")
    rules = ([] if bars_all else _constraints(rest, headers)) or [_BARRED] * len(names[0].texts)
    if _FORCED in rules and "min_x" not in headers.slots:
        raise InputError(f"only matching can force a pair, not {headers.problem.name}")
    rows = [row for row, rule in enumerate(rules) if rule != _FREE]
    listed = (_listed(column, known, rows) for column, known in zip(names, sides, strict=True))
    for row, machines, jobs in zip(rows, *listed, strict=True):
        for pair in product(machines, jobs):
            if so_far.setdefault(pair, rules[row]) != rules[row]:
                raise InputError(f"({', '.join(pair)}) is both barred and forced", place=names[0].place(row))
    _apply(so_far, draft)


def _allows_some(column: Cells, headers: Headers) -> bool:
    """Whether a further column of a file of conflicts seems to say that some row is no conflict."""
    texts = {text.removesuffix(".0") for text in column.texts}
    noes = {text for text in texts if flag(text) is False}
    if headers.field(column.header) == CONFLICT and noes:
        return True
    if are_flags(column):
        # A column that is wholly blank says nothing, but among yeses a blank is a no.
        return (bool(noes) and texts != {""}) or {"-1", "1"} <= texts
    # Among kinds of conflict, a blank only leaves the kind unsaid.
    is_about_conflicts = mentions(column.header, "restriction", "kind")
    return any(is_about_conflicts or declares_conflict(text) for text in noes - {""})


def _refuse_further_names(column: Cells, names: list[Cells], sides: list[KnownNodes], headers: Headers) -> None:
    """A further column that names other nodes than its row's own may list more pairs, which would be left free."""
    texts, title = set(column.texts) - {""}, column.header
    if column.is_filler() or (are_flags(column) and not headers.side(title)):
        return
    # Where the names are numbers, so are scores and counts. Only a header can tell those apart.
    is_about_nodes = not title or (mentions(title, "machine", "job", "restriction") and not headers.likely_field(title))
    if all(map(is_numeric, texts)) and not is_about_nodes:
        return
    # Under a header like that of the names, or under none, a misspelt name must not pass for a remark.
    is_like = is_about_nodes or any(set(words(title)) & set(words(own.header)) for own in names)
    is_list = is_like and not (is_caption(title) or mentions(title, "kind"))
    others = {text for text in texts if (is_list and not is_numeric(text)) or any(side.knows(text) for side in sides)}
    for row, cell in enumerate(column.texts):
        if cell in others and all(loosely(cell) != loosely(own.texts[row]) for own in names):
            cause = f"{excerpt(cell)} may name a node beyond this row's pair; give each pair a row of its own"
            raise InputError(f"{cause}, or if the column bars nothing, --ignore it", place=column.place(row))


def _listed(column: Cells, known: KnownNodes, rows: list[int]) -> list[list[str]]:
    """The nodes in each of these rows. Under a header such as "conflicts", a blank cell lists none."""
    is_list = mentions(column.header, "restriction")
    if is_list and not mentions(column.header, "declared conflict"):
        raise InputError(f"the names under {column.header!r} may be the allowed ones; if not, head it 'conflicts'")
    cells = (column.texts[row] for row in rows)
    return column.read(lambda cell: list(map(known.find, known.split(cell))) if cell or not is_list else [], cells)


def _constraints(columns: list[Cells], headers: Headers) -> list[int]:
    """What each row of a file of constraints does, if a column says."""
    columns = [each for each in columns if mentions(each.header, "restriction")] or [
        each for each in columns if not (headers.side(each.header) or mentions(each.header, "description"))
    ]
    columns = [each for each in columns if len(columns) == 1 or not each.is_filler()]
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
    rules = columns[0].read(_constraint)
    is_explicit = mentions(title, "restriction") and mentions(title, "constraint")
    # Only OpenReview's form has a 1 beside a -1. Elsewhere a 1 may as well mark a conflict.
    is_plain = (not title or means(title, "constraint")) and (_BARRED in rules or _FORCED not in rules)
    if not (is_explicit or is_plain or set(rules) == {_BARRED}):
        cause = f"the column {title!r} is unclear" if title else "a 1 may bar its pair or force it"
        raise InputError(f"{cause}; head the column 'conflict' if a 1 bars, or 'constraint' if it forces. {advice}")
    return rules


def _constraint(text: str) -> int:
    value = Q(_BARRED) if means(text, CONFLICT) else word(text, "," if "," in text else ".")
    if isinstance(value, str) or value not in (_BARRED, _FREE, _FORCED):
        cause = f"a constraint is -1 (barred), 0 or 1 (forced), not {excerpt(str(text))}"
        raise InputError(f"{cause}; if a yes bars the pair, head the column 'conflict'")
    return int(value.p)


def _apply(rules: PairRules, draft: Draft) -> None:
    pairs = zip(*map(draft.edges.names, draft.headers.ends), strict=True)
    edges = {pair: edge for edge, pair in enumerate(pairs) if pair in rules}
    if absent := [pair for pair, rule in rules.items() if rule == _FORCED and pair not in edges]:
        edges |= {pair: edge for edge, pair in enumerate(absent, len(draft.edges))}
        draft.add_edges(absent, ZERO)
        some = counted(len(absent), "forced pair")
        draft.remarks.append(f"{some} had no score and got 0, such as ({', '.join(absent[0])})")
    caps = draft.edges.given("max_x") if _FORCED in rules.values() else ()
    for pair, edge in edges.items():
        if rules[pair] == _FORCED and (edge in draft.barred or caps[edge] == 0):
            raise InputError(f"({', '.join(pair)}) is forced here, but the instance bars it")
        (draft.forced if rules[pair] == _FORCED else draft.barred).add(edge)
