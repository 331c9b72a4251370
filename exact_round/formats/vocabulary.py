"""Every word that means something in a table's headers, labels and cells. docs/reference/tables.md prints this table.

Letter case, punctuation and a plural's s do not count. A `*` stands for any letters; there is no other loose matching.
"""

import re
from functools import cache

WORDS = {
    "machine": "reviewer referee bidder member pc user profile worker machine person",
    "job": "paper submission manuscript article proposal task job good item",
    "identifier": "id no nr number name title email pc",
    "address": "email mail",
    "description": "title name email first last",
    "capacity": "capacity capacities quota limit cap max maximum",
    "minimum": "minimum min",
    "requirement": "requirement required needed",
    "total": "total subtotal overall sum mean average avg median std stdev stddev deviation variance count "
    "highest lowest",
    "companion": "grand all row column track group of for per bid score point rating review load address standard dev",
    "also a name": "cap max min count",
    "conflict": "conflict conflicted is_conflict has_conflict conflict_of_interest coi barred forbidden excluded",
    "declared conflict": "confli* coi barred forbidden excluded blocked veto vetoed recused banned",
    "kind": "*type kind reason",
    "restriction": "*confli* coi bar barred forbid* exclu* block* veto* recus* ban banned constraint "
    "eligible ineligible allowed disallowed available unavailable force forced",
    "constraint": "constraint* weight value v3",
    "yes": "yes true",
    "no": "no false",
    "maybe yes": "y t 1 x ✓ ja oui sí wahr vrai conflict conflicted coi barred",
    "maybe no": "n f 0 nein non falsch faux none no_conflict",
    "value": "nan inf infinity null none na maybe",
    "counter": "draw seed run replicate rep date iteration step",
    "counter or choice": "id sample outcome index",
}

_WORD = re.compile(r"[^\W\d_]+|\d+")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")


@cache
def _pattern(*meanings: str) -> re.Pattern[str]:
    listed = [re.escape(word).replace(r"\*", r"\w*") for meaning in meanings for word in WORDS[meaning].split()]
    return re.compile(f"(?:{'|'.join(listed)})s?")


def words(label: str) -> list[str]:
    """The words of a label, in lower case.

    >>> words("PaperID"), words("max_papers (2026)")
    (['paper', 'id'], ['max', 'papers', '2026'])
    """
    return _WORD.findall(_CAMEL.sub(" ", label).casefold())


def means(text: str, *meanings: str) -> bool:
    """Whether the whole text is a word with one of these meanings."""
    return bool(_pattern(*meanings).fullmatch("_".join(text.casefold().replace("-", " ").split()).rstrip("?")))


def mentions(label: str, *meanings: str) -> bool:
    return any(means(word, *meanings) for word in (label, *words(label)))


def describes(label: str, meaning: str) -> bool:
    """Whether a label has a word of this meaning, and no word that could make it somebody's or something's name.

    >>> [describes(label, "total") for label in ("Total bids", "Total Recall", "Track A Total", "Subtotal 2")]
    [True, False, True, True]
    """
    if not _pattern(meaning).search(label.casefold()) or not mentions(label, meaning):
        return False
    others = (word for word in words(label) if len(word) > 1 and not word.isdigit())
    return all(means(word, meaning, "companion", "machine", "job") for word in others)


def is_caption(header: str) -> bool:
    """Whether it heads what a node is also called, as "Paper title" and "First name" do. That may be any text."""
    return describes(header, "description") and mentions(header, "identifier")


def noun(header: str) -> str:
    """The one word of a header, in the singular and without its identifiers: "paper" for "Paper IDs". Or nothing."""
    found = [word for word in words(header) if not means(word, "identifier")] or words(header)
    return found[0].removesuffix("s") if len(found) == 1 else ""


def flag(cell: str) -> bool | None:
    """True for a cell that says yes, False for one that is blank or says no, and None for any other."""
    word = cell.removesuffix(".0")
    if means(word, "yes", "maybe yes"):
        return True
    return False if not word or means(word, "no", "maybe no") else None


def is_numeric(cell: str) -> bool:
    """Whether a cell is a number in some style, or a damaged one."""
    return bool(re.fullmatch(r"[\W\d_eE]*\d[\W_]*", cell[:200]))


def declares_conflict(cell: str) -> bool:
    """Whether a cell such as "Conflict (advisor)" declares a conflict. A title that only mentions one does not."""
    head = words(re.split(r"(?i)[(:]| [-–] |[ _-](?:of.interest|declared|with\b)", cell)[0]) if len(cell) < 40 else []
    return 0 < len(head) <= 3 and means(head[-1], "declared conflict")
