"""What Section 1.2 promises of the point where RandMove ends."""

from collections.abc import Iterator, Sequence

from flint import fmpq_mat

from exact_round.model.fields import Data
from exact_round.model.graph import off_by
from exact_round.model.guarantees import Guarantee, Rounded, cost_kept, inside, span, verdict
from exact_round.model.prepared import Claims, Wording
from exact_round.model.promises import Marginals
from exact_round.paper.system import Bounds, Row
from exact_round.rational import ONE, ZERO, Q, readable, total, value_at

SOURCE = "Section 1.2"
WITH_RULE = "A drop rule is in use: a constraint holds only until it is dropped or rewritten."


def guarantees(
    x: Sequence[Q], rows: Sequence[Row], box: Bounds, costs: Sequence[Q] | None, has_rule: bool
) -> tuple[Claims, Wording]:
    """Raises `InputError` if x is not in the polytope."""
    units = [Row(f"x[{index}]", {index: ONE}, box, "") for index in range(len(x))]
    for row in (*units, *rows):
        if not inside(value := value_at(row.coefficients, x), span(*row.bounds)):
            raise off_by(row.name, "value", value, span(*row.bounds))
    at_start = [row for row in (*rows, *units) if _at(value_at(row.coefficients, x), row.bounds, ZERO)]

    def judge(point: Rounded, tolerance: Q = ZERO) -> list[Guarantee]:
        """Each row may be off by the tolerance, times the size of its terms."""

        def room(row: Row) -> Q:
            sizes = (abs(c) * max(abs(Q(point[index])), ONE) for index, c in row.coefficients.items())
            return tolerance * total(sizes) if tolerance else ZERO

        def broken(among: Sequence[Row]) -> Iterator[Data]:
            for row in among:
                value, cell = value_at(row.coefficients, point), span(*row.bounds)
                if not inside(value, cell) and not _at(value, row.bounds, room(row)):
                    yield {"row": row.name, "value": value, "allowed": cell}

        within = f", within {readable(tolerance)}" if tolerance else ""
        if has_rule:
            return [verdict("bounds", SOURCE, f"every variable is within its bounds{within}", broken(units))]
        tight = [row for row in (*rows, *units) if _at(value_at(row.coefficients, point), row.bounds, room(row))]
        held = {index for row in tight if len(row.coefficients) == 1 for index in row.coefficients}
        free, others = sorted(set(range(len(x))) - held), [row for row in tight if len(row.coefficients) > 1]
        cells = [row.coefficients.get(index, ZERO) for row in others for index in free]
        freedom = len(free) - fmpq_mat(len(others), len(free), cells).rank()
        loosened = (
            {"row": row.name}
            for row in at_start
            if abs(value_at(row.coefficients, point) - value_at(row.coefficients, x)) > room(row)
        )
        slack = [{"free_dimensions": freedom}] if freedom else []
        return [
            verdict("feasible", SOURCE, f"the point satisfies every constraint{within}", broken([*units, *rows])),
            verdict("face", SOURCE, f"every constraint tight at x is still tight{within}", loosened),
            verdict("vertex", SOURCE, f"the point is a vertex{within}", slack),
        ]

    def describe(point: Rounded) -> Data:
        variables = [{"variable": f"x[{i}]", "start": x[i], "end": value} for i, value in enumerate(point)]
        constraints = [
            {
                "constraint": row.name,
                "start": value_at(row.coefficients, x),
                "end": value_at(row.coefficients, point),
                "asked": span(*row.bounds),
            }
            for row in rows
        ]
        return {"variables": variables, "constraints": constraints}

    claims = Claims(
        judge,
        lambda: [Marginals(SOURCE, x, "E[X] = x in every coordinate")],
        cost_limits=cost_kept("Lemma 2.6", costs, x) if costs else (),
        judge_near=judge,
    )
    return claims, Wording(describe, notes=[WITH_RULE] if has_rule else [])


def _at(value: Q, bounds: Bounds, within: Q) -> bool:
    return any(bound is not None and abs(value - bound) <= within for bound in bounds)
