"""How much one known pair tells of a lottery's draw."""

from collections.abc import Iterable, Sequence
from itertools import compress


def revealing_pairs(outcomes: Iterable[Sequence[object]]) -> list[str]:
    """A warning if some pair is used by only one of several outcomes, since it then tells which was drawn."""
    uses: dict[int, int] = {}
    size = 0
    for outcome in outcomes:
        size += 1
        for edge in compress(range(len(outcome)), outcome):
            uses[edge] = uses.get(edge, 0) + 1
    revealing = sum(count == 1 for count in uses.values())
    if size < 2 or not revealing:
        return []
    return [
        f"this lottery has only {size:,} outcomes, and {revealing:,} of the {len(uses):,} pairs in use occur in just "
        "one of them. Whoever has the list and learns one such pair knows the whole draw. To keep the other pairs "
        "secret, do not publish the list, and draw with solve --seed"
    ]
