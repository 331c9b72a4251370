"""Read the numbers of a sorted table into the draft of an instance, and say what was read."""

import re
from collections.abc import Mapping
from itertools import compress
from typing import Any

from exact_round.errors import InputError, counted
from exact_round.formats.draft import Draft, limit_edges
from exact_round.formats.headers import CONFLICT, Headers
from exact_round.formats.numbers import Numbers, mark_of, word
from exact_round.formats.slots import Slot
from exact_round.formats.sorted_table import Cells, SortedTable
from exact_round.formats.vocabulary import means, noun
from exact_round.model.columns import EdgeTable
from exact_round.model.fields import Reader, number, within
from exact_round.rational import Q, excerpt
from exact_round.run.instance import Origin

BARRED = "barred"
_REGULAR = re.compile(r"[a-z]{3,}(?<![hisuxyz])(?<!ie)(?<!sse)")


def draft_of(table: SortedTable, headers: Headers) -> Draft:
    """Read the numbers of a table."""
    options, slots = headers.options, headers.slots
    size = len(table.ends[headers.ends[0]].numbers)
    limit_edges(size)
    score = table.held or next((name for name in (headers.score, "time", "x") if name in table.cells), headers.score)
    words = _words(options.words or {})
    columns = {
        name: Numbers(cells, _check(name, headers), headers.negates and name == "cost")
        for name, cells in table.cells.items()
        if name != CONFLICT and not slots[name].is_text
    }
    if score in columns:
        columns[score].words = words
    elif words or options.missing is not None:
        raise InputError("--words and --missing need a column of scores; name it with --maximize")
    mark = mark_of(list(columns.values()), options.decimal)

    def locate(edge: int, name: str) -> str:
        if edge >= size:
            return "a pair that the table leaves out"
        return table.cells[name].place(edge) if name in table.cells else table.place(edge)

    edges = EdgeTable(size, dict(table.ends) if size else {})
    draft = Draft(headers.problem, {"problem": headers.problem.name, "edges": []}, edges, locate, score)
    draft.listed, draft.remarks = {end: list(names) for end, names in table.listed.items()}, table.remarks
    for label, cells in table.labels:
        draft.add_labels(label, headers.ends, cells)
    for name, cells in table.cells.items():
        if name == CONFLICT:
            draft.barred.update(compress(range(size), cells.conflicts()))
        elif slots[name].table == "edges":
            draft.put(name, columns[name].read(mark))
            draft.barred.update(columns[name].barred)
        else:
            draft.set_nodes(slots[name], node_values(cells, slots[name], mark))
    if None in words.values() and not columns[score].barred:
        draft.remarks.append("--words: no cell has a word that is 'barred', so no pair was barred by it")
    return draft


def _check(name: str, headers: Headers) -> Reader:
    """An x is checked later, after --snap has seen it."""
    return number if name == "x" else headers.slots[name].read


def _words(given: Mapping[Any, Any] | str) -> dict[str | Q, Q | None]:
    pairs = [pair.rpartition("=")[::2] for pair in given.split(",")] if isinstance(given, str) else list(given.items())
    if not all(str(text).strip() for text, _ in pairs):
        raise InputError(f"--words takes WORD=SCORE,WORD=SCORE, not {given!r}")
    return {word(str(text)): _score(f"--words {text}", score) for text, score in pairs}


def _score(option: str, value: object) -> Q | None:
    """None for a score that bars the pair."""
    return None if isinstance(value, str) and word(value) == BARRED else within(option, number, value)


def node_values(cells: Cells, slot: Slot, mark: str) -> dict[tuple[str, ...], object]:
    """The value that the cells give to each of their owners. A blank cell gives none."""
    texts = [str(text) or None for text in cells.texts]
    values = texts if slot.is_text else Numbers(cells, slot.read).each(range(len(texts)), mark)
    given: dict[tuple[str, ...], object] = {}
    for index, (owner, value) in enumerate(zip(cells.owners, values, strict=True)):
        if value is not None and given.setdefault(tuple(map(str, owner)), value) != value:
            who = " and ".join(f"{end} {node!r}" for end, node in zip(slot.by, owner, strict=True))
            raise InputError(f"an earlier row gives {who} another {slot.key}", place=cells.place(index))
    return given


def fill_missing(draft: Draft, headers: Headers) -> None:
    """Give the score of --missing to each blank cell, and to each pair that is left out."""
    if (score := _score("--missing", headers.options.missing)) is None:
        draft.barred.update(edge for edge, value in enumerate(draft.edges.given(draft.score)) if value is None)
        return
    if len(draft.problem.ends) != 2:
        raise InputError(f"--missing needs a table of pairs, which {draft.problem.name} has not")
    negated = headers.negates and draft.score == "cost"
    value = within("--missing", _check(draft.score, headers), -score if negated else score)
    draft.fill(draft.score, value)
    down, across = map(draft.nodes, draft.problem.ends)
    limit_edges(len(down) * len(across))
    if dash := next((node for node in (*down, *across) if not node.strip("-–—?")), None):
        raise InputError(f"{dash!r} stands where a name should, and --missing would pair it with all; remove its row")
    present: dict[str, set[str]] = {node: set() for node in down}
    for node, other in zip(*map(draft.edges.names, draft.problem.ends), strict=True):
        present[node].add(other)
    draft.add_edges([(node, other) for node in down for other in across if other not in present[node]], value)


def table_origin(table: SortedTable, draft: Draft, headers: Headers) -> Origin:
    """What a result should say of the table: each side's count with its first and last names, and the pairs."""
    # Messages add an s for the plural, so a noun that would need more is not taken.
    nouns = {end: noun(title) for end, title in table.headers.items()}
    words = {end: n for end, n in nouns.items() if _REGULAR.fullmatch(n) and not means(n, "identifier", "address")}
    is_conference = len(headers.ends) == 2 and {"reviewer", "paper", "submission"} & set(words.values())
    words = dict(zip(headers.ends, ("reviewer", "paper") if is_conference else headers.ends, strict=True)) | words
    parts = []
    for end in headers.ends if not table.held else table.found_in:
        if end in table.found_in and (nodes := draft.nodes(end)):
            span = " to ".join(map(excerpt, dict.fromkeys([nodes[0], nodes[-1]])))
            source = f"{table.found_in[end]} and the roster" if end in draft.rostered else table.found_in[end]
            kind = f"{words[end]} node" if words[end] in ("left", "right") else words[end]
            parts.append(f"{counted(len(nodes), kind)} from {source} ({span})")
    parts.append(counted(len(draft.edges), "pair"))
    parts += [f"{len(edges):,} {what}" for what, edges in (("barred", draft.barred), ("forced", draft.forced)) if edges]
    parts += draft.groups_found
    titles = {**table.headers, **{name: cells.header for name, cells in table.cells.items()}}
    scored = bool(headers.options.maximize) and "cost" in headers.slots
    return Origin(", ".join(parts), titles, words, scored, headers.options.keep_headers, draft.score)
