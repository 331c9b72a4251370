"""One instance in a test: how the code is asked, what it is held to, and the verdicts on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from hashlib import sha256
from typing import Any

from exact_round import lp
from exact_round.audit.distribution import Table, whole_or_rational
from exact_round.errors import InputError
from exact_round.formats.json_text import dumps
from exact_round.model.fields import Data
from exact_round.model.guarantees import Guarantee, Rounded, verdict
from exact_round.model.promises import Correlation, Marginals, Promise
from exact_round.model.record import Record
from exact_round.oracle.inputs import families
from exact_round.oracle.inputs.families import Family
from exact_round.oracle.one_outcome import judged_method
from exact_round.oracle.selection import ACCEPTS, RUNS, Selection
from exact_round.oracle.subject.question import Outcome, Question
from exact_round.problems.polytope.vertex_walk import box_of, rows_of
from exact_round.rational import ONE, ZERO, Q, ceil, floor, fraction, nearest_integer, public, rational, total
from exact_round.run.instance import Instance, choose, edge_labels, prepare, record_of

SIGHTINGS = 10

_RUNS = RUNS, "the interface", "it answers in time, with an outcome of the right shape"
_ACCEPTS = ACCEPTS, "the interface", "it refuses no instance with an error of its own"
# Many designs are defined only where every entry is in doubt.
_REFUSES_WHOLE = "it refuses only vectors with an entry that is already whole, to within 1e-9"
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


def table_of(weights: Mapping[Outcome, Any]) -> Table:
    """Outcomes and their probabilities or counts, in the inner form."""
    return {
        whole_or_rational(v if type(v) is int else rational(v) for v in key): rational(p) for key, p in weights.items()
    }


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
    apart: bool | None = None
    """As for a `Question`."""


class Case:
    """An instance, made ready."""

    def __init__(self, checked: Instance, setup: Setup) -> None:
        self.family, self.selection, self.tolerance = setup.family, setup.selection, setup.tolerance
        self.checked = checked = setup.family.member(checked) if setup.family else checked
        options = choose(checked, judged_method(checked, setup.method), None)
        self.plan = prepare(checked, replace(options, derandomized=setup.selection.derandomized))
        self.size, data = len(self.plan.fractional), checked.to_dict()
        for edge, value in zip(data.get("edges", ()), self.plan.fractional, strict=False):
            edge["x"] = fraction(value)
        # A polytope's vertex is no integer, and must be exact.
        slack = Fraction(0) if checked.problem == "polytope" else fraction(setup.tolerance)
        self._wording: Mapping[str, str] = {}
        if family := setup.family:
            self.question = replace(
                family.question(checked, setup.takes), slack=slack, returns=setup.returns, apart=setup.apart
            )
            self.labels = families.labels(checked, family.shape(checked)) or edge_labels(checked)
            self._wording = _IN_VECTORS if family.vector else _IN_ARRAYS
        else:
            self.question = Question(data, self.size, slack, setup.takes, setup.returns)
            self.labels = edge_labels(checked)
        self.seed = int.from_bytes(sha256(f"{setup.seed}:{dumps(data)}".encode()).digest()[:4])
        """It depends on the instance and not on its place in the test, so a saved failure meets the same samples."""
        self._judged: dict[Any, list[Guarantee]] = {}

    @property
    def stays_near(self) -> bool:
        """Whether a correct sampler's entries are sure to stay within their narrowest ranges."""
        return "edges" in self.selection or self.checked.problem == "polytope"

    @cached_property
    def ranges(self) -> list[tuple[Q, Q]]:
        """The least and greatest value that each entry can sensibly have."""
        if self.checked.problem == "polytope":
            return _coordinate_ranges(record_of(self.checked))
        return [(ZERO, Q(max(ceil(total(self.plan.fractional)), 1)))] * self.size

    @cached_property
    def promises(self) -> list[Promise]:
        """The chosen promises about the distribution."""
        if not self.plan.rounding.direct or self.selection.derandomized:
            return []
        tails = "tails" in self.selection.only
        chosen = (p for p in self._all_promises() if p.name in self.selection or (tails and isinstance(p, Correlation)))
        return [self._worded(promise) for promise in chosen]

    def _all_promises(self) -> list[Promise]:
        # A vector's nodes on the right are its entries again, and it has but one on the left.
        repeats = ("left-correlation", "right-correlation") if self.family and self.family.vector else ()
        return [promise for promise in self.plan.claims.promises() if promise.name not in repeats]

    def names(self) -> list[str]:
        """Every promise that it could be held to."""
        promises = self._all_promises() if self.plan.rounding.direct else []
        names = [each.name for each in self.plan.claims.judge([floor(value) for value in self.plan.fractional])]
        names += [each.name for each in (*self.plan.claims.cost_limits, *promises)]
        return names + ["tails"] * any(isinstance(promise, Correlation) for promise in promises)

    def judge(self, outcome: Rounded) -> list[Guarantee]:
        """The chosen hard guarantees, on one outcome."""
        if outcome not in self._judged:
            found = self.plan.claims.judge(outcome)
            if self.selection.derandomized and self.plan.judge_cost:
                found += self.plan.judge_cost(outcome)
            if self.family and self.family.vector:
                # The entries are left to `edges`, so that a resampler can skip that and still be held to its total.
                found = [replace(g, holds=True, witness=None) if "right" in (g.witness or ()) else g for g in found]
            chosen = (guarantee for guarantee in found if guarantee.name in self.selection)
            self._judged[outcome] = [replace(g, statement=self._wording.get(g.name, g.statement)) for g in chosen]
        return self._judged[outcome]

    def on_outcomes(self, table: Table, weight: str) -> list[Guarantee]:
        """That it runs, and each hard guarantee. A witness has the likeliest breach, and the weight of them all."""
        found: dict[str, Guarantee] = {}
        breaches: dict[str, list[tuple[Q, Rounded, Guarantee]]] = {}
        for outcome, chance in table.items():
            for guarantee in self.judge(outcome):
                found.setdefault(guarantee.name, guarantee)
                if not guarantee.holds:
                    breaches.setdefault(guarantee.name, []).append((chance, outcome, guarantee))
        for name, broken in breaches.items():
            chance, rounded, guarantee = max(broken, key=lambda breach: breach[0])
            more = {"outcome": rounded, weight: chance, f"total_{weight}": total(breach[0] for breach in broken)}
            found[name] = self.named(replace(guarantee, witness={**(guarantee.witness or {}), **public(more)}))
        answers = [verdict(*line, []) for line in (_RUNS, _ACCEPTS) if line[0] in self.selection]
        return [*answers, *found.values()]

    def named(self, guarantee: Guarantee) -> Guarantee:
        """The same, with the name of the edge that its witness gives by number."""
        witness = guarantee.witness or {}
        if not isinstance(witness.get("edge"), int):
            return guarantee
        return replace(guarantee, witness={"name": self.labels[witness["edge"]], **witness})

    def marginals(self, means: Sequence[Q]) -> list[Data]:
        """Each mean beside its x."""
        rows = zip(self.labels, self.plan.fractional, means, strict=True) if self.plan.rounding.direct else ()
        return [{"edge": label, "x": x, "mean": found, "difference": found - x} for label, x, found in rows]

    def unanswered(
        self, witness: Data, exact: bool, samples: int, reason: str | None = None, more: Sequence[Guarantee] = ()
    ) -> "Trial":
        """The verdict where the code gave no outcome."""
        refused = witness["finding"] == "refused"
        line = _ACCEPTS if refused else _RUNS
        found = verdict(*line, [witness])
        if refused and self.family and self.family.vector and any(map(_is_whole, self.plan.fractional)):
            found = replace(verdict(*line, []), statement=_REFUSES_WHOLE)
        guarantees = [found] * (line[0] in self.selection)
        refusal = str(witness["cause"]) if refused else None
        return Trial(self, exact, [*guarantees, *more], samples=samples, reason=reason, refusal=refusal)

    def _worded(self, promise: Promise) -> Promise:
        if not self.family or not isinstance(promise, Marginals | Correlation):
            return promise
        promise = replace(promise, statement=self._wording.get(promise.name, promise.statement))
        if isinstance(promise, Correlation) and promise.name == "vertex-correlation":
            groups = {
                "the entries"
                if self.family.vector
                else label.replace("at left", "in row").replace("at right", "in column"): [
                    replace(member, name=self.labels[member.entries[0]]) for member in group
                ]
                for label, group in promise.groups.items()
                if len(group) > 1
            }
            return replace(promise, groups=groups)
        return promise


