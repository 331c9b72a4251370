"""Two-colouring, which tells whether rows are a network's. NetworkX has it, but takes longer to load than a solve."""

from collections.abc import Iterable, Sequence


def two_sides(count: int, pairs: Iterable[Sequence[int]]) -> dict[int, bool] | None:
    """A side for each of `count` nodes, so that every pair has a node on each. None if there is an odd cycle."""
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for first, second in pairs:
        neighbours[first].append(second)
        neighbours[second].append(first)
    sides: dict[int, bool] = {}
    for start in range(count):
        if start in sides:
            continue
        sides[start], reached = False, [start]
        for node in reached:
            for other in neighbours[node]:
                if other not in sides:
                    sides[other] = not sides[node]
                    reached.append(other)
                elif sides[other] == sides[node]:
                    return None
    return sides
