"""Definition 1.1 for all subsets at once, by the appendix's one-step inequality at every state.

Let each Z_j be 0 or 1 on every outcome, and let z_j be its mean given the path so far. If no move raises the mean
of the product of the z_j over a subset, or of the 1 − z_j, then by induction from the end the probability that
they all end at 1, or at 0, is at most that product at the start, which is the product of the marginals.

Indicators that a move leaves alone are common factors, and none is negative. For one that it changes the two
sides are equal. For two, with shifts s and t, the mean after less the product before is p·q·s·t. Of any three, two
shift the same way. So the inequality holds at a state, for every subset and both b, exactly when no two
indicators shift the same way. That does not depend on the path to the state.
The means are computed from the end backwards, so a biased walk is judged as it is.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from exact_round.audit.diagrams.diagram import Diagram, Linear
from exact_round.rational import ONE, ZERO, Q


def shifts(diagram: Diagram) -> Iterator[dict[int, Q]]:
    """For each state from the last, the mean outcome after going up less that after going down, where not 0."""
    gains = [dict.fromkeys(gain, ONE) for gain in diagram.gains]
    last_use = {child: number for number, _, _, up, _, down in diagram.backwards for child in (up, down)}
    # For each state that is still needed, the probability that each entry is raised from there on.
    ahead: dict[int, dict[int, Q]] = {len(diagram.nodes): {}}
    for number, odds, up_gain, up, down_gain, down in diagram.backwards:
        rising, _ = diagram.odds[odds]
        high, means = ahead[up] | gains[up_gain], ahead[down] | gains[down_gain]
        shift = {entry: -means[entry] for entry in means.keys() - high.keys()}
        for entry, mean in high.items():
            if mean != means.get(entry, ZERO):
                shift[entry] = mean - means.get(entry, ZERO)
        for entry, change in shift.items():
            means[entry] = means.get(entry, ZERO) + rising * change
        ahead[number] = means
        for child in {up, down}:
            if last_use[child] == number:
                del ahead[child]
        yield shift


def shifted(shift: Mapping[int, Q], holders: Mapping[int, Sequence[tuple[int, int]]]) -> dict[int, Q]:
    """What one of the `shifts` adds to each function, by its number, times its scale. See `holders_of`."""
    changes: dict[int, Q] = {}
    for entry, change in shift.items():
        for number, weight in holders.get(entry, ()):
            term = change if weight == 1 else change * weight
            changes[number] = changes[number] + term if number in changes else term
    return changes


def holders_of(functions: Iterable[Linear]) -> dict[int, list[tuple[int, int]]]:
    """For each entry, the number of each function that weighs it, with that weight."""
    holders: dict[int, list[tuple[int, int]]] = {}
    for number, function in enumerate(functions):
        for entry, weight in function.weights:
            holders.setdefault(entry, []).append((number, weight))
    return holders


def failing_one_step(moves: Iterable[Mapping[int, Q]], groups: Sequence[Sequence[Linear]]) -> set[int]:
    """The groups in which one of these `shifts` moves two indicators the same way."""
    group_of = [number for number, group in enumerate(groups) for _ in group]
    holders = holders_of(function for group in groups for function in group)
    failing = set()
    for shift in moves:
        ways = [(group_of[indicator], change > 0) for indicator, change in shifted(shift, holders).items() if change]
        if len(set(ways)) < len(ways):
            failing |= {number for (number, _), times in Counter(ways).items() if times > 1}
    return failing
