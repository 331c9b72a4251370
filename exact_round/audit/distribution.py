"""A finite distribution over vectors, with exact answers."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, Self, TypeAlias, cast

from flint import arb

from exact_round.audit.association import AssociationSearch
from exact_round.audit.edges import (
    Edge,
    EdgeNames,
    NamedOutcome,
    PublicOutcome,
    as_number,
    has_columns,
    in_order,
    labels_of,
    several,
)
from exact_round.audit.law import Law, ListedLaw, Member, Table, normalized, tabulate
from exact_round.enclosures import outward
from exact_round.errors import InputError, LimitError
from exact_round.model.fields import list_of, non_negative, number, within
from exact_round.model.guarantees import Guarantee
from exact_round.model.prepared import Form
from exact_round.rational import (
    ZERO,
    Number,
    Q,
    excerpt,
    fraction,
    public,
    public_outcome,
    rational,
    readable,
    total,
    value_at,
)
from exact_round.reported import Reported
from exact_round.walk.enumerator import Budget

Quantity: TypeAlias = Edge | Iterable[Edge] | Mapping[Any, Any] | Callable[[PublicOutcome], Any]
Event: TypeAlias = Mapping[Any, Any] | Sequence[Any] | Callable[[PublicOutcome], Any]


class Decision(Guarantee):
    """A verdict that is false in an `if` unless it holds. Otherwise `all` of several would always be true."""

    def __bool__(self) -> bool:
        return self.holds


class Distribution(Reported):
    """Outcomes with exact probabilities, from a dict or from (outcome, probability) pairs.

    Equal outcomes are merged. Raises `InputError` unless the probabilities sum to exactly 1.

    An edge is an index. In an audit it may also be a label such as "ann–p1", a tuple such as ("ann", "p1"), or the
    name of a node that has no other edge. A quantity is an edge, a list of edges (their sum), a dict from edge to
    weight, or a function of the outcome. An event is a dict from edges to values, a function of the outcome, or a
    whole outcome.

    An audit's outcomes may be too many to list. Then `listed` is false, and `len`, iteration, comparison,
    `distance`, `entropy` and functions of the outcome raise `LimitError`. Other queries are still exact.

    >>> footnote = Distribution({(1, 0, 0, 1): "1/2", (0, 1, 1, 0): "1/2"})
    >>> footnote.covariance(0, 3), footnote.given({0: 1}).probability({3: 1})
    (Fraction(1, 4), Fraction(1, 1))
    >>> footnote.negative_correlation([0, 1]).holds, footnote.negative_correlation([0, 3]).holds
    (True, False)
    """

    def __init__(self, outcomes: Mapping[Any, Any] | Iterable[tuple[Any, Any]]) -> None:
        pairs = list(outcomes.items() if isinstance(outcomes, Mapping) else outcomes)
        read = within("outcomes", list_of(_pair), pairs)
        table = _of_one_length((vector, chance) for vector, chance in read if chance)
        if (mass := total(table.values())) != 1:
            raise InputError(f"the probabilities sum to {readable(mass)}, which is {readable(abs(mass - 1))} from 1")
        self._hold(table, None, ())

    @classmethod
    def from_samples(cls, samples: Iterable[Iterable[Any]]) -> Self:
        """The distribution that gives the same probability to each outcome of a list, or each row of a data frame."""
        rows = in_order(cast(Any, samples).to_numpy() if has_columns(samples) else samples)
        if len({tuple(labels) for row in rows if (labels := labels_of(row))}) > 1:
            raise InputError("the samples' labels differ, or differ in order; give them all in one order")
        counts = Counter(tuple(in_order(row)) for row in rows)
        return cls((list(map(as_number, row)), Fraction(times, len(rows))) for row, times in counts.items())

    @classmethod
    def _of(cls, table: Table | None, diagram: Law | None = None, ends: Sequence[tuple[str, ...]] = ()) -> Self:
        """From a list, a diagram or both. `ends` has the names of each edge's nodes."""
        distribution = cls.__new__(cls)
        distribution._hold(table, diagram, ends)
        return distribution

    def _hold(self, table: Table | None, diagram: Law | None, ends: Sequence[tuple[str, ...]]) -> None:
        self._outcomes = table
        # A diagram is quicker for moments, and a list has no limit on the number of values that a quantity takes.
        self._for_moments = diagram or ListedLaw(self._table)
        self._for_values = self._for_moments if table is None else ListedLaw(table)
        self._edges = EdgeNames(len(self._for_moments.mean if table is None else next(iter(table))), ends)

    @property
    def _table(self) -> Table:
        if self._outcomes is None:
            raise LimitError(
                "the outcomes are too many to list, so they cannot be counted, compared or passed to a function. "
                "Ask about edges, or a dict of their weights or values, or audit with a larger max_states"
            )
        return self._outcomes

    @property
    def listed(self) -> bool:
        """Whether the outcomes can be counted and iterated over."""
        return self._outcomes is not None

    def __bool__(self) -> bool:
        return True

    def __len__(self) -> int:
        return len(self._table)

    def __iter__(self) -> Iterator[tuple[PublicOutcome, Fraction]]:
        """Each outcome with its probability."""
        return ((public_outcome(vector), fraction(chance)) for vector, chance in self._table.items())

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Distribution) and self._table == self._paired(other))

    def __repr__(self) -> str:
        return f"<Distribution of {len(self):,} outcomes>" if self.listed else "<Distribution on a diagram of states>"

    def probability(self, event: Event) -> Fraction:
        """The probability of an event."""
        if callable(event):
            return fraction(total(self._passing(event).values()))
        return fraction(self._for_values.chance(self._edges.fixed(event)))

    def given(self, event: Event) -> "Distribution":
        """The conditional distribution. Raises `InputError` if the event has probability 0."""
        if callable(event):
            if part := self._passing(event):
                return self._of(normalized(part).table, None, self._edges.ends)
        elif self._for_values.chance(fixed := self._edges.fixed(event)):
            law = self._for_values.given(fixed)
            return self._of(law.table if isinstance(law, ListedLaw) else None, law, self._edges.ends)
        raise InputError("the event has probability 0, so nothing is conditional on it")

    def map(self, function: Callable[[PublicOutcome], Any]) -> "Distribution":
        """The distribution of a function of the outcome. It gives a tuple, or one number for a tuple of one."""
        if not callable(function):
            raise InputError(f"map takes a function of the outcome, not {excerpt(function)}")
        values = (in_order(each) if isinstance(each, Iterable) else [each] for each in self._answers(function))
        vectors = ([as_number(value) for value in each] for each in values)
        return self._of(_of_one_length(zip(vectors, self._table.values(), strict=True)))

    def marginals(self) -> list[Fraction]:
        """The mean of every entry."""
        return [fraction(value) for value in self._for_moments.mean]

    def expectation(self, quantity: Quantity) -> Fraction:
        """The mean of a quantity."""
        law, (form,) = self._forms(self._for_moments, [quantity])
        return fraction(value_at(form, law.mean))

    def covariance(self, first: Quantity, second: Quantity) -> Fraction:
        """The covariance of two quantities."""
        return self.covariance_matrix([first, second])[0][1]

    def covariance_matrix(self, quantities: Iterable[Quantity] | None = None) -> list[list[Fraction]]:
        """The covariance of every two quantities, by default the entries, with the variances on the diagonal."""
        chosen = range(self._edges.size) if quantities is None else several(quantities)
        law, forms = self._forms(self._for_moments, chosen)
        varying = set(law.varying())
        places = [place for place, form in enumerate(forms) if not varying.isdisjoint(form)]
        matrix = [[Fraction(0)] * len(forms) for _ in forms]
        for (i, j), value in law.covariances([forms[place] for place in places]).items():
            matrix[places[i]][places[j]] = matrix[places[j]][places[i]] = fraction(value)
        return matrix

    def histogram(self, quantity: Quantity) -> dict[int | Fraction, Fraction]:
        """The probability of each value that a quantity takes, from the least value to the greatest."""
        law, forms = self._forms(self._for_values, [quantity])
        return {public_outcome(value)[0]: fraction(chance) for value, chance in sorted(law.joint(forms).items())}

    def tail(self, quantity: Quantity, *, at_least: Any = None, at_most: Any = None) -> Fraction:
        """The probability that a quantity is at least one number, at most another, or both."""
        low, high = (None if bound is None else rational(bound) for bound in (at_least, at_most))
        law, (form,) = self._forms(self._for_values, [quantity])
        return fraction(law.between(form, low, high))

    def distance(self, other: "Distribution") -> Fraction:
        """The total variation distance: the most by which the two differ on an event.

        Entries are paired by name if both have the same names, and otherwise by position. `==` pairs them alike.
        """
        if not isinstance(other, Distribution):
            raise InputError(f"expected a Distribution, found {excerpt(other)}")
        if self._edges.size != other._edges.size:
            raise InputError(f"these outcomes have {self._edges.size} entries, and the others {other._edges.size}")
        theirs = self._paired(other)
        return fraction(total(max(chance - theirs.get(key, ZERO), ZERO) for key, chance in self._table.items()))

    def entropy(self) -> tuple[Fraction, Fraction]:
        """Two multiples of 10⁻⁹ between which the entropy lies, in bits."""
        chances = self._table.values()
        low, high = outward(lambda: sum((arb(1 / chance).log_base(2) * chance for chance in chances), arb(0)))
        return fraction(low), fraction(high)

    def negative_correlation(self, quantities: Iterable[Quantity], *, max_states: int = 200_000) -> Guarantee:
        """Definition 1.1 for 0/1 quantities: all subsets, with b = 0 and b = 1.

        The witness of a failure gives a smallest subset, with the joint probability and the product.
        """
        names = several(quantities)
        law, forms = self._forms(self._for_moments, names)
        failure = law.failure([Member(form) for form in forms], Budget(max_states))
        witness = public(failure.witness(names)) if failure else None
        statement = "the quantities are negatively correlated"
        return Decision("correlation", "Definition 1.1", statement, not failure, witness)

    def negative_association(self, edges: Iterable[Edge], *, max_states: int = 200_000) -> Guarantee:
        """Whether no two increasing events on disjoint sets of these edges have a positive covariance.

        The witness of a failure gives two such events, `first` and `second`. Each is a list of dicts, and happens if,
        for one of them, every edge has at least its value. Raises `LimitError` past `max_states`.
        """
        names = several(edges)
        table = self._for_values.joint([{index: 1} for index in self._edges.distinct(names)])
        budget = Budget(max_states, advice="Ask about fewer edges, or raise max_states")
        # A tuple is no key in JSON.
        keys = ["–".join(map(str, name)) if isinstance(name, tuple) else name for name in names]
        witness = public(AssociationSearch(table, keys, budget).witness())
        return Decision("association", "definition", "the edges are negatively associated", not witness, witness)

    def _paired(self, other: "Distribution") -> Table:
        """The other's outcomes, with the entries in our order if both have the same names."""
        ends = self._edges.ends
        if ends == other._edges.ends or sorted(ends) != sorted(other._edges.ends):
            return other._table
        return ListedLaw(other._table).joint([{other._edges.index(nodes): 1} for nodes in ends])

    def _varying(self) -> list[int]:
        return self._for_moments.varying()

    def _forms(self, law: Law, quantities: Sequence[Quantity]) -> tuple[Law, Sequence[Form]]:
        """The quantities as linear forms on `law`. If one is a function, they become the entries of a new law."""
        # An iterator can be read only once, but may be given twice.
        read: dict[object, list[Any]] = {}
        quantities = [read.setdefault(each, list(each)) if isinstance(each, Iterator) else each for each in quantities]
        if not any(map(callable, quantities)):
            return law, [self._edges.form(quantity) for quantity in quantities]
        listed = ListedLaw(self._table)
        columns = [
            list(map(as_number, self._answers(each))) if callable(each) else listed.values(self._edges.form(each))
            for each in quantities
        ]
        table = tabulate(zip(zip(*columns, strict=True), self._table.values(), strict=True))
        return ListedLaw(table), [{place: 1} for place in range(len(columns))]

    def _answers(self, function: Callable[[PublicOutcome], Any]) -> list[Any]:
        return [function(NamedOutcome.of(vector, self._edges)) for vector in self._table]

    def _passing(self, test: Callable[[PublicOutcome], Any]) -> Table:
        part = {}
        for (vector, chance), answer in zip(self._table.items(), self._answers(test), strict=True):
            if isinstance(answer, Iterable) or answer not in (True, False):
                raise InputError(f"an event's function must return True or False, not {answer!r}")
            if answer:
                part[vector] = chance
        return part


def _of_one_length(outcomes: Iterable[tuple[Sequence[Number], Q]]) -> Table:
    table = tabulate(outcomes)
    if len(set(map(len, table))) > 1:
        raise InputError("the outcomes differ in length")
    return table


def _pair(entry: Any) -> tuple[list[Q], Q]:
    if not isinstance(entry, list | tuple) or len(entry) != 2:
        raise InputError("expected (outcome, probability); for a plain list of outcomes use from_samples")
    return list_of(number)(entry[0]), non_negative(entry[1])
