"""Instances of `bipartite` that go beyond weights from 0 to 1, which not all code is meant for."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from exact_round.model.fields import Data


@dataclass(frozen=True)
class Extension:
    """Code that is not meant for it cannot get all the `simplest` right. Code that does is held to the `hard` ones."""

    name: str
    simplest: Sequence[Data]
    hard: Sequence[Data]


def _matrix(rows: str, *groups: Sequence[int]) -> Data:
    cells = [(i, j, x) for i, row in enumerate(rows.split(";")) for j, x in enumerate(row.split())]
    edges = [{"left": f"a{i}", "right": f"b{j}", "x": Fraction(x)} for i, j, x in cells]
    named = [{"name": f"g{number}", "edges": list(group)} for number, group in enumerate(groups)]
    return {"problem": "bipartite", "edges": edges} | ({"groups": named} if groups else {})


_NESTED = [0, 1], [2, 3], [0, 1, 2, 3], [4, 5], [0, 1, 2, 3, 4, 5]
_SEVEN = ".3 .4 .6 .7 .2 .5 .3"

EXTENSIONS = (
    Extension(
        "weights above 1",
        [_matrix("2.5 3.5")],
        [
            _matrix("1.3 2; .7 5.5"),
            _matrix("255.5 .25; 1.5 256.75"),
            _matrix("70000.37 1.63; 32767.63 65535.37"),
        ],
    ),
    Extension(
        "groups",
        # No way of pairing four halves suits all three.
        [_matrix(".5 .5 .5 .5", pair) for pair in ([0, 1], [0, 2], [0, 3])],
        [
            _matrix(_SEVEN, *_NESTED),
            _matrix(_SEVEN, *reversed(_NESTED)),
            _matrix(_SEVEN, [6, 0, 3], [0, 3], [5, 1], [1, 2, 5]),
            _matrix(".3 .7; .6 .2; .1 .5; .4 .6", [0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 2, 3, 4, 5, 6, 7]),
            _matrix(".3 .7 .5; .6 .2 .4; .1 .5 .8", [0, 2], [3, 4], [1, 7]),
        ],
    ),
)
