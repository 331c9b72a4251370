"""The configuration LP, by column generation, and the search for its greatest T.

The optimum is a sum of values, so T ranges over the multiples of their common unit, and feasibility is
monotone in T. The LP is infeasible exactly when the goods have prices at which the persons' cheapest valid
configurations together cost more than all the goods.

HiGHS first runs the master problem to suggest prices, since exact duals for every round would be slow. The
pricing is exact for whatever prices it is given, and a solution always comes from the exact LP.
"""

from collections.abc import Iterator, Sequence

from exact_round import lp
from exact_round.errors import InvariantError
from exact_round.model.graph import Graph
from exact_round.problems.max_min.given import Configuration, Configurations, Shares
from exact_round.problems.max_min.knapsack import cheapest_cover
from exact_round.rational import ONE, Q, ceil, common_denominator, floor


def greatest_target(graph: Graph, ratio: Q) -> Configurations:
    """The greatest T at which the LP with λ = `ratio` is feasible. No allocation's least utility is above it."""
    solver = ColumnGeneration(graph, ratio)
    totals = [[solver.values[edge] for edge in star] for star in solver.stars]
    low, high = 0, 1 + min(max(sum(values), floor(ratio * max(values, default=0))) for values in totals)
    shares: Shares = {Configuration(person, ()): ONE for person in range(len(solver.stars))}
    # At `high` some person has no valid configuration at all, which any prices show.
    prices = [0] * len(graph.jobs.names)
    while high - low > 1:
        middle = (low + high) // 2
        answer = solver.decide(middle)
        if isinstance(answer, dict):
            low, shares = middle, answer
        else:
            high, prices = middle, answer
    return Configurations(Q(low, solver.unit), shares, prices)


def is_greatest(graph: Graph, ratio: Q, target: Q, prices: Sequence[int]) -> bool:
    """Whether these prices of the goods refute the next multiple of the values' unit above `target`."""
    solver = ColumnGeneration(graph, ratio)
    above = floor(target * solver.unit) + 1
    return min(prices, default=0) >= 0 and solver.offers(prices, above, ceil(above / ratio)) is None


class ColumnGeneration:
    """Decides one T after another, and keeps the columns that it has found. Values count units."""

    def __init__(self, graph: Graph, ratio: Q) -> None:
        self.unit = common_denominator(graph.times)
        self.values = [int(value * self.unit) for value in graph.times]
        self.stars = graph.machines.group(edge for edge, value in enumerate(self.values) if value)
        self._ratio, self._good, self._goods = ratio, graph.jobs.of, len(graph.jobs.names)
        self._pool: dict[Configuration, None] = {}

    def decide(self, target: int) -> Shares | list[int]:
        """A solution at this positive T, or prices that refute it."""
        big = ceil(target / self._ratio)
        stars = enumerate(self.stars)
        columns = [Configuration(i, (edge,)) for i, star in stars for edge in star if self.values[edge] >= big]
        for column in self._pool:
            values = [self.values[edge] for edge in column.edges]
            if max(values) < big and target <= sum(values) < target + min(values):
                columns.append(column)
        return self._suggest(columns, target, big) or self._solve(columns, target, big)

    def _suggest(self, columns: list[Configuration], target: int, big: int) -> list[int] | None:
        """Extend `columns` under floating-point prices. Returns those prices if they happen to refute T."""
        if len(self.values) <= lp.SMALL:
            return None
        from exact_round.lp.floating.master import Master

        persons, known = len(self.stars), set(columns)
        master = Master(persons, self._goods)
        fresh = list(columns)
        while (duals := master.prices([self._rows(column) for column in fresh])) is not None:
            worth, prices = duals[:persons], duals[persons:]
            offers = self.offers(prices, target, big)
            if offers is None:
                return prices
            fresh = [column for price, column in offers if price < worth[column.person] and column not in known]
            if not fresh:
                break
            known.update(fresh)
            columns += fresh
        return None

    def _solve(self, columns: list[Configuration], target: int, big: int) -> Shares | list[int]:
        """Minimise the persons' uncovered shares exactly, until they are zero or the duals refute T."""
        persons = len(self.stars)
        while True:
            program = lp.LinearProgram()
            for row in range(persons + self._goods):
                program.add_row(str(row), ONE if row < persons else None, ONE)
            for index, column in enumerate(columns):
                program.add_column(index, [(row, ONE) for row in self._rows(column)])
            for person in range(persons):
                program.add_column("uncovered", [(person, ONE)], ONE)
            answer = lp.minimise(program)
            if isinstance(answer, lp.Optimal) and not answer.duals.value:
                return {column: share for column, share in zip(columns, answer.x, strict=False) if share}
            scale = common_denominator(answer.duals.rows)
            prices = [int(-dual * scale) for dual in answer.duals.rows[persons:]]
            offers = self.offers(prices, target, big)
            if offers is None:
                return prices
            fresh = [column for price, column in offers if price < answer.duals.rows[column.person] * scale]
            if not fresh:
                raise InvariantError("the configuration LP", "the duals neither refute T nor price a new column")
            columns += fresh

    def offers(self, prices: Sequence[int], target: int, big: int) -> list[tuple[int, Configuration]] | None:
        """Each person's cheapest valid configuration with its price; None if the prices refute T."""
        offers = []
        for person in range(len(self.stars)):
            priced = (
                (sum(prices[self._good[edge]] for edge in edges), edges)
                for edges in self._candidates(person, prices, target, big)
            )
            if (offer := min(priced, default=None)) is None:
                return None
            price, edges = offer
            offers.append((price, Configuration(person, edges)))
        return None if sum(price for price, _ in offers) > sum(prices) else offers

    def _candidates(self, person: int, prices: Sequence[int], target: int, big: int) -> Iterator[tuple[int, ...]]:
        yield from ((edge,) for edge in self.stars[person] if self.values[edge] >= big)
        small = [edge for edge in self.stars[person] if self.values[edge] < big]
        cover = cheapest_cover([self.values[e] for e in small], [prices[self._good[e]] for e in small], target)
        if cover is not None:
            edges = tuple(small[item] for item in cover)
            self._pool[Configuration(person, edges)] = None
            yield edges

    def _rows(self, column: Configuration) -> list[int]:
        return [column.person, *(len(self.stars) + self._good[edge] for edge in column.edges)]
