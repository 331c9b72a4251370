"""Solve the LP, draw nothing, and write the plan."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from exact_round.errors import InputError, LimitError
from exact_round.files import MAX_BYTES, check_plan_target, write_plan
from exact_round.model.prepared import Prepared
from exact_round.problems.polytope.drop_rules import DROP
from exact_round.public_draw.document import RULE, new_plan
from exact_round.rational import public
from exact_round.run.instance import Instance, announced_of, checked_instance, choose, prepare, record_of, table_data


@dataclass(frozen=True)
class Announcement:
    """A plan that has been written. Publish `digest` before the seed exists."""

    digest: str
    problem: str
    method: str
    rule: int
    """The version of the rule that picks directions."""
    lp_value: Fraction | None
    bound: Fraction | None
    notes: Sequence[str]
    _prepared: Prepared = field(repr=False, compare=False)


def announce_plan(checked: Instance, method: str | None, objective: str | None, target: str) -> Announcement:
    """Write the plan to `target`. It is reopened first, so that no digest is given for a plan that cannot be drawn."""
    if announced_of(checked):
        raise InputError("this is a plan already; draw it with --seed N", source=checked.source)
    if record_of(checked)[DROP]:
        raise InputError("a plan cannot hold the caller's own drop rule")
    check_plan_target(target)
    options = choose(checked, method, objective)
    prepared = prepare(checked, options)
    reopened = checked_instance(new_plan(record_of(checked), table_data(checked), options, prepared))
    document = announced_of(reopened)
    assert document is not None
    if len(document.text) > MAX_BYTES:
        raise LimitError(f"the plan would be larger than {MAX_BYTES // 2**20} MiB, the most that can be read back")
    prepare(reopened, options)
    notes = []
    if kept := write_plan(target, document.text):
        notes.append(f"{target} held an earlier plan, which is kept as {kept} in case its digest has been published")
    lp_value, bound = public(prepared.optimum.lp_value), public(prepared.optimum.bound)
    return Announcement(document.digest, checked.problem, options.method, RULE, lp_value, bound, notes, prepared)
