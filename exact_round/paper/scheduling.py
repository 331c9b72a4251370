"""Sched-Cap (Theorem 2.3), and its two-sided form (Theorem 2.2).

Each job's total, each machine's load and each machine's capacity is a row. RandMove keeps them all, and so would soon
be at a vertex. The rules D1 to D3 prevent that: they drop a load once so few of its jobs float that rounding them can
change it by less than one job.

I1: a variable that is whole never changes. I2: each job's row holds. I3: a tight capacity stays tight.
I4: a dropped row is never reinstated. `rand_move` and `Polytope` assert these.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from exact_round.paper.rand_move import Polytope, rand_move
from exact_round.paper.system import (
    Coin,
    Row,
    Stars,
    System,
    Watch,
    count_row,
    floating,
    floating_by_node,
    held,
    largest,
    pinned_row,
    require,
    unwatched,
)
from exact_round.rational import Q, total

Limits: TypeAlias = Mapping[str, tuple[int | None, int | None]]
"""The least and the greatest number of jobs, for each machine that has either."""


@dataclass(frozen=True)
class Shop:
    """A fractional assignment x of jobs to machines, and the time of each edge."""

    x: Sequence[Q]
    times: Sequence[Q]
    machines: Stars
    jobs: Stars

    @cached_property
    def machine_of(self) -> dict[int, str]:
        """Each edge's machine."""
        return {edge: machine for machine, star in self.machines.items() for edge in star}

    @cached_property
    def job_of(self) -> dict[int, str]:
        """Each edge's job."""
        return {edge: job for job, star in self.jobs.items() for edge in star}


class Machine(NamedTuple):
    """The numbers of one machine's rows."""

    load: int
    capacity: int


def sched_cap(shop: Shop, limits: Limits, modified: bool, coin: Coin, watch: Watch = unwatched) -> list[Q]:
    """Round x. With Modified D2 this is Theorem 2.2's algorithm, which bounds each load from below too.

    Here one job is shared by the machines A and B, and A may have at most one job:

    >>> shop = Shop([Q(1, 3), Q(2, 3)], [Q(5), Q(7)], machines={"A": [0], "B": [1]}, jobs={"j": [0, 1]})
    >>> sched_cap(shop, {"A": (None, 1)}, modified=False, coin=lambda p: True)
    [0, 1]
    """
    rows, machines = lp_cap(shop, limits)
    polytope = Polytope(shop.x, floating_by_node(shop.x, shop.jobs), rows)
    while polytope.free:  # Step 1
        for machine in machines:
            step_2(polytope, machine, modified)
        if not rand_move(polytope, coin):  # Step 3
            polytope.fail("Lemma 2.4", "the point is a vertex, with edges still floating")
        watch(polytope.x)
    lemmas_2_5_and_2_7(shop, limits, modified, polytope.x)
    return polytope.x


def lp_cap(shop: Shop, limits: Limits) -> tuple[list[Row], list[Machine]]:
    """The rows (Load), (Capacity) and (Assign). (Cost) is left out, since every move keeps the expected cost."""
    x, rows, machines = shop.x, load_rows(shop), []
    for load, (machine, star) in enumerate(shop.machines.items()):
        machines.append(Machine(load, capacity=len(rows)))
        # Reading R8: a least number of jobs is the lower side of the same row.
        least, most = limits.get(machine, (None, None))
        rows.append(count_row(f"capacity:{machine}", x, star, least, most, "I3", firm=True))
    for job, star in shop.jobs.items():
        # Reading R3: a job stays between the floor and the ceiling of its degree. In a schedule both are 1.
        degree = held(x, star)
        rows.append(count_row(f"assign:{job}", x, star, int(degree.floor()), int(degree.ceil()), "I2", firm=True))
    return rows, machines


def load_rows(shop: Shop) -> list[Row]:
    """Reading R1: a live load equals its starting value. With the printed `≤ T`, Lemma 2.5 would be false."""
    return [pinned_row(f"load:{name}", shop.x, star, shop.times, "load") for name, star in shop.machines.items()]


def step_2(system: System, machine: Machine, modified: bool) -> None:
    """Apply the rule for the machine's number of floating jobs, if there is one."""
    match system.degree(machine.load):
        case 1:
            d1(system, machine)
        case 2 if modified:
            modified_d2(system, machine)
        case 2:
            d2(system, machine)
        case 3:
            d3(system, machine)


def d1(system: System, machine: Machine) -> None:
    """One floating job: drop the load and the capacity. The count is fractional, so the capacity is not tight."""
    system.drop(machine.load, "D1")
    system.drop(machine.capacity, "D1")


def d2(system: System, machine: Machine) -> None:
    """Two floating jobs: drop the load, and rewrite the capacity as y₁ + y₂ ≤ ⌈y₁ + y₂⌉.

    It applies in every iteration with two, so a bound of 2 becomes 1 once the sum has fallen that far.
    """
    system.drop(machine.load, "D2")
    system.rewrite(machine.capacity, (None, Q(system.value(machine.capacity).ceil())))


def modified_d2(system: System, machine: Machine) -> None:
    """Two floating jobs: drop the load, and keep y₁ + y₂ on its side of 1.

    Erratum E11: a sum of exactly 1 makes the new row tight, so just one job is placed. Lemma 2.7's proof misses this.
    """
    if total(system.floating(machine.capacity).values()) <= 1:
        d2(system, machine)
    else:
        system.drop(machine.load, "Modified D2")
        system.rewrite(machine.capacity, (Q(system.value(machine.capacity).floor()), None))


def d3(system: System, machine: Machine) -> None:
    """Three floating jobs and a tight capacity: drop the load."""
    if system.tight(machine.capacity):
        system.drop(machine.load, "D3")


def lemmas_2_5_and_2_7(shop: Shop, limits: Limits, modified: bool, rounded: Sequence[Q]) -> None:
    """(i) Each capacity is kept. (ii) Each load rises, and under Lemma 2.7 falls, by less than one fractional job."""
    lemma = "Lemma 2.7" if modified else "Lemma 2.5"
    for machine, star in shop.machines.items():
        least, most = limits.get(machine, (None, None))
        count = held(rounded, star)
        require((least is None or least <= count) and (most is None or count <= most), f"{lemma}(i)", machine)

        rise = held(rounded, star, shop.times) - held(shop.x, star, shop.times)
        longest = largest(shop.times, floating(shop.x, star))
        # Reading R2: if no fractional job takes any time, the load does not change.
        require(not rise or (abs(rise) if modified else rise) < longest, f"{lemma}(ii)", machine)
