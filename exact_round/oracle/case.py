"""One instance in a test: how the code is asked, what it is held to, and the verdicts on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from hashlib import sha256
from typing import Any, TypeVar

from exact_round.audit.law import InnerOutcome, Table, mean
from exact_round.audit.user_functions import UserFunction
from exact_round.errors import ExactRoundError
from exact_round.formats.json_text import dumps
from exact_round.model.fields import Data
from exact_round.model.groups import bracket
from exact_round.model.guarantees import Guarantee, Rounded, verdict, with_parts, witness_of
from exact_round.model.promises import Correlation, Marginals, Promise
from exact_round.oracle.certainties import Certainties
from exact_round.oracle.inputs import families
from exact_round.oracle.inputs.family import Family, WholeFamily
from exact_round.oracle.inputs.uniform import PAIRS, EquallyLikely
from exact_round.oracle.iterations.invariants import FLOAT_POINTS, Invariants
from exact_round.oracle.iterations.wording import UNBIASED
from exact_round.oracle.own_point import (
    FEASIBLE,
    OPTIMAL,
    OwnPoint,
    from_any_optimum,
    judged_method,
    judging_of,
    optimal_point,
    without_point,
)
from exact_round.oracle.own_promises import REFERENCE, SUPPORT, Reference, judge_promise, key_of, read_reference
from exact_round.oracle.selection import ACCEPTS, RUNS, Selection
from exact_round.oracle.subject.question import Outcome, Question
from exact_round.oracle.subject.randomness import Randomness
from exact_round.oracle.verdicts import with_edge_name
from exact_round.problems.bipartite.correlations import AT_NODES, star_label
from exact_round.rational import ONE, ZERO, Q, floor, fraction, public, rational, total
from exact_round.run.instance import Instance, choose, edge_labels, is_integral, prepare, record_of

RUNS_LINE = RUNS, "the interface", "it answers in time, with an outcome of the right shape"
ACCEPTS_LINE = ACCEPTS, "the interface", "it refuses no instance with an error of its own"
_IN_ARRAYS = {
    "edges": "each entry is the floor or the ceiling of its x",
    "degrees": "each row's and each column's total is the floor or the ceiling of its total in x",
    "marginals": "each entry's mean is its x",
    "vertex-correlation": "the entries of each row, and of each column, are negatively correlated",
    "left-correlation": "the rows' totals are negatively correlated",
    "right-correlation": "the columns' totals are negatively correlated",
}
_IN_VECTORS = _IN_ARRAYS | {
    "degrees": "the total is the floor or the ceiling of the total of x",
    "vertex-correlation": "the entries are negatively correlated",
}
Line = TypeVar("Line", bound=Guarantee | Promise)


def table_of(weights: Mapping[Outcome, Any]) -> Table:
    """Outcomes and their probabilities or counts, in the inner form."""
    return {key_of(key): rational(p) for key, p in weights.items()}


class OutcomeAlone(ExactRoundError):
    """Code with its own LP does not say which point it rounded, so the test must start again without one."""


@dataclass(frozen=True)
class Setup:
    """What is the same for every instance of a test. With no `family`, instances are any of their problem."""

    method: str | None
    tolerance: Q
    selection: Selection
    family: Family | None
    takes: str
    returns: str
    seed: int
    stated: bool = False
    """Whether the user gave the tolerance."""
    own_lp: bool = False
    promises: Sequence[UserFunction] = ()
    reference: UserFunction | None = None
    # The test finds these four out by trying the code. `Question` explains them.
    apart: bool | None = None
    generator: Randomness | None = None
    alone: bool = False
    ordered: bool = False

    @property
    def point_tolerance(self) -> Q | None:
        """The tolerance of points, if the user has given one."""
        return self.tolerance if self.stated else None


class Role(Enum):
    """What an instance is for, which decides the effort that it gets."""

    SMALL = auto()
    RARE_EDGES = auto()
    """A small one whose many samples test the code's generator."""
    LARGE = auto()
    """It has too many paths to follow."""
    HUGE = auto()
    """The sparse instance or the long one, which get only a few runs."""

    @property
    def is_large(self) -> bool:
        return self in (Role.LARGE, Role.HUGE)


