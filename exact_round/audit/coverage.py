"""The cases that a sweep must reach before it says anything of a claim.

The names are those given to `walk.cases.reach`. Where a problem has several methods, the method comes first.
"""

from collections.abc import Mapping, Sequence


def _by(method: str, *cases: str) -> list[str]:
    return [f"{method}: {case}" for case in cases]


_CYCLE, _ODD = "a cycle", "a path from side to side"
_LEFT, _RIGHT = "a path between left nodes", "a path between right nodes"
_TRAILS = _CYCLE, _ODD, _LEFT, _RIGHT
_D1_D2 = "D1", "D2, sum below 1", "D2, sum equal to 1"
_D3 = "D3, sum 1", "D3, sum 2"
_MODIFIED = "Modified D2, sum above 1"
_STEP_2 = "D1′", "D2′"
_CONFIGURATIONS = [f"Config-{number}" for number in range(1, 6)]
_FANOUTS = "D1″, one variable", "D1″, two variables"

CASES: Mapping[str, Mapping[str, Sequence[str]]] = {
    "bipartite": {"P1, P2, P3": _TRAILS, "Theorem 4.4": _TRAILS, "Corollary 4.5": _TRAILS},
    "matching": {"Theorem 2.2": _by("walk", *_D1_D2, _MODIFIED, *_D3) + _by("prefix", _CYCLE, _LEFT)},
    "schedule": {"Theorem 2.3": [*_D1_D2, "D2, sum above 1", *_D3]},
    "outliers": {
        "Theorem 3.1": [
            *_STEP_2,
            "step 3 drops a load",
            "step 3 drops an assignment",
            *(f"last iteration in {name}" for name in _CONFIGURATIONS),
        ]
    },
    "fair-outliers": {
        "Theorem 3.3": _by("matching", *_D1_D2, _MODIFIED)
        + _by("paper", *_STEP_2, *(f"a vertex in {name}" for name in _CONFIGURATIONS))
    },
    "max-min": {
        "Theorem 4.2": _by("additive", *_D1_D2, _MODIFIED, *_D3),
        "Corollary 4.3": _by("configuration", *_TRAILS, "step 3(d) has a fractional good"),
    },
    "overlay": {
        "Lemma 5.3": _by(
            "paper", *_FANOUTS, "a weight of one variable", "a colour of four dropped", "a colour of five kept"
        )
        + _by(
            "sharp",
            *_FANOUTS,
            "a weight of one variable",
            "a weight of three in one colour",
            "a colour of two dropped",
            "a colour of three kept",
        )
    },
    "polytope": {"RandMove": ["a variable is fixed", "a row becomes tight"]},
}
"""For each problem, the claims that its sweep is about, and the cases of each."""
