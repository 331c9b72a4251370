"""Judge one output of another program."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from exact_round.audit.distribution import whole_or_rational
from exact_round.errors import InputError
from exact_round.model.fields import list_of, number, within
from exact_round.model.guarantees import Guarantee, verdict
from exact_round.oracle.subject.labels import has_own_labels
from exact_round.oracle.subject.question import Question
from exact_round.rational import fraction, public, rational
from exact_round.run.instance import Instance, announced_of, choose, instance, prepare, reading_details, record_of


@dataclass(frozen=True)
class Check:
    """The verdicts on one outcome. It says nothing of the distribution behind it."""

    problem: str
    method: str
    guarantees: Sequence[Guarantee]
    not_applicable: Mapping[str, str]
    cost: Fraction | None
    details: Mapping[str, Any]

    @property
    def holds(self) -> bool:
        """Whether every guarantee holds."""
        return all(guarantee.holds for guarantee in self.guarantees)


def judged_method(checked: Instance, method: str | None) -> str | None:
    """For `max-min`, what one allocation can be held to is Theorem 4.2."""
    return method or ("additive" if checked.problem == "max-min" else None)


def has_point(checked: Instance) -> bool:
    """Whether the instance needs no fractional point from elsewhere."""
    record = record_of(checked)
    return not record.edges or record.point is not None or checked.problem == "max-min"


def check(
    problem: Instance | Mapping[str, Any],
    rounded: Any,
    fractional: Sequence[Any] | None = None,
    *,
    method: str | None = None,
    objective: str | None = None,
    derandomized: bool = False,
    snap: Any = None,
    seed: Any = None,
    digest: str | None = None,
) -> Check:
    """Hold one outcome to the guarantees that hold with probability one.

    `fractional` is the point that was rounded, and is needed when the instance has no `x`. It must be
    feasible, once `snap` has moved it; whether it is optimal is not judged.
    With `derandomized` the cost guarantees apply too.

    If `problem` is an announced plan, give `seed` and `digest`. The result then holds only if the plan has that digest
    and gives `rounded` under that seed; `rounded` may be the name of the published CSV file.

    >>> from exact_round import bipartite
    >>> [g.witness for g in check(bipartite(["1/2", "1/2"]), [1, 1]).guarantees if not g.holds]
    [{'left': 'all', 'degree': 2, 'fractional_degree': Fraction(1, 1)}]
    """
    checked = instance(problem)
    if announced_of(checked) or seed is not None or digest is not None:
        from exact_round.oracle.confirmation import confirm

        choose(checked, method, objective)
        return confirm(checked, rounded, seed, digest)
    options = choose(checked, judged_method(checked, method), objective)
    # Numbers that are no names come from the caller's own frame, and say nothing of the edges' order.
    named = checked.to_dict() if has_own_labels(rounded) else {}
    values = Question(named, record_of(checked).size, numbered=False).read(rounded)
    outcome = whole_or_rational(map(rational, values))
    guarantees = []
    if has_point(checked):
        plan = prepare(checked, options)
    else:
        if fractional is None:
            raise InputError("the field 'fractional' is missing; the instance has no x, so the result must give it")
        x = within("fractional", list_of(number), fractional)
        if len(x) != len(outcome):
            raise InputError(f"has {len(x)} entries, not {len(outcome)}", ["fractional"])
        data = record_of(checked).with_point(x).to_data()
        if objective == "makespan":
            data["machines"] = {name: entry | {"limit": None} for name, entry in data["machines"].items()}
        feasible = "fractional", "the LP", "the fractional point is feasible"
        try:
            plan = prepare(checked := instance(data, snap=snap), replace(options, objective=None))
        except InputError as error:
            return Check(checked.problem, options.method, [verdict(*feasible, [{"cause": str(error)}])], {}, None, {})
        guarantees.append(verdict(*feasible, []))

    guarantees += plan.claims.judge(outcome)
    not_applicable = dict(plan.claims.not_applicable)
    if plan.judge_cost and derandomized:
        guarantees += plan.judge_cost(outcome)
    elif plan.judge_cost and any(plan.costs or ()):
        not_applicable["cost"] = "one sample may cost more than the mean; say --derandomized to hold it to the cost"
    cost = fraction(plan.cost(outcome)) if any(plan.costs or ()) else None
    return Check(
        checked.problem,
        options.method,
        guarantees,
        not_applicable,
        cost,
        public(plan.wording.describe(outcome) | reading_details(checked)),
    )
