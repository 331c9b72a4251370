"""All that is known of the code on one instance."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from exact_round.audit.law import Law, Table
from exact_round.model.fields import Data
from exact_round.model.guarantees import Guarantee, verdict, with_parts, witness_of
from exact_round.oracle.case import ACCEPTS_LINE, RUNS_LINE, Case, table_of
from exact_round.oracle.inputs.given import float_tolerance
from exact_round.oracle.iterations.invariants import Watched
from exact_round.oracle.iterations.wording import Remark
from exact_round.oracle.loss import Loss
from exact_round.oracle.selection import ACCEPTS
from exact_round.oracle.subject.answers import Response
from exact_round.oracle.subject.calls import Finding
from exact_round.oracle.subject.question import Outcome
from exact_round.oracle.verdicts import Standing, Verdict, excused, merged, verdicts
from exact_round.rational import Q, fraction, nearest_integer

SIGHTINGS = 10
"""A behaviour that has shown this many times is taken to be repeatable."""

# Many sampling designs are defined only where every entry is fractional.
_REFUSES_WHOLE = "it refuses only vectors with an entry that is already whole, to within 1e-9"


@dataclass(frozen=True)
class Statistics:
    """What the samples of an instance say of its means."""

    first: int
    """The samples of the first look."""
    detectable: Q | None
    ruled_out: Q | None
    odd: Sequence[str]
    """The promises that look broken, though the samples do not establish it."""


@dataclass(frozen=True)
class Trial:
    """`table` holds probabilities if `exact`, else frequencies; or nothing, if the code gave no outcome."""

    case: Case
    exact: bool
    verdicts: Sequence[Verdict]
    table: Table = field(default_factory=dict)
    details: Data = field(default_factory=dict)
    deviation: Q | None = None
    samples: int = 0
    """How many real runs were asked for."""
    paths: int = 0
    statistics: Statistics | None = None
    loss: Loss | None = None
    """Why it was not followed exactly, though such code usually is."""
    finding: Finding | None = None
    """Why it gave no outcome."""
    remarks: Mapping[Remark, str] = field(default_factory=dict)
    watched: Watched = field(default_factory=Watched)
    steps: int = 0
    """How many single steps had their exact means checked, where the paths are too many."""
    recurs: bool = True
    """False if its failure did not come again in a new process that met no other instance first."""
    assumption: str = ""
    """What the user has said of the code, so that its paths could be merged."""
    law: Law | None = None
    """The distribution of the merged paths. `table` then holds the frequencies of the real samples."""

    @cached_property
    def failed(self) -> dict[str, Guarantee]:
        """The promises that fail, by name."""
        found = merged(self.verdicts).values()
        return {each.name: each.guarantee for each in found if each.guarantee and each.standing is Standing.BROKEN}

    @property
    def is_wrong(self) -> bool:
        """Whether it does worse than refuse the instance."""
        return bool(self.failed.keys() - {ACCEPTS})

    @property
    def hangs(self) -> bool:
        return bool(self.finding and self.finding.kind == "hang")

    @property
    def refusal(self) -> str | None:
        return str(self.finding) if self.finding and self.finding.kind == "refused" else None

    def with_points(self, watched: Watched, standing: Standing) -> "Trial":
        """The same, with what the points of its runs showed."""
        if not watched.runs:
            return self
        found = [*self.verdicts, *verdicts(watched.guarantees, standing)]
        return replace(self, verdicts=found, remarks={**self.remarks, **watched.remarks}, watched=watched)

    def samples_to_repeat(self) -> int:
        """Enough samples to meet its failures again, also where the code's generator cannot be seeded."""
        shares = [witness_of(guarantee).get("total_frequency") for guarantee in self.failed.values()]
        is_rare = any(share and share * self.samples < SIGHTINGS for share in shares) or not self.table
        return self.samples * (SIGHTINGS if is_rare and self.samples > 1 else 1)


def unanswered(case: Case, finding: Finding, exact: bool, samples: int) -> Trial:
    """The verdict where the code gave no outcome. The points that it reported before a crash are judged too."""
    if finding.kind != "refused":
        scene, breaches = case.invariants.of_crash(finding.trail)
        witness = finding.witness | scene
        if "coins" in witness:
            # The path that failed may be only one of those that start with the script.
            witness["probability_at_most"] = witness.pop("probability")
        found = verdicts([verdict(*RUNS_LINE, [witness]), *breaches], Standing.BROKEN)
    elif ACCEPTS not in case.selection:
        found = []
    elif case.family and case.family.vector and any(map(_is_whole, case.prepared.fractional)):
        found = [excused(verdict(*ACCEPTS_LINE, []), _REFUSES_WHOLE)]
    else:
        found = verdicts([verdict(*ACCEPTS_LINE, [finding.witness])], Standing.BROKEN)
    return Trial(case, exact, found, samples=samples, finding=finding)


def infeasible(case: Case, run: Response) -> Trial:
    """No rounding can be judged from a point that is not feasible. That it is not rests on no statistics."""
    return Trial(case, True, verdicts(case.on_point(), Standing.EXACT), table_of({run.outcome: 1}), samples=1)


def broken_by(case: Case, outcomes: Iterable[Outcome]) -> set[str]:
    """The hard guarantees that any of these outcomes breaks."""
    distinct = table_of(dict.fromkeys(outcomes, 1))
    return {guarantee.name for outcome in distinct for guarantee in case.judge(outcome) if not guarantee.holds}


def on_some_paths(case: Case, met: Mapping[Outcome, Fraction]) -> list[Verdict]:
    """The breaches that an unfinished search of paths establishes, from the outcomes that it has met."""
    tolerance = case.tolerance
    if not case.setup.stated and not case.setup.tolerance:
        # The search might yet have shown that the code computes in floats, so it is allowed a float's errors.
        met = {outcome: p for outcome, p in met.items() if all(type(value) is int for value in outcome)}
        tolerance += float_tolerance([case.checked])
    chances: dict[str, Fraction] = defaultdict(Fraction)
    for outcome, chance in met.items():
        for name in broken_by(case, [outcome]):
            chances[name] += chance
    cause = {"cause": "the time limit ended the search, so these figures are of the paths so far"}
    return [
        Verdict(each.name, Standing.BROKEN, with_parts(each, cause))
        for each in case.on_outcomes(table_of(met), "probability")
        if chances[each.name] > fraction(tolerance)
    ]


def _is_whole(value: Q) -> bool:
    return bool(abs(value - nearest_integer(value)) * 10**9 <= 1)
