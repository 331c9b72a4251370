"""The walk of Lemma 5.3: the paper's rules as repaired (erratum E9), or the sharp ones (erratum E10)."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from exact_round.model.graph import floating_edges
from exact_round.problems.overlay.network import Overlay
from exact_round.rational import ONE, Q, total
from exact_round.walk.cases import reach
from exact_round.walk.randmove import Walk
from exact_round.walk.rules import PINNED, LiveRows, Row, Rules, floating_words


def start(overlay: Overlay, x: Sequence[Q], fanouts: Sequence[int | None], sharp: bool) -> Walk:
    """The rows are the fanouts, then the weights, then the colours."""
    floating = sorted(floating_edges(x), key=overlay.demands.of.__getitem__)
    reflectors, demands, colors = overlay.reflectors, overlay.demands, overlay.colors
    rows = []
    for name, edges, used, limit in zip(
        reflectors.names, reflectors.group(floating), reflectors.sums(x), fanouts, strict=True
    ):
        whole = used - total(x[edge] for edge in edges)
        residual = None if limit is None else limit - whole
        rows.append(Row(f"fanout:{name}", dict.fromkeys(edges, ONE), (None, residual), "fanout", besides=whole))
    for name, edges in zip(demands.names, demands.group(floating), strict=True):
        rows.append(Row(f"weight:{name}", {edge: overlay.weights[edge] for edge in edges}, PINNED, "weight"))
    colors_of: dict[int, list[int]] = {len(reflectors.names) + demand: [] for demand in range(len(demands.names))}
    for name, edges in zip(colors.names, colors.group(floating), strict=True):
        if name and edges:
            colors_of[len(reflectors.names) + demands.of[edges[0]]].append(len(rows))
            rows.append(Row(f"color:{name}", dict.fromkeys(edges, ONE), (None, ONE), "color"))
    weight_of = {row: weight for weight, own in colors_of.items() for row in (weight, *own)}
    return Walk(x, floating, rows, Multicast(colors_of, weight_of, sharp))


def d1_double_prime(walk: LiveRows, fanout: int) -> None:
    """Drop a fanout with one floating variable, or with two if it is tight."""
    if walk.degree(fanout) == 1:
        _drop(walk, fanout, "D1″", "D1″, one variable")
    elif walk.degree(fanout) == 2 and walk.tight(fanout):
        _drop(walk, fanout, "D1″", "D1″, two variables")
    elif walk.degree(fanout) == 2 and walk.live(fanout):
        reach("not D1″, two variables and slack")
    elif walk.degree(fanout) == 3 and walk.tight(fanout):
        reach("not D1″, three variables and tight")


def d2_double_prime(walk: LiveRows, weight: int, colors: Sequence[int]) -> None:
    """Drop a colour with at most four floating variables, and (erratum E9) a weight with one."""
    if walk.degree(weight) == 1:
        _drop(walk, weight, "E9's rule", "a weight of one variable")
    elif walk.degree(weight) == 2:
        reach("a weight of two kept")
    for color in colors:
        if 0 < walk.degree(color) <= 4:
            _drop(walk, color, "D2″", "a colour of four dropped" if walk.degree(color) == 4 else "")
        elif walk.degree(color) == 5 and walk.tight(color):
            reach("a colour of five kept")


def sharp_rule(walk: LiveRows, weight: int, colors: Sequence[int]) -> None:
    """Drop a weight with one floating variable, or three that make one tight colour; else colours with two or fewer."""
    if walk.degree(weight) == 1:
        _drop(walk, weight, "E10's rule", "a weight of one variable")
    elif walk.degree(weight) == 3 and any(walk.degree(color) == 3 and walk.tight(color) for color in colors):
        _drop(walk, weight, "E10's rule", "a weight of three in one colour")
    elif walk.degree(weight) in (2, 3) and walk.live(weight):
        reach("a weight of two kept" if walk.degree(weight) == 2 else "a weight of three kept")
    for color in colors:
        if 0 < walk.degree(color) <= 2 and walk.live(weight):
            _drop(walk, color, "E10's rule", "a colour of two dropped" if walk.degree(color) == 2 else "")
        elif walk.degree(color) == 3 and walk.tight(color):
            reach("a colour of three kept")


def _drop(walk: LiveRows, row: int, rule: str, case: str) -> None:
    if case and walk.live(row):
        reach(case)
    walk.drop(row, rule)


@dataclass(frozen=True)
class Multicast(Rules):
    """Step 2 of the second stage. `colors_of` gives each weight row's colour rows, and `weight_of` the reverse."""

    colors_of: Mapping[int, Sequence[int]]
    weight_of: Mapping[int, int]
    sharp: bool
    names = ("I1''", "I2''", "never a vertex")

    def revise(self, walk: LiveRows, touched: Collection[int]) -> None:
        for row in sorted({self.weight_of.get(row, row) for row in touched}):
            if row not in self.colors_of:
                d1_double_prime(walk, row)
            else:
                (sharp_rule if self.sharp else d2_double_prime)(walk, row, self.colors_of[row])

    def at_vertex(self, walk: LiveRows) -> bool:
        walk.fail("never a vertex", "the point is a vertex, with edges still floating")

    def unit(self, row: int) -> int:
        return self.weight_of.get(row, row)

    def why_live(self, walk: LiveRows, row: int) -> str:
        if row not in self.weight_of:
            needs = "D1″ needs one, or two and a tight fanout"
        elif row in self.colors_of:
            needs = "the rule needs one" + ", or three that make up one tight colour" * self.sharp
        else:
            needs = "the rule needs two or fewer, and a live weight" if self.sharp else "D2″ needs four or fewer"
        return f"{floating_words(walk.degree(row), 'edge')}; {needs}"
