"""The rows of a walk in words, from names such as "load:lathe"."""

_ROWS = {
    "load": "the load of {}",
    "capacity": "the number of jobs on {}",
    "assign": "the total of job {}",
    "once": "the total of job {}",
    "group": "the sum of group {}",
    "sum": "the sum at {}",
    "fanout": "the fanout of {}",
    "weight": "the weight of {}",
    "color": "the number of copies for {}",
    "constraint": "constraint {}",
    "profit": "the profit",
}


def row_words(row: str) -> str:
    """The sum that a row bounds. A row that the instance named itself keeps that name.

    >>> row_words("capacity:lathe"), row_words("rent")
    ('the number of jobs on lathe', 'constraint rent')
    """
    kind, _, node = row.partition(":")
    return _ROWS[kind].format(node) if kind in _ROWS else f"constraint {row}"


def bound_words(row: str) -> str:
    """The row as something that a rule drops or rewrites. A machine's number of jobs stays, but its capacity goes."""
    kind, _, node = row.partition(":")
    return f"the capacity of {node}" if kind == "capacity" else row_words(row)
