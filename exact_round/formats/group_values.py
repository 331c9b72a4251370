"""Which group each value of a column stands for. Where that could be read in two ways, the column is refused."""

import re
from collections.abc import Iterable

from exact_round.errors import InputError
from exact_round.formats.vocabulary import flag, means
from exact_round.model.spelling import alike, loosely


def every_value(header: str, cells: Iterable[str]) -> dict[str, str]:
    """Each value that is not blank, with the name of its group."""
    values = list(filter(None, dict.fromkeys(cells)))
    if pair := alike(values):
        advice = "spell them the same if they are one group, and clearly apart if they are two"
        raise InputError(f"the column {header!r} has both {pair[0]!r} and {pair[1]!r}; {advice}")
    return {value: f"{header} {value}" for value in values}


def counted_values(header: str, cells: Iterable[str], chosen: str, is_minimum: bool) -> dict[str, str]:
    """The values that a rule counts: the `chosen` one; or else the yeses of plain yes and no; or else every value."""
    values = list(filter(None, dict.fromkeys(cells)))
    plain = [value for value in values if means(value, "yes", "no")]
    if not values:
        raise InputError(f"the column {header!r} is blank, so its rule would count nobody")
    if plain == values and not chosen:
        # Even with no yes, the rule has its one group at each node.
        return dict.fromkeys(["yes", *filter(flag, values)], header)
    if chosen and flag(chosen) in map(flag, plain):
        return {value: f"{header} {chosen}" for value in values if flag(value) == flag(chosen)}
    groups = every_value(header, values)
    _refuse_lists(header, values)
    if chosen and chosen not in groups:
        raise InputError(f"no cell of the column {header!r} is {chosen!r}; it has {', '.join(map(repr, values[:10]))}")
    if chosen:
        return {chosen: groups[chosen]}
    flags = {value: flag(value) for value in values}
    doubts = [value for value in plain if flags[value]]
    if None not in flags.values():
        doubts += [value for value in values if not flags[value]]
    elif is_minimum:
        # A minimum for each value would also ask for those that are marked as none.
        doubts += [value for value in values if value in plain or value.casefold() in ("none", "-", "–")]
    if doubts:
        likely = next(filter(flag, values), "VALUE")
        cause = f"in the column {header!r}, {doubts[0]!r} may be a group or a {'yes' if flags[doubts[0]] else 'no'}"
        raise InputError(f"{cause}; name each value that counts, as in {header}:{likely}=N")
    return groups


def _refuse_lists(header: str, values: Iterable[str]) -> None:
    """A cell that lists a value which another cell has would escape that value's group."""
    holders: dict[str, str] = {}
    for value in values:
        for part in filter(None, map(str.strip, re.split(r"[;|\n]| / |(?<=[^\W\d]{2})/", value))):
            if (other := holders.setdefault(loosely(part), value)) != value:
                cause = f"the column {header!r} has both {other!r} and {value!r}, which share {part!r}"
                raise InputError(f"{cause}; a cell is one group, so give both the same value or clearly different ones")