class Case:
    """An instance, made ready. `name` is what a note calls it."""

    def __init__(self, checked: Instance, setup: Setup, role: Role = Role.SMALL, name: str = "") -> None:
        self.setup, self.role, self.name = setup, role, name
        self.family, self.selection = setup.family, setup.selection
        self.large = role.is_large
        checked = setup.family.member(checked) if setup.family else checked
        options = choose(checked, judged_method(checked, setup.method), None)
        self.options = replace(options, derandomized=setup.selection.derandomized)
        self.checked = without_point(checked, self.options) if setup.own_lp else checked
        self.prepared = prepare(self.checked, self.options)
        self.point: OwnPoint | None = None
        """The point that the code's own LP gave, once that is known."""
        if setup.alone:
            self.prepared = from_any_optimum(self.checked, self.prepared, self._point_tolerance)
            self.point = OwnPoint([], self.prepared)
        if isinstance(self.family, WholeFamily):
            self.prepared = self.family.held_to(self.checked, self.prepared)
        self.size = len(self.prepared.fractional)
        self.labels = self.family.labels(self.checked) if self.family else edge_labels(self.checked)
        data = self.checked.to_dict()
        if not setup.own_lp:
            for edge, value in zip(data.get("edges", ()), self.prepared.fractional, strict=False):
                edge["x"] = fraction(value)
        self.question = self._question(data)
        self.seed = int.from_bytes(sha256(f"{setup.seed}:{dumps(data)}".encode()).digest()[:4])
        """It depends on the instance and not on its place in the test, so a saved failure meets the same samples."""
        self._judged: dict[Any, list[Guarantee]] = {}

    def _question(self, data: Data) -> Question:
        setup = self.setup
        if self.family:
            question = replace(self.family.question(self.checked, setup.takes), apart=setup.apart)
        else:
            question = Question(data, self.size, takes=setup.takes)
        # A polytope's vertex is no integer, so its entries stay as they come.
        slack = fraction(setup.tolerance if is_integral(self.checked.problem) else ZERO)
        question = replace(question, own_lp=setup.own_lp, alone=setup.alone, ordered=setup.ordered)
        return replace(question, slack=slack, returns=setup.returns, generator=setup.generator)

    @cached_property
    def reference(self) -> Reference | None:
        """The user's. It is called once there is an outcome to judge, so never on an input that the code refuses."""
        if not self.setup.reference:
            return None
        any_total = not self.family or self.family.name in ("vector", families.GRAPH)
        return read_reference(self.setup.reference, self.question, self.prepared.fractional, any_total)

    @cached_property
    def tolerance(self) -> Q:
        """The test's, with room for a reference in floats, and for how far the code's own point was moved."""
        slack = self.reference.slack if not self.setup.stated and self.reference else ZERO
        return max(self.setup.tolerance, slack) + (self.point.moved if self.point else ZERO)

    @property
    def _point_tolerance(self) -> Q:
        return self.setup.tolerance if self.setup.stated else FLOAT_POINTS

    def at(self, x: Outcome) -> "Case":
        """The same instance, to be rounded from the point that the code's own LP gave. Raises `OutcomeAlone`."""
        if self.size and not x:
            raise OutcomeAlone
        case = Case(self.checked, self.setup, self.role, self.name)
        point = list(map(rational, x))
        case.point = optimal_point(self.checked, self.options, point, self._point_tolerance, case.prepared)
        case.prepared = case.point.prepared or case.prepared
        case.question = replace(self.question, point=x)
        return case

    @cached_property
    def invariants(self) -> Invariants:
        """What its points are held to."""
        chosen = self.selection
        if chosen.derandomized:
            chosen = replace(chosen, skip=chosen.skip | {UNBIASED})
        return Invariants(self.prepared, self.labels, chosen, self.setup.point_tolerance)

    @cached_property
    def floating(self) -> int:
        """How many entries a walk has to move."""
        return sum(x.q != 1 for x in self.prepared.fractional) if is_integral(self.checked.problem) else self.size

    @cached_property
    def means(self) -> Sequence[Q]:
        """What each entry's mean must be, where that is promised."""
        return mean(self.reference.table) if self.reference else self.prepared.fractional

    @property
    def mean_word(self) -> str:
        """What a witness calls an entry of `means`."""
        return REFERENCE if self.setup.reference else "x"

    @property
    def stays_near(self) -> bool:
        """Whether a correct sampler's entries are sure to stay within their `narrow` ranges."""
        return "edges" in self.selection or not is_integral(self.checked.problem) or bool(self.setup.reference)

    @cached_property
    def narrow(self) -> list[tuple[Q, Q]]:
        """The least and greatest value that each entry has if the hard guarantees hold."""
        if self.reference:
            return [(Q(min(column)), Q(max(column))) for column in zip(*self.reference.table, strict=True)]
        if self.prepared.claims.ranges:
            return self.ranges
        if self.setup.alone:
            return [(ZERO, ONE)] * self.size
        brackets = (bracket(x, self.prepared.claims.step) for x in self.prepared.fractional)
        return [(Q(low), Q(high)) for low, high in brackets]

    @cached_property
    def ranges(self) -> list[tuple[Q, Q]]:
        """The least and greatest value that each entry can sensibly have."""
        claims = self.prepared.claims
        if claims.ranges:
            return claims.ranges(self.tolerance)
        _, most = bracket(total(self.prepared.fractional), claims.step)
        return [(ZERO, Q(max(most, 1)))] * self.size

    @cached_property
    def promises(self) -> list[Promise | Reference]:
        """The chosen promises about the distribution."""
        if self.selection.derandomized:
            return []
        tails = "tails" in self.selection.only
        return [
            promise if isinstance(promise, Reference) else self._worded(promise)
            for promise in self._all_promises()
            if promise.name in self.selection or (tails and isinstance(promise, Correlation))
        ]

    def _all_promises(self) -> list[Promise | Reference]:
        if not self.reference:
            return self._usual_promises()
        marginals = Marginals(self.reference.source, self.means, "each entry's mean is the reference's")
        return [marginals, self.reference, *(each for each in self._usual_promises() if each.name != marginals.name)]

    def _usual_promises(self) -> list[Promise | Reference]:
        if not self.prepared.rounding.direct and not self.setup.alone:
            record, judging = record_of(self.checked), judging_of(self.checked)
            return [*judging.outcome_promises(record, self.prepared, self.options.method, self.setup.own_lp)]
        # A vector has one row, and its columns are its entries, so their totals say nothing new.
        repeats = ("left-correlation", "right-correlation") if self.family and self.family.vector else ()
        found = [promise for promise in self.prepared.claims.promises() if promise.name not in repeats]
        return [*found, *(self.family.references(self.checked) if isinstance(self.family, WholeFamily) else ())]

    def names(self) -> list[str]:
        """Every promise about its outcomes that it could be held to."""
        promises = [] if self.selection.derandomized and self.setup.alone else self._usual_promises()
        names = [each.name for each in self.prepared.claims.judge([floor(value) for value in self.prepared.fractional])]
        names += [each.name for each in (*self.prepared.claims.cost_limits, *promises)]
        if self.setup.own_lp and not self.setup.alone:
            names += [FEASIBLE, OPTIMAL]
        if self.setup.reference:
            names += ["marginals", REFERENCE, SUPPORT]
        if isinstance(self.family, EquallyLikely):
            names.append(PAIRS)
        elif any(isinstance(promise, Correlation) for promise in promises):
            names.append("tails")
        return names

    @cached_property
    def _certainties(self) -> Certainties | None:
        """A tolerance that is wider than a float's error leaves every mean some room for chance."""
        counts = judging_of(self.checked).edge_counts(record_of(self.checked))
        held = [each for each in counts if all(name in self.selection for name in each.guarantees)]
        return Certainties(self.promises, held, self.tolerance) if held and self.tolerance <= FLOAT_POINTS else None

    def judge(self, outcome: Rounded) -> list[Guarantee]:
        """The chosen hard guarantees, on one outcome; and any promise about a mean that it refutes."""
        if outcome not in self._judged:
            found = self.prepared.claims.judge_within(outcome, self.tolerance)
            if self.selection.derandomized and self.prepared.judge_cost:
                found += self.prepared.judge_cost(outcome)
            if self.family and self.family.vector:
                # The entries are left to `edges`, so that a resampler can skip that and still be held to its total.
                found = [replace(g, holds=True, witness=None) if "right" in witness_of(g) else g for g in found]
            if self.reference:
                found.append(self.reference.judge(outcome))
            chosen = [self._restated(each) for each in found if each.name in self.selection]
            if self._certainties:
                chosen += self._certainties.broken_by(outcome)
            own = [judge_promise(promise, self.question, outcome) for promise in self.setup.promises]
            self._judged[outcome] = chosen + own
        return self._judged[outcome]

    def on_point(self) -> list[Guarantee]:
        """The verdicts on the point that the code's own LP gave. That it is feasible always counts."""
        found = self.point.guarantees if self.point else ()
        return [each for each in found if each.name == FEASIBLE or each.name in self.selection]

    def on_outcomes(self, table: Table, weight: str) -> list[Guarantee]:
        """That it runs, and each hard guarantee. A witness has the likeliest breach, and the weight of them all.

        `weight` is what the table holds: "probability" or "frequency".
        """
        found: dict[str, Guarantee] = {}
        breaches: dict[str, dict[InnerOutcome, Guarantee]] = {}
        for outcome in table:
            for guarantee in self.judge(outcome):
                found.setdefault(guarantee.name, guarantee)
                if not guarantee.holds:
                    breaches.setdefault(guarantee.name, {})[outcome] = guarantee
        for name, broken in breaches.items():
            likeliest = max(broken, key=table.__getitem__)
            in_all = total(table[outcome] for outcome in broken)
            more = {"outcome": likeliest, weight: table[likeliest], f"total_{weight}": in_all}
            found[name] = self.named(with_parts(broken[likeliest], public(more)))
        answers = [verdict(*line, []) for line in (RUNS_LINE, ACCEPTS_LINE) if line[0] in self.selection]
        return [*answers, *self.on_point(), *found.values()]

    def named(self, guarantee: Guarantee) -> Guarantee:
        return with_edge_name(guarantee, self.labels.__getitem__)

    def marginals(self, means: Sequence[Q]) -> list[Data]:
        """Each mean beside its x."""
        rows = zip(self.labels, self.means, means, strict=True) if self.has_marginals else ()
        return [{"edge": label, self.mean_word: x, "mean": found, "difference": found - x} for label, x, found in rows]

    @cached_property
    def has_marginals(self) -> bool:
        """Whether each entry of the outcome has a mean that it must have."""
        return self.prepared.rounding.direct or self.prepared.claims.step > 1 or bool(self.setup.reference)

    def _restated(self, line: Line) -> Line:
        """Code that rounds an array knows entries, rows and columns, and no graph."""
        if not self.family or isinstance(self.family, WholeFamily):
            return line
        wording = _IN_VECTORS if self.family.vector else _IN_ARRAYS
        return replace(line, statement=wording.get(line.name, line.statement))

    def _worded(self, promise: Promise) -> Promise:
        """In a family's words, which extend to the groups of a correlation."""
        if not self.family or (self.reference and isinstance(promise, Marginals)):
            return promise
        promise = self._restated(promise)
        if not isinstance(promise, Correlation) or promise.name != AT_NODES:
            return promise
        labels = {
            star_label(kind, node): "the entries" if self.family.vector else f"the edges in {line} {node}"
            for kind, line in (("left", "row"), ("right", "column"))
            for node in record_of(self.checked).edges.names(kind).names
        }
        groups = {
            labels[label]: [replace(member, name=self.labels[member.entries[0]]) for member in group]
            for label, group in promise.groups.items()
            if len(group) > 1
        }
        return replace(promise, groups=groups)