@dataclass(frozen=True)
class Trial:
    """The verdicts on one instance. `table` holds probabilities if `exact`, else frequencies, or nothing."""

    case: Case
    exact: bool
    guarantees: Sequence[Guarantee]
    table: Table = field(default_factory=dict)
    details: Data = field(default_factory=dict)
    deviation: Q | None = None
    samples: int = 0
    """How many real samples were asked for."""
    reason: str | None = None
    """Why a Python function was not followed exactly."""
    unjudged: Mapping[str, str] = field(default_factory=dict)
    refusal: str | None = None
    notes: Sequence[str] = ()
    alone: bool = True
    """False if its failure did not come again in a new process that met no other instance first."""

    def samples_to_repeat(self) -> int:
        """Enough samples to meet its failures again, also where the code's generator cannot be seeded."""
        shares = [(guarantee.witness or {}).get("total_frequency") for guarantee in self.failed.values()]
        rare = any(share and share * self.samples < SIGHTINGS for share in shares)
        return self.samples * (SIGHTINGS if rare or (not self.table and self.samples > 1) else 1)

    @cached_property
    def failed(self) -> dict[str, Guarantee]:
        """The promises that fail, by name."""
        return {guarantee.name: guarantee for guarantee in self.guarantees if not guarantee.holds}


def _is_whole(value: Q) -> bool:
    return bool(abs(value - nearest_integer(value)) * 10**9 <= 1)


def _coordinate_ranges(record: Record) -> list[tuple[Q, Q]]:
    """The least and greatest value of each variable of a polytope."""
    rows, size = rows_of(record), record.size

    def extreme(variable: int, sign: Q) -> Q:
        program = lp.LinearProgram()
        for row in rows:
            program.add_row(row.name, *row.bounds)
        for column in range(size):
            entries = [(n, row.coefficients[column]) for n, row in enumerate(rows) if column in row.coefficients]
            program.add_column(column, entries, sign if column == variable else ZERO, *box_of(record))
        answer = lp.solve(program)
        if not isinstance(answer, lp.Optimal):
            raise InputError(f"x[{variable}] is unbounded, so no number of samples can test its mean")
        return answer.x[variable]

    return [(extreme(variable, ONE), extreme(variable, -ONE)) for variable in range(size)]
