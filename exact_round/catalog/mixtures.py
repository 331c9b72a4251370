"""Fractional assignments of any size in which many rows are tight, from any source of integers.

A mixture begins as a whole assignment of jobs, on the left, to machines, on the right. Jobs then pass shares round in
cycles, which keeps each machine's total whole. A few shares also move one way, between machines that are to be slack.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, isqrt

from exact_round.catalog.generators import Pick, Weighted, one_of, right_degrees, shuffled
from exact_round.catalog.styles import HUB_DEGREE, PRIME, Style
from exact_round.model.fields import Data

SMALL = 12
"""To this many edges, values have small denominators and every machine has several jobs."""

_Shares = dict[int, int]
"""A job's numerator on each of its machines."""


def mixture(pick: Pick, size: int, style: Style, spread: int = 2) -> Weighted:
    """Nearly `size` edges, at least 2, in which each job's values sum to 1. A job has `spread` edges or a few more.

    One of 40 edges or more has a machine and a job of high degree, and a long cycle apart from the rest.
    """
    if style.is_complete:
        edges = _complete(pick, size)
    elif style.has_hub:
        edges = _around_a_hub(pick, size)
    else:
        edges = _mixture(pick, size, style, spread)
    return shuffled(pick, edges) if style.shuffles else edges


def _complete(pick: Pick, size: int) -> Weighted:
    edges, side = [], isqrt(size)
    for job in range(side):
        units = [pick(PRIME // (4 * side), PRIME // side) for _ in range(side - 1)]
        shares = shuffled(pick, [*units, PRIME - sum(units)])
        edges += [(f"a{job}", f"b{machine}", Fraction(each, PRIME)) for machine, each in enumerate(shares)]
    return edges


def _around_a_hub(pick: Pick, size: int) -> Weighted:
    """Each job is shared by machine 0 and one other. Its further edges are at 0, so that a walk stays short."""
    machines, edges = HUB_DEGREE // 2, []
    for job in range(HUB_DEGREE):
        value = Fraction(pick(PRIME // 8, 7 * PRIME // 8), PRIME)
        others = shuffled(pick, range(1, machines))[: (size + job) // HUB_DEGREE - 1]
        edges += [(f"a{job}", "b0", value), (f"a{job}", f"b{others[0]}", 1 - value)]
        edges += [(f"a{job}", f"b{machine}", Fraction(0)) for machine in others[1:]]
    return edges


def _mixture(pick: Pick, size: int, style: Style, spread: int) -> Weighted:
    ring = size // 10 if size >= 40 else 0
    size -= 2 * ring
    if size <= SMALL:
        fewer = pick(0, 1)
        jobs, bottom = max(size // spread - (fewer if size > 6 else 0), 1), one_of(pick, (12, 10, 21, 30))
        machines = max(spread, ceil(size / jobs)) + pick(0, 1)
    else:
        jobs, bottom = max(2 * size // (2 * spread + 1), 1), PRIME
        machines = max(size // 5, spread + 1, ceil(size / jobs))
    bottom = style.denominator or bottom
    # Machine 0 takes a fifth of the jobs, beside its turn.
    shares = [{0 if job % 5 == 4 else job % machines: bottom} for job in range(jobs)]
    slack = [machine for machine in range(machines) if pick(0, 2) == 2 or machine >= jobs]
    for turn in range(4 * size):
        if (room := size - sum(map(len, shares))) == 0:
            break
        neediest = sorted(shuffled(pick, shares), key=len)
        if turn % 3 == 2 or jobs == 1:
            # Where cycles can add no more edges, any machine may become slack.
            _pass_on(pick, style, neediest, slack if turn < size else range(machines))
        elif turn % 9 == 4 and bottom == PRIME and room > 1 and len(shares[0]) < 12:
            _rotate(pick, style, [shares[0], neediest[0]], sliver=True)
        else:
            _rotate(pick, style, neediest[: min(pick(2, max(jobs // 4, 3)), room)])
    edges = [
        (f"a{job}", f"b{machine}", Fraction(units, bottom))
        for job, own in enumerate(shares)
        for machine, units in sorted(own.items())
    ]
    value = Fraction(_part(pick, style, bottom), bottom)
    for place in range(ring):
        edges.append((f"a{jobs + place}", f"b{machines + place}", value))
        edges.append((f"a{jobs + place}", f"b{machines + (place + 1) % ring}", 1 - value))
    return edges


def _rotate(pick: Pick, style: Style, jobs: Sequence[_Shares], sliver: bool = False) -> None:
    """Each job moves the same amount from its main machine to that of the next job."""
    jobs = list({id(job): job for job in jobs}.values())
    mains = [max(job, key=job.__getitem__) for job in jobs]
    least = min(job[main] for job, main in zip(jobs, mains, strict=True))
    if least > 1:
        amount = _part(pick, style, least // 6 + 1 if sliver else least)
        for job, main, following in zip(jobs, mains, [*mains[1:], mains[0]], strict=True):
            job[main] -= amount
            job[following] = job.get(following, 0) + amount


def _pass_on(pick: Pick, style: Style, jobs: Sequence[_Shares], machines: Sequence[int]) -> None:
    """The first job that can do so moves some of its share from one of these machines to a new one of them."""
    for job in jobs:
        sources = [machine for machine, units in job.items() if machine in machines and units > 1]
        if sources and (targets := [machine for machine in machines if machine not in job]):
            source = max(sources, key=job.__getitem__)
            amount = _part(pick, style, job[source])
            job[source] -= amount
            job[one_of(pick, targets)] = amount
            return


def _part(pick: Pick, style: Style, units: int) -> int:
    return style.numerator(pick, max(units // 8, 1), max(2 * units // 3, 1))


def thinned(graph: Weighted, pick: Pick) -> Weighted:
    """With some values halved, so that their jobs' totals are fractional. Most machines with whole totals keep them."""
    degrees = right_degrees(graph)
    return [(u, v, x / 2 if not pick(0, 11 if degrees[v].denominator == 1 else 2) else x) for u, v, x in graph]


def mostly_tight(graph: Weighted, pick: Pick, field: str = "capacity") -> Data:
    """For most machines the least limit that x allows; for the others one more, or none."""
    spare = [(v, total, one_of(pick, (0, 0, 0, 0, 1, None))) for v, total in right_degrees(graph).items()]
    return {v: {field: ceil(total) + more} for v, total, more in spare if more is not None}
