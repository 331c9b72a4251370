"""Which edge or node each label stands for. A function's answers, recorded draws and points are all matched here."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence

from exact_round.formats.cells import cell_text

Naming = Mapping[Hashable, int]
"""The position of the thing that each name stands for."""


def naming_of(*lists: Iterable[Hashable]) -> Naming:
    """From lists that each have one name for every thing, in order."""
    return {name: place for names in lists for place, name in enumerate(names)}


def match(labels: Sequence[Hashable], namings: Sequence[Naming], positions: bool = False) -> list[int] | None:
    """Where each thing stands among the labels. None unless some naming has exactly one label for each of its things.

    With `positions`, integers may also count the things from 0 or from 1.

    >>> match([8, 7], [naming_of(["7", "8"])]), match([2, 1], [], positions=True), match(["a"], [naming_of("ab")])
    ([1, 0], [1, 0], None)
    """
    places = list(range(len(labels)))
    namings = [naming for naming in namings if max(naming.values(), default=-1) + 1 == len(labels)]
    for spelt, choices in _spellings(labels, namings, positions):
        readings = ([naming.get(label, -1) for label in spelt] for naming in choices)
        if fits := [reading for reading in readings if sorted(reading) == places]:
            return places if places in fits else sorted(places, key=fits[0].__getitem__)
    return None


def _spellings(
    labels: Sequence[Hashable], namings: Sequence[Naming], positions: bool
) -> Iterator[tuple[Sequence[Hashable], Sequence[Naming]]]:
    """The labels in each spelling, with what they may then stand for, in the order in which these are tried."""
    yield labels, namings
    if positions:
        yield labels, [naming_of(range(len(labels)))]
    # `bipartite` names a node by `str`, and `load` by `cell_text`.
    yield list(map(str, labels)), namings
    for text in str, cell_text:
        yield [tuple(map(text, label)) if type(label) is tuple else text(label) for label in labels], namings
    if positions:
        yield labels, [naming_of(range(1, len(labels) + 1))]
