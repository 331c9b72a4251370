"""RandMove from the given point, with the caller's own drop rule if there is one."""

from dataclasses import replace
from functools import partial

from exact_round.errors import InputError
from exact_round.model.prepared import Options, Prepared, Rounding
from exact_round.model.record import Record
from exact_round.paper.rand_move import Polytope, random_vertex
from exact_round.problems.polytope.drop_rules import DROP, CallersRules
from exact_round.problems.polytope.guarantees import guarantees
from exact_round.problems.polytope.instance import COSTS, box_of, constraint_rows
from exact_round.problems.polytope.ranges import coordinate_ranges
from exact_round.walk.randmove import Walk


def round_from(record: Record, options: Options) -> Prepared:
    """A variable that starts on a bound never moves."""
    x, rows, box = record.point or [], constraint_rows(record), box_of(record)
    costs, rule = record[COSTS], record[DROP]
    if costs is not None and len(costs) != len(x):
        raise InputError(f"has {len(costs)} entries, but x has {len(x)}", ["cost"])
    claims, wording = guarantees(x, rows, box, costs, has_rule=bool(rule))
    claims = replace(claims, ranges=partial(coordinate_ranges, record))
    order = [index for index, value in enumerate(x) if value not in box]
    rounding = Rounding(
        lambda: Walk(x, order, rows, CallersRules(rule), box),
        finish=list,
        plain=None if rule else lambda coin, watch: random_vertex(Polytope(x, order, rows, box), coin, watch),
    )
    return Prepared(x, rounding, claims, wording, costs=costs)
