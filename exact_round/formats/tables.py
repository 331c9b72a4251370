"""A table whose cells are sorted by field: read its numbers into a draft, and say what was read."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, count

from exact_round.errors import InputError, counted
from exact_round.formats.cells import Cells, limit_edges
from exact_round.formats.draft import Draft
from exact_round.formats.headers import CONFLICT, Headers, Slot
from exact_round.formats.numbers import decimal_mark, plain, read_in_bulk, word
from exact_round.formats.vocabulary import declares_conflict, means, noun
from exact_round.model.columns import EdgeTable, Names
from exact_round.model.fields import number, within
from exact_round.options.reading import ReadOptions
from exact_round.rational import ZERO, Q, excerpt
from exact_round.run.instance import Origin

_REGULAR = re.compile(r"[a-z]{3,}(?<![hisuxyz])(?<!ie)(?<!sse)")
"""A noun whose plural only adds an s, as messages make it."""


@dataclass
class SortedTable:
    """What every layout ends as. `ends` and an edge's field in `cells` have one entry for each edge."""

    ends: Mapping[str, Names]
    cells: Mapping[str, Cells]
    place: Callable[[int], str]
    found_in: Mapping[str, str]
    """Where each end was read from, in words."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """The table's own name for each end, if it has one."""
    held: str = ""
    """The field of a matrix's cells."""
    listed: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Nodes that exist even with no edge."""
    group_columns: Sequence[Cells] = ()
    unread: Sequence[Cells] = ()
    """The columns of free text."""
    title: str = ""
    whole: Mapping[str, Sequence[Sequence[str]]] = field(default_factory=dict)
    """If a matrix has ignored lines: for each end, its labels and then all the lines that cross them."""

    def mark(self, headers: Headers) -> str:
        """Its decimal mark."""
        options, slots = headers.options, headers.slots
        if options.multiple is not None and "x" in self.cells:
            # Among counts, 1.234 may be over a thousand in any file, whatever another column shows.
            decimal_mark([self.cells["x"]], options.decimal, points_may_group=True)
        numeric = [cells for name, cells in self.cells.items() if name != CONFLICT and not slots[name].is_text]
        return decimal_mark(numeric, options.decimal)


def draft_of(table: SortedTable, headers: Headers) -> Draft:
    options, slots = headers.options, headers.slots
    size = len(table.ends[headers.ends[0]].numbers)
    limit_edges(size)
    score = table.held or next((name for name in (headers.score, "time", "x") if name in table.cells), headers.score)
    if score not in table.cells and (options.words or options.missing is not None):
        raise InputError("--words and --missing need a column of scores; name it with --maximize")

    def locate(edge: int, name: str) -> str:
        if edge >= size:
            return "a pair that the table leaves out"
        return table.cells[name].place(edge) if name in table.cells else table.place(edge)

    edges = EdgeTable(size, {end: table.ends[end] for end in headers.ends if size})
    draft = Draft(headers, {"problem": headers.problem.name, "edges": []}, edges, locate, score, dict(table.listed))
    mark = table.mark(headers)
    for cells in table.group_columns:
        draft.add_group_column(cells, headers.ends)
    for name, cells in table.cells.items():
        if name == CONFLICT:
            draft.barred.update(compress(count(), cells.conflicts()))
        elif name in headers.edge_fields:
            _read_edges(draft, name, cells, mark)
        else:
            draft.set_nodes(slots[name], node_values(cells, slots[name], mark))
    return draft


def _read_edges(draft: Draft, name: str, cells: Cells, mark: str) -> None:
    """Read one field of every edge. Scores may be words, and a pair that a word bars gets 0."""
    check, sign = draft.headers.slots[name].read, draft.headers.sign(name)
    barring: set[str] = set()
    words = _words(draft.headers.options) if name == draft.score else {}

    def read(text: str) -> Q | None:
        if words and (bid := word(text, mark)) in words:
            if (value := words[bid]) is None:
                barring.add(text)
                return ZERO
        elif name == draft.score and text[:2].isalpha() and text.lower() not in ("nan", "inf"):
            advice = f"--words {text!r}=barred forbids its pairs"
            if not declares_conflict(text):
                advice = f"--words {text!r}=SCORE gives it a score, and {advice}. --ignore a column of free text"
            raise InputError(f"{excerpt(str(text))} is not a number; {advice}")
        else:
            value = number(plain(text, mark)) if text else None
        return None if value is None else check(sign * value)

    numbers = {bid: value for bid, value in words.items() if isinstance(bid, Q)}
    # A word that is itself a number may stand in any cell.
    draft.put(name, cells.read(read) if numbers else read_in_bulk(cells, read, check, mark, sign))
    if barring:
        draft.barred.update(compress(count(), map(barring.__contains__, cells.texts)))
    # A misspelt word is met by an unknown one in the table, but a wrong number would leave the right one a score.
    for bid, value in numbers.items():
        if value is None and bid not in {word(text, mark) for text in barring}:
            raise InputError(f"--words bars the score {bid}, which no cell has; correct it, or leave it out")
    if None in words.values() and not barring:
        draft.remarks.append("--words: no cell has a word that is 'barred', so no pair was barred by it")


def _words(options: ReadOptions) -> dict[str | Q, Q | None]:
    given = options.words or {}
    pairs = [pair.rpartition("=")[::2] for pair in given.split(",")] if isinstance(given, str) else given.items()
    if not all(str(text).strip() for text, _ in pairs):
        raise InputError(f"--words takes WORD=SCORE,WORD=SCORE, not {given!r}")
    return {word(str(text).strip()): given_score(f"--words {text}", score) for text, score in pairs}


def given_score(option: str, value: object) -> Q | None:
    """None for the score that bars a pair."""
    return None if isinstance(value, str) and word(value) == "barred" else within(option, number, value)


def node_values(cells: Cells, slot: Slot, mark: str) -> dict[tuple[str, ...], object]:
    """The value that the cells give to each of their owners. A blank cell gives none."""

    def read(text: str) -> object:
        return slot.read(str(text) if slot.is_text else plain(text, mark))

    return cells.by_owner(cells.read(lambda text: read(text) if text else None))


def table_origin(table: SortedTable, draft: Draft) -> Origin:
    """What a result should say of the table: each side's count with its first and last names, and the pairs."""
    ends, options = draft.headers.ends, draft.headers.options
    nouns = {end: noun(title) for end, title in table.headers.items()}
    words = {end: own for end, own in nouns.items() if _REGULAR.fullmatch(own)}
    words = {end: own for end, own in words.items() if not means(own, "identifier", "address")}
    is_conference = len(ends) == 2 and {"reviewer", "paper", "submission"} & set(words.values())
    words = dict(zip(ends, ("reviewer", "paper") if is_conference else ends, strict=True)) | words
    parts = []
    for end, source in table.found_in.items():
        if nodes := draft.nodes(end):
            span = " to ".join(map(excerpt, dict.fromkeys([nodes[0], nodes[-1]])))
            kind = f"{words[end]} node" if words[end] in ("left", "right") else words[end]
            roster = " and the roster" if end in draft.rostered else ""
            parts.append(f"{counted(len(nodes), kind)} from {source}{roster} ({span})")
    parts.append(counted(len(draft.edges), "pair"))
    parts += [f"{len(edges):,} {what}" for what, edges in (("barred", draft.barred), ("forced", draft.forced)) if edges]
    titles = {**table.headers, **{name: cells.header for name, cells in table.cells.items()}}
    scored = bool(options.maximize) and "cost" in draft.headers.slots
    return Origin(", ".join(parts + draft.groups_found), titles, words, scored, options.keep_headers, draft.score)
